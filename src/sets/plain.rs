//! Choosing plain values for witnesses, which are easy to read: small integers, then short decimals, then fractions.

use std::sync::Arc;

use super::{Set, Sets};
use crate::base::limits::Limited;
use crate::base::number::Number;
use crate::model::{Formula, Slot, Sum};
use crate::syntax::Relation;

/// A key that sorts plainer numbers first.
pub(super) fn complexity(number: &Number) -> (usize, Number, bool) {
    (number.decimal_places().unwrap_or(usize::MAX), number.abs(), number.is_negative())
}

/// Names for strings that differ from every literal.
pub(super) fn other_strings() -> impl Iterator<Item = Arc<str>> {
    (1u64..).map(|number| if number == 1 { "other".into() } else { format!("other{number}").into() })
}

/// The value nearest to zero that a non-empty set allows for `slot`. All values of the slot must be multiples
/// of `unit`.
pub(super) fn nearest_to_zero(sets: &mut dyn Sets, set: Set, slot: Slot, unit: &Number) -> Limited<Number> {
    let mut allows = |low: &Number, high: &Number| {
        let bound =
            |relation, steps: &Number| Formula::compare(Sum::of(slot), relation, Sum::constant(steps * unit));
        let range =
            sets.satisfying(&Formula::all([bound(Relation::AtLeast, low), bound(Relation::AtMost, high)]))?;
        sets.meets(set, range)
    };
    // Double the distance from zero until the range contains an allowed value, and then bisect.
    let two = Number::from(2_i64);
    let (mut too_small, mut enough) = (Number::MINUS_ONE, Number::ZERO);
    while !allows(&-&enough, &enough)? {
        too_small = enough;
        enough = &(&too_small * &two) + &Number::ONE;
    }
    while &too_small + &Number::ONE < enough {
        let middle = (&too_small + &enough).over(&two).floor();
        if allows(&-&middle, &middle)? {
            enough = middle;
        } else {
            too_small = middle;
        }
    }
    let steps = if allows(&enough, &enough)? { enough } else { -&enough };
    Ok(&steps * unit)
}
