//! Lower bounds on the cost that is left, from the marking equation.
//!
//! Solving a linear program at each state would take longer than most searches. But a solution of its dual gives a
//! bound at every state: it weighs the places so that no move lowers the weighted difference to the goal by more
//! than the move costs. So only a few programs are solved, at states where the search is slow to advance. The
//! weights are checked in whole numbers, so rounding cannot make a bound too high.

use microlp::{ComparisonOp, LinearExpr, OptimizationDirection, Problem};

use super::Ending;
use super::product::{Product, Variant};
use crate::base::limits::{Budget, Limited};
use crate::model::{Finals, Marking, Net, PlaceId};
use crate::techniques::marking_equation::primal::{effects, solve};

/// Weights are multiples of one over this.
const SCALE: i128 = 840;
/// Where the equation has no solution, the dual has no optimum, and this bounds its weights.
const MAX_WEIGHT: f64 = 100.0;
/// Beyond this, a new bound replaces the oldest but the first.
const MAX_BOUNDS: usize = 24;

struct Bound {
    weights: Vec<i64>,
    /// Per number of events that are aligned: the bound at the empty marking.
    offsets: Vec<i128>,
}

#[derive(Default)]
pub(super) struct Estimate {
    bounds: Vec<Bound>,
}

fn weighted(weights: &[i64], tokens: impl IntoIterator<Item = (PlaceId, i128)>) -> i128 {
    tokens.into_iter().map(|(place, count)| i128::from(weights[place.index()]) * count).sum()
}

fn tokens(marking: &Marking) -> impl Iterator<Item = (PlaceId, i128)> {
    marking.entries().iter().map(|&(place, count)| (place, count.into()))
}

/// The markings that a run must end in, and the places on which it may have more tokens than the equation says.
fn targets(net: &Net, ending: Ending) -> (Vec<Marking>, Vec<PlaceId>) {
    let reset = net.transitions.iter().flat_map(|transition| transition.arcs.resets.places());
    match (&net.finals, ending) {
        (_, Ending::WhereItCanFinish) => (vec![Marking::default()], net.place_ids().collect()),
        (Finals::Listed(finals), _) => (finals.clone(), reset.collect()),
        (Finals::OnSinks(sinks), _) => {
            (vec![Marking::default()], reset.chain(sinks.iter().copied()).collect())
        }
    }
}

impl Estimate {
    /// No alignment of the events after `position` from this marking costs less.
    pub(super) fn at(&self, marking: &Marking, position: usize) -> u32 {
        let scaled = |bound: &Bound| bound.offsets[position] - weighted(&bound.weights, tokens(marking));
        let highest = self.bounds.iter().map(scaled).max().unwrap_or(0).max(0);
        if highest == 0 { 0 } else { ((highest + SCALE - 1) / SCALE).min((u32::MAX / 2).into()) as u32 }
    }

    /// Adds the best bound for this state.
    pub(super) fn refine(
        &mut self,
        product: &Product<'_>,
        (variant, ending): (&Variant, Ending),
        (marking, position): (&Marking, usize),
        budget: &Budget,
    ) -> Limited<()> {
        let net = product.net;
        if net.states().is_some() {
            return Ok(());
        }
        let (finals, slack_places) = targets(net, ending);
        let mut least_weights = vec![-MAX_WEIGHT; net.places.len()];
        slack_places.iter().for_each(|place| least_weights[place.index()] = 0.0);
        let mut event_counts = vec![0.0; product.flow.labelled().len()];
        for label in variant.events[position..].iter().filter_map(|event| event.label) {
            event_counts[label.index()] += 1.0;
        }

        let mut problem = Problem::new(OptimizationDirection::Maximize);
        let weight_of = |place: PlaceId| {
            problem.add_var(-(marking.tokens(place) as f64), (least_weights[place.index()], MAX_WEIGHT))
        };
        let weights: Vec<_> = net.place_ids().map(weight_of).collect();
        let row = |terms: Vec<(PlaceId, i128)>| -> LinearExpr {
            terms.into_iter().map(|(place, count)| (weights[place.index()], count as f64)).collect()
        };
        let event_weights: Vec<_> = event_counts
            .iter()
            .map(|&count| (count > 0.0).then(|| problem.add_var(count, (f64::NEG_INFINITY, 1.0))))
            .collect();
        let at_the_end = problem.add_var(1.0, (f64::NEG_INFINITY, f64::INFINITY));
        for end in &finals {
            let mut terms = row(tokens(end).collect());
            terms.add(at_the_end, -1.0);
            problem.add_constraint(terms, ComparisonOp::Ge, 0.0);
        }
        for id in net.transition_ids() {
            let mut terms = row(effects(&net.transition(id).arcs));
            problem.add_constraint(terms.clone(), ComparisonOp::Le, product.step_cost(id).into());
            if let Some(event_weight) =
                product.flow.label_of(id).and_then(|label| event_weights[label.index()])
            {
                terms.add(event_weight, 1.0);
                problem.add_constraint(terms, ComparisonOp::Le, 0.0);
            }
        }
        let Some(solution) = solve(problem, net.places.len() + net.transitions.len(), budget)? else {
            return Ok(());
        };
        let whole: Vec<i64> = weights
            .iter()
            .map(|&weight| (solution.var_value(weight) * SCALE as f64).round() as i64)
            .collect();
        if slack_places.iter().all(|place| whole[place.index()] >= 0)
            && let Some(bound) = checked(product, variant, whole, &finals)
        {
            if self.bounds.len() == MAX_BOUNDS {
                self.bounds.remove(1);
            }
            self.bounds.push(bound);
        }
        Ok(())
    }
}

/// The bound for these weights, unless a step without an event gains more than it costs.
fn checked(product: &Product<'_>, variant: &Variant, weights: Vec<i64>, finals: &[Marking]) -> Option<Bound> {
    let net = product.net;
    let gains: Vec<i128> =
        net.transitions.iter().map(|transition| weighted(&weights, effects(&transition.arcs))).collect();
    if net.transition_ids().any(|id| gains[id.index()] > SCALE * i128::from(product.step_cost(id))) {
        return None;
    }
    // An event is left out at a cost of 1, or fires a transition at no cost.
    let event_weights: Vec<i128> = product
        .flow
        .labelled()
        .map(|transitions| transitions.iter().map(|id| -gains[id.index()]).fold(SCALE, i128::min))
        .collect();
    let mut offsets = vec![finals.iter().map(|end| weighted(&weights, tokens(end))).min()?];
    for event in variant.events.iter().rev() {
        offsets.push(
            offsets[offsets.len() - 1] + event.label.map_or(SCALE, |label| event_weights[label.index()]),
        );
    }
    offsets.reverse();
    Some(Bound { weights, offsets })
}
