//! The counts and sums over all cases. They are whole numbers, so those of parts of a log add up to exactly those of
//! the whole.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::case::AlignedCase;
use crate::base::outcome::Outcome;

/// Sums of fractions are rounded, and a mean that is just the least one must pass.
const MEAN_TOLERANCE: f64 = 1e-10;

/// A sum of fitnesses, each of which is 1 minus a cost over the case's worst cost.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct FitnessSum {
    cases: usize,
    cost_by_worst_cost: BTreeMap<u32, u64>,
}

impl FitnessSum {
    /// Adds the fitness that `case` has at this cost, if that fitness is known, and tells whether it is.
    fn add_case(&mut self, case: AlignedCase<'_>, cost: Option<u32>) -> bool {
        match (cost, case.result.worst_cost) {
            (Some(0), _) => {}
            (Some(cost), Some(worst)) => {
                *self.cost_by_worst_cost.entry(worst).or_default() += u64::from(cost)
            }
            _ => return false,
        }
        self.cases += 1;
        true
    }

    fn add(&mut self, other: &Self) {
        self.cases += other.cases;
        for (&worst, cost) in &other.cost_by_worst_cost {
            *self.cost_by_worst_cost.entry(worst).or_default() += cost;
        }
    }

    fn value(&self) -> f64 {
        let lost = self.cost_by_worst_cost.iter().map(|(&worst, &cost)| cost as f64 / f64::from(worst));
        self.cases as f64 - lost.sum::<f64>()
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Totals {
    pub(crate) cases: usize,
    pub(crate) conforming: usize,
    pub(crate) deviating: usize,
    /// The sum over the decided cases.
    pub(crate) cost: u64,
    /// False if a limit ended the reading of the log.
    pub(crate) is_whole_log: bool,
    /// An undecided case can be known to deviate too.
    pub(crate) has_deviation: bool,
    known: FitnessSum,
    lowest: FitnessSum,
    highest: FitnessSum,
}

impl Totals {
    pub(super) fn new<'r>(cases: impl Iterator<Item = AlignedCase<'r>>, is_whole_log: bool) -> Self {
        let mut totals = Self { is_whole_log, ..Self::default() };
        for case in cases {
            let (cost, (at_least, at_most)) = (case.cost(), case.cost_bounds());
            totals.cases += 1;
            totals.conforming += usize::from(cost == Some(0));
            totals.deviating += usize::from(cost > Some(0));
            totals.cost += u64::from(cost.unwrap_or(0));
            totals.has_deviation |= at_least > 0;
            totals.known.add_case(case, cost);
            totals.lowest.add_case(case, at_most);
            if !totals.highest.add_case(case, Some(at_least)) {
                totals.highest.cases += 1;
            }
        }
        totals
    }

    pub(crate) fn add(&mut self, other: &Self) {
        self.cases += other.cases;
        self.conforming += other.conforming;
        self.deviating += other.deviating;
        self.cost += other.cost;
        self.is_whole_log &= other.is_whole_log;
        self.has_deviation |= other.has_deviation;
        self.known.add(&other.known);
        self.lowest.add(&other.lowest);
        self.highest.add(&other.highest);
    }

    pub(crate) fn undecided(&self) -> usize {
        self.cases.saturating_sub(self.conforming + self.deviating)
    }

    pub(crate) fn cases_with_fitness(&self) -> usize {
        self.known.cases
    }

    pub(crate) fn fitness(&self) -> Option<f64> {
        (self.known.cases > 0).then(|| self.known.value() / self.known.cases as f64)
    }

    /// See [`Conformance::fits`](super::Conformance::fits).
    pub(crate) fn fits(&self, min_fitness: Option<f64>) -> Outcome {
        let needed = min_fitness.map(|least| (least - MEAN_TOLERANCE) * self.cases as f64);
        match needed {
            None if self.has_deviation => Outcome::Fails,
            _ if !self.is_whole_log => Outcome::Unknown,
            None if self.undecided() == 0 => Outcome::Holds,
            Some(needed) if self.lowest.value() >= needed => Outcome::Holds,
            Some(needed) if self.highest.value() < needed => Outcome::Fails,
            _ => Outcome::Unknown,
        }
    }
}
