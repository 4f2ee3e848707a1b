//! Guesses at ranking functions: the sums that a loop tests, each with how much a cycle lowers it.

use indexmap::IndexSet;

use super::loops::{Cycle, Loop, compared};
use crate::base::number::Number;
use crate::explore::Effort;
use crate::model::{Formula, Net, Sort, Sum, Time, VariableId};
use crate::sets::{Engine, Kind};
use crate::syntax::Relation;

/// Where no guard says by how much a rank falls, the reciprocal of this number is tried.
const SMALL_FALL: i64 = 1_000_000_000;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Candidate {
    pub(super) rank: Sum,
    pub(super) fall: Sum,
}

/// What one round of a cycle does to a rank, as far as the guards say outright.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Trend {
    Falls,
    Stays,
    Rises,
    Unclear,
}

pub(super) fn trend(net: &Net, cycle: &Cycle, rank: &Sum) -> Trend {
    if !rank.slots().iter().any(|slot| cycle.writes(net, slot.variable)) {
        return Trend::Stays;
    }
    let growths = Loop::growths(net, cycle, rank);
    let are_all = |is_meant: fn(&Number) -> bool| {
        growths.iter().all(|growth| growth.as_constant().is_some_and(is_meant))
    };
    match (are_all(Number::is_negative), are_all(Number::is_positive)) {
        (true, false) => Trend::Falls,
        (false, true) => Trend::Rises,
        _ => Trend::Unclear,
    }
}

/// The sums to try as ranks, oriented so that the loop's tests keep them above zero, followed by their
/// negations.
fn ranks(net: &Net, component: &Loop, effort: Effort) -> IndexSet<Sum> {
    let mut tests: Vec<Formula> = component.tests.iter().cloned().collect();
    if effort > Effort::LEAST {
        for &id in &component.changing {
            tests.push(Formula::Compare(Sum::of(id.at(Time::Old)), Relation::AtLeast));
            net.variable(id).domain(id.at(Time::Old)).visit_atoms(&mut |atom| tests.push(atom.clone()));
        }
    }
    let mut ranks = Vec::new();
    for test in &tests {
        for (factor, sum) in
            compared(test).into_iter().filter(|sum| component.changes(sum)).map(Sum::normalised)
        {
            let is_upper_bound = matches!(test, Formula::Compare(_, Relation::Less | Relation::AtMost))
                != factor.is_negative();
            ranks.push(if is_upper_bound { sum.times(&Number::MINUS_ONE) } else { sum });
        }
    }
    let opposites: Vec<Sum> = ranks.iter().map(|rank| rank.clone().times(&Number::MINUS_ONE)).collect();
    ranks.into_iter().chain(opposites).collect()
}

/// The ranks and falls to try, the likeliest first. With products, the decrease may be known only as a
/// fraction of a variable.
pub(super) fn candidates(
    engine: &Engine<'_>,
    component: &Loop,
    cycles: &[&Cycle],
    has_products: bool,
    effort: Effort,
) -> Vec<Candidate> {
    let net = engine.net;
    let small = Number::ONE.over(&SMALL_FALL.into());
    let (mut likely, mut others) = (IndexSet::new(), IndexSet::new());
    for rank in ranks(net, component, effort) {
        let with = |fall: Sum| Candidate { rank: rank.clone(), fall };
        let lowering: Vec<&&Cycle> = cycles
            .iter()
            .filter(|cycle| matches!(trend(net, cycle, &rank), Trend::Falls | Trend::Unclear))
            .collect();
        if lowering.is_empty() {
            continue;
        }
        if let Some(unit) = unit(engine, &rank) {
            likely.insert(with(Sum::constant(unit)));
            continue;
        }
        for cycle in lowering {
            let falls =
                Loop::growths(net, cycle, &rank).into_iter().map(|growth| growth.times(&Number::MINUS_ONE));
            likely.extend(falls.filter(|fall| fall.as_constant().is_none_or(Number::is_positive)).map(with));
            let approached = Loop::limit(net, cycle, &rank)
                .filter(|(limit, decay)| decay.is_positive() && !limit.parts.is_empty());
            others.extend(approached.map(|(limit, decay)| with(limit.times(&-&decay))));
        }
        others.insert(with(Sum::constant(small.clone())));
        let read = component.transitions.iter().flat_map(|&id| &net.transition(id).reads);
        others.extend(
            read.filter(|&&id| has_products && net.variable(id).sort == Sort::Real)
                .map(|id| with(Sum::of(id.at(Time::Old)).times(&small))),
        );
    }
    likely.extend(others);
    let mut all = Vec::from_iter(likely);
    let count = |candidate: &Candidate, meant: Trend| {
        cycles.iter().filter(|cycle| trend(net, cycle, &candidate.rank) == meant).count()
    };
    all.sort_by_cached_key(|candidate| (count(candidate, Trend::Rises), count(candidate, Trend::Unclear)));
    all
}

/// The least that a sum of discrete variables can change by.
fn unit(engine: &Engine<'_>, sum: &Sum) -> Option<Number> {
    let mut scales = sum.slots().into_iter().map(|slot| {
        if let Kind::Discrete(scale) = engine.universe.kind(slot.variable) { Some(scale) } else { None }
    });
    scales.try_fold(Number::ONE, |all, scale| Some(all.lcm(scale?))).map(|scale| Number::ONE.over(&scale))
}

/// The variables that change in the simplest cycle that may lower `rank`.
pub(super) fn moving(net: &Net, component: &Loop, rank: &Sum) -> Vec<VariableId> {
    let lowering = component
        .cycles
        .iter()
        .filter(|cycle| matches!(trend(net, cycle, rank), Trend::Falls | Trend::Unclear));
    let written = |cycle: &Cycle| {
        component.changing.iter().copied().filter(|&id| cycle.writes(net, id)).collect::<Vec<_>>()
    };
    lowering.map(written).min_by_key(Vec::len).unwrap_or_default()
}
