//! Rewrites conditions without `%`, which ProM does not support and which is hard to read.

use super::{Replacement, Set, Sets};
use crate::base::limits::Limited;
use crate::model::{Formula, Slot};

/// The longest list of values that takes the place of a remainder.
const MAX_VALUES: usize = 64;
/// Each value may come with a few alternatives for the other variables.
const MAX_ALTERNATIVES: usize = 4 * MAX_VALUES;

/// A formula without remainders that agrees with `formula` inside `care`. It lists the values of the
/// dividends' variables that satisfy `formula`, or else those that violate it. `None` if both lists are too
/// long.
pub(crate) fn without_remainders(
    sets: &mut dyn Sets,
    formula: &Formula,
    care: Set,
) -> Limited<Option<Formula>> {
    let slots = formula.dividend_slots();
    if slots.is_empty() {
        return Ok(Some(formula.clone()));
    }
    let inside = sets.satisfying(formula)?;
    let rewritten = match split_by_value(sets, inside, care, &slots)? {
        Some(rewritten) => rewritten,
        None => {
            let outside = sets.not(inside)?;
            let Some(excluded) = split_by_value(sets, outside, care, &slots)? else { return Ok(None) };
            sets.not(excluded)?
        }
    };
    let plain = sets.describe(rewritten, care, MAX_ALTERNATIVES)?;
    Ok(plain.filter(|plain| plain.dividend_slots().is_empty()))
}

/// A set that agrees with `set` inside `care`, and has one case for each valuation of `slots`. `None` if
/// there are more than `MAX_VALUES` such valuations.
fn split_by_value(sets: &mut dyn Sets, set: Set, care: Set, slots: &[Slot]) -> Limited<Option<Set>> {
    let relevant = sets.and(set, care)?;
    let others: Vec<Slot> =
        sets.support(relevant).iter().copied().filter(|slot| !slots.contains(slot)).collect();
    let mut unlisted = sets.exists(relevant, &others)?;
    let mut cases = Set::EMPTY;
    for _ in 0..=MAX_VALUES {
        let Some(values) = sets.pick(unlisted, slots)? else { return Ok(Some(cases)) };
        let equations = slots.iter().zip(&values).map(|(&slot, value)| Formula::has_value(slot, value));
        let point = sets.satisfying(&Formula::all(equations))?;
        let replacements: Vec<_> =
            slots.iter().copied().zip(values.into_iter().map(Replacement::Value)).collect();
        let rest = sets.substitute(set, &replacements)?;
        let case = sets.and(point, rest)?;
        cases = sets.or(cases, case)?;
        unlisted = sets.minus(unlisted, point)?;
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Firing, Value};
    use crate::sets::testing::Fixture;

    /// The values of `i` from 0 to 9 that satisfy the rewritten condition.
    fn rewritten(condition: &str, care: &str) -> Option<Vec<i64>> {
        let mut fixture = Fixture::new();
        let (formula, care) = (fixture.formula(condition), fixture.set(care));
        let plain = without_remainders(&mut fixture.sets, &formula, care).unwrap()?;
        assert!(plain.dividend_slots().is_empty());
        let holds = |&value: &i64| plain.holds(&Firing(&[Value::Number(value.into())], &[]));
        Some((0..10).filter(holds).collect())
    }

    #[test]
    fn a_bounded_variable_has_its_values_listed() {
        assert_eq!(rewritten("i % 3 == 1", "i >= 0 && i < 10"), Some(vec![1, 4, 7]));
    }

    #[test]
    fn the_exceptions_are_listed_where_the_values_are_too_many() {
        assert_eq!(rewritten("i % 100 != 2", "i >= 0 && i < 500"), Some(vec![0, 1, 3, 4, 5, 6, 7, 8, 9]));
    }

    #[test]
    fn an_unbounded_variable_cannot_do_without_the_remainder() {
        assert_eq!(rewritten("i % 2 == 0", "i >= 0"), None);
    }
}
