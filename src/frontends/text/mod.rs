//! The text format: a net that a person can type, in a `.dpn` file.

mod build;
mod edit;
mod parse;
mod slips;
mod words;
pub(crate) mod write;

use std::sync::Arc;

use self::edit::TextEditor;
use super::ReadOptions;
use crate::base::error::Error;
use crate::base::limits::Budget;
use crate::model::Net;

pub(super) use self::parse::begins_like_a_net;

pub(super) fn read(text: &str, options: &ReadOptions, budget: &Budget) -> Result<Net, Error> {
    let (code, comments) = words::without_comments(text)?;
    let document = parse::document(&code, budget)?;
    let editor = Arc::new(TextEditor { code, comments, document });
    let mut draft = build::draft(&editor.document, text, &editor.code, budget)?;
    if !options.skips_faulty_guards {
        slips::refuse(&editor.document, &editor.code, budget)?;
    }
    draft.set_editor(editor.clone());
    draft.finish(options, budget)
}

/// Whether a file of any name is a net in this format. A line of a property file can look like a transition.
pub(super) fn is_net(text: &str) -> bool {
    let has_marking = |line: &str| line.trim_start().starts_with("initial ");
    begins_like_a_net(text) && text.lines().any(has_marking)
}
