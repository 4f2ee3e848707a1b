//! What a strategy promises, verified on the file that was written and read again.

use super::cases::balance;
use super::edits::{Edits, Failure, Strategy};
use super::read_back::with_guards_of;
use super::rewrite::Written;
use super::runs::difference;
use crate::analysis::log::{CaseClass, LogReplay};
use crate::base::error::Error;
use crate::base::limits::Limited;
use crate::model::{Formula, Net};
use crate::scheduler::{Context, RunDifference};

pub(super) struct Promises<'a> {
    pub(super) strategy: Strategy,
    /// Per transition, whether it is dead in the original.
    pub(super) was_dead: &'a [bool],
    /// The log's cases on the original.
    pub(super) cases: Option<&'a LogReplay>,
}

impl Promises<'_> {
    /// The edits, with the runs and cases that they add and lose. Fails unless every promise is proved.
    pub(super) fn verify(
        &self,
        context: &Context<'_>,
        written: Written,
    ) -> Result<Result<Edits, Failure>, Error> {
        let Written { mut edits, net, planned } = written;
        let Some(repaired) = with_guards_of(context.net, &net, &edits.removed) else {
            return Ok(Err(Failure::unverified("its variables are read differently")));
        };
        match self.compare_runs(context, &repaired, planned.as_ref(), &mut edits) {
            Ok(None) => {}
            Ok(Some(broken)) => return Ok(Err(Failure::unverified(broken))),
            Err(stop) => return Ok(Err(Failure::unverified(&stop.to_string()))),
        }
        if let Some(cases) = self.cases
            && !edits.is_empty()
        {
            let balance = balance(cases, &net, &context.options)?;
            if balance.lost > 0 {
                return Ok(Err(Failure::losing_cases(balance.lost)));
            }
            edits.freed = Some((cases.count(CaseClass::Stuck), balance.freed));
        }
        Ok(Ok(edits))
    }

    /// Returns the promise that could not be proved, if there is one.
    fn compare_runs(
        &self,
        context: &Context<'_>,
        repaired: &Net,
        planned: Option<&Net>,
        edits: &mut Edits,
    ) -> Limited<Option<&'static str>> {
        let original = context.net;
        let gain = difference(context, (repaired, original), &[], Formula::TRUE);
        edits.gain = if self.strategy == Strategy::Tighten { gain? } else { gain.unwrap_or_default() };
        if self.strategy == Strategy::Tighten && !matches!(edits.gain, RunDifference::None) {
            return Ok(Some("it may have a run that the input lacks, which `tighten` rules out"));
        }
        if self.strategy == Strategy::Loosen {
            edits.loss = difference(context, (original, repaired), self.was_dead, Formula::TRUE)?;
            let keeps_all = matches!(edits.loss, RunDifference::None) && edits.removed.is_empty();
            return Ok((!keeps_all).then_some("it may lack a run of the input, which `loosen` rules out"));
        }
        if !is_loss_as_planned(context, repaired, planned, &edits.loss).unwrap_or(false) {
            edits.loss = difference(context, (original, repaired), self.was_dead, original.final_condition())
                .unwrap_or_default();
        }
        Ok(None)
    }
}

/// Whether `loss`, which was found for the `planned` guards, also holds for the written ones.
fn is_loss_as_planned(
    context: &Context<'_>,
    repaired: &Net,
    planned: Option<&Net>,
    loss: &RunDifference,
) -> Limited<bool> {
    Ok(match (planned, loss) {
        (None, _) => false,
        (Some(_), RunDifference::Possible) => true,
        (Some(_), RunDifference::Shown(run, _)) => repaired.check_run(run, &context.budget)?.is_err(),
        (Some(planned), RunDifference::None) => {
            matches!(difference(context, (planned, repaired), &[], Formula::TRUE)?, RunDifference::None)
        }
    })
}
