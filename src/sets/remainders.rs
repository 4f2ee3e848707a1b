//! Conditions without `%`, which ProM lacks and which few people want to read.

use super::{Replacement, Set, Sets};
use crate::base::limits::Limited;
use crate::model::{Formula, Slot};

/// The longest list of values that takes the place of a remainder.
const MAX_VALUES: usize = 64;

/// A formula without remainders that agrees with `formula` inside `care`, if its values can be listed.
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
    let guide = match listed(sets, inside, care, &slots)? {
        Some(guide) => guide,
        None => {
            let outside = sets.not(inside)?;
            let Some(excluded) = listed(sets, outside, care, &slots)? else { return Ok(None) };
            sets.not(excluded)?
        }
    };
    let plain = sets.describe(guide, care, 4 * MAX_VALUES)?;
    Ok(plain.filter(|plain| plain.dividend_slots().is_empty()))
}

/// What agrees with `set` inside `care`, with one case for each value that `slots` have there.
fn listed(sets: &mut dyn Sets, set: Set, care: Set, slots: &[Slot]) -> Limited<Option<Set>> {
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
