//! Date strings as milliseconds since 1970.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;

pub(crate) use super::zones::offset_seconds;
use crate::base::number::Number;

/// Reads ISO 8601, or the form of Java's `Date.toString`. A date without a zone is in UTC.
pub(crate) fn milliseconds(text: &str) -> Option<Number> {
    let in_utc = |time: DateTime| TimeZone::UTC.to_timestamp(time).ok().map(|stamp| stamp.as_millisecond());
    let java = || {
        let [_, month, day, time, zone, year] = text.split_whitespace().collect::<Vec<_>>()[..] else {
            return None;
        };

        // ProM's pattern counts the hours of a day from 1 to 24.
        let time = time.strip_prefix("24:").map_or_else(|| time.to_owned(), |rest| format!("00:{rest}"));
        let local = DateTime::strptime("%b %d %H:%M:%S %Y", format!("{month} {day} {time} {year}")).ok()?;
        Some(in_utc(local)? - 1000 * i64::from(offset_seconds(zone, local)?))
    };
    let zoned = text.parse::<Timestamp>().ok().map(|stamp| stamp.as_millisecond());
    zoned.or_else(|| in_utc(text.parse().ok()?)).or_else(java).map(Number::from)
}

/// An instant in ISO 8601 and UTC, without the time if that is midnight.
pub(crate) fn text(milliseconds: &Number) -> Option<String> {
    let instant = Timestamp::from_millisecond(milliseconds.to_i64()?).ok()?;
    let text = instant.to_string();
    (!text.starts_with('-')).then(|| text.trim_end_matches("T00:00:00Z").to_owned())
}

/// An instant, to the second, in the format of Java's `Date`. `None` before 1583, where Java does not use the
/// Gregorian calendar throughout.
pub(crate) fn java_text(milliseconds: &Number) -> Option<String> {
    let time = TimeZone::UTC.to_datetime(Timestamp::from_millisecond(milliseconds.to_i64()?).ok()?);
    (time.year() > 1582).then(|| time.strftime("%a %b %d %H:%M:%S GMT %Y").to_string())
}

#[cfg(test)]
mod tests {
    #[test]
    fn all_spellings_of_one_instant_agree() {
        for text in [
            "2020-01-02",
            "2020-01-02T00:00:00Z",
            "2020-01-02T01:00:00.000+01:00",
            "Thu Jan 02 01:00:00 CET 2020",
            "Thu Jan 02 01:00:00 BST 2020",
            "Wed Jan 01 18:00:00 CST 2020",
            "Thu Jan 02 02:00:00 IST 2020",
            "Thu Jan 02 08:00:00 GMT+08:00 2020",
            "Wed Jan 01 20:30:00 -0330 2020",
            "Thu Jan 02 05:45:00 npt 2020",
            "Thu Jan 02 06:00:00 ALMT 2020",
        ] {
            assert_eq!(super::milliseconds(text), Some(1_577_923_200_000_i64.into()), "{text}");
        }
        assert_eq!(super::milliseconds("01/02/2020"), None);
        assert_eq!(super::milliseconds("Thu Jan 02 01:00:00 XYZ 2020"), None);
        assert_eq!(super::milliseconds("Thu Jan 02 05:00:00 ALMT 2025"), super::milliseconds("2025-01-02"));
    }
}
