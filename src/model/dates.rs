//! Date strings as milliseconds since 1970.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;

use crate::base::number::Number;

/// The abbreviations that name one offset only, in hours. `CST` and `IST` name several.
const ZONES: [(&str, i64); 17] = [
    ("UTC", 0),
    ("GMT", 0),
    ("WET", 0),
    ("WEST", 1),
    ("CET", 1),
    ("CEST", 2),
    ("EET", 2),
    ("EEST", 3),
    ("MSK", 3),
    ("JST", 9),
    ("AEST", 10),
    ("AEDT", 11),
    ("EST", -5),
    ("EDT", -4),
    ("MDT", -6),
    ("PST", -8),
    ("PDT", -7),
];

/// Reads ISO 8601, or the form of Java's `Date.toString`. A date without a zone is in UTC.
pub(crate) fn milliseconds(text: &str) -> Option<Number> {
    let in_utc = |time: DateTime| TimeZone::UTC.to_timestamp(time).ok().map(|stamp| stamp.as_millisecond());
    let java = || {
        let [_, month, day, time, zone, year] = text.split_whitespace().collect::<Vec<_>>()[..] else {
            return None;
        };
        let (_, hours) = ZONES.iter().find(|(name, _)| *name == zone)?;
        // ProM's pattern counts the hours of a day from 1 to 24.
        let time = time.strip_prefix("24:").map_or_else(|| time.to_owned(), |rest| format!("00:{rest}"));
        let local = DateTime::strptime("%b %d %H:%M:%S %Y", format!("{month} {day} {time} {year}")).ok()?;
        Some(in_utc(local)? - hours * 3_600_000)
    };
    let zoned = text.parse::<Timestamp>().ok().map(|stamp| stamp.as_millisecond());
    zoned.or_else(|| in_utc(text.parse().ok()?)).or_else(java).map(Number::from)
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
        ] {
            assert_eq!(super::milliseconds(text), Some(1_577_923_200_000_i64.into()), "{text}");
        }
        assert_eq!(super::milliseconds("01/02/2020"), None);
    }
}
