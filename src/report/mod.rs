//! Results for people and for programs: text, JSON, pipeline formats and pictures.

mod convert;
mod html;
mod json;
mod picture;
mod pipeline;
mod text;
mod wording;

pub use convert::{Format, Subject};
pub use pipeline::Record;
pub use text::Palette;

use crate::analysis::{Answer, Info, Repair, Replay, Soundness};
use crate::base::error::Error;
use crate::base::limits::with_deep_stack;

mod sealed {
    pub trait Sealed {}
}

/// A result that can be shown.
pub trait Report: sealed::Sealed {
    /// For people. Warnings are left out, since they belong on standard error.
    fn to_text(&self, palette: Palette) -> String;

    /// One JSON object on one line.
    fn to_json(&self) -> String;
}

macro_rules! reports {
    ($($result:ty: $text:path, $json:path;)*) => {$(
        impl sealed::Sealed for $result {}

        impl Report for $result {
            fn to_text(&self, palette: Palette) -> String {
                with_deep_stack(|| $text(self, palette))
            }

            fn to_json(&self) -> String {
                with_deep_stack(|| $json(self).to_string())
            }
        }
    )*};
}

reports! {
    Soundness<'_>: text::soundness, json::soundness;
    Answer<'_>: text::answer, json::answer;
    Info<'_>: text::info, json::info;
    Replay<'_>: text::replay, json::replay;
    Repair: text::repair, json::repair;
    Error: text::error, json::error;
}
