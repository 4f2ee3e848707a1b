//! Small helpers for wording messages.

use std::borrow::Cow;

/// Whether a character could act on a terminal, or on the direction of the text around it.
pub(crate) fn is_hidden(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// Replaces control and direction-changing characters by visible escapes.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_hidden) {
        return Cow::Borrowed(text);
    }
    let shown = |c: char| if is_hidden(c) { c.escape_default().to_string() } else { c.to_string() };
    Cow::Owned(text.chars().map(shown).collect())
}

/// Cuts `text` to `limit` characters, with an ellipsis where something is missing.
pub(crate) fn shortened(text: &str, limit: usize) -> Cow<'_, str> {
    match text.char_indices().nth(limit) {
        Some((end, _)) => Cow::Owned(format!("{}…", &text[..end])),
        None => Cow::Borrowed(text),
    }
}

/// Like [`shortened`], but cuts out the middle, because generated names often differ at the end only.
pub(crate) fn abridged(name: &str, limit: usize) -> Cow<'_, str> {
    // An ellipsis in place of one or two characters would save nothing.
    if name.chars().count() <= limit + 2 {
        return Cow::Borrowed(name);
    }
    let tail_start = name.char_indices().rev().nth(limit / 2).map_or(0, |(at, _)| at);
    Cow::Owned(format!("{}{}", shortened(name, limit / 2), &name[tail_start..]))
}

/// `1 place`, `2 places`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Joins the first `limit` items with commas, and counts the others.
pub(crate) fn listed<T: AsRef<str>>(items: impl IntoIterator<Item = T>, limit: usize) -> String {
    let mut items = items.into_iter();
    let shown: Vec<String> = items.by_ref().take(limit).map(|item| item.as_ref().to_owned()).collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// The candidate that `name` is most likely a misspelling of.
pub(crate) fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// The edit distance takes quadratic time, so long names are compared by their start.
    const COMPARED_CHARACTERS: usize = 100;
    let comparable = |text: &str| shortened(text, COMPARED_CHARACTERS).to_lowercase();
    let name = comparable(name);
    candidates.into_iter().min_by_key(|candidate| strsim::damerau_levenshtein(&name, &comparable(candidate)))
}

/// The nearest of the candidates that are much like `name`.
pub(crate) fn resembling<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// One or two letters are part of many names by chance.
    const SHORTEST_PART: usize = 3;
    let resembles = |other: &&str| {
        let [name, other] = [name, other].map(|text| shortened(text, 100).to_lowercase());
        let is_part = |part: &str, whole: &str| part.chars().count() >= SHORTEST_PART && whole.contains(part);
        is_part(&name, &other)
            || is_part(&other, &name)
            || strsim::normalized_damerau_levenshtein(&name, &other) >= 0.5
    };
    nearest(name, candidates.into_iter().filter(|other| !other.is_empty()).filter(resembles))
}

/// A word as a POSIX shell needs it.
pub(crate) fn shell_quoted(word: &str) -> Cow<'_, str> {
    if word.chars().all(|letter| letter.is_alphanumeric() || "/._-=,:".contains(letter)) {
        Cow::Borrowed(word)
    } else {
        Cow::Owned(format!("'{}'", word.replace('\'', "'\\''")))
    }
}

/// A remedy that names the nearest candidate, or `otherwise` when there is none.
pub(crate) fn did_you_mean<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
    otherwise: &str,
) -> String {
    nearest(name, candidates).map_or_else(|| otherwise.to_owned(), |near| format!("did you mean `{near}`?"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_resembles_one_that_contains_it_unless_it_is_very_short() {
        let found = ["amount", "y", "Y2"].map(|name| resembling(name, ["activity", "totalAmount", "y1"]));
        assert_eq!(found, [Some("totalAmount"), Some("y1"), Some("y1")]);
        assert_eq!(resembling("y", ["activity"]), None);
    }
}
