//! The tables below the net. The viewer pages them.

use std::time::Duration;

use crate::analysis::{Answer, Verifier};
use crate::base::limits::Budget;
use crate::base::note::NoteCode;
use crate::base::text::printable;
use crate::checker::Runs;
use crate::model::Net;
use crate::scheduler::Options;

const MAX_ROWS: usize = 2000;
const ROWS_PER_PAGE: usize = 15;
/// The total time that a page may spend on configuration maps that the user did not request.
const MAP_TIME: Duration = Duration::from_secs(2);

pub(super) fn escaped(text: &str) -> String {
    quick_xml::escape::escape(printable(text)).into_owned()
}

pub(super) fn table(title: &str, heads: [&str; 2], rows: Vec<(String, String)>) -> String {
    table_with(title, heads, rows, None)
}

pub(super) fn table_with(
    title: &str,
    [left, right]: [&str; 2],
    rows: Vec<(String, String)>,
    remark: Option<&str>,
) -> String {
    if rows.is_empty() {
        return String::new();
    }
    let row = |(index, (left, right)): (usize, &(String, String))| {
        format!(
            "<tr{}><td>{}</td><td>{}</td></tr>",
            if index < ROWS_PER_PAGE { "" } else { " hidden" },
            escaped(left),
            escaped(right)
        )
    };
    let body: String = rows.iter().take(MAX_ROWS).enumerate().map(row).collect();
    let cut =
        (rows.len() > MAX_ROWS).then(|| format!("these are the first {MAX_ROWS} of {} rows", rows.len()));
    let remarks: String = remark
        .into_iter()
        .chain(cut.as_deref())
        .map(|text| format!("<p class=\"hint\">Note: {}.</p>", escaped(text)))
        .collect();
    format!(
        "<section><h2>{}</h2><table><thead><tr><th>{left}</th><th>{right}</th></tr></thead><tbody>{body}</tbody></table>{remarks}</section>",
        escaped(title)
    )
}

pub(super) fn time_for_maps(timeout: Option<Duration>) -> Budget {
    Budget::timed(Some(timeout.map_or(MAP_TIME, |timeout| timeout.min(MAP_TIME))))
}

pub(super) fn map_table(title: &str, answer: &Answer<'_>) -> String {
    let rows = answer.map();
    if rows.is_empty() || rows.iter().filter(|row| row.1.is_none()).count() * 2 > rows.len() {
        return "<p>The configuration map is too large for this page.</p>".to_owned();
    }
    let row = |(marking, condition): (String, Option<String>)| {
        (marking, condition.unwrap_or_else(|| "(unknown)".to_owned()))
    };
    let extent = answer
        .notes()
        .iter()
        .find(|note| matches!(note.code, NoteCode::MapPartial | NoteCode::MapSummarised));
    table_with(
        title,
        ["Marking", "Condition"],
        rows.into_iter().map(row).collect(),
        extent.map(|note| note.message.as_str()),
    )
}

/// Computes a configuration map that the user did not request, within what is left of `time`, and renders it.
pub(super) fn computed_map(title: &str, net: &Net, (property, runs): (&str, Runs), time: &Budget) -> String {
    let timeout = Some(time.time_left().ok().flatten().unwrap_or_default());
    let options = Options { map: true, runs, max_markings: Some(MAX_ROWS), timeout, ..Options::default() };
    Verifier::with_options(net, options)
        .check(property)
        .map(|answer| map_table(title, &answer))
        .unwrap_or_default()
}
