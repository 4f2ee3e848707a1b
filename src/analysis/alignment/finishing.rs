//! Whether some configurations can still finish.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::base::limits::{Expressible, Limited};
use crate::base::outcome::Outcome;
use crate::checker::{Bounds, Reachability, Tracking};
use crate::explore::{CutOff, Effort, Focus, Vertex};
use crate::model::{Formula, Marking, Slot, Time, Valuation, Value, VariableId};
use crate::scheduler::{Context, Evidence, Question, Scheduler};
use crate::sets::{Replacement, Set};
use crate::techniques::can_finish;

/// The allowance for each of: the whole graph, a reduced graph from one marking, and describing a set.
const WORK: u64 = 4_000_000;
const MAX_ALTERNATIVES: usize = 32;

/// One marking with some valuations.
pub(in crate::analysis) struct Configurations {
    pub(in crate::analysis) marking: Marking,
    /// `None` for a value that is in `others`, or that no guard will read.
    pub(in crate::analysis) values: Vec<Option<Value>>,
    pub(in crate::analysis) others: Set,
}

/// The caller ensures that every value that is looked up is known.
impl Valuation for Configurations {
    fn value(&self, slot: Slot) -> &Value {
        self.values[slot.variable.index()].as_ref().unwrap_or(&Value::Boolean(false))
    }
}

/// The values with which a case can finish from one marking: a lower and an upper bound.
struct FinishingValues {
    sure: Set,
    possible: Set,
    /// If the bounds are equal: the set as a formula, which is quicker to evaluate, and the variables in it.
    formula: Option<(Formula, Vec<VariableId>)>,
}

pub(in crate::analysis) struct Finishing {
    /// Whether the net is known to let every case finish.
    always: Outcome,
    /// The sets on the whole graph. `None` until they are first needed, and `Some(None)` if they were too costly.
    listed: Option<Option<(Reachability<CutOff>, Bounds)>>,
    known: FxHashMap<Marking, FinishingValues>,
}

impl Finishing {
    pub(in crate::analysis) fn new(always: Outcome) -> Self {
        Self { always, listed: None, known: FxHashMap::default() }
    }

    /// Whether any of `runs` can still reach a final configuration.
    pub(in crate::analysis) fn can_finish(
        &mut self,
        scheduler: &mut Scheduler<'_>,
        runs: &[Configurations],
    ) -> Limited<Outcome> {
        let mut outcome = if self.always == Outcome::Holds { Outcome::Holds } else { Outcome::Fails };
        for ends in runs {
            if outcome == Outcome::Holds {
                break;
            }
            match self.known_at(scheduler, &ends.marking)?.of(&mut scheduler.context, ends)? {
                Outcome::Fails => {}
                other => outcome = other,
            }
        }
        Ok(outcome)
    }

    /// A short condition for the values with which no case can finish from `marking`, if there is one.
    pub(in crate::analysis) fn stuck_values(
        &mut self,
        scheduler: &mut Scheduler<'_>,
        marking: &Marking,
    ) -> Limited<Option<Arc<Formula>>> {
        let &FinishingValues { sure, possible, .. } = self.known_at(scheduler, marking)?;
        let engine = &mut scheduler.context.engine;
        let budget = engine.budget.clone();
        let describe = || {
            let (stuck, support) = (engine.sets.not(possible)?, engine.sets.support(possible));
            let care = engine.in_domain_or_initial(support.iter().map(|slot| slot.variable))?;
            engine.sets.describe(stuck, care, MAX_ALTERNATIVES)
        };
        Ok(if sure == possible { budget.find_within(WORK, describe)?.map(Arc::new) } else { None })
    }

    fn known_at(&mut self, scheduler: &mut Scheduler<'_>, marking: &Marking) -> Limited<&FinishingValues> {
        if !self.known.contains_key(marking) {
            let values = self.at(scheduler, marking)?;
            self.known.insert(marking.clone(), values);
        }
        Ok(&self.known[marking])
    }

    fn at(&mut self, scheduler: &mut Scheduler<'_>, marking: &Marking) -> Limited<FinishingValues> {
        let budget = scheduler.context.budget.clone();
        if self.listed.is_none() {
            self.listed = Some(budget.find_within(WORK, || listed(scheduler))?);
        }
        let context = &mut scheduler.context;
        let mut bounds = (Set::EMPTY, Set::FULL);
        if let Some(Some((reachability, finishing))) = &self.listed
            && let Some(vertex) = reachability.graph.find(marking)
        {
            bounds = (finishing.under[vertex.index()], finishing.over[vertex.index()]);
        }
        if bounds.0 != bounds.1 && context.net.is_monotone() {
            match budget.within(WORK, || on_reduced_graph(context, marking)) {
                Err(stop) if stop.is_about_size() => {}
                other => bounds = other.expressible()?.flatten().unwrap_or(bounds),
            }
        }
        let (sure, possible) = bounds;
        let described = if sure == possible {
            budget.find_within(WORK, || context.engine.sets.describe(sure, Set::FULL, MAX_ALTERNATIVES))?
        } else {
            None
        };
        let formula = described.map(|formula| {
            let variables = formula.variables(Time::Old);
            (formula, variables)
        });
        Ok(FinishingValues { sure, possible, formula })
    }
}

fn listed(scheduler: &mut Scheduler<'_>) -> Limited<Option<(Reachability<CutOff>, Bounds)>> {
    let reachability = match scheduler.request(Question::ReachableSets, Effort::LEAST) {
        Evidence::Reachable(reachability) => reachability.as_cut_off(),
        Evidence::PartlyReachable(reachability) => reachability,
        _ => return Ok(None),
    };
    let finishing = can_finish(&mut scheduler.context, &reachability)?;
    Ok(Some((reachability, finishing)))
}

fn on_reduced_graph(context: &mut Context<'_>, marking: &Marking) -> Limited<(Set, Set)> {
    let graph = context.graphs.reduced(marking, &Focus::Finish, usize::MAX)?;
    let reachability =
        Reachability::starting(&mut context.engine, &graph, Set::FULL, Effort::LEAST, Tracking::Live(&[]))?;
    let finishing = can_finish(context, &reachability.for_its_focus())?;
    Ok((finishing.under[Vertex::START.index()], finishing.over[Vertex::START.index()]))
}

impl FinishingValues {
    /// Whether some valuation of `ends` can finish.
    fn of(&self, context: &mut Context<'_>, ends: &Configurations) -> Limited<Outcome> {
        if let Some((formula, variables)) = &self.formula
            && variables.iter().all(|id| ends.values[id.index()].is_some())
        {
            return Ok(Outcome::of(formula.holds(ends)));
        }
        let sets = &mut context.engine.sets;
        let mut meets = |set: Set| {
            let known: Vec<_> = sets
                .support(set)
                .iter()
                .filter_map(|slot| {
                    Some((*slot, Replacement::Value(ends.values[slot.variable.index()].clone()?)))
                })
                .collect();
            let rest = sets.substitute(set, &known)?;
            sets.meets(rest, ends.others)
        };
        Ok(if meets(self.sure)? {
            Outcome::Holds
        } else if meets(self.possible)? {
            Outcome::Unknown
        } else {
            Outcome::Fails
        })
    }
}
