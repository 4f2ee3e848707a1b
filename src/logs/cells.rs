//! Values as logs and spreadsheets spell them.

use jiff::civil::{Date, Time};
use jiff::tz::TimeZone;

use crate::base::error::{Error, ErrorCode};
use crate::base::number::Number;
use crate::model::{Sort, Value, Variable, dates};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum DateOrder {
    DayFirst,
    MonthFirst,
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
#[derive(Clone, Copy)]
pub(super) struct Locale {
    /// The decimal mark to assume for ambiguous numbers. With `None`, both `1,234` and `1.234` are read as
    /// 1.234.
    pub(super) decimal_mark: Option<DecimalMark>,
    marks_seen: MarksSeen,
    pub(super) order: DateOrder,
    /// Whether some date means different days in the two orders.
    pub(super) has_ambiguous_dates: bool,
    /// Whether some date can be read in one order only.
    pub(super) has_unambiguous_dates: bool,
    /// Whether a date was refused that the other order would have read.
    pub(super) needs_other_order: bool,
}

impl Locale {
    pub(super) fn new(decimal_mark: Option<DecimalMark>, order: DateOrder) -> Self {
        Self {
            decimal_mark,
            marks_seen: MarksSeen::default(),
            order,
            has_ambiguous_dates: false,
            has_unambiguous_dates: false,
            needs_other_order: false,
        }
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
    pub(super) fn value(&mut self, variable: &Variable, text: &str) -> Result<Option<Value>, Error> {
        let trimmed = text.trim();
        let is = |words: &[&str]| words.iter().any(|word| trimmed.eq_ignore_ascii_case(word));
        let value = match variable.sort {
            Sort::String => Some(Value::String(text.into())),
            Sort::Boolean if is(&["true", "1", "1.0", "yes", "wahr"]) => Some(Value::Boolean(true)),
            Sort::Boolean if is(&["false", "0", "0.0", "no", "falsch"]) => Some(Value::Boolean(false)),
            Sort::Boolean => None,
            Sort::Date => {
                self.instant(trimmed).map(Number::from).or_else(|| Number::parse(trimmed)).map(Value::Number)
            }
            Sort::Integer | Sort::Real => self.number(trimmed).map(Value::Number),
        };
        if value.is_some() || is(&["", "nan", "nat", "na", "n/a", "<na>", "null", "none"]) {
            return Ok(value);
        }
        let sort = if variable.sort == Sort::Integer { "number" } else { variable.sort.as_str() };
        Err(Error::new(
            ErrorCode::Type,
            format!("the value of `{}` is no {sort}", variable.name),
            "correct it, or leave it empty",
        ))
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

    /// Whether `text` is a timestamp, with either the day or the month first.
    pub(super) fn is_instant(&mut self, text: &str) -> bool {
        self.instant(text).is_some() || self.needs_other_order
    }

    /// A timestamp in microseconds since 1970. pandas writes microseconds, and two events may differ only in
    /// those.
    pub(super) fn precise_instant(&mut self, text: &str) -> Option<i64> {
        let fraction = text.bytes().skip_while(|&byte| byte != b':').skip_while(|&byte| byte != b'.').skip(1);
        let digits = fraction.take_while(u8::is_ascii_digit).map(|digit| i64::from(digit - b'0'));
        let microseconds =
            digits.chain(std::iter::repeat(0)).skip(3).take(3).fold(0, |sum, digit| 10 * sum + digit);
        Some(1000 * self.instant(text)? + microseconds)
    }

    /// Milliseconds since 1970. A time without a zone is in UTC.
    pub(super) fn instant(&mut self, text: &str) -> Option<i64> {
        if let Some(usual) = dates::milliseconds(text) {
            return usual.to_i64();
        }
        if let Some(spelled) = with_dashes(text) {
            return self.instant(&spelled);
        }
        let (day, time) = text.split_once([' ', 'T']).unwrap_or((text, ""));
        let fields: Vec<&str> = day.trim_end_matches(',').split(['/', '.', '-']).collect();
        let [first, second, third] = fields[..] else { return None };
        let date = if first.len() == 4 {
            date(first, second, third)?
        } else {
            // A date with dots always has the day first.
            let day_first = date(third, second, first);
            let month_first = if day.contains('.') { None } else { date(third, first, second) };
            let is_ambiguous = day_first.is_some() && month_first.is_some();
            self.has_ambiguous_dates |= is_ambiguous && day_first != month_first;
            self.has_unambiguous_dates |= !is_ambiguous;
            let (chosen, other) = if self.order == DateOrder::DayFirst || day.contains('.') {
                (day_first, month_first)
            } else {
                (month_first, day_first)
            };
            self.needs_other_order |= chosen.is_none() && other.is_some();
            chosen?
        };
        let time = time.trim();
        let clock = ["%I:%M:%S %p", "%I:%M %p", "%H:%M:%S%.f", "%H:%M"]
            .into_iter()
            .find_map(|form| Time::strptime(form, time).ok());
        match clock.or(time.is_empty().then(Time::midnight)) {
            Some(clock) => Some(TimeZone::UTC.to_timestamp(date.to_datetime(clock)).ok()?.as_millisecond()),
            None => dates::milliseconds(&format!("{date}T{}", time.replace(" UTC", "Z").replace(' ', "")))?
                .to_i64(),
        }
    }
}

/// Rewrites `8 Jan 2024 09:00` or `January 8, 2024 09:00` as `8-Jan-2024 09:00`.
fn with_dashes(text: &str) -> Option<String> {
    let mut words = text.splitn(4, ' ').map(|word| word.trim_end_matches([',', '.']));
    let (first, second, year) = (words.next()?, words.next()?, words.next()?);
    let (day, month) = if first.parse::<u8>().is_ok() { (first, second) } else { (second, first) };
    let is_date = day.parse::<u8>().is_ok() && month.chars().all(|c| c.is_ascii_alphabetic());
    if !is_date {
        return None;
    }
    Some(format!("{day}-{}-{year} {}", month.get(..3)?, words.next().unwrap_or("")))
}

fn date(year: &str, month: &str, day: &str) -> Option<Date> {
    let year = match (year.len(), year.parse::<i16>().ok()?) {
        (2, short @ 0..69) => 2000 + short,
        (2, short) => 1900 + short,
        (4, year) => year,
        _ => return None,
    };
    let month = month
        .parse()
        .ok()
        .or_else(|| Some(Date::strptime("%b %d %Y", format!("{month} 1 2000")).ok()?.month()))?;
    Date::new(year, month, day.parse().ok()?).ok()
}

#[cfg(test)]
mod tests {
    use super::{DateOrder, DecimalMark, Locale};

    #[test]
    fn spreadsheets_spell_numbers_in_many_ways() {
        let read = |has_commas: bool, text| {
            Locale::new((!has_commas).then_some(DecimalMark::Point), DateOrder::DayFirst)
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

    #[test]
    fn spreadsheets_spell_dates_in_many_ways() {
        for text in [
            "2024-03-04 15:00:00+01:00",
            "2024/03/04 14:00:00.000",
            "04.03.2024 14:00",
            "4/3/24 2:00 PM",
            "04-Mar-2024 14:00:00",
            "4 Mar 2024 14:00",
            "March 4, 2024 2:00 PM",
            "04-03-2024 15:00:00 +01:00",
        ] {
            assert_eq!(
                Locale::new(None, DateOrder::DayFirst).instant(text),
                Some(1_709_560_800_000),
                "{text}"
            );
        }
    }
}
