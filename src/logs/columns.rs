//! Finding the header of a CSV file, its separator, and what its columns are.

use super::LogColumns;
use super::lines::is_line_end;
use super::records::{Record, Records};
use super::source::Text;
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::Budget;
use crate::base::text::listed;

/// How many lines of a title may come before the header.
const MAX_LINES_ABOVE_HEADER: usize = 50;
const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// The usual names of each column, likeliest first, in lower case and without spaces or punctuation.
const CASE: &[&str] = &[
    "caseconceptname",
    "caseid",
    "case",
    "traceid",
    "trace",
    "casekey",
    "casenumber",
    "instanceid",
    "processinstanceid",
];
const ACTIVITY: &[&str] =
    &["conceptname", "activity", "activityname", "eventconceptname", "event", "eventname", "task", "action"];
const TIME: &[&str] = &[
    "timetimestamp",
    "completetimestamp",
    "timestamp",
    "endtimestamp",
    "completetime",
    "endtime",
    "eventtime",
    "datetime",
    "time",
    "starttimestamp",
    "starttime",
    "date",
];

const DAY: &[&str] = &["date", "eventdate", "day"];
const LIFECYCLE: &[&str] = &["lifecycletransition", "lifecycle"];

pub(super) struct Header {
    pub(super) line: usize,
    pub(super) separator: u8,
    pub(super) names: Vec<String>,
    /// The cells of the row after the header. Empty if that row is missing or malformed.
    pub(super) first_row: Vec<String>,
    pub(super) case: usize,
    pub(super) activity: usize,
    pub(super) time: Option<usize>,
    /// The column with the date, which is used if the `time` column has only the time of day.
    pub(super) day: Option<usize>,
    pub(super) lifecycle: Option<usize>,
}

/// The index of the column that the user has named, or else of the first with a usual name.
fn position(names: &[String], given: Option<&str>, usual: &[&str]) -> Option<usize> {
    let bare = |name: &str| name.chars().filter(|c| c.is_alphanumeric()).collect::<String>().to_lowercase();
    let find = |wanted: &str| names.iter().position(|name| bare(name) == wanted);
    match given {
        Some(given) => names.iter().position(|name| name == given).or_else(|| find(&bare(given))),
        None => usual.iter().find_map(|wanted| find(wanted)),
    }
}

/// The column names of a line with faulty quotes, found by splitting it and dropping all quotes.
fn names_without_quotes(line: &str, separator: u8) -> Vec<String> {
    line.split(char::from(separator)).map(|name| name.replace('"', "").trim().to_owned()).collect()
}

impl Header {
    pub(super) fn find(text: &Text<'_>, given: &LogColumns, budget: &Budget) -> Result<Self, Error> {
        let mut widest: (usize, &str, Vec<String>) = (0, "", Vec::new());
        let (mut rest, mut lines) = (text.head.as_bytes(), text.lines);
        let mut tried = 0;
        for head_line in text.head.split_inclusive(['\n', '\r']) {
            let (from_here, lines_above) = (rest, lines);
            rest = &rest[head_line.len()..];
            lines.advance(head_line.as_bytes());
            if head_line.bytes().all(is_line_end) {
                continue;
            }
            for separator in SEPARATORS {
                // A name may have a line break, so the record can go on beyond this line.
                let mut records = Records::new(from_here, separator, lines_above);
                let mut next_cells = || {
                    records.read(budget).map(|record| record.map(Record::trimmed_cells).unwrap_or_default())
                };
                let (names, fault) = match next_cells() {
                    Ok(names) => (names, None),
                    Err(limit) if limit.code() == ErrorCode::Limit => return Err(limit),
                    Err(fault) => (names_without_quotes(head_line, separator), Some(fault)),
                };
                if let Some(header) = Self::recognise(&names, given, lines_above.line(), separator) {
                    let first_row = next_cells().unwrap_or_default();
                    return fault.map_or(Ok(Self { first_row, ..header }), Err);
                }
                let filled = |names: &[String]| names.iter().filter(|name| !name.is_empty()).count();
                if filled(&names) > filled(&widest.2) {
                    widest = (lines_above.line(), head_line, names);
                }
            }
            tried += 1;
            if tried == MAX_LINES_ABOVE_HEADER {
                break;
            }
        }
        let (line, excerpt, names) = widest;
        Err(Self::missing(&names, given, line, excerpt))
    }

    fn recognise(names: &[String], given: &LogColumns, line: usize, separator: u8) -> Option<Self> {
        let case = position(names, given.case.as_deref(), CASE)?;
        let activity = position(names, given.activity.as_deref(), ACTIVITY)?;
        let time = position(names, given.time.as_deref(), TIME);
        if time.is_none() && given.time.is_some() {
            return None;
        }
        let day = position(names, None, DAY).filter(|&day| Some(day) != time);
        let lifecycle = position(names, None, LIFECYCLE);
        let (names, first_row) = (names.to_vec(), Vec::new());
        Some(Self { line, separator, names, first_row, case, activity, time, day, lifecycle })
    }

    /// The error if no line is a header. `names` are those of the line with the most cells.
    fn missing(names: &[String], given: &LogColumns, line: usize, excerpt: &str) -> Error {
        if names.is_empty() {
            return Error::new(ErrorCode::Malformed, "the log is empty", "give a file in XES or CSV");
        }
        let (what, wanted) = match (
            position(names, given.case.as_deref(), CASE),
            position(names, given.activity.as_deref(), ACTIVITY),
        ) {
            (None, _) => ("case", &given.case),
            (_, None) => ("activity", &given.activity),
            _ => ("time", &given.time),
        };
        let message = wanted.as_ref().map_or_else(
            || format!("no column is named like one for the {what}"),
            |name| format!("there is no column `{name}`"),
        );
        let remedy = format!("name one of {} with --{what}-column", listed(names, 20));
        Error::new(ErrorCode::UnknownName, message, remedy).in_line(line, excerpt)
    }
}
