//! What the columns of a table are, by their names.

use super::LogColumns;
use super::errors::{GIVE_A_LOG, object_centric};
use super::timing::{TimeColumns, is_hour};
use crate::base::error::{Error, ErrorCode};
use crate::base::text::listed;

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
const ACTIVITY: &[&str] = &[
    "conceptname",
    "activity",
    "activityname",
    "eventconceptname",
    "event",
    "eventname",
    "task",
    "action",
    "activityen",
    "activityid",
];
const TIME: &[&str] = &[
    "timetimestamp",
    "completetimestamp",
    "timestamp",
    "endtimestamp",
    "completetime",
    "completiontimestamp",
    "completiontime",
    "endtime",
    "eventtime",
    "eventtimestamp",
    "datetime",
    "time",
    "starttimestamp",
    "starttime",
    "timeindex",
    "date",
    "eventdate",
];
const START: &[&str] = &["starttimestamp", "starttime", "startdate", "start"];
const DAY: &[&str] = &["date", "eventdate", "day"];
/// The words by which the names of a date's column and of its hour's column differ.
const DAY_AND_HOUR: [(&str, &str); 9] = [
    ("date", "time"),
    ("date", "hour"),
    ("day", "time"),
    ("day", "hour"),
    ("date", "timeofday"),
    ("date", "timestamp"),
    ("datum", "uhrzeit"),
    ("datum", "zeit"),
    ("dat", "zet"),
];
const LIFECYCLE: &[&str] = &["lifecycletransition", "lifecycle", "lifecycleid", "registrationtype"];
/// Names that are the lifecycle's only if the first row has a lifecycle transition there.
const PERHAPS_LIFECYCLE: &[&str] = &["eventtype", "transition", "status"];

pub(super) struct Header {
    pub(super) line: usize,
    pub(super) names: Vec<String>,
    /// The cells of the row after the header. Empty if that row is missing or malformed.
    pub(super) first_row: Vec<String>,
    pub(super) case: usize,
    pub(super) activity: usize,
    /// The time, and then the start time, which stands in for an empty one. Empty if no column has a time.
    pub(super) times: Vec<TimeColumns>,
    pub(super) lifecycle: Option<usize>,
    /// Celonis's `_SORTING`, which orders events of equal times.
    pub(super) sorting: Option<usize>,
}

/// The names of a line that may be the header.
pub(super) struct Names {
    written: Vec<String>,
    bare: Vec<String>,
}

fn bare(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).collect::<String>().to_lowercase()
}

impl Names {
    pub(super) fn new(written: Vec<String>) -> Self {
        Self { bare: written.iter().map(|name| bare(name)).collect(), written }
    }

    fn find(&self, wanted: &str) -> Option<usize> {
        self.bare.iter().position(|name| name == wanted)
    }

    /// The column that the user has named, or else the first with a usual name.
    fn position(&self, given: Option<&str>, usual: &[&str]) -> Option<usize> {
        match given {
            Some(given) => {
                self.written.iter().position(|name| name == given).or_else(|| self.find(&bare(given)))
            }
            None => usual.iter().find_map(|wanted| self.find(wanted)),
        }
    }

    /// The first column that is needed and that these names lack, with the name that the user gave it.
    fn lacking<'a>(&self, given: &'a LogColumns) -> Option<(&'static str, &'a Option<String>)> {
        let lacks = |name: &Option<String>, usual| self.position(name.as_deref(), usual).is_none();
        if lacks(&given.case, CASE) {
            Some(("case", &given.case))
        } else if lacks(&given.activity, ACTIVITY) {
            Some(("activity", &given.activity))
        } else {
            (given.time.is_some() && lacks(&given.time, TIME)).then_some(("time", &given.time))
        }
    }

    pub(super) fn is_header(&self, given: &LogColumns) -> bool {
        self.lacking(given).is_none()
    }

    pub(super) fn filled(&self) -> usize {
        self.written.iter().filter(|name| !name.is_empty()).count()
    }

    /// A column of times, joined with the date or the hour that belongs to it.
    fn with_partner(&self, position: usize, first_row: &[String]) -> TimeColumns {
        let name = &self.bare[position];
        let renamed =
            |from: &str, to: &str| name.contains(from).then(|| self.find(&name.replace(from, to)))?;
        let has_hour = |&other: &usize| first_row.get(other).is_some_and(|cell| is_hour(cell));
        let hour = DAY_AND_HOUR.iter().find_map(|(day, hour)| renamed(day, hour).filter(has_hour));
        if let Some(time) = hour {
            return TimeColumns { time, day: Some(position) };
        }
        let day = DAY_AND_HOUR.iter().find_map(|(day, hour)| renamed(hour, day));
        let usual_day = || self.position(None, DAY).filter(|&other| other != position);
        TimeColumns { time: position, day: day.or_else(usual_day) }
    }

    /// The header, or the error that says which column is missing.
    pub(super) fn into_header(
        self,
        given: &LogColumns,
        line: usize,
        first_row: Vec<String>,
    ) -> Result<Header, Error> {
        let case = self.position(given.case.as_deref(), CASE);
        let activity = self.position(given.activity.as_deref(), ACTIVITY);
        let (Some(case), Some(activity), true) = (case, activity, self.is_header(given)) else {
            return Err(self.missing(given));
        };
        let time = self.position(given.time.as_deref(), TIME);
        let times = time.into_iter().chain(time.and(self.position(None, START)));
        let times = times.map(|position| self.with_partner(position, &first_row)).collect();
        let has_lifecycle = |&position: &usize| {
            let cell = first_row.get(position).map_or("", String::as_str);
            ["start", "schedule", "complete"].iter().any(|word| cell.eq_ignore_ascii_case(word))
        };
        let lifecycle = self.position(None, LIFECYCLE).or_else(|| {
            PERHAPS_LIFECYCLE
                .iter()
                .filter_map(|name| self.find(name))
                .filter(|&position| position != activity)
                .find(has_lifecycle)
        });
        let sorting = self.find("sorting");
        Ok(Header { line, names: self.written, first_row, case, activity, times, lifecycle, sorting })
    }

    /// The error if no line is a header, and this one has the most cells.
    pub(super) fn missing(&self, given: &LogColumns) -> Error {
        let Some((what, wanted)) = self.lacking(given).filter(|_| !self.written.is_empty()) else {
            return Error::new(ErrorCode::Malformed, "the log is empty", GIVE_A_LOG);
        };
        if given.case.is_none() && self.written.iter().any(|name| name.starts_with("ocel:")) {
            return object_centric();
        }
        let message = wanted.as_ref().map_or_else(
            || format!("no column is named like one for the {what}"),
            |name| format!("there is no column `{name}`"),
        );
        let remedy = format!("name one of {} with --{what}-column", listed(&self.written, 20));
        Error::new(ErrorCode::UnknownName, message, remedy)
    }
}

impl Header {
    /// Whether the column says which event a row is, or where it belongs.
    pub(super) fn has_role(&self, position: usize) -> bool {
        [Some(self.case), Some(self.activity), self.lifecycle, self.sorting].contains(&Some(position))
            || self.times.iter().any(|columns| columns.time == position || columns.day == Some(position))
    }
}
