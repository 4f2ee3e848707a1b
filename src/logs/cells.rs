//! Values as logs and spreadsheets spell them.

use indexmap::IndexSet;

use super::names::NetNames;
use super::row::Spelling;
use super::times::{Calendar, DateOrder, MILLISECOND, Unit, decimal};
use crate::base::error::{Error, ErrorCode};
use crate::base::note::{Note, NoteCode};
use crate::base::number::Number;
use crate::base::text::{listed, shortened};
use crate::model::{Sort, Value, Variable};

/// What R, pandas, Excel and databases write for no value. In a string, only these very spellings count.
const MISSING: [&str; 11] = ["NA", "N/A", "n/a", "<NA>", "#N/A", "NULL", "null", "nan", "NaN", "NaT", "\\N"];
const NOT_FINITE: [&str; 4] = ["nan", "inf", "infinity", "∞"];
const TRUE: [&str; 7] = ["true", "t", "1", "1.0", "yes", "y", "wahr"];
const FALSE: [&str; 7] = ["false", "f", "0", "0.0", "no", "n", "falsch"];
const MOST_NAMED: usize = 8;

/// A way to read a value that the user is told of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Assumption {
    Missing(&'static str),
    NotFinite,
    Counts(Unit),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum DecimalMark {
    Point,
    Comma,
}

/// The decimal marks that the numbers of a file have used so far.
#[derive(Clone, Copy, Default)]
struct MarksSeen {
    point: bool,
    comma: bool,
    /// The mark in a number such as `1,234`, which may group thousands.
    ambiguous: Option<DecimalMark>,
}

/// How one file spells numbers and dates.
pub(super) struct Locale {
    /// The decimal mark to assume for ambiguous numbers. With `None`, both `1,234` and `1.234` are read as
    /// 1.234.
    pub(super) decimal_mark: Option<DecimalMark>,
    marks_seen: MarksSeen,
    pub(super) calendar: Calendar,
    /// Each with the name of its variable.
    assumptions: IndexSet<(Assumption, String)>,
}

impl Locale {
    pub(super) fn new(decimal_mark: Option<DecimalMark>, order: DateOrder) -> Self {
        Self {
            decimal_mark,
            marks_seen: MarksSeen::default(),
            calendar: Calendar::new(order),
            assumptions: IndexSet::new(),
        }
    }

    /// For a format whose numbers have a decimal point.
    pub(super) fn standard() -> Self {
        Self::new(Some(DecimalMark::Point), DateOrder::DayFirst)
    }

    /// What was assumed in reading the values so far.
    pub(super) fn notes(&self) -> Vec<Note> {
        let mut notes = Vec::new();
        for kind in self.assumptions.iter().map(|(kind, _)| *kind).collect::<IndexSet<_>>() {
            let names = self.assumptions.iter().filter(|(other, _)| *other == kind);
            let names = listed(names.map(|(_, name)| format!("`{}`", shortened(name, 80))), MOST_NAMED);
            notes.push(match kind {
                Assumption::Missing(word) => Note::new(
                    NoteCode::LogValues,
                    format!("the log's `{word}` was read as no value of {names}; if it is a text, put it in quotes"),
                ),
                Assumption::NotFinite => Note::new(
                    NoteCode::LogValues,
                    format!("the log's infinite numbers and NaN were read as no value of {names}"),
                ),
                Assumption::Counts(unit) => Note::new(
                    NoteCode::LogDates,
                    format!("the log's numbers for {names} were read as {}; if that is wrong, save them as 2024-01-31", unit.description()),
                ),
            });
        }
        if self.calendar.is_order_guessed() {
            let first = if self.calendar.order == DateOrder::DayFirst { "day" } else { "month" };
            let message = format!(
                "the log's dates were read with the {first} first; if that is wrong, save them as 2024-01-31"
            );
            notes.push(Note::new(NoteCode::LogDates, message));
        }
        notes
    }

    fn assume(&mut self, assumption: Assumption, variable: &Variable) {
        self.assumptions.insert((assumption, variable.name.clone()));
    }

    /// The decimal mark, if all unambiguous numbers agree on it.
    fn evident_mark(&self) -> Option<DecimalMark> {
        match (self.marks_seen.point, self.marks_seen.comma) {
            (true, false) => Some(DecimalMark::Point),
            (false, true) => Some(DecimalMark::Comma),
            _ => None,
        }
    }

    /// The decimal mark to read the file again with, if ambiguous numbers were read with another.
    pub(super) fn corrected_mark(&self) -> Option<DecimalMark> {
        self.marks_seen.ambiguous?;
        self.evident_mark().filter(|&shown| Some(shown) != self.decimal_mark)
    }

    /// For a note: how ambiguous numbers were read, if no other number settles the decimal mark.
    pub(super) fn guess(&self) -> Option<&'static str> {
        if self.evident_mark().is_some() {
            return None;
        }
        match (self.marks_seen.ambiguous?, self.decimal_mark) {
            (DecimalMark::Comma, Some(DecimalMark::Point)) => Some("1,234 were read as over a thousand"),
            (DecimalMark::Comma, _) => Some("1,234 were read as a little over one"),
            (DecimalMark::Point, None) => Some("1.234 were read as a little over one"),
            (DecimalMark::Point, Some(_)) => None,
        }
    }

    /// Parses a cell as a value of `variable`. `None` if the cell is empty or marks a missing value, as `n/a`
    /// does.
    pub(super) fn value(
        &mut self,
        variable: &Variable,
        text: &str,
        spelling: Spelling,
        names: &NetNames,
    ) -> Result<Option<Value>, Error> {
        let trimmed = text.trim();
        let is = |words: &[&str]| words.iter().any(|word| trimmed.eq_ignore_ascii_case(word));
        let is_not_finite = || {
            NOT_FINITE.iter().any(|word| trimmed.trim_start_matches(['+', '-']).eq_ignore_ascii_case(word))
        };
        let value = match variable.sort {
            Sort::String if spelling == Spelling::Exact => Some(Value::String(names.string(text))),
            Sort::String if spelling == Spelling::Number && is_not_finite() => None,
            Sort::String => return Ok(self.loose_string(variable, trimmed, names)),
            Sort::Boolean if is(&TRUE) => Some(Value::Boolean(true)),
            Sort::Boolean if is(&FALSE) => Some(Value::Boolean(false)),
            Sort::Boolean => None,
            Sort::Date => self.date(variable, trimmed).map(Value::Number),
            Sort::Integer | Sort::Real if spelling == Spelling::Number => {
                Number::parse(trimmed).or_else(|| self.number(trimmed)).map(Value::Number)
            }
            Sort::Integer | Sort::Real => self.number(trimmed).map(Value::Number),
        };
        if value.is_none() && is_not_finite() {
            self.assume(Assumption::NotFinite, variable);
            return Ok(None);
        }
        if value.is_some() || is(&MISSING) || is(&["", "none"]) {
            return Ok(value);
        }
        let sort = if variable.sort == Sort::Integer { "number" } else { variable.sort.as_str() };
        Err(Error::new(
            ErrorCode::Type,
            format!("the value of `{}` is no {sort}", variable.name),
            "correct it, or leave it empty",
        ))
    }

    fn loose_string(&mut self, variable: &Variable, text: &str, names: &NetNames) -> Option<Value> {
        match MISSING.into_iter().find(|&word| word == text) {
            Some(word) if !names.has_string(word) => {
                self.assume(Assumption::Missing(word), variable);
                None
            }
            _ => (!text.is_empty()).then(|| Value::String(names.string(text))),
        }
    }

    /// Milliseconds since 1970.
    fn date(&mut self, variable: &Variable, text: &str) -> Option<Number> {
        let number = decimal(text);
        let instant = match number {
            Some(number) if self.calendar.day(text).is_none() => {
                let Some(unit) = Unit::of(&number).filter(|&unit| unit != Unit::Milliseconds) else {
                    return Some(number);
                };
                self.assume(Assumption::Counts(unit), variable);
                unit.instant(&number)?
            }
            Some(_) => self.calendar.instant(text.trim_end_matches(".0"))?,
            None => self.calendar.instant(text)?,
        };
        i64::try_from(instant.div_euclid(MILLISECOND)).ok().map(Number::from)
    }

    fn number(&mut self, text: &str) -> Option<Number> {
        if let Some(plain) = Number::parse(text)
            && self.mark_of(text) == DecimalMark::Point
        {
            return Some(plain);
        }
        let mut text = text.replace([' ', '\u{a0}', '\u{202f}', '\''], "");
        let grouping = if self.mark_of(&text) == DecimalMark::Comma { '.' } else { ',' };
        let is_group = |group: &str| group.chars().take_while(char::is_ascii_digit).count() == 3;
        if !text.split(grouping).skip(1).all(is_group) {
            return None;
        }
        text.retain(|c| c != grouping);
        Number::parse(&text.replace(',', "."))
    }

    /// The decimal mark of a number, whether it has decimals or not.
    fn mark_of(&mut self, text: &str) -> DecimalMark {
        let Some(position) = text.bytes().rposition(|byte| matches!(byte, b',' | b'.')) else {
            return DecimalMark::Point;
        };
        let (whole, rest) = text.split_at(position);
        let (last, other) = if rest.starts_with(',') {
            (DecimalMark::Comma, DecimalMark::Point)
        } else {
            (DecimalMark::Point, DecimalMark::Comma)
        };
        let digits = whole.trim_start_matches(['-', '+']);
        let may_group = (1..=3).contains(&digits.len()) && !digits.starts_with('0');
        if may_group && rest.len() == 4 && rest[1..].bytes().all(|c| c.is_ascii_digit()) {
            if self.marks_seen.ambiguous != Some(DecimalMark::Comma) {
                self.marks_seen.ambiguous = Some(last);
            }
            return self.decimal_mark.unwrap_or(last);
        }
        let shown = if whole.as_bytes().contains(&rest.as_bytes()[0]) { other } else { last };
        self.marks_seen.point |= shown == DecimalMark::Point;
        self.marks_seen.comma |= shown == DecimalMark::Comma;
        shown
    }
}

#[cfg(test)]
mod tests {
    use super::{DecimalMark, Locale};

    #[test]
    fn spreadsheets_spell_numbers_in_many_ways() {
        let read = |has_commas: bool, text| {
            Locale::new((!has_commas).then_some(DecimalMark::Point), Default::default())
                .number(text)
                .map(|number| number.to_string())
        };
        for (has_commas, text, expected) in [
            (true, "35,5", "35.5"),
            (true, "1.234,5", "1234.5"),
            (true, "1,234", "1.234"),
            (false, "1,234", "1234"),
            (false, "1,234.5", "1234.5"),
            (false, "0,125", "0.125"),
            (true, "1 234,5", "1234.5"),
            (true, "1.234.567", "1234567"),
        ] {
            assert_eq!(read(has_commas, text).as_deref(), Some(expected), "{text}");
        }
        assert_eq!(read(false, "1,2,3"), None);
    }
}
