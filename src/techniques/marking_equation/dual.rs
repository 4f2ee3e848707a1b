//! Farkas' lemma: why some inequalities contradict the state equation, checked in whole numbers.

use microlp::{ComparisonOp, LinearExpr, OptimizationDirection, Problem};

use super::primal::{NOT_NEGATIVE, TOLERANCE, effects, solve};
use crate::base::limits::{Budget, Limited};
use crate::model::{Inequality, Marking, Net};

const MAX_DENOMINATOR: u32 = 100_000;
/// The largest weight in an invariant, so that its product with a number of tokens cannot overflow.
const MAX_WEIGHT: f64 = 1e12;

/// An inductive invariant that no marking satisfies together with all that is `assumed`.
pub(crate) fn invariant_against(
    net: &Net,
    start: &Marking,
    assumed: &[Inequality],
    budget: &Budget,
) -> Limited<Option<Inequality>> {
    // The first premises say that no place has a negative number of tokens.
    let premises: Vec<Inequality> = net
        .place_ids()
        .map(|place| Inequality::at_least([place], 0))
        .chain(assumed.iter().cloned())
        .collect();
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let factors: Vec<_> = premises.iter().map(|_| problem.add_var(1.0, NOT_NEGATIVE)).collect();
    let extra = || assumed.iter().zip(&factors[net.places.len()..]);
    for arcs in net.transitions.iter().map(|transition| &transition.arcs) {
        budget.spend(1 + assumed.len())?;
        let of_places =
            effects(arcs).into_iter().map(|(place, effect)| (factors[place.index()], effect as f64));
        let of_assumed = extra().map(|(premise, &factor)| (factor, premise.gain(arcs) as f64));
        problem.add_constraint(row(of_places.chain(of_assumed)), ComparisonOp::Le, 0.0);
        for place in arcs.resets.places() {
            let weights = extra().map(|(premise, &factor)| (factor, premise.weight(place) as f64));
            problem.add_constraint(
                row([(factors[place.index()], 1.0)].into_iter().chain(weights)),
                ComparisonOp::Ge,
                0.0,
            );
        }
    }
    let shortfalls = premises
        .iter()
        .zip(&factors)
        .map(|(premise, &factor)| (factor, -premise.slack(|place| start.tokens(place)) as f64));
    problem.add_constraint(row(shortfalls), ComparisonOp::Ge, 1.0);
    let Some(found) = solve(problem, premises.len() + net.transitions.len(), budget)? else {
        return Ok(None);
    };
    let factors: Vec<f64> = factors.iter().map(|&factor| found.var_value(factor)).collect();
    Ok(whole_multiples(&factors).and_then(|factors| checked(net, start, &premises, &factors)))
}

fn row(terms: impl Iterator<Item = (microlp::Variable, f64)>) -> LinearExpr {
    terms.filter(|&(_, coefficient)| coefficient != 0.0).collect()
}

/// The same proportions in whole numbers, if the factors are near enough to simple fractions.
fn whole_multiples(factors: &[f64]) -> Option<Vec<u64>> {
    let largest = factors.iter().copied().fold(TOLERANCE, f64::max);
    let mut scale = 1.0 / largest;
    for factor in factors {
        let is_whole = |times: &u32| {
            let multiple = factor * scale * f64::from(*times);
            (multiple - multiple.round()).abs() < TOLERANCE
        };
        scale *= f64::from((1..MAX_DENOMINATOR).find(is_whole)?);
        if scale * largest > MAX_WEIGHT {
            return None;
        }
    }
    Some(factors.iter().map(|factor| (factor * scale).round() as u64).collect())
}

/// Adds up the premises, each times its factor, to one inequality `sum >= least`. If `start` violates it and
/// no transition raises the sum, its negation is an inductive invariant, which is returned.
fn checked(net: &Net, start: &Marking, premises: &[Inequality], factors: &[u64]) -> Option<Inequality> {
    let mut weights = vec![0_i64; net.places.len()];
    let mut least = 0_i64;
    for (premise, &factor) in premises.iter().zip(factors) {
        let factor = i64::try_from(factor).ok()?;
        for &(place, weight) in &premise.weights {
            weights[place.index()] = weights[place.index()].checked_add(weight.checked_mul(factor)?)?;
        }
        least = least.checked_add(premise.least.checked_mul(factor)?)?;
    }
    if weights.iter().chain([&least]).any(|weight| weight.unsigned_abs() > MAX_WEIGHT as u64) {
        return None;
    }
    let sum = Inequality {
        weights: net.place_ids().zip(weights).filter(|&(_, weight)| weight != 0).collect(),
        least,
    };
    let never_rises = net.transitions.iter().all(|transition| {
        sum.gain(&transition.arcs) <= 0 && transition.arcs.resets.places().all(|place| sum.weight(place) >= 0)
    });
    (never_rises && sum.slack(|place| start.tokens(place)) < 0).then(|| sum.negated())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Control, Place, PlaceId, Transition};

    #[test]
    fn factors_near_simple_fractions_become_whole() {
        assert_eq!(whole_multiples(&[0.5, 0.333_333_333, 0.0]), Some(vec![3, 2, 0]));
    }

    #[test]
    fn a_sum_is_an_invariant_only_if_no_transition_raises_it() {
        let (source, sink) = (PlaceId::new(0), PlaceId::new(1));
        let mut transition = Transition::new(String::new(), String::new());
        transition.arcs.inputs = Marking::single(source);
        transition.arcs.outputs = Marking::single(sink);
        let mut net = Net::empty(Control::Tokens);
        net.places = vec![Place::default(); 2];
        net.transitions.push(transition);
        let premises = [Inequality::at_least([source], 0), Inequality::at_least([sink], 2)];
        let with_factors = |factors: [u64; 2]| checked(&net, &Marking::single(source), &premises, &factors);
        assert_eq!(with_factors([1, 1]), Some(Inequality::at_least([source, sink], 2).negated()));
        assert_eq!(with_factors([0, 1]), None, "the transition raises this sum");
        assert_eq!(with_factors([2, 1]), None, "the start already reaches this sum");
    }
}
