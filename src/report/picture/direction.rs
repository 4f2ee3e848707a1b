//! Right-to-left text, isolated so that it does not reorder the operators and operands around it.

const FIRST_STRONG_ISOLATE: char = '\u{2068}';
const END_OF_ISOLATE: char = '\u{2069}';

fn is_right_to_left(character: char) -> bool {
    matches!(
        character,
        '\u{590}'..='\u{8ff}'
            | '\u{200f}'
            | '\u{fb1d}'..='\u{fdff}'
            | '\u{fe70}'..='\u{fefc}'
            | '\u{10800}'..='\u{10fff}'
            | '\u{1e800}'..='\u{1efff}'
    )
}

/// `text` as one unit, without the spaces at its ends.
pub(super) fn isolated(text: &str) -> String {
    if !text.contains(is_right_to_left) {
        return text.to_owned();
    }
    let (before, rest) = text.split_at(text.len() - text.trim_start().len());
    let (unit, after) = rest.split_at(rest.trim_end().len());
    format!("{before}{FIRST_STRONG_ISOLATE}{unit}{END_OF_ISOLATE}{after}")
}

/// The lines of one guard, with each name and each quoted value isolated. A value may span lines.
pub(super) fn with_isolated_operands(lines: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<String> {
    let (mut is_quoted, mut is_escaped) = (false, false);
    let mut result = Vec::new();
    for line in lines {
        let line = line.as_ref();
        let (mut shown, mut operand_start) = (String::new(), 0);
        for (index, character) in line.char_indices() {
            let is_quote = character == '"' && !is_escaped;
            let is_operator = !is_quoted && character.is_ascii_punctuation() && character != '_';
            is_escaped = is_quoted && !is_escaped && character == '\\';
            is_quoted ^= is_quote;
            if is_quote || is_operator {
                shown += &isolated(&line[operand_start..index]);
                shown.push(character);
                operand_start = index + 1;
            }
        }
        result.push(shown + &isolated(&line[operand_start..]));
    }
    result
}

#[cfg(test)]
mod tests {
    use super::with_isolated_operands;

    #[test]
    fn each_right_to_left_operand_is_isolated() {
        let shown = |lines: &[&str]| {
            with_isolated_operands(lines).join("\n").replace('\u{2068}', "[").replace('\u{2069}', "]")
        };
        assert_eq!(shown(&["x' == \"a b\" && y < 3"]), "x' == \"a b\" && y < 3");
        assert_eq!(shown(&["אב < 3 || גד == \"הו!\""]), "[אב] < 3 || [גד] == \"[הו!]\"");
        assert_eq!(shown(&["s == \"אב\\\",", "גד\" && הו"]), "s == \"[אב\\\",]\n[גד]\" && [הו]");
    }
}
