//! The time of a row, from one column or from a date beside an hour.

use super::row::Row;
use super::times::{Calendar, DAY, Nanoseconds, Unit, at, civil, clock, days, decimal, is_digits};
use crate::base::error::{Error, ErrorCode};
use crate::base::text::shortened;

/// The column of a time, and that of its date if it may have only the hour.
#[derive(Clone, Copy)]
pub(super) struct TimeColumns {
    pub(super) time: usize,
    pub(super) day: Option<usize>,
}

/// What a column's bare numbers say of the time of day. Spreadsheets drop leading zeros, so that `1530` can be
/// 15:30 or 00:15:30, and only the other cells tell which.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum HourStyle {
    Hours,
    Minutes,
    Seconds,
    FractionOfDay,
}

/// What the numbers of a column of times are. The first one decides, so that all keep their order.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Numbers {
    /// They only give an order.
    Ranks,
    /// Dates such as `20240131`.
    Digits,
    Counts(Unit),
}

#[derive(Default)]
pub(super) struct Timing {
    numbers: Option<Numbers>,
    /// Whether the numbers beside a date are hours, as the first one has shown.
    are_numbers_hours: Option<bool>,
    pub(super) hour_style: Option<HourStyle>,
    /// Whether earlier rows were read in another style than the later ones have shown.
    pub(super) has_changed_style: bool,
}

/// A quick test that nearly every date fails.
fn may_be_number(text: &str) -> bool {
    text.bytes().skip(1).all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b',' | b'e' | b'E' | b'+'))
}

/// Whether `text` can be a time of day.
pub(super) fn is_hour(text: &str) -> bool {
    Timing::default().hour(text).is_some()
}

impl Timing {
    pub(super) fn new(hour_style: Option<HourStyle>) -> Self {
        Self { hour_style, are_numbers_hours: hour_style.map(|_| true), ..Self::default() }
    }

    /// Whether the times are dates, and not just an order.
    pub(super) fn has_dates(&self) -> bool {
        self.numbers != Some(Numbers::Ranks)
    }

    /// The time in the first of `choices` that the row fills in. `None` if it fills in none.
    pub(super) fn of_row(
        &mut self,
        row: &Row,
        choices: &[TimeColumns],
        calendar: &mut Calendar,
    ) -> Result<Option<Nanoseconds>, Error> {
        for columns in choices {
            let text = row.trimmed(columns.time);
            if text.is_empty() || matches!(text, "NA" | "NaT" | "NULL" | "null" | "nan") {
                continue;
            }
            let day = columns.day.map_or("", |position| row.trimmed(position));
            // Numbers are hours in all rows or in none, or else they would lose their order.
            let is_number = columns.day.is_some() && may_be_number(text) && decimal(text).is_some();
            let has_hours = columns.day.is_some() && !(is_number && self.are_numbers_hours == Some(false));
            let hour = if has_hours { self.hour(text) } else { None };
            let must_be_hour = is_number && *self.are_numbers_hours.get_or_insert(hour.is_some());
            let instant = match hour {
                Some((time, zone)) => self.on_day(day, time, zone, calendar),
                None if must_be_hour => None,
                None => self.instant(text, calendar),
            };
            let is_in_range = |instant: &Nanoseconds| instant.abs() < 1000 * Nanoseconds::from(i64::MAX);
            return instant.filter(is_in_range).map(Some).ok_or_else(|| {
                no_time(&if hour.is_some() {
                    format!("{day} {text}").trim().to_owned()
                } else {
                    text.to_owned()
                })
            });
        }
        Ok(None)
    }

    pub(super) fn instant(&mut self, text: &str, calendar: &mut Calendar) -> Option<Nanoseconds> {
        let Some(number) = may_be_number(text).then(|| decimal(text)).flatten() else {
            return calendar.instant(text);
        };
        let first = || match Unit::of(&number) {
            _ if calendar.day(text).is_some() => Numbers::Digits,
            Some(unit) => Numbers::Counts(unit),
            None => Numbers::Ranks,
        };
        match *self.numbers.get_or_insert_with(first) {
            Numbers::Ranks => Unit::Seconds.instant(&number),
            Numbers::Digits => calendar.instant(text.trim_end_matches(".0")),
            Numbers::Counts(unit) => unit.instant(&number),
        }
    }

    fn on_day(
        &mut self,
        day: &str,
        time: Nanoseconds,
        zone: &str,
        calendar: &mut Calendar,
    ) -> Option<Nanoseconds> {
        let Some((date, rest)) = calendar.day(day) else {
            let start = self.instant(day, calendar)?;
            return if self.has_dates() {
                at(civil(start)?.date(), time, zone)
            } else {
                Some(start * (DAY / 1_000_000_000) + time)
            };
        };
        match clock(rest) {
            None if rest.is_empty() => at(date, time, zone),
            Some((0, own_zone)) => at(date, time, if zone.is_empty() { own_zone } else { zone }),
            // The date has its own time of day, so the other column is something else, such as a duration.
            _ => calendar.instant(day),
        }
    }

    /// A time of day, and its zone.
    fn hour<'a>(&mut self, text: &'a str) -> Option<(Nanoseconds, &'a str)> {
        let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
        if !is_digits(whole) || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
            // The start of a date, as of `2020-01-31`, would pass for an hour.
            return clock(text).filter(|(_, zone)| zone.is_empty() || !Calendar::is_instant(text));
        }
        let value: u32 = whole.parse().ok()?;
        let is_whole = fraction.bytes().all(|byte| byte == b'0');
        let least = match whole.len() {
            _ if value == 0 && fraction.len() > 2 => HourStyle::FractionOfDay,
            1 | 2 if value <= 24 && fraction.len() <= 2 => HourStyle::Hours,
            ..=4 if is_whole && value <= 2400 => HourStyle::Minutes,
            ..=6 if is_whole => HourStyle::Seconds,
            _ => return None,
        };
        self.has_changed_style |= self.hour_style.is_some_and(|known| known < least);
        let style = *self.hour_style.insert(self.hour_style.map_or(least, |known| known.max(least)));
        let digits = match style {
            HourStyle::FractionOfDay => {
                return Some((days(&decimal(text)?).filter(|&time| time <= DAY)?, ""));
            }
            HourStyle::Hours => format!("{value:02}{fraction:0<2}"),
            _ if !is_whole => return None,
            HourStyle::Minutes => format!("{value:04}"),
            HourStyle::Seconds => format!("{value:06}"),
        };
        Some((clock(&digits)?.0, ""))
    }
}

pub(super) fn no_time(text: &str) -> Error {
    Error::new(
        ErrorCode::Malformed,
        format!("`{}` is no time", shortened(text, 80)),
        "write times as 2024-01-31 12:00:00, or name another column with --time-column",
    )
}
