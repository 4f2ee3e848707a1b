//! The text of `--bind`.

use std::fmt;
use std::str::FromStr;

use crate::base::error::{Error, ErrorCode};
use crate::base::text::listed;
use crate::model::{EarlierEvent, TimeUnit, ValueSource};
use crate::syntax::{Node, parse_guard};

/// Says where a log has the values of a variable. It parses from `VARIABLE=SOURCE`, where the source is another
/// attribute, `time`, or a delay such as `hours since "Create Fine"`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binding {
    pub(super) variable: String,
    pub(super) source: ValueSource,
}

impl FromStr for Binding {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let refusal =
            |remedy: String| Error::new(ErrorCode::Usage, format!("`{text}` is no binding"), remedy);
        let (variable, source) = text.split_once('=').unwrap_or_default();
        if variable.trim().is_empty() || source.trim().is_empty() {
            return Err(refusal(
                "write VARIABLE=ATTRIBUTE, VARIABLE=time or VARIABLE=hours since \"ACTIVITY\"".to_owned(),
            ));
        }
        Ok(Self {
            variable: variable.trim().to_owned(),
            source: parse_source(source.trim()).map_err(refusal)?,
        })
    }
}

impl fmt::Display for Binding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is {}", self.variable, self.source)
    }
}

/// The first word, and the rest.
fn split_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

/// An error is the remedy.
fn parse_source(text: &str) -> Result<ValueSource, String> {
    if matches!(text, "time" | "time:timestamp") {
        return Ok(ValueSource::Time);
    }
    let (unit, rest) = split_word(text);
    let (keyword, earlier) = split_word(rest);
    if text.starts_with('"') || (unit != "since" && keyword != "since") {
        return parse_name(text).map(ValueSource::Attribute);
    }
    let unit = TimeUnit::named(unit).ok_or_else(|| {
        let units = listed(TimeUnit::ALL.map(|unit| unit.name), usize::MAX);
        format!("put one of {units} before `since`; an attribute of this name needs double quotes")
    })?;
    let earlier = match split_word(earlier) {
        ("", _) => return Err("put an activity, `start` or `previous` after `since`".to_owned()),
        ("start", "") => EarlierEvent::Start,
        ("previous", "") => EarlierEvent::Previous,
        ("first", activity) if !activity.is_empty() => EarlierEvent::FirstOf(parse_name(activity)?),
        ("last", activity) if !activity.is_empty() => EarlierEvent::LastOf(parse_name(activity)?),
        _ => EarlierEvent::LastOf(parse_name(earlier)?),
    };
    Ok(ValueSource::Delay(unit, earlier))
}

/// A name as it stands, or a string as guards write it.
fn parse_name(text: &str) -> Result<String, String> {
    if !text.starts_with('"') {
        return Ok(text.to_owned());
    }
    let tree = parse_guard(text).ok();
    match tree.as_ref().map(|tree| tree.node(tree.root())) {
        Some(Node::Text(name)) => Ok(name.to_string()),
        _ => Err("close the double quote, and put nothing after it".to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::Binding;

    #[test]
    fn every_form_of_a_source_is_read() {
        for (text, meaning) in [
            ("x=org:resource", "the attribute org:resource"),
            ("x = Total amount ", "the attribute Total amount"),
            ("x=\"time\"", "the attribute time"),
            ("x=\"days since order\"", "the attribute days since order"),
            ("x=time", "the time of the event"),
            ("x=hours since \"Create Fine\"", "the hours since \"Create Fine\""),
            ("x=Day  since last Create Fine", "the days since \"Create Fine\""),
            ("x=min since first \"a=b\"", "the minutes since the first \"a=b\""),
            ("x=ms since start", "the milliseconds since the first event"),
            ("x=weeks since \"start\"", "the weeks since \"start\""),
            ("x=s since previous", "the seconds since the previous event"),
        ] {
            assert_eq!(text.parse::<Binding>().unwrap().to_string(), format!("x is {meaning}"));
        }
        for text in ["x", "x=", "=y", "x=since A", "x=months since A", "x=days since", "x=days since \"A"] {
            assert!(text.parse::<Binding>().is_err(), "{text}");
        }
    }
}
