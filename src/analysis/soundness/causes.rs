//! Stuck markings, grouped by the decision whose guards leave a gap.

use super::stuck::{Diagnosis, Stuck};
use super::{CheckResults, Checklist, Demand, Detail, Notion, StuckMarking, Verdict};
use crate::base::limits::{Expressible, Limited};
use crate::frontends::with_mentioned_strings;
use crate::methods::side_scheduler;
use crate::model::{Formula, Net, Sort, Time, TransitionId, VariableId};
use crate::scheduler::{Context, Scheduler};
use crate::sets::Engine;

/// One reason why cases get stuck, at one or more markings.
#[derive(Clone, Debug)]
pub struct Cause<'r> {
    markings: Vec<StuckMarking<'r>>,
}

impl<'r> Cause<'r> {
    /// The first marking of this cause, with its condition and its run.
    pub fn example(&self) -> StuckMarking<'r> {
        self.markings[0]
    }

    /// All markings that were described for it.
    pub fn markings(&self) -> &[StuckMarking<'r>] {
        &self.markings
    }

    /// The cases of the event log that got stuck for this cause.
    pub fn cases(&self) -> Vec<&'r str> {
        self.markings.iter().flat_map(StuckMarking::cases).collect()
    }

    /// Whether the transition is blocked there, or is the step that leads there.
    pub(crate) fn involves(&self, transition: TransitionId) -> bool {
        self.markings.iter().any(|stuck| {
            stuck.witness().run.last_transition() == Some(transition)
                || stuck.blocked().iter().any(|blocked| blocked.transition.index == transition)
        })
    }

    /// Whether this cause occurs only with a string value that no guard mentions.
    pub fn needs_unmentioned_string(&self) -> bool {
        self.markings.iter().all(StuckMarking::needs_unmentioned_string)
    }
}

/// What stuck markings are grouped by.
#[derive(PartialEq, Eq, Hash)]
enum Decision {
    /// The guards that block, sorted.
    Blocked(Vec<TransitionId>),
    /// No guard blocks, so the last step is what made finishing impossible.
    After(Option<TransitionId>),
}

impl Decision {
    fn of(stuck: StuckMarking<'_>) -> Self {
        let mut guards = stuck.deciding_guards();
        guards.sort_unstable();
        if guards.is_empty() {
            Self::After(stuck.witness().run.last_transition())
        } else {
            Self::Blocked(guards)
        }
    }
}

impl CheckResults {
    /// Groups the stuck markings by cause. Causes that affect more cases of the log come first. Among equals,
    /// those that need an unmentioned string come last.
    pub(crate) fn causes<'r>(&'r self, net: &'r Net) -> Vec<Cause<'r>> {
        let mut groups = indexmap::IndexMap::<_, Vec<StuckMarking<'r>>>::new();
        for stuck in self.stuck.described.iter().flat_map(Stuck::by_decision) {
            let stuck = StuckMarking::new(net, stuck);
            groups.entry(Decision::of(stuck)).or_default().push(stuck);
        }
        let mut causes: Vec<Cause<'r>> = groups.into_values().map(|markings| Cause { markings }).collect();
        for cause in &mut causes {
            cause.markings.sort_by_key(|stuck| (stuck.cases().is_empty(), stuck.needs_unmentioned_string()));
        }
        causes.sort_by_cached_key(|cause| {
            (std::cmp::Reverse(cause.cases().len()), cause.needs_unmentioned_string())
        });
        causes
    }
}

/// Marks the faults that need a string value which no guard mentions. If there are any, returns the verdict
/// for the net without such values.
pub(super) fn without_unmentioned_strings(
    scheduler: &mut Scheduler<'_>,
    diagnosis: &mut Diagnosis,
    notion: Notion,
) -> Limited<Option<Verdict>> {
    let net = scheduler.context.net;
    let reads_a_string = |stuck: &Stuck| {
        stuck
            .condition
            .iter()
            .flat_map(|condition: &Formula| condition.variables(Time::Old))
            .any(|id| net.variable(id).sort == Sort::String)
    };
    if !diagnosis.described.iter().any(reads_a_string) || net.has_assumed_values() {
        return Ok(None);
    }
    let narrowed = with_mentioned_strings(net);
    for stuck in &mut diagnosis.described {
        mark_unmentioned(&mut scheduler.context.engine, &narrowed, stuck)?;
    }
    if diagnosis.described.iter().flat_map(Stuck::by_decision).all(|stuck| !stuck.needs_unmentioned_string) {
        return Ok(None);
    }
    let Context { options, budget, .. } = &scheduler.context;
    let Ok(mut narrowed_scheduler) = side_scheduler(&narrowed, options, budget) else {
        return Ok(None);
    };
    let decide = || {
        Ok(Checklist::new(&narrowed)
            .with(notion.checks(), Demand::Verdict)
            .decide(&mut narrowed_scheduler, Detail::OutcomesOnly))
    };
    Ok(budget
        .within(scheduler.post_verdict_budget(), decide)?
        .map(|checks| Verdict::of(checks.verdict(notion.checks()))))
}

fn mark_unmentioned(engine: &mut Engine<'_>, narrowed: &Net, stuck: &mut Stuck) -> Limited<()> {
    stuck.needs_unmentioned_string = needs_unmentioned(engine, narrowed, stuck).expressible()? == Some(true);
    stuck.parts.iter_mut().try_for_each(|part| mark_unmentioned(engine, narrowed, part))
}

fn needs_unmentioned(engine: &mut Engine<'_>, narrowed: &Net, stuck: &Stuck) -> Limited<bool> {
    let Some(condition) = &stuck.condition else { return Ok(false) };
    let (end, variables) = (stuck.run.end(), condition.variables(Time::Old));
    let is_unmentioned = |id: &VariableId| {
        let (variable, value) = (narrowed.variable(*id), narrowed.value_in(&end.values, *id));
        variable.choices.is_some() && !variable.admits(value) && variable.start.value() != Some(value)
    };
    let domains = variables.iter().map(|&id| narrowed.variable(id).domain(id.at(Time::Old)));
    let rest = engine.sets.satisfying(&Formula::all(domains.chain([condition.clone()])))?;
    Ok(variables.iter().any(is_unmentioned) && engine.sets.is_empty(rest)?)
}
