//! The questions about the log: its conformance, and one case of it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::draft::Model;
use super::store::{FileId, NamedFile, locked};
use super::workbench::{AlignedLog, AlignmentInputs};
use crate::base::text::shortened;
use crate::cli::console::usage;
use crate::report::CaseTable;
use crate::{ConformOptions, Conformance, Error, ErrorCode, Verifier};

#[derive(Deserialize)]
pub struct LogQuestion {
    incomplete: bool,
}

#[derive(Deserialize)]
pub struct CaseQuestion {
    #[serde(flatten)]
    log: LogQuestion,
    /// An id, or `#` and a number in the log.
    case: String,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct CaseReply {
    /// It holds just that case.
    table: CaseTable,
}

fn inputs(model: &Model<'_>, question: &LogQuestion) -> Result<AlignmentInputs, Error> {
    Ok(AlignmentInputs {
        net: NamedFile { id: FileId::of(&model.bytes()?), name: model.name().to_owned() },
        log: model.draft.log.clone(),
        options: model.draft.options.clone(),
        incomplete: question.incomplete,
    })
}

/// Aligns the log, and keeps the result for the questions that follow. It never takes the kept one, since the log
/// of the command line may have changed on disk.
pub fn align(model: &Model<'_>, question: &LogQuestion) -> Result<Arc<Conformance<'static>>, Error> {
    let (net, settings) = model.read()?;
    let log = settings
        .options
        .log
        .as_ref()
        .ok_or_else(|| usage("there is no event log", "drop one on the page"))?;
    let request = ConformOptions { incomplete: question.incomplete, ..ConformOptions::default() };
    // The earlier result would double the memory.
    locked(&model.workbench.aligned).take();
    let result = Verifier::with_options(&net, settings.options.clone()).conform(log, &request)?;
    let result = Arc::new(result.into_owned());
    // A cancelled result lacks cases.
    if !model.cancellation.is_cancelled() {
        *locked(&model.workbench.aligned) =
            Some(AlignedLog { inputs: inputs(model, question)?, result: result.clone() });
    }
    Ok(result)
}

/// The kept result if it is for this model, and otherwise a new one.
pub fn aligned(model: &Model<'_>, question: &LogQuestion) -> Result<Arc<Conformance<'static>>, Error> {
    let inputs = inputs(model, question)?;
    let kept = locked(&model.workbench.aligned).clone().filter(|kept| kept.inputs == inputs);
    kept.map_or_else(|| align(model, question), |kept| Ok(kept.result))
}

pub fn find_case(model: &Model<'_>, question: &CaseQuestion) -> Result<CaseReply, Error> {
    let (result, wanted) = (aligned(model, &question.log)?, question.case.trim());
    let by_number = || {
        let index = wanted.strip_prefix('#')?.parse::<usize>().ok()?.checked_sub(1)?;
        (index < result.cases().len()).then_some(index)
    };
    if let Some(index) = result.cases().position(|case| case.id().trim() == wanted).or_else(by_number) {
        return Ok(CaseReply { table: CaseTable::of_case(&result, index) });
    }
    let lowered = wanted.to_lowercase();
    let ids = || result.cases().map(|case| case.id());
    let near = ids().find(|id| id.to_lowercase().contains(&lowered)).or_else(|| ids().next());
    let example = near.map(|id| format!(" such as `{}`", shortened(id, 80))).unwrap_or_default();
    Err(Error::new(
        ErrorCode::UnknownName,
        format!("none of the {} cases has the id `{}`", result.cases().len(), shortened(wanted, 80)),
        format!("type an id{example}, or #1 for the first case"),
    ))
}
