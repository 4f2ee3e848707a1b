//! Constraints on token counts, in a form that is quick to evaluate at one marking after another.

use std::cell::RefCell;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Formula, Part, PlaceId, Slot, Sum, Valuation, Value};
use crate::base::number::Number;

/// A formula together with the token counts that it depends on. Places that have the same coefficient in a
/// comparison form a group, and only the total of each group is kept.
pub(crate) struct Census {
    /// In this formula, `Part::Tokens` holds the index of a group and not of a place.
    formula: Formula,
    groups_of: FxHashMap<PlaceId, SmallVec<[u32; 2]>>,
    counts: Vec<u128>,
}

struct Counted<'a>(&'a [u128], &'a [Value]);

impl Valuation for Counted<'_> {
    fn value(&self, slot: Slot) -> &Value {
        &self.1[slot.variable.index()]
    }

    fn tokens(&self, group: PlaceId) -> Number {
        Number::of_count(self.0[group.index()])
    }
}

impl Census {
    /// All counts start at zero.
    pub(crate) fn new(formula: &Formula) -> Self {
        let groups = RefCell::new(IndexSet::<Vec<PlaceId>>::new());
        let group =
            |places: Vec<PlaceId>| Part::Tokens(PlaceId::new(groups.borrow_mut().insert_full(places).0));
        let formula = formula.map_atoms(&|atom| {
            let Formula::Compare(sum, relation) = atom else { return atom.clone() };
            let mut by_coefficient = indexmap::IndexMap::<&Number, Vec<PlaceId>>::new();
            let mut others = Sum::constant(sum.constant.clone());
            for (coefficient, part) in &sum.parts {
                match part {
                    Part::Tokens(place) => by_coefficient.entry(coefficient).or_default().push(*place),
                    _ => others.parts.push((coefficient.clone(), part.clone())),
                }
            }
            let mut grouped = others.substituted(&|part| match part {
                Part::Tokens(place) => Some(Sum::part(group(vec![*place]))),
                _ => None,
            });
            for (coefficient, places) in by_coefficient {
                grouped.parts.push((coefficient.clone(), group(places)));
            }
            Formula::Compare(grouped, *relation)
        });
        let groups = groups.into_inner();
        let mut groups_of = FxHashMap::<_, SmallVec<_>>::default();
        for (index, places) in groups.iter().enumerate() {
            for &place in places {
                groups_of.entry(place).or_default().push(index as u32);
            }
        }
        Self { formula, groups_of, counts: vec![0; groups.len()] }
    }

    /// Two markings with the same counts satisfy the formula for the same values.
    pub(crate) fn counts(&self) -> &[u128] {
        &self.counts
    }

    pub(crate) fn clear(&mut self) {
        self.counts.fill(0);
    }

    /// Records that the tokens on `place` have changed. Returns whether the formula counts that place.
    #[inline]
    pub(crate) fn update(&mut self, place: PlaceId, before: u64, after: u64) -> bool {
        let Some(groups) = self.groups_of.get(&place) else { return false };
        for &group in groups {
            self.counts[group as usize] =
                self.counts[group as usize] + u128::from(after) - u128::from(before);
        }
        true
    }

    pub(crate) fn holds(&self, values: &[Value]) -> bool {
        self.formula.holds(&Counted(&self.counts, values))
    }

    /// The condition on the variables that remains when the current token counts are substituted.
    pub(crate) fn condition_on_values(&self) -> Formula {
        self.formula.substituted(&|part| match part {
            Part::Tokens(group) => Some(Sum::constant(Number::of_count(self.counts[group.index()]))),
            _ => None,
        })
    }
}
