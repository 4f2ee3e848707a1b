//! A list of properties, one per line, with names and comments.

use crate::base::encoding;
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::with_deep_stack;
use crate::model::Net;
use crate::model::property::Property;

type FormulaCheck<'a> = &'a dyn Fn(&str) -> Result<(), Error>;

/// One line of a property file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NamedProperty {
    /// The text before the colon, if there is any.
    pub name: Option<String>,
    /// The formula.
    pub formula: String,
}

impl NamedProperty {
    /// Reads lines of `name: formula` or a bare formula, and checks that each is a property of `net`.
    pub fn read_list(file: &str, bytes: impl Into<Vec<u8>>, net: &Net) -> Result<Vec<Self>, Error> {
        Self::read_checked(file, bytes.into(), &|formula| Property::parse(net, formula).map(drop))
    }

    /// `check` refuses a formula with an error that carries a span of it.
    pub(crate) fn read_checked(
        file: &str,
        bytes: Vec<u8>,
        check: FormulaCheck<'_>,
    ) -> Result<Vec<Self>, Error> {
        let text = encoding::decode(bytes).map_err(|error| error.in_file(file))?.text;
        let lines =
            text.split(['\n', '\r']).map(|line| without_comment(line).trim()).filter(|line| !line.is_empty());
        let list = with_deep_stack(|| {
            lines.map(|line| Self::read_line(line, &text, check)).collect::<Result<Vec<_>, _>>()
        });
        let list = list.map_err(|error| error.in_file(file))?;
        if list.is_empty() {
            return Err(Error::new(
                ErrorCode::Syntax,
                "the file has no properties",
                "write one `name: formula` per line",
            )
            .in_file(file));
        }
        Ok(list)
    }

    fn read_line(line: &str, text: &str, check: FormulaCheck<'_>) -> Result<Self, Error> {
        let attempt = |name: Option<&str>, formula: &str| match check(formula) {
            Ok(()) => Ok(Self { name: name.map(str::to_owned), formula: formula.to_owned() }),
            Err(error) => {
                Err(error.embedded(formula, text, |at| formula.as_ptr().addr() - text.as_ptr().addr() + at))
            }
        };
        // Variable names may contain colons, so a line that is a formula as a whole has no name.
        attempt(None, line).or_else(|error| match line.split_once(": ").or_else(|| line.split_once(':')) {
            Some((name, formula)) if !name.contains('"') => attempt(Some(name.trim()), formula.trim()),
            _ => Err(error),
        })
    }
}

/// A comment starts with `#` or `//` outside a string, at the start of the line or after a space.
fn without_comment(line: &str) -> &str {
    let mut in_string = false;
    let mut previous = ' ';
    for (at, c) in line.char_indices() {
        if !in_string && previous.is_whitespace() && (c == '#' || line[at..].starts_with("//")) {
            return &line[..at];
        }
        in_string ^= c == '"' && previous != '\\';
        previous = if previous == '\\' { '.' } else { c };
    }
    line
}
