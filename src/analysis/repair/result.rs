//! Finding a repair, and what callers can read of it.

use super::edits::{DeadTransitions, Edits, Failure, GuardChange, RepairOptions, RepairOutcome, Strategy};
use super::rewrite::{Source, dead_in};
use super::strategies::Job;
use crate::analysis::Verifier;
use crate::analysis::soundness::{Check, Checklist, Demand, Detail, Notion};
use crate::base::error::{Error, ErrorCode};
use crate::base::note::Note;
use crate::frontends::ReadOptions;
use crate::model::{Net, TransitionRef, Witness};
use crate::scheduler::{Options, RunDifference};

/// A sound version of a net's file, or why there is none.
#[derive(Debug)]
pub struct Repair {
    pub(crate) net: Net,
    pub(crate) strategy: Strategy,
    pub(crate) pick: usize,
    pub(crate) dead: DeadTransitions,
    /// Per transition, whether it was dead in the original already.
    pub(crate) was_dead: Vec<bool>,
    pub(crate) result: Result<Edits, Failure>,
}

impl Repair {
    /// Repairs the net in `bytes`, and verifies the result by reading it again. `file` names it in reports.
    pub fn new(
        file: &str,
        bytes: &[u8],
        reading: &ReadOptions,
        options: &Options,
        dead: DeadTransitions,
    ) -> Result<Self, Error> {
        Self::with(file, bytes, reading, options, &RepairOptions { dead, ..RepairOptions::default() })
    }

    /// Like [`Self::new`], with a strategy and the other options of a repair.
    pub fn with(
        file: &str,
        bytes: &[u8],
        reading: &ReadOptions,
        options: &Options,
        request: &RepairOptions,
    ) -> Result<Self, Error> {
        let net = Net::from_bytes(file, bytes, reading)?;
        if net.source.editor.is_none() {
            return Err(Error::new(
                ErrorCode::Unsupported,
                "only a net can be repaired",
                "convert the DDSA first, with `convert --to pnml`",
            )
            .in_file(file));
        }
        net.initial_marking()?;
        net.require_final_marking()?;
        let source = Source { net: &net, bytes, reading, options, dead: request.dead };
        let (was_dead, result) = Verifier::with_options(&net, options.clone()).ask(|scheduler| {
            let detail =
                if request.strategy == Strategy::Tighten { Detail::OutcomesOnly } else { Detail::AllFaults };
            let checklist = Checklist::new(&net)
                .with(Notion::Weak.checks(), Demand::Verdict)
                .with(&[Check::NoDeadTransitions], Demand::IfCheap);
            let before = checklist.decide(scheduler, detail);
            let mut result = Job { source: &source, request, before: &before }.run(scheduler)?;
            if scheduler.context.is_compromised() {
                result = Err(Failure::Unknown(scheduler.context.reason(None)));
            }
            Ok((dead_in(&before), result))
        })?;
        Ok(Self { net, strategy: request.strategy, pick: request.pick, dead: request.dead, was_dead, result })
    }

    /// The guards that were rewritten.
    pub fn changes(&self) -> Vec<GuardChange<'_>> {
        self.result.iter().flat_map(|edits| &edits.changes).map(|change| change.view(&self.net)).collect()
    }

    /// The changes of the best few repairs, the best first, for [`RepairOptions::pick`]. Empty if none were compared.
    pub fn alternatives(&self) -> Vec<Vec<GuardChange<'_>>> {
        let all = self.result.iter().flat_map(|edits| &edits.alternatives);
        all.map(|changes| changes.iter().map(|change| change.view(&self.net)).collect()).collect()
    }

    /// Whether it is proved that no repair within the strategy removes fewer transitions, or as many and changes fewer guards.
    pub fn is_least(&self) -> bool {
        self.result.as_ref().is_ok_and(|edits| edits.is_least || edits.is_empty())
    }

    /// A run of the repaired net that the original does not allow.
    pub fn added_run(&self) -> Option<Witness<'_>> {
        self.example_of(&self.result.as_ref().ok()?.gain)
    }

    /// The transitions of the original net that were removed.
    pub fn removed(&self) -> Vec<TransitionRef<'_>> {
        self.result.iter().flat_map(|edits| &edits.removed).map(|&id| self.net.transition_ref(id)).collect()
    }

    /// A run of the original net that finishes, and that the repaired net does not allow.
    pub fn lost_run(&self) -> Option<Witness<'_>> {
        self.example_of(&self.result.as_ref().ok()?.loss)
    }

    fn example_of<'r>(&'r self, difference: &'r RunDifference) -> Option<Witness<'r>> {
        match difference {
            RunDifference::Shown(run, _) => Some(self.net.witness(run)),
            RunDifference::None | RunDifference::Possible => None,
        }
    }

    /// How it ended.
    pub fn outcome(&self) -> RepairOutcome {
        match &self.result {
            Ok(edits) if edits.is_empty() => RepairOutcome::Unchanged,
            Ok(_) => RepairOutcome::Repaired,
            Err(Failure::Impossible(_) | Failure::NotFound(_)) => RepairOutcome::Impossible,
            Err(Failure::Unknown(_)) => RepairOutcome::Unknown,
        }
    }

    /// The sound file, or why there is none.
    pub fn bytes(&self) -> Result<&[u8], &str> {
        self.result.as_ref().map(|edits| &edits.bytes[..]).map_err(Failure::reason)
    }

    /// Whether every run that could finish before is sure to be kept.
    pub fn keeps_finishing_runs(&self) -> bool {
        self.result.as_ref().is_ok_and(|edits| matches!(edits.loss, RunDifference::None))
    }

    /// The net as it was read.
    pub fn original(&self) -> &Net {
        &self.net
    }

    /// What was assumed while reading, and what ProM would read differently in the result.
    pub fn notes(&self) -> Vec<Note> {
        let of_result = self.result.iter().flat_map(|edits| &edits.notes);
        Note::one_per_kind(self.net.notes().iter().chain(of_result).cloned())
    }
}
