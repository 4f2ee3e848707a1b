//! Finding a repair, and what callers can read of it.

use super::edits::{DeadTransitions, Edits, GuardChange, RepairOutcome};
use super::rewrite::{Source, dead_in, weak_soundness};
use crate::analysis::Verifier;
use crate::analysis::soundness::{Demand, Notion};
use crate::base::error::{Error, ErrorCode};
use crate::base::note::Note;
use crate::base::outcome::Outcome;
use crate::explore::Effort;
use crate::formats::ReadOptions;
use crate::methods::{Evidence, Loss, Options, Prescription, Question, Scheduler};
use crate::model::{Formula, Net, TransitionRef, Witness};

/// A sound version of a PNML file, or why there is none.
#[derive(Debug)]
pub struct Repair {
    pub(crate) net: Net,
    /// Per transition, whether it was dead in the original already.
    pub(crate) was_dead: Vec<bool>,
    pub(crate) result: Result<Edits, (RepairOutcome, String)>,
}

impl Repair {
    /// Repairs the PNML in `bytes`, and verifies the result by reading it again. `file` names it in reports.
    pub fn new(
        file: &str,
        bytes: &[u8],
        reading: &ReadOptions,
        options: &Options,
        dead: DeadTransitions,
    ) -> Result<Self, Error> {
        let net = Net::from_bytes(file, bytes, reading)?;
        if net.states().is_some() {
            return Err(Error::new(
                ErrorCode::Unsupported,
                "only PNML can be repaired",
                "convert the DDSA first, with `convert --to pnml`",
            )
            .in_file(file));
        }
        net.initial_marking()?;
        net.require_final_marking()?;
        let source = Source { net: &net, bytes, reading, options, dead };
        let (was_dead, result) = Verifier::with_options(&net, options.clone()).ask(|scheduler| {
            let before = weak_soundness(scheduler, Demand::IfCheap);
            let was_dead = dead_in(&before);
            let result = match prescribe(scheduler, before.verdict(Notion::Weak.checks()), &was_dead) {
                Ok(prescription) => source.rewritten(&mut scheduler.context.engine, prescription)?,
                Err(failure) => Err(failure),
            };
            Ok((was_dead, result))
        })?;
        Ok(Self { net, was_dead, result })
    }

    /// The guards that were rewritten.
    pub fn changes(&self) -> Vec<GuardChange<'_>> {
        let changes = self.result.iter().flat_map(|edits| &edits.changes);
        changes
            .map(|change| GuardChange {
                transition: self.net.transition_ref(change.transition),
                before: &change.before,
                after: &change.after,
                added: self.net.condition(&change.condition),
            })
            .collect()
    }

    /// The transitions of the original net that were removed.
    pub fn removed(&self) -> Vec<TransitionRef<'_>> {
        self.result.iter().flat_map(|edits| &edits.removed).map(|&id| self.net.transition_ref(id)).collect()
    }

    /// A run of the original net that finishes, and that the repaired net does not allow.
    pub fn lost_run(&self) -> Option<Witness<'_>> {
        match &self.result.as_ref().ok()?.loss {
            Loss::Shown(run, _) => Some(self.net.witness(run)),
            Loss::None | Loss::Possible => None,
        }
    }

    /// How it ended.
    pub fn outcome(&self) -> RepairOutcome {
        match &self.result {
            Ok(edits) if edits.changes.is_empty() && edits.removed.is_empty() => RepairOutcome::Unchanged,
            Ok(_) => RepairOutcome::Repaired,
            Err((outcome, _)) => *outcome,
        }
    }

    /// The sound file, or why there is none.
    pub fn bytes(&self) -> Result<&[u8], &str> {
        self.result.as_ref().map(|edits| &edits.bytes[..]).map_err(|(_, reason)| reason.as_str())
    }

    /// Whether every run that could finish before is sure to be kept.
    pub fn keeps_finishing_runs(&self) -> bool {
        self.result.as_ref().is_ok_and(|edits| matches!(edits.loss, Loss::None))
    }

    /// The net as it was read.
    pub fn original(&self) -> &Net {
        &self.net
    }

    /// What was assumed while reading, and what ProM would read differently in the result.
    pub fn notes(&self) -> Vec<Note> {
        let of_result = self.result.iter().flat_map(|edits| &edits.notes);
        self.net.notes().iter().chain(of_result).cloned().collect()
    }
}

fn prescribe(
    scheduler: &mut Scheduler<'_>,
    verdict: Outcome,
    was_dead: &[bool],
) -> Result<Prescription, (RepairOutcome, String)> {
    if verdict == Outcome::Holds {
        return Ok(Prescription {
            conditions: vec![Formula::TRUE; was_dead.len()],
            is_dead: was_dead.to_vec(),
            loss: Loss::None,
        });
    }
    scheduler.begin_request();
    match scheduler.request(Question::Repair, Effort::GENEROUS) {
        Evidence::Repair(prescription) => Ok(prescription),
        Evidence::NoRepair(reason) => Err((RepairOutcome::Impossible, reason)),
        _ => Err((RepairOutcome::Unknown, scheduler.context.reason(None))),
    }
}
