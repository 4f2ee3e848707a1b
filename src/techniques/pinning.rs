//! Making a formula linear by giving one factor of each product a few values.

use crate::base::limits::{Budget, Limited};
use crate::base::number::Number;
use crate::explore::Effort;
use crate::model::{Formula, Net, Part, Sum, Time};
use crate::syntax::Relation;

/// The default values to try for a factor, the likeliest first.
const USUAL_VALUES: [i64; 8] = [1, 2, 0, 10, -1, 3, 100, 1000];
/// No further cases are added to a formula of this size.
const MAX_ATOMS: usize = 2000;

/// A linear formula that implies `formula`.
pub(crate) fn pinned(net: &Net, formula: &Formula, effort: Effort, budget: &Budget) -> Limited<Formula> {
    let Some(innermost) = formula.products().pop() else { return Ok(formula.clone()) };
    let Some([first, second]) = innermost.operands() else { return Ok(Formula::FALSE) };
    let is_swapped = matches!(innermost, Part::Product(_))
        && (pinning_cost(net, first) < pinning_cost(net, second)) != (effort.level() % 2 == 1);
    let (other, factor) = if is_swapped { (second, first) } else { (first, second) };
    let mut cases = Vec::new();
    let mut atoms = 0;
    for value in values(net, factor).into_iter().take(2 + 2 * effort.level() as usize).map(Sum::constant) {
        budget.spend(4 * formula.atom_count())?;
        let linear = if let Part::Product(_) = innermost {
            Sum::product(other.clone(), value.clone())
        } else {
            Sum::quotient(other.clone(), value.clone())
        };
        let rest = formula.substituted(&|part| (*part == innermost).then(|| linear.clone()));
        if atoms > MAX_ATOMS || rest.products().len() >= formula.products().len() {
            break;
        }
        let case = Formula::all([
            Formula::compare(factor.clone(), Relation::Equal, value),
            pinned(net, &rest, effort, budget)?,
        ]);
        atoms += case.atom_count();
        cases.push(case);
    }
    Ok(Formula::any(cases))
}

/// Ranks a factor as a candidate for pinning, where lower is better. A factor that guards compute, or that is
/// a real, is less likely to have a plain value.
fn pinning_cost(net: &Net, factor: &Sum) -> (bool, bool) {
    let slots = factor.slots();
    let is_computed = net
        .transitions
        .iter()
        .flat_map(|transition| transition.computed_variables())
        .any(|id| slots.iter().any(|slot| slot.variable == id));
    (is_computed, slots.iter().any(|slot| !net.variable(slot.variable).sort.is_integer()))
}

fn values(net: &Net, factor: &Sum) -> Vec<Number> {
    let mut values: indexmap::IndexSet<Number> = USUAL_VALUES.into_iter().map(Number::from).collect();
    if let Some(Part::Variable(slot)) = factor.as_part() {
        let extremes = net.written_extremes(slot.variable);
        let near = extremes.least.iter().flat_map(|least| [least.clone(), least + &Number::ONE]);
        values = near.chain(extremes.greatest.clone()).chain(values).collect();
        values.retain(|value| {
            extremes.least.as_ref().is_none_or(|least| least <= value)
                && extremes.greatest.as_ref().is_none_or(|most| value <= most)
        });
        if slot.time == Time::Old {
            values
                .extend(net.variable(slot.variable).start.value().and_then(|start| start.number().cloned()));
        }
    }
    values.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Control, Firing, Sort, Value, Variable, VariableId};

    #[test]
    fn a_pinned_product_is_linear_and_keeps_some_solutions_and_adds_none() {
        let mut net = Net::empty(Control::Tokens);
        net.variables = vec![Variable::new("x", Sort::Integer), Variable::new("y", Sort::Integer)];
        let [x, y] = [0, 1].map(|index| Sum::of(VariableId::new(index).at(Time::Old)));
        let formula = Formula::compare(Sum::product(x, y), Relation::Equal, Sum::constant(6_i64.into()));
        for effort in [Effort::LEAST, Effort::MODEST, Effort::GENEROUS] {
            let linear = pinned(&net, &formula, effort, &Budget::new(None, 64, None)).unwrap();
            assert!(linear.products().is_empty());
            let mut points: Vec<[i64; 2]> = (-6..=6).flat_map(|x| (-6..=6).map(move |y| [x, y])).collect();
            points
                .retain(|point| linear.holds(&Firing(&point.map(|value| Value::Number(value.into())), &[])));
            assert!(!points.is_empty() && points.iter().all(|[x, y]| x * y == 6), "{points:?}");
        }
    }
}
