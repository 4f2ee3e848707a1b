//! What the guards say about one strongly connected component. It only suggests what to try, and proves nothing.

use indexmap::IndexSet;

use crate::base::limits::Limited;
use crate::base::number::Number;
use crate::checker::FlowGraph;
use crate::explore::Vertex;
use crate::model::{Formula, Net, Part, Sum, Time, TransitionId, VariableId};
use crate::sets::Engine;
use crate::syntax::Relation;

const MOST_CYCLES: usize = 16;
const MOST_BRANCHES: usize = 4;

pub(super) struct Loop {
    pub(super) members: Vec<Vertex>,
    /// Every cycle passes one of these.
    pub(super) heads: Vec<Vertex>,
    pub(super) transitions: Vec<TransitionId>,
    /// The numeric variables that the loop computes, or writes from other changing variables.
    pub(super) changing: Vec<VariableId>,
    /// The atoms without new values in the guards that continue or leave the loop.
    pub(super) tests: IndexSet<Formula>,
    /// A sample of the loop's cycles, sorted by head.
    pub(super) cycles: Vec<Cycle>,
}

pub(super) struct Cycle {
    /// Its first vertex.
    pub(super) head: Vertex,
    transitions: Vec<TransitionId>,
}

impl Cycle {
    pub(super) fn writes(&self, net: &Net, variable: VariableId) -> bool {
        self.transitions.iter().any(|&id| net.transition(id).writes(variable))
    }
}

impl Loop {
    /// `None` if the component has no cycle.
    pub(super) fn new(engine: &Engine<'_>, flow: &FlowGraph, members: &[Vertex]) -> Limited<Option<Self>> {
        let net = engine.net;
        let mut found = Self {
            members: members.to_vec(),
            heads: Vec::new(),
            transitions: Vec::new(),
            changing: Vec::new(),
            tests: IndexSet::new(),
            cycles: Vec::new(),
        };
        found.members.sort_unstable();
        let mut around = IndexSet::<TransitionId>::new();
        for &vertex in members {
            engine.budget.spend(1 + flow.graph.leaving(vertex).len())?;
            for (step, target) in flow.leaving(vertex) {
                around.extend(&engine.get(step).transitions);
                if flow.graph.components().same_component(vertex, target) {
                    found.transitions.extend(&engine.get(step).transitions);
                    found.heads.extend((target <= vertex).then_some(target));
                }
            }
        }
        if found.heads.is_empty() {
            return Ok(None);
        }
        found.heads.sort_unstable();
        found.heads.dedup();
        found.transitions.sort_unstable();
        found.transitions.dedup();
        found.changing = changing(engine, &found.transitions)?;
        for &transition in found.transitions.iter().chain(&around) {
            net.transition(transition).guard.visit_atoms(&mut |atom| {
                if atom.variables(Time::New).is_empty() {
                    found.tests.insert(atom.clone());
                }
            });
        }
        for head in found.heads.clone().into_iter().take(MOST_CYCLES) {
            let mut steps = 64 * MOST_CYCLES;
            found.collect_cycles(engine, flow, &mut vec![head], &mut Vec::new(), &mut steps);
        }
        Ok(Some(found))
    }

    fn collect_cycles(
        &mut self,
        engine: &Engine<'_>,
        flow: &FlowGraph,
        path: &mut Vec<Vertex>,
        fired: &mut Vec<TransitionId>,
        steps: &mut usize,
    ) {
        let (head, here) = (path[0], path[path.len() - 1]);
        for (step, target) in
            flow.leaving(here).filter(|edge| flow.graph.components().same_component(head, edge.1))
        {
            if *steps == 0 {
                return;
            }
            *steps -= 1;
            fired.extend(&engine.get(step).transitions);
            if target == head {
                self.cycles.push(Cycle { head, transitions: fired.clone() });
                *steps = steps.saturating_sub(64);
            } else if target > head && !path.contains(&target) {
                path.push(target);
                self.collect_cycles(engine, flow, path, fired, steps);
                path.pop();
            }
            fired.pop();
        }
    }

    pub(super) fn changes(&self, sum: &Sum) -> bool {
        sum.slots().iter().any(|slot| self.changing.contains(&slot.variable))
    }

    /// The amounts by which one round of the cycle may change `sum`. They are right only where the guards
    /// assign its variables by equations.
    pub(super) fn growths(net: &Net, cycle: &Cycle, sum: &Sum) -> Vec<Sum> {
        let mut after = vec![sum.clone()];
        for transition in cycle.transitions.iter().rev().map(|&id| net.transition(id)) {
            let assigned = |part: &Part| {
                let Part::Variable(slot) = part else { return None };
                assignment(&transition.guard, slot.variable)
            };
            after = after
                .iter()
                .flat_map(|sum| branches(&sum.substituted(&assigned)))
                .take(MOST_BRANCHES)
                .collect();
        }
        after.into_iter().map(|after| after.plus(&Number::MINUS_ONE, sum.clone())).collect()
    }

    /// If the growth of `sum` is multiplied by a constant `q` in each round, returns the value that `sum`
    /// approaches, and `1 - q`.
    pub(super) fn limit(net: &Net, cycle: &Cycle, sum: &Sum) -> Option<(Sum, Number)> {
        let growth = Self::growths(net, cycle, sum).pop()?;
        let change = Self::growths(net, cycle, &growth).pop()?;
        let decay = -&change.parts.first()?.0.checked_div(&growth.parts.first()?.0)?;
        let is_geometric = change.plus(&decay, growth.clone()) == Sum::default();
        is_geometric.then(|| (sum.clone().plus(&Number::ONE.over(&decay), growth), decay))
    }
}

fn changing(engine: &Engine<'_>, transitions: &[TransitionId]) -> Limited<Vec<VariableId>> {
    let net = engine.net;
    let mut changing: IndexSet<VariableId> =
        transitions.iter().flat_map(|&id| net.transition(id).computed_variables()).collect();
    let mut known = 0;
    while std::mem::replace(&mut known, changing.len()) < changing.len() {
        for guard in transitions.iter().map(|&id| &net.transition(id).guard) {
            engine.budget.spend(guard.atom_count())?;
            guard.visit_atoms(&mut |atom| {
                if atom.variables(Time::Old).iter().any(|id| changing.contains(id)) {
                    changing.extend(atom.variables(Time::New));
                }
            });
        }
    }
    changing.sort_unstable();
    Ok(changing.into_iter().collect())
}

/// The new value of `variable` in terms of old ones, if an equation of the guard gives it.
pub(super) fn assignment(guard: &Formula, variable: VariableId) -> Option<Sum> {
    let target = Part::Variable(variable.at(Time::New));
    let mut found = None;
    guard.visit_atoms(&mut |atom| {
        if let Formula::Compare(sum, Relation::Equal) = atom
            && found.is_none()
            && atom.variables(Time::New) == [variable]
            && let Some((factor, _)) = sum.parts.iter().find(|(_, part)| *part == target)
        {
            found = Some(Sum::part(target.clone()).plus(&Number::MINUS_ONE.over(factor), sum.clone()));
        }
    });
    found
}

/// The linear sums that `sum` can equal once each `min`, `max` and `abs` is resolved, up to `MOST_BRANCHES`
/// of them.
pub(super) fn branches(sum: &Sum) -> Vec<Sum> {
    let mut all = vec![Sum::constant(sum.constant.clone())];
    for (coefficient, part) in &sum.parts {
        let of_part = match part {
            Part::Variable(_) => vec![Sum::part(part.clone())],
            Part::Min(pair) | Part::Max(pair) => pair.iter().flat_map(branches).collect(),
            Part::Abs(inner) => branches(inner)
                .into_iter()
                .flat_map(|sum| [sum.clone().times(&Number::MINUS_ONE), sum])
                .collect(),
            _ => Vec::new(),
        };
        all = all
            .iter()
            .flat_map(|sum| of_part.iter().map(|more| sum.clone().plus(coefficient, more.clone())))
            .take(MOST_BRANCHES)
            .collect();
    }
    all
}

/// The sums that an atom compares with zero, with old values for new ones. For an update, such a sum is zero
/// where the update changes nothing.
pub(super) fn compared(atom: &Formula) -> Vec<Sum> {
    let Formula::Compare(sum, _) = atom else { return Vec::new() };
    branches(sum)
        .iter()
        .map(|sum| moved(sum, Time::New, Time::Old, |_| true))
        .filter(|sum| !sum.parts.is_empty())
        .collect()
}

/// `sum` with the slots at time `from` moved to time `to`, for the variables that `is_meant` selects.
pub(super) fn moved(sum: &Sum, from: Time, to: Time, is_meant: impl Fn(VariableId) -> bool) -> Sum {
    sum.substituted(&|part| match part {
        Part::Variable(slot) if slot.time == from && is_meant(slot.variable) => {
            Some(Sum::of(slot.variable.at(to)))
        }
        _ => None,
    })
}
