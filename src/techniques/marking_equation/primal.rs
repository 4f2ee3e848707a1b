//! Firing counts that meet some inequalities, in floating point. Nothing here is trusted.

use std::rc::Rc;

use microlp::{ComparisonOp, LinearExpr, OptimizationDirection, Problem, SolveOutcome, Variable};

use crate::base::limits::{Budget, Limited};
use crate::model::{Arcs, Inequality, Marking, Net, PlaceId, TokenCondition};

pub(crate) const TOLERANCE: f64 = 1e-6;
pub(crate) const NOT_NEGATIVE: (f64, f64) = (0.0, f64::INFINITY);

struct Unknowns {
    tokens: Vec<Variable>,
    counts: Vec<Variable>,
}

/// A solution of the marking equation that minimises the total number of firings.
#[derive(Clone)]
pub(crate) struct Solution {
    unknowns: Rc<Unknowns>,
    found: microlp::Solution,
}

/// What the input and output arcs add to each place.
pub(crate) fn effects(arcs: &Arcs) -> Vec<(PlaceId, i128)> {
    let signed = |tokens: Marking, sign: i128| {
        tokens.entries().iter().map(|&(place, count)| (place, sign * i128::from(count))).collect::<Vec<_>>()
    };
    [signed(arcs.outputs.beyond(&arcs.inputs), 1), signed(arcs.inputs.beyond(&arcs.outputs), -1)].concat()
}

/// Solves a fresh problem with `size` rows and columns.
pub(crate) fn solve(
    mut problem: Problem,
    size: usize,
    budget: &Budget,
) -> Limited<Option<microlp::Solution>> {
    if let Some(time) = budget.time_left()? {
        problem.set_time_limit(time);
    }
    budget.spend(24 * size)?;
    charged(problem.solve(), size, budget)
}

fn charged(
    outcome: Result<SolveOutcome, microlp::Error>,
    size: usize,
    budget: &Budget,
) -> Limited<Option<microlp::Solution>> {
    budget.time_left()?;
    let found = outcome.ok().and_then(|outcome| outcome.into_solution().ok());
    let pivots = found.as_ref().map_or(0, |found| found.stats().lp_iterations as usize);
    budget.charge(size * pivots / 16);
    Ok(found)
}

impl Solution {
    pub(crate) fn without_firings(net: &Net, start: &Marking, budget: &Budget) -> Limited<Option<Self>> {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let tokens: Vec<Variable> = net.place_ids().map(|_| problem.add_var(0.0, NOT_NEGATIVE)).collect();
        let mut rows: Vec<LinearExpr> =
            tokens.iter().map(|&unknown| [(unknown, 1.0)].into_iter().collect()).collect();
        let mut counts = Vec::new();
        for transition in &net.transitions {
            let count = problem.add_var(1.0, NOT_NEGATIVE);
            counts.push(count);
            for (place, effect) in effects(&transition.arcs) {
                rows[place.index()].add(count, -effect as f64);
            }
        }
        let emptied: Marking =
            net.transitions.iter().flat_map(|transition| transition.arcs.resets.entries()).copied().collect();
        for (place, row) in net.place_ids().zip(rows) {
            let relation = if emptied.tokens(place) > 0 { ComparisonOp::Le } else { ComparisonOp::Eq };
            problem.add_constraint(row, relation, start.tokens(place) as f64);
        }
        let found = solve(problem, tokens.len() + counts.len(), budget)?;
        Ok(found.map(|found| Self { unknowns: Rc::new(Unknowns { tokens, counts }), found }))
    }

    /// Solves again with `inequality` added. `None` if the solver finds no solution, which is no proof that
    /// there is none.
    pub(crate) fn with(self, inequality: &Inequality, budget: &Budget) -> Limited<Option<Self>> {
        let Self { unknowns, found } = self;
        let size = unknowns.tokens.len() + unknowns.counts.len();
        budget.spend(4 * size)?;
        let row: LinearExpr = inequality
            .weights
            .iter()
            .map(|&(place, weight)| (unknowns.tokens[place.index()], weight as f64))
            .collect();
        let found =
            charged(found.add_constraint(row, ComparisonOp::Ge, inequality.least as f64), size, budget)?;
        Ok(found.map(|found| Self { unknowns, found }))
    }

    pub(crate) fn tokens(&self) -> Vec<f64> {
        self.unknowns.tokens.iter().map(|&unknown| self.found.var_value(unknown)).collect()
    }

    /// The firing count of each transition, rounded up.
    pub(crate) fn counts(&self) -> Vec<u32> {
        self.unknowns
            .counts
            .iter()
            .map(|&unknown| (self.found.var_value(unknown) - TOLERANCE).ceil() as u32)
            .collect()
    }
}

pub(crate) fn may_hold(condition: &TokenCondition, tokens: &[f64]) -> bool {
    match condition {
        TokenCondition::All(parts) => parts.iter().all(|part| may_hold(part, tokens)),
        TokenCondition::Any(parts) => parts.iter().any(|part| may_hold(part, tokens)),
        TokenCondition::Tokens(inequality) => {
            let sum: f64 =
                inequality.weights.iter().map(|&(place, weight)| weight as f64 * tokens[place.index()]).sum();
            sum + TOLERANCE >= inequality.least as f64
        }
        TokenCondition::Other(_) => true,
    }
}

/// An inequality to branch on, if some token count is fractional: `tokens` satisfies neither the inequality
/// nor its negation over the integers.
pub(crate) fn split(tokens: &[f64]) -> Option<Inequality> {
    let index = tokens.iter().position(|count| (count - count.round()).abs() > 100.0 * TOLERANCE)?;
    Some(Inequality::at_least([PlaceId::new(index)], tokens[index].ceil() as i64))
}
