//! Linear facts that every product obeys.
//!
//! For any constants c and d, the sign of `(a - c) * (b - d)` follows from the signs of its factors, and it is linear in
//! `a`, `b` and their product. That gives the laws of signs and of monotonicity, and McCormick's bounds (1976).

use super::loops::assignment;
use crate::base::number::Number;
use crate::explore::Effort;
use crate::model::{Formula, Net, Part, Slot, Sum, Time, VariableId};
use crate::syntax::Relation;

/// The thresholds are limited because each adds a law, which multiplies the cases of a guard by five.
const MOST_THRESHOLDS: usize = 4;

/// Linear constraints that hold if `result` equals the product or quotient `term`. `thresholds` are the
/// constants that `result` is compared with. A higher effort uses more constants.
pub(super) fn laws(net: &Net, result: Slot, term: &Part, thresholds: &[Number], effort: Effort) -> Formula {
    let result = Sum::of(result);
    match term {
        Part::Product(pair) => of_product(net, &result, [&pair[0], &pair[1]], effort),
        Part::Quotient(pair) => {
            Formula::any([
                Formula::all([sign(&pair[1], Relation::Equal), sign(&result, Relation::Equal)]),
                Formula::all([
                    sign(&pair[1], Relation::NotEqual),
                    of_product(net, &pair[0], [&result, &pair[1]], effort),
                    Formula::all(thresholds.iter().map(|threshold| {
                        of_signs(&pair[0], [(&result, threshold), (&pair[1], &Number::ZERO)])
                    })),
                ]),
            ])
        }
        _ => Formula::TRUE,
    }
}

fn sign(sum: &Sum, relation: Relation) -> Formula {
    Formula::compare(sum.clone(), relation, Sum::default())
}

fn constants(net: &Net, factor: &Sum, effort: Effort) -> Vec<Number> {
    let mut constants = vec![Number::ZERO];
    if let Some(Part::Variable(slot)) = factor.as_part()
        && slot.variable.index() < net.variables.len()
    {
        let extremes = net.written_extremes(slot.variable);
        constants.extend(extremes.least);
        if effort > Effort::LEAST {
            constants.extend(extremes.greatest);
        }
    }
    constants.extend((effort > Effort::LEAST).then_some(Number::ONE));
    constants.sort();
    constants.dedup();
    constants
}

fn of_product(net: &Net, product: &Sum, [a, b]: [&Sum; 2], effort: Effort) -> Formula {
    let mut all = Vec::new();
    for c in constants(net, a, effort) {
        for d in constants(net, b, effort)
            .iter()
            .filter(|d| effort >= Effort::MODEST || c.is_zero() || d.is_zero())
        {
            all.push(of_signs(product, [(a, &c), (b, d)]));
        }
    }
    Formula::all(all)
}

/// The sign of `(a - c) * (b - d)`, where `product` is `a * b`.
fn of_signs(product: &Sum, factors: [(&Sum, &Number); 2]) -> Formula {
    let [(a, c), (b, d)] = factors;
    let [left, right] =
        factors.map(|(factor, constant)| factor.clone().plus(&-constant, Sum::constant(Number::ONE)));
    let whole = product.clone().plus(&-d, a.clone()).plus(&-c, b.clone()).plus(c, Sum::constant(d.clone()));
    let case = |signs: [Relation; 3]| {
        Formula::all([sign(&left, signs[0]), sign(&right, signs[1]), sign(&whole, signs[2])])
    };
    let (above, below) = (Relation::Greater, Relation::Less);
    let vanishes = Formula::any([sign(&left, Relation::Equal), sign(&right, Relation::Equal)]);
    Formula::any([
        case([above, above, above]),
        case([below, below, above]),
        case([above, below, below]),
        case([below, above, below]),
        Formula::all([vanishes, sign(&whole, Relation::Equal)]),
    ])
}

/// The first constants, other than zero, that the formulas compare a variable with.
pub(super) fn thresholds<'a>(
    formulas: impl Iterator<Item = &'a Formula>,
    variable: VariableId,
) -> Vec<Number> {
    let mut found = indexmap::IndexSet::new();
    for formula in formulas {
        formula.visit_atoms(&mut |atom| {
            if let Formula::Compare(sum, _) = atom
                && let [(coefficient, Part::Variable(slot))] = &sum.parts[..]
                && slot.variable == variable
                && !sum.constant.is_zero()
            {
                found.insert((-&sum.constant).over(coefficient));
            }
        });
    }
    found.into_iter().take(MOST_THRESHOLDS).collect()
}

/// Products that loop invariants may need. For a transition with `n' == n + 1 && paid' == paid + rate`, that is
/// `n * rate`, as in the invariant `paid == n * rate`. Each product is costly, so one is returned only if a guard or
/// property tests `paid` for equality or disequality. At odd effort levels any comparison is enough.
pub(super) fn accumulations(net: &Net, asked: &[Formula], effort: Effort) -> Vec<Part> {
    let mut exact: Vec<VariableId> = Vec::new();
    for formula in net.transitions.iter().map(|transition| &transition.guard).chain(asked) {
        formula.visit_atoms(&mut |atom| {
            let Formula::Compare(_, relation) = atom else { return };
            let is_worth_it = !relation.is_order() || effort.level() % 2 == 1;
            if is_worth_it && atom.variables(Time::New).is_empty() {
                exact.extend(atom.variables(Time::Old));
            }
        });
    }
    let mut products = Vec::new();
    for transition in &net.transitions {
        let growth = |&id: &VariableId| {
            Some((id, assignment(&transition.guard, id)?.plus(&Number::MINUS_ONE, Sum::of(id.at(Time::Old)))))
        };
        let (counts, sums): (Vec<_>, Vec<_>) = transition
            .computed_variables()
            .iter()
            .filter_map(growth)
            .partition(|entry| entry.1.parts.is_empty());
        for (_, step) in sums.into_iter().filter(|(sum, _)| exact.contains(sum)) {
            let [(_, Part::Variable(step))] = step.parts[..] else { continue };
            if transition.writes(step.variable) {
                continue;
            }
            for (count, _) in &counts {
                products.extend(Sum::product(Sum::of(count.at(Time::Old)), Sum::of(step)).as_part().cloned());
            }
        }
    }
    products
}

/// Linear equations for `result` in the cases where a factor that the net updates from its old value equals
/// zero, or a constant that a guard compares it with.
pub(super) fn at_constants(net: &Net, result: Slot, term: &Part) -> Formula {
    let Part::Product(pair) = term else { return Formula::TRUE };
    let mut all = indexmap::IndexSet::from([Formula::TRUE]);
    for (factor, other) in [(&pair[0], &pair[1]), (&pair[1], &pair[0])] {
        let Some(&Part::Variable(slot)) = factor.as_part() else { continue };
        let mut constants = vec![Number::ZERO];
        for transition in &net.transitions {
            transition.guard.visit_atoms(&mut |atom| {
                if let Formula::Compare(sum, _) = atom
                    && let [(coefficient, part)] = &sum.parts[..]
                    && *part == Part::Variable(slot.variable.at(Time::Old))
                {
                    constants.push((-&sum.constant).over(coefficient));
                }
            });
        }
        let is_counted = net.transitions.iter().any(|transition| {
            transition.computed_variables().contains(&slot.variable)
                && transition.reads.contains(&slot.variable)
        });
        if !is_counted {
            continue;
        }
        for constant in constants {
            let differs =
                Formula::compare(factor.clone(), Relation::NotEqual, Sum::constant(constant.clone()));
            all.insert(Formula::any([
                differs,
                Formula::compare(Sum::of(result), Relation::Equal, other.clone().times(&constant)),
            ]));
        }
    }
    Formula::all(all)
}
