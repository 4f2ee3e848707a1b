//! Turning a walk into evidence. The answer is known by then, so the turn's allowance does not apply.

use super::shorten::{IsEnough, shorten};
use super::stuck::StuckTest;
use super::walker::{Choice, Walk, Walker};
use crate::base::limits::{Expressible, Limited};
use crate::model::{Census, Configuration, TransitionId};
use crate::scheduler::{Context, Evidence, Goal, StuckRun};
use crate::sets::Engine;

/// The work for shortening a witness: this much, and more for each of its steps.
const SHORTENING_WORK: u64 = 100_000;
const SHORTENING_WORK_PER_STEP: u64 = 500;

/// A shortened run from a walk that ends at the goal.
pub(crate) fn reaching(context: &mut Context<'_>, walk: Walk, goal: &Goal) -> Limited<Evidence> {
    context.budget.clone().beyond_ceiling(|| {
        let mut walker = Walker::new(context.net, context.graphs.start);
        walker.censuses.push((Census::new(&goal.formula(context.net)), true));
        let is_at_goal = |_: &mut Engine<'_>, walker: &Walker<'_>| {
            Ok(match goal {
                Goal::Fires(transition) => {
                    walker.walk.choices.last().is_some_and(|last| last.transition == *transition)
                }
                _ => walker.censuses[0].0.holds(&walker.values),
            })
        };
        let walk = shortened(context, &mut walker, walk, &is_at_goal)?;
        Ok(Evidence::Run(walk.to_run(context.net, context.graphs.start, &context.budget)?))
    })
}

/// A shortened run from a walk that ends stuck, and why it is stuck.
pub(crate) fn getting_stuck(context: &mut Context<'_>, walk: Walk) -> Limited<StuckRun> {
    context.budget.clone().beyond_ceiling(|| {
        let mut walker = Walker::new(context.net, context.graphs.start);
        let test = StuckTest::new(context.structure.neighbours());
        let is_stuck = |engine: &mut Engine<'_>, walker: &Walker<'_>| {
            Ok(test.run(engine, walker.tokens(), &walker.values)?.is_some())
        };
        let walk = shortened(context, &mut walker, walk, &is_stuck)?;
        walker.restart(&walk.initial, &context.budget)?;
        for choice in &walk.choices {
            walker.fire(choice.clone());
        }
        let run = walk.to_run(context.net, context.graphs.start, &context.budget)?;
        let stuck_reason = test.run(&mut context.engine, walker.tokens(), &walker.values)?;
        let halt = halt_ahead(context, &mut walker)?;
        Ok(StuckRun { run, stuck_reason, halt, is_endless: false, condition: None })
    })
}

fn shortened<'n>(
    context: &mut Context<'n>,
    walker: &mut Walker<'n>,
    mut walk: Walk,
    is_enough: IsEnough<'_, 'n>,
) -> Limited<Walk> {
    let work = SHORTENING_WORK + SHORTENING_WORK_PER_STEP * walk.choices.len() as u64;
    context.budget.clone().within(work, || shorten(&mut context.engine, walker, &mut walk, is_enough))?;
    Ok(walk)
}

/// Continues the walk for a bounded number of steps, preferring the transitions that have fired least.
/// Returns the configuration in which nothing can fire, if it reaches one.
fn halt_ahead(context: &mut Context<'_>, walker: &mut Walker<'_>) -> Limited<Option<Configuration>> {
    let mut firings = vec![0_u32; context.net.transitions.len()];
    'steps: for _ in 0..4 * firings.len() + 16 {
        let mut candidates: Vec<TransitionId> =
            walker.enabled().iter().copied().filter(|&id| walker.has_tokens(id)).collect();
        candidates.sort_by_key(|id| firings[id.index()]);
        context.budget.spend(1 + candidates.len() / 4)?;
        for transition in candidates {
            let Some(chosen) = context.engine.written_values(transition, &walker.values).expressible()?
            else {
                return Ok(None);
            };
            if let Some(written) = chosen {
                firings[transition.index()] += 1;
                if !walker.fire(Choice { transition, written: written.into() }) {
                    return Ok(None);
                }
                continue 'steps;
            }
        }
        return Ok(Some(walker.configuration()));
    }
    Ok(None)
}
