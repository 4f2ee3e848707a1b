//! What a repair does to the cases of a log.

use crate::analysis::log::{self, CaseClass, LogReplay};
use crate::base::error::Error;
use crate::base::outcome::Outcome;
use crate::model::Net;
use crate::scheduler::Options;

#[derive(Clone, Copy, Default)]
pub(super) struct Balance {
    /// The cases that were finished and no longer are, or were open and are now neither open nor finished.
    pub(super) lost: usize,
    /// The cases that were stuck and now deviate.
    pub(super) refused: usize,
    /// The cases that were stuck and are now finished or open.
    pub(super) freed: usize,
}

pub(super) fn balance(before: &LogReplay, repaired: &Net, options: &Options) -> Result<Balance, Error> {
    let mut balance = Balance::default();
    let Some(log) = &options.log else { return Ok(balance) };
    let known = if repaired.has_assumed_values() { Outcome::Unknown } else { Outcome::Holds };
    let after = log::replay(repaired.as_drawn(), log, options, known)?;
    for (index, old) in before.cases().iter().enumerate() {
        match (old.class, after.cases().get(index).map_or(CaseClass::Undecided, |new| new.class)) {
            (CaseClass::Finished, CaseClass::Finished)
            | (CaseClass::Open, CaseClass::Finished | CaseClass::Open) => {}
            (CaseClass::Finished | CaseClass::Open, _) => balance.lost += 1,
            (CaseClass::Stuck, CaseClass::Finished | CaseClass::Open) => balance.freed += 1,
            (CaseClass::Stuck, CaseClass::Deviating) => balance.refused += 1,
            _ => {}
        }
    }
    Ok(balance)
}
