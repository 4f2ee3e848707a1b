//! A configuration map for nets with too many markings to list. Its rows give the tokens only of those places on which
//! the formula's truth depends.

use super::space::Space;
use crate::base::limits::{Expressible, Limited};
use crate::base::number::Number;
use crate::checker::Extent;
use crate::model::{Marking, PlaceId, Time, Value};
use crate::scheduler::{ConfigurationMap, MapRow};
use crate::sets::Set;

const MOST_ROWS: usize = 1000;

/// The disjoint sets of configurations in which a formula holds and in which it fails.
#[derive(Clone, Copy)]
struct Sides {
    holds: Set,
    fails: Set,
}

impl Space<'_> {
    /// One row per combination of tokens on those places that the truth depends on.
    pub(super) fn summary(&mut self, holds: Set) -> Limited<ConfigurationMap> {
        let reachable = self.reachable()?;
        let mut sides = Sides { holds, fails: self.engine.sets.minus(reachable, holds)? };
        let mut places = Vec::new();
        self.keep_needed(&mut sides, &self.net.place_ids().collect::<Vec<_>>(), &mut places)?;
        let occurring = self.engine.sets.or(sides.holds, sides.fails)?;
        let values: Vec<_> = self.net.variable_ids().collect();
        let mut rest = self.engine.exists(occurring, &values, Time::Old)?;
        let slots = self.place_slots(places.iter().copied());
        let mut rows = Vec::new();
        while rows.len() < MOST_ROWS
            && let Some(counts) = self.engine.sets.pick(rest, &slots)?
        {
            let count = |value: &Value| value.number().and_then(Number::to_i64).unwrap_or(0).unsigned_abs();
            let marking: Marking = places.iter().copied().zip(counts.iter().map(count)).collect();
            let here =
                slots.iter().zip(&counts).map(|(&slot, count)| crate::model::Formula::has_value(slot, count));
            let here = self.engine.sets.satisfying(&crate::model::Formula::all(here))?;
            rest = self.engine.sets.minus(rest, here)?;
            let (holds, care) = (
                self.values_at(sides.holds, &marking, &places)?,
                self.values_at(occurring, &marking, &places)?,
            );
            rows.push(MapRow {
                marking,
                condition: self.engine.sets.describe(holds, care, usize::MAX).expressible()?.flatten(),
            });
        }
        Ok(ConfigurationMap {
            rows,
            extent: Extent::Reachable,
            is_partial: !self.engine.sets.is_empty(rest)?,
            places: Some(places),
        })
    }

    /// Projects away as many of the `candidates` as possible while the two sides stay disjoint, and adds the
    /// other candidates to `needed`.
    fn keep_needed(
        &mut self,
        sides: &mut Sides,
        candidates: &[PlaceId],
        needed: &mut Vec<PlaceId>,
    ) -> Limited<()> {
        let slots = self.place_slots(candidates.iter().copied());
        let without = Sides {
            holds: self.engine.sets.exists(sides.holds, &slots)?,
            fails: self.engine.sets.exists(sides.fails, &slots)?,
        };
        if !self.engine.sets.meets(without.holds, without.fails)? {
            *sides = without;
        } else if candidates.len() == 1 {
            needed.extend(candidates);
        } else {
            let (first, second) = candidates.split_at(candidates.len() / 2);
            self.keep_needed(sides, first, needed)?;
            self.keep_needed(sides, second, needed)?;
        }
        Ok(())
    }
}
