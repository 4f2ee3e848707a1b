//! Steering a run towards one way of meeting a goal.

use std::collections::VecDeque;

use fastrand::Rng;

use crate::base::limits::{Expressible, Limited};
use crate::model::{Formula, Inequality, Net, Time, TokenCondition, TransitionId, Value};
use crate::sets::Engine;

/// A run is steered towards at most this many inequalities, chosen at random.
const MAX_AIMS: usize = 12;
/// The distance of a transition that cannot help.
pub(super) const FAR: u32 = 1 << 16;

/// An inequality that the run is to satisfy.
struct Aim {
    /// By how much the current marking exceeds the inequality's bound. It is negative while the inequality is
    /// violated.
    slack: i128,
    /// Per transition, what it adds to the slack.
    gains: Vec<i128>,
    /// Per transition, how many others must follow it before the slack grows.
    distances: Vec<u32>,
}

#[derive(Default)]
pub(super) struct Guide {
    aims: Vec<Aim>,
    pub(super) preferred_values: Vec<Option<Value>>,
}

impl Guide {
    /// Picks one of the alternatives of `condition`. `on_values` is a further constraint on the values.
    pub(super) fn new(
        engine: &mut Engine<'_>,
        producers: &[Vec<TransitionId>],
        (condition, on_values): (&TokenCondition, &Formula),
        random: &mut Rng,
    ) -> Limited<Self> {
        let net = engine.net;
        let mut inequalities = Vec::new();
        let mut constraints = vec![on_values];
        let mut open = vec![condition];
        while let Some(part) = open.pop() {
            engine.budget.spend(1)?;
            match part {
                TokenCondition::All(parts) => open.extend(parts),
                TokenCondition::Any(parts) => open.extend(random.choice(parts)),
                TokenCondition::Tokens(inequality) => inequalities.push(inequality),
                TokenCondition::Other(formula) => {
                    constraints.extend((!formula.counts_tokens()).then_some(formula))
                }
            }
        }
        random.shuffle(&mut inequalities);
        inequalities.truncate(MAX_AIMS);
        engine.budget.spend(inequalities.len() * net.transitions.len())?;
        let aims = inequalities.into_iter().map(|inequality| Aim::new(net, producers, inequality)).collect();
        let preferred_values =
            preferred_values(engine, &constraints, random).expressible()?.unwrap_or_default();
        Ok(Self { aims, preferred_values })
    }

    pub(super) fn len(&self) -> usize {
        self.aims.len()
    }

    /// Lower is better. The score is the distance to a firing that helps a violated inequality, plus `FAR`
    /// for each inequality whose slack the transition lowers to below zero.
    pub(super) fn score(&self, transition: TransitionId) -> u32 {
        let mut nearest = FAR;
        let mut harm = 0;
        for aim in &self.aims {
            let gain = aim.gains[transition.index()];
            if aim.slack < 0 {
                nearest = nearest.min(aim.distances[transition.index()]);
            }
            if gain < 0 && aim.slack + gain < 0 {
                harm += FAR;
            }
        }
        nearest + harm
    }

    pub(super) fn fired(&mut self, transition: TransitionId) {
        for aim in &mut self.aims {
            aim.slack += aim.gains[transition.index()];
        }
    }
}

impl Aim {
    fn new(net: &Net, producers: &[Vec<TransitionId>], inequality: &Inequality) -> Self {
        let gains: Vec<i128> =
            net.transitions.iter().map(|transition| inequality.gain(&transition.arcs)).collect();
        let distances =
            distances_to(net, producers, net.transition_ids().filter(|id| gains[id.index()] > 0).collect());
        let slack = inequality.slack(|place| net.initial.as_ref().map_or(0, |start| start.tokens(place)));
        Self { slack, gains, distances }
    }
}

/// Old values that satisfy one alternative of each constraint.
fn preferred_values(
    engine: &mut Engine<'_>,
    constraints: &[&Formula],
    random: &mut Rng,
) -> Limited<Vec<Option<Value>>> {
    let alternatives = constraints.iter().filter_map(|constraint| random.choice(constraint.disjuncts()));
    let formula = Formula::all(alternatives.cloned());
    let variables = formula.variables(Time::Old);
    if variables.is_empty() {
        return Ok(Vec::new());
    }
    let (wanted, possible) =
        (engine.sets.satisfying(&formula)?, engine.in_domain_or_initial(variables.iter().copied())?);
    let set = engine.sets.and(wanted, possible)?;
    let slots = engine.sets.support(set);
    let mut preferred_values = vec![None; engine.net.variables.len()];
    for (slot, value) in slots.iter().zip(engine.sets.pick(set, &slots)?.unwrap_or_default()) {
        if slot.time == Time::Old {
            preferred_values[slot.variable.index()] = Some(value);
        }
    }
    Ok(preferred_values)
}

/// Per transition, how many others must follow it before one of the `targets` can fire.
pub(super) fn distances_to(
    net: &Net,
    producers: &[Vec<TransitionId>],
    mut targets: VecDeque<TransitionId>,
) -> Vec<u32> {
    let mut distances = vec![FAR; net.transitions.len()];
    for id in &targets {
        distances[id.index()] = 0;
    }
    let mut is_seen = vec![false; producers.len()];
    while let Some(id) = targets.pop_front() {
        for place in net
            .transition(id)
            .arcs
            .inputs
            .places()
            .filter(|place| !std::mem::replace(&mut is_seen[place.index()], true))
        {
            for &earlier in &producers[place.index()] {
                if distances[earlier.index()] == FAR {
                    distances[earlier.index()] = (distances[id.index()] + 1).min(FAR - 1);
                    targets.push_back(earlier);
                }
            }
        }
    }
    distances
}
