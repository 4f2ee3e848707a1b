//! Which variables to add to a slice that was too small to prove a goal unreachable.

use crate::base::limits::Limited;
use crate::model::{Marking, TransitionId, VariableId};
use crate::scheduler::Context;

/// Extends `slice` by the variables that its writers read, and by those of the guards that come before
/// `tokens` and read a variable of the slice. If that adds nothing, the guards before the writers count too.
/// As a last resort, so do the earlier guards that read no variable of the slice.
pub(crate) fn widened(
    context: &mut Context<'_>,
    tokens: &Marking,
    slice: &[VariableId],
) -> Limited<Vec<VariableId>> {
    let net = context.net;
    let landmarks = context.structure.landmarks(&context.budget)?;
    let is_followed = |variable: &VariableId| slice.binary_search(variable).is_ok();
    let with_reads_of = |transitions: &[TransitionId]| {
        let mut wider: Vec<VariableId> =
            transitions.iter().flat_map(|&id| &net.transition(id).reads).chain(slice).copied().collect();
        wider.sort_unstable();
        wider.dedup();
        wider
    };
    let before = landmarks.listed_before(tokens);
    let mut relevant = before.clone();
    relevant.retain(|&id| net.transition(id).reads.iter().any(is_followed));
    let neighbours = context.structure.neighbours();
    let writers: Vec<TransitionId> =
        slice.iter().flat_map(|variable| &neighbours.writers[variable.index()]).copied().collect();
    relevant.extend(&writers);
    let mut wider = with_reads_of(&relevant);
    if wider.len() == slice.len() {
        context.budget.spend(writers.len() * net.transitions.len() / 64)?;
        let all: Vec<TransitionId> = writers
            .iter()
            .flat_map(|&id| landmarks.listed_before(&net.transition(id).arcs.inputs))
            .chain(before)
            .collect();
        relevant = all.clone();
        relevant.retain(|&id| net.transition(id).reads.iter().any(is_followed));
        wider = with_reads_of(&relevant);
        if wider.len() == slice.len() {
            wider = with_reads_of(&all);
        }
    }
    Ok(wider)
}
