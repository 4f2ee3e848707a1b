//! Finding the header of a CSV file, its separator, and what its columns are.

use super::LogColumns;
use crate::base::error::{Error, ErrorCode};
use crate::base::text::listed;

/// A title may take so many lines.
const MOST_LINES_ABOVE: usize = 50;
/// The likeliest first, without case, spaces and punctuation.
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
    pub(super) lines_above: usize,
    pub(super) separator: u8,
    pub(super) names: Vec<String>,
    pub(super) case: usize,
    pub(super) activity: usize,
    pub(super) time: Option<usize>,
    /// The day, for where the column of the time has only the hour.
    pub(super) day: Option<usize>,
    pub(super) lifecycle: Option<usize>,
}

pub(super) fn fields(line: &str, separator: u8) -> Vec<String> {
    let mut reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).from_reader(line.as_bytes());
    reader
        .records()
        .next()
        .and_then(Result::ok)
        .iter()
        .flatten()
        .map(|field| field.trim().to_owned())
        .collect()
}

fn position(names: &[String], given: Option<&str>, usual: &[&str]) -> Option<usize> {
    let bare = |name: &str| name.chars().filter(|c| c.is_alphanumeric()).collect::<String>().to_lowercase();
    let find = |wanted: &str| names.iter().position(|name| bare(name) == wanted);
    match given {
        Some(given) => names.iter().position(|name| name == given).or_else(|| find(&bare(given))),
        None => usual.iter().find_map(|wanted| find(wanted)),
    }
}

impl Header {
    pub(super) fn find(head: &str, given: &LogColumns) -> Result<Self, Error> {
        let mut widest: (usize, &str, Vec<String>) = (0, "", Vec::new());
        let line_end = if head.contains('\n') { '\n' } else { '\r' };
        for (lines_above, line) in head.split(line_end).take(MOST_LINES_ABOVE).enumerate() {
            for separator in [b',', b';', b'\t', b'|'] {
                let names = fields(line, separator);
                let case = position(&names, given.case.as_deref(), CASE);
                let activity = position(&names, given.activity.as_deref(), ACTIVITY);
                let time = position(&names, given.time.as_deref(), TIME);
                if let Some((case, activity)) = case.zip(activity)
                    && (time.is_some() || given.time.is_none())
                {
                    let day = position(&names, None, DAY).filter(|&day| Some(day) != time);
                    let lifecycle = position(&names, None, LIFECYCLE);
                    return Ok(Self { lines_above, separator, names, case, activity, time, day, lifecycle });
                }
                let filled = |names: &[String]| names.iter().filter(|name| !name.is_empty()).count();
                if filled(&names) > filled(&widest.2) {
                    widest = (lines_above, line, names);
                }
            }
        }
        let (lines_above, line, names) = widest;
        if names.is_empty() {
            return Err(Error::new(ErrorCode::Malformed, "the log is empty", "give a file in XES or CSV"));
        }
        let (what, wanted) = match (
            position(&names, given.case.as_deref(), CASE),
            position(&names, given.activity.as_deref(), ACTIVITY),
        ) {
            (None, _) => ("case", &given.case),
            (_, None) => ("activity", &given.activity),
            _ => ("time", &given.time),
        };
        let message = wanted.as_ref().map_or_else(
            || format!("no column is named like one for the {what}"),
            |name| format!("there is no column `{name}`"),
        );
        let remedy = format!("name one of {} with --{what}-column", listed(&names, 20));
        Err(Error::new(ErrorCode::UnknownName, message, remedy).in_line(lines_above + 1, line))
    }
}
