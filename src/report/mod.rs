//! Results for people and for programs: text, JSON, pipeline formats and pictures.

mod csv;
mod deviations;
mod html;
pub(crate) mod json;
pub(crate) mod picture;
mod pipeline;
mod story;
mod summary;
mod text;
mod wording;

#[cfg(feature = "cli")]
pub(crate) use json::{CertificateState, CertificateStatus};
pub use pipeline::Record;
pub use summary::ConformSummary;
pub use text::{Layout, Palette};
#[cfg(feature = "cli")]
pub(crate) use {
    html::script::joined_modules,
    html::{CaseTable, Medium, Viewer},
    picture::Layouts,
    text::{changed_runs, repair_costs, summary},
    wording::transition_name,
};

use crate::analysis::{Answer, Conformance, Info, Repair, Replay, Soundness};
use crate::base::error::Error;
use crate::base::limits::with_deep_stack;

mod sealed {
    pub trait Sealed {}
}

/// A result that can be shown.
pub trait Report: sealed::Sealed {
    /// The result as text for people. Warnings are left out, since they belong on standard error.
    fn to_text(&self, palette: Palette) -> String {
        self.to_text_with(&Layout { palette, ..Layout::default() })
    }

    /// Like `to_text`, with the width and the amount of detail that `layout` gives.
    fn to_text_with(&self, layout: &Layout) -> String;

    /// One JSON object on one line.
    fn to_json(&self) -> String {
        self.to_json_with(&Layout::default())
    }

    /// Like `to_json`, and also lists each case of an event log if `layout.cases` is set.
    fn to_json_with(&self, layout: &Layout) -> String;
}

macro_rules! reports {
    ($($result:ty: $text:path, $json:path;)*) => {$(
        impl sealed::Sealed for $result {}

        impl Report for $result {
            fn to_text_with(&self, layout: &Layout) -> String {
                with_deep_stack(|| $text(self, layout))
            }

            fn to_json_with(&self, layout: &Layout) -> String {
                // Writing to a string cannot fail, since all keys are strings.
                with_deep_stack(|| serde_json::to_string(&$json(self, layout)).unwrap_or_default())
            }
        }
    )*};
}

reports! {
    Soundness<'_>: text::soundness, json::soundness;
    Answer<'_>: text::answer, json::answer;
    Conformance<'_>: text::conformance, json::conformance;
    ConformSummary: text::conform_summary, json::conform_summary;
    Info<'_>: text::info, json::info;
    Replay<'_>: text::replay, json::replay;
    Repair: text::repair, json::repair;
    Error: text::error, json::error;
}

#[cfg(feature = "cli")]
impl Conformance<'_> {
    /// Writes what [`Report::to_json_with`] gives, and never holds it in memory.
    pub(crate) fn write_json(&self, mut out: impl std::io::Write, layout: &Layout) -> std::io::Result<()> {
        with_deep_stack(|| serde_json::to_writer(&mut out, &json::conformance(self, layout)))?;
        writeln!(out)
    }
}
