//! Gives each stuck case of a log to a fault. On a large net the listed faults are only examples, so a case that
//! meets none of them adds its own.

use rustc_hash::FxHashMap;

use super::stuck::{Continuation, Diagnosis, Stuck};
use super::{Check, Checklist, Demand, Detail};
use crate::analysis::log::{LogReplay, StuckCase};
use crate::base::limits::Limited;
use crate::methods::side_scheduler;
use crate::model::{Configuration, Firing, Formula, Marking, Net, Segment, TransitionId};
use crate::scheduler::{Context, Scheduler};

/// With more faults from cases than this, a case joins one with the same last step and condition, whatever its
/// marking.
const MOST_ADDED: usize = 30;
/// The work for finding out how one stuck case goes on.
const WORK_PER_FAULT: u64 = 2_000_000;

/// Whether `values` satisfy the condition of the fault. `None` if that is too long to have been kept.
fn fits(stuck: &Stuck, at: &Configuration) -> Option<bool> {
    stuck.condition.as_ref().map(|condition| condition.holds(&Firing(&at.values, &[])))
}

impl Diagnosis {
    /// Puts the markings with most cases first. Without a `scheduler`, no fault is added.
    pub(super) fn count_cases(&mut self, log: &LogReplay, mut scheduler: Option<&mut Scheduler<'_>>) {
        let mut by_marking = FxHashMap::<Marking, usize>::default();
        by_marking
            .extend(self.described.iter().enumerate().map(|(index, stuck)| (stuck.marking.clone(), index)));
        let mut by_last_step = FxHashMap::<(Option<TransitionId>, Option<&Formula>), usize>::default();
        let listed = self.described.len();
        for (id, case) in log.cases.iter().filter_map(|case| Some((&case.id, case.stuck.as_ref()?))) {
            let met = self.first_met(case, &by_marking);
            let (index, at) = match (met, scheduler.as_deref_mut()) {
                (Some(met), _) => met,
                (None, None) => continue,
                (None, Some(scheduler)) => {
                    let (key, next) =
                        ((case.run.last_transition(), case.condition.as_deref()), self.described.len());
                    let similar = *by_last_step.entry(key).or_insert(next);
                    if similar == next || next < listed + MOST_ADDED {
                        self.described.push(fault_of(scheduler, case));
                        by_marking.insert(case.run.end().marking, next);
                        self.count = None;
                        (next, case.run.end())
                    } else {
                        (similar, case.run.end())
                    }
                }
            };
            let Stuck { cases, parts, .. } = &mut self.described[index];
            cases.push(id.clone());
            let best = [Some(true), None]
                .into_iter()
                .find_map(|wanted| parts.iter().position(|part| fits(part, &at) == wanted));
            if let Some(part) = parts.get_mut(best.unwrap_or(0)) {
                part.cases.push(id.clone());
            }
        }
        self.described.sort_by_key(|stuck| std::cmp::Reverse(stuck.cases.len()));
    }

    /// The first fault that the run of the case meets, and where it does. At its end the run is stuck for sure.
    fn first_met(
        &self,
        case: &StuckCase,
        by_marking: &FxHashMap<Marking, usize>,
    ) -> Option<(usize, Configuration)> {
        let steps = case.run.segments.iter().flat_map(Segment::steps).map(|step| &step.after);
        let meets = |at: &Configuration| {
            let &index = by_marking.get(&at.marking)?;
            (fits(&self.described[index], at) == Some(true)).then(|| (index, at.clone()))
        };
        [&case.run.initial].into_iter().chain(steps).find_map(meets).or_else(|| {
            let end = case.run.end();
            Some((*by_marking.get(&end.marking)?, end))
        })
    }
}

fn fault_of(scheduler: &mut Scheduler<'_>, case: &StuckCase) -> Stuck {
    let from_there = scheduler.context.net.starting_at(&case.run.end());
    let continuation = continuation(&scheduler.context, &from_there).ok().flatten();
    Stuck::new(
        case.condition.as_deref().cloned(),
        case.run.clone(),
        continuation.unwrap_or(Continuation::UNDETERMINED),
    )
}

/// How a case goes on in a net whose start is stuck.
fn continuation(Context { options, budget, .. }: &Context<'_>, net: &Net) -> Limited<Option<Continuation>> {
    let Ok(mut scheduler) = side_scheduler(net, options, budget) else { return Ok(None) };
    budget.find_within(WORK_PER_FAULT, || {
        let checks = Checklist::new(net)
            .with(&[Check::NoDeadlock], Demand::Verdict)
            .decide(&mut scheduler, Detail::AllFaults);
        Ok(checks
            .stuck
            .described
            .into_iter()
            .next()
            .map(|stuck| stuck.continuation.after(stuck.run.segments.len(), stuck.marking)))
    })
}
