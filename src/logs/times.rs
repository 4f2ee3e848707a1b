//! Dates and times as logs, databases and spreadsheets spell them.

use std::borrow::Cow;

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, date};
use jiff::tz::TimeZone;

use crate::base::number::Number;
use crate::model::dates;

/// Nanoseconds, since 1970 or since midnight.
pub(super) type Nanoseconds = i128;

pub(super) const MILLISECOND: Nanoseconds = 1_000_000;
const SECOND: Nanoseconds = 1000 * MILLISECOND;
const HOUR: Nanoseconds = 3600 * SECOND;
pub(super) const DAY: Nanoseconds = 24 * HOUR;
const EPOCH: Date = date(1970, 1, 1);
/// The serial number that Excel gives to the first day of 1970.
const EXCEL_EPOCH: Nanoseconds = 25_569;
const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum DateOrder {
    #[default]
    DayFirst,
    MonthFirst,
}

/// How one file spells dates.
#[derive(Clone, Copy, Default)]
pub(super) struct Calendar {
    pub(super) order: DateOrder,
    /// Whether some date means different days in the two orders.
    has_ambiguous_dates: bool,
    /// Whether some date can be read in one order only.
    has_unambiguous_dates: bool,
    /// Whether a date was refused that the other order would have read.
    pub(super) needs_other_order: bool,
}

impl Calendar {
    pub(super) fn new(order: DateOrder) -> Self {
        Self { order, ..Self::default() }
    }

    /// Whether the order of day and month mattered, and no date has shown it.
    pub(super) fn is_order_guessed(&self) -> bool {
        self.has_ambiguous_dates && !self.has_unambiguous_dates
    }

    /// Whether `text` is a timestamp, with either the day or the month first.
    pub(super) fn is_instant(text: &str) -> bool {
        let mut calendar = Self::default();
        calendar.instant(text).is_some() || calendar.needs_other_order
    }

    /// A time without a zone is in UTC.
    pub(super) fn instant(&mut self, text: &str) -> Option<Nanoseconds> {
        let usual = self.day(text).and_then(|(day, rest)| {
            let (time, zone) = if rest.is_empty() { (0, "") } else { clock(rest)? };
            at(day, time, zone)
        });
        usual.or_else(|| Some(Nanoseconds::from(dates::milliseconds(text)?.to_i64()?) * MILLISECOND))
    }

    /// The date at the start of `text`, and the time that follows it.
    pub(super) fn day<'a>(&mut self, text: &'a str) -> Option<(Date, &'a str)> {
        let (day, rest) = iso_day(text).or_else(|| compact_day(text)).or_else(|| self.spelled_day(text))?;
        let time = rest.bytes().position(|byte| !matches!(byte, b' ' | b'T' | b',' | b':' | b'_'));
        Some((day, &rest[time.unwrap_or(rest.len())..]))
    }

    /// Three fields, as in `1/31/24`, `31.01.2024`, `31JAN2024` or `January 31, 2024`.
    fn spelled_day<'a>(&mut self, text: &'a str) -> Option<(Date, &'a str)> {
        let mut rest = text;
        let mut field = || {
            let start = rest.trim_start_matches(['/', '.', '-', ' ', ',']);
            let is_word = start.as_bytes().first()?.is_ascii_alphabetic();
            let belongs =
                |byte: &u8| if is_word { byte.is_ascii_alphabetic() } else { byte.is_ascii_digit() };
            let (found, after) = start.split_at(start.bytes().take_while(belongs).count());
            rest = after;
            Some(found)
        };
        let [first, second, third] = [field()?, field()?, field()?];
        // `1 000 12` is a number, and no date.
        let after_first = text.get(first.len()..)?;
        if after_first.starts_with([' ', ',']) && [first, second].into_iter().all(is_digits) {
            return None;
        }
        if first.len() == 4 && is_digits(first) {
            return Some((date_of(first, second, third)?, rest));
        }
        let day_first = date_of(third, second, first);
        if !is_digits(first) || !is_digits(second) {
            return Some((day_first.or_else(|| date_of(third, first, second))?, rest));
        }
        // A date with dots always has the day first.
        if after_first.starts_with('.') {
            return Some((day_first?, rest));
        }
        let month_first = date_of(third, first, second);
        let is_ambiguous = day_first.is_some() && month_first.is_some();
        self.has_ambiguous_dates |= is_ambiguous && day_first != month_first;
        self.has_unambiguous_dates |= day_first.is_some() != month_first.is_some();
        let (chosen, other) = match self.order {
            DateOrder::DayFirst => (day_first, month_first),
            DateOrder::MonthFirst => (month_first, day_first),
        };
        self.needs_other_order |= chosen.is_none() && other.is_some();
        Some((chosen?, rest))
    }
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The value of at most nine digits.
#[inline]
fn digits(bytes: &[u8]) -> Option<i32> {
    bytes.iter().try_fold(0, |sum, byte| byte.is_ascii_digit().then(|| 10 * sum + i32::from(byte - b'0')))
}

#[inline]
fn date_of_digits(year: &[u8], month: &[u8], day: &[u8]) -> Option<Date> {
    Date::new(digits(year)? as i16, digits(month)? as i8, digits(day)? as i8).ok()
}

fn iso_day(text: &str) -> Option<(Date, &str)> {
    let (day, rest) = text.split_at_checked(10)?;
    let day = day.as_bytes();
    if day[4] != day[7]
        || !matches!(day[4], b'-' | b'/')
        || rest.as_bytes().first().is_some_and(u8::is_ascii_digit)
    {
        return None;
    }
    Some((date_of_digits(&day[..4], &day[5..7], &day[8..])?, rest))
}

/// `20240131`, which `1430` or `143000` may follow at once.
fn compact_day(text: &str) -> Option<(Date, &str)> {
    let length = text.bytes().take_while(u8::is_ascii_digit).count();
    if !matches!(length, 8 | 12 | 14) || !["19", "20", "99991231"].iter().any(|start| text.starts_with(start))
    {
        return None;
    }
    let day = text.as_bytes();
    Some((date_of_digits(&day[..4], &day[4..6], &day[6..8])?, &text[8..]))
}

fn date_of(year: &str, month: &str, day: &str) -> Option<Date> {
    let year = match (year.len(), year.parse::<i16>().ok()?) {
        (2, short @ 0..69) => 2000 + short,
        (2, short) => 1900 + short,
        (4, year) => year,
        _ => return None,
    };
    let named = || {
        let start = month.get(..3)?;
        Some(1 + MONTHS.iter().position(|name| name.eq_ignore_ascii_case(start))? as i8)
    };
    Date::new(year, month.parse().ok().or_else(named)?, day.parse().ok()?).ok()
}

/// The time of day at the start of `text`, as in `14:30`, `02.30.00.5 PM` or `143000`, and the zone after it.
pub(super) fn clock(text: &str) -> Option<(Nanoseconds, &str)> {
    let bytes = text.as_bytes();
    let digits_from = |start: usize| bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let pair = |start: usize| digits(bytes.get(start..start + 2)?);
    let mut end = digits_from(0);
    let (mut hours, mut minutes, mut seconds, mut fraction) = (0, 0, None, 0);
    match end {
        1 | 2 => {
            hours += digits(&bytes[..end])?;
            let mut field = || {
                let length = matches!(bytes.get(end), Some(b':' | b'.')).then(|| digits_from(end + 1))?;
                let value = matches!(length, 1 | 2).then(|| digits(&bytes[end + 1..end + 1 + length]))??;
                end += 1 + length;
                Some(value)
            };
            minutes += field().unwrap_or(0);
            seconds = field();
        }
        4 => (hours, minutes) = (pair(0)?, pair(2)?),
        6 => (hours, minutes, seconds) = (pair(0)?, pair(2)?, pair(4)),
        _ => return None,
    }
    if seconds.is_some() && matches!(bytes.get(end), Some(b'.' | b',' | b':')) {
        let length = digits_from(end + 1);
        let kept = length.min(9);
        fraction = digits(&bytes[end + 1..end + 1 + kept])? * 10_i32.pow(9 - kept as u32);
        end += 1 + length;
    }
    let mut rest = &text[end..];
    if !matches!(rest.as_bytes().first(), None | Some(b'+' | b'-' | b'Z')) {
        rest = rest.trim_start();
        let (word, after) = rest.split_once(' ').unwrap_or((rest, ""));
        let is = |spellings: [&str; 2]| spellings.iter().any(|spelling| spelling.eq_ignore_ascii_case(word));
        let is_afternoon = is(["pm", "p.m."]);
        if is_afternoon || is(["am", "a.m."]) {
            hours = (hours <= 12).then_some(hours % 12 + 12 * i32::from(is_afternoon))?;
            rest = after.trim_start();
        }
    }
    // A leap second counts as the second before it.
    let seconds = seconds.map_or(Some(0), |seconds| (seconds <= 60).then_some(seconds.min(59)))?;
    let time = i64::from(3600 * hours + 60 * minutes + seconds) * 1_000_000_000 + i64::from(fraction);
    (minutes < 60 && Nanoseconds::from(time) <= DAY).then_some((time.into(), rest))
}

/// The instant at which the clocks of `zone` show `time` on `day`.
pub(super) fn at(day: Date, time: Nanoseconds, zone: &str) -> Option<Nanoseconds> {
    let offset = match zone {
        "" | "Z" | "z" | "UTC" | "GMT" => 0,
        _ => written_offset(zone).or_else(|| named_offset(zone, day, time))?,
    };
    Some(Nanoseconds::from(day.duration_since(EPOCH).as_secs() - i64::from(offset)) * SECOND + time)
}

/// The seconds of `+01:00`, `+0100` or `+1`. A name may follow, as in `+01:00[Europe/Rome]` or `+0100 CET`.
fn written_offset(zone: &str) -> Option<i32> {
    let (sign, rest) = match zone.as_bytes() {
        [b'+', rest @ ..] => (1, rest),
        [b'-', rest @ ..] => (-1, rest),
        _ => return None,
    };
    let end = rest.iter().position(|byte| matches!(byte, b' ' | b'[')).unwrap_or(rest.len());
    let [hours, minutes, seconds]: [&[u8]; 3] = match &rest[..end] {
        [_, _, b':', _, _] => [&rest[..2], &rest[3..5], &[]],
        [_] | [_, _] => [&rest[..end], &[], &[]],
        [_, b':', _, _] => [&rest[..1], &rest[2..4], &[]],
        [_, _, _, _] => [&rest[..2], &rest[2..4], &[]],
        [_, _, b':', _, _, b':', _, _] => [&rest[..2], &rest[3..5], &rest[6..8]],
        _ => return None,
    };
    let (hours, minutes) = (digits(hours)?, digits(minutes)?);
    (hours < 24 && minutes < 60).then_some(sign * (3600 * hours + 60 * minutes + digits(seconds)?))
}

/// The seconds of `CET`, `UTC+1` or `Europe/Rome`.
fn named_offset(zone: &str, day: Date, time: Nanoseconds) -> Option<i32> {
    let zone = zone.trim_matches(['[', ']', '(', ')']);
    if let Some(offset) = ["UTC", "GMT"].iter().find_map(|name| written_offset(zone.strip_prefix(name)?)) {
        return Some(offset);
    }
    let local = DateTime::from(day).checked_add(SignedDuration::from_nanos(time as i64)).ok()?;
    if !zone.contains('/') {
        return dates::offset_seconds(zone, local);
    }
    let rules = TimeZone::get(zone).ok()?;
    Some(local.duration_since(TimeZone::UTC.to_datetime(rules.to_timestamp(local).ok()?)).as_secs() as i32)
}

/// An instant in ISO 8601, without its zone, which is UTC.
pub(super) fn civil(instant: Nanoseconds) -> Option<DateTime> {
    let seconds = i64::try_from(instant.div_euclid(SECOND)).ok()?;
    let since = SignedDuration::from_secs(seconds)
        .checked_add(SignedDuration::from_nanos(instant.rem_euclid(SECOND) as i64))?;
    DateTime::from(EPOCH).checked_add(since).ok()
}

/// A decimal number with a point or a comma.
pub(super) fn decimal(text: &str) -> Option<Number> {
    let text = if text.contains(',') { Cow::Owned(text.replace(',', ".")) } else { Cow::Borrowed(text) };
    if text.contains('/') { None } else { Number::parse(&text) }
}

/// What a number counts when it stands for a date. The ranges for dates from 1973 to 2173 do not overlap.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Unit {
    ExcelDays,
    Seconds,
    Milliseconds,
    Microseconds,
    Nanoseconds,
}

impl Unit {
    pub(super) fn of(number: &Number) -> Option<Self> {
        match number.floor().to_i64()?.checked_ilog10()? {
            4 => Some(Self::ExcelDays),
            8..11 => Some(Self::Seconds),
            11..15 => Some(Self::Milliseconds),
            15..17 => Some(Self::Microseconds),
            17.. => Some(Self::Nanoseconds),
            _ => None,
        }
    }

    pub(super) fn description(self) -> &'static str {
        match self {
            Self::ExcelDays => "Excel's serial numbers of days",
            Self::Seconds => "seconds since 1970",
            Self::Milliseconds => "milliseconds since 1970",
            Self::Microseconds => "microseconds since 1970",
            Self::Nanoseconds => "nanoseconds since 1970",
        }
    }

    pub(super) fn instant(self, number: &Number) -> Option<Nanoseconds> {
        match self {
            Self::ExcelDays => Some(days(number)? - EXCEL_EPOCH * DAY),
            Self::Seconds => scaled(number, SECOND),
            Self::Milliseconds => scaled(number, MILLISECOND),
            Self::Microseconds => scaled(number, 1000),
            Self::Nanoseconds => scaled(number, 1),
        }
    }
}

/// A number of days, to the millisecond, since its digits are too few to be exact.
pub(super) fn days(number: &Number) -> Option<Nanoseconds> {
    Some((scaled(number, DAY)? + MILLISECOND / 2).div_euclid(MILLISECOND) * MILLISECOND)
}

fn scaled(number: &Number, unit: Nanoseconds) -> Option<Nanoseconds> {
    if let Some(whole) = number.to_i64() {
        return Some(Nanoseconds::from(whole) * unit);
    }
    let whole = number.floor();
    let part = (&(number - &whole) * &Number::from(unit as i64)).floor();
    Some(Nanoseconds::from(whole.to_i64()?) * unit + Nanoseconds::from(part.to_i64()?))
}

#[cfg(test)]
mod tests {
    use super::{Calendar, DAY, SECOND, civil};

    #[test]
    fn all_spellings_of_one_instant_agree() {
        for text in [
            "2024-03-04 15:00:00+01:00",
            "2024-03-04T15:00+01",
            "2024-03-04T09:00:00.0000000000001-0500",
            "2024-03-04T15:00:00+01:00[Europe/Rome]",
            "2024-03-04 15:00:00 +0100 CET",
            "2024-03-04 15:00:00 CET",
            "2024-03-04 15:00:00 Europe/Berlin",
            "2024-03-04 15:00:00 UTC+1",
            "2024-03-04 14:00:00,000 UTC",
            "2024/03/04 14:00:00.000",
            "2024-3-4 14:00",
            "20240304140000",
            "20240304T140000Z",
            "04.03.2024 14:00",
            "4/3/24 2:00 PM",
            "4/3/24, 2:00\u{202f}pm",
            "04-Mar-2024 14:00:00",
            "04-MAR-24 02.00.00.000000000 PM",
            "04-MAR-24 03.00.00.000000 PM EUROPE/BERLIN",
            "04-03-2024:14.00",
            "04MAR2024:14:00:00",
            "4 Mar 2024 14:00",
            "March 4, 2024 2:00 PM",
            "04-03-2024 15:00:00 +01:00",
            "Mon Mar 04 15:00:00 CET 2024",
        ] {
            assert_eq!(Calendar::default().instant(text), Some(1_709_560_800 * SECOND), "{text}");
        }
    }

    #[test]
    fn the_ends_of_days_and_of_the_calendar_are_read() {
        let read = |text| Calendar::default().instant(text);
        assert_eq!(read("1970-01-01T24:00:00"), Some(DAY));
        assert_eq!(read("1970-01-01 12:00:01.5 AM"), Some(3 * SECOND / 2));
        assert_eq!(read("9999-12-31"), Some(2_932_896 * DAY));
        assert_eq!(read("9999-12-31 23:59:59").and_then(civil).unwrap().to_string(), "9999-12-31T23:59:59");
    }

    #[test]
    fn what_is_no_instant_is_refused() {
        for text in [
            "2024-02-30",
            "2024-01-01 24:01",
            "2024-01-01 10:60",
            "2024-01-01 10:00 XYZ",
            "10:00",
            "1 2 24",
            "-1-2-é",
        ] {
            assert_eq!(Calendar::default().instant(text), None, "{text}");
        }
    }
}
