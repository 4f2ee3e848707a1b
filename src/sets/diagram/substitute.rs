//! Replacing dimensions by expressions.

use rustc_hash::FxHashMap;

use super::Diagrams;
use super::term::{Dim, Footprint, Linear, Shape};
use crate::base::limits::{Limited, Stop};
use crate::base::number::Number;
use crate::model::Slot;
use crate::sets::{Replacement, Set};

#[derive(Clone, Debug)]
pub(super) enum Binding {
    Linear(Linear),
    /// A string that differs from every literal and every other variable.
    FreshText,
}

struct Substitution {
    bindings: Vec<(Dim, Binding)>,
    footprint: Footprint,
    done: FxHashMap<Set, Set>,
}

impl Diagrams {
    pub(super) fn replace_slots(&mut self, set: Set, replacements: &[(Slot, Replacement)]) -> Limited<Set> {
        let mut bindings = Vec::new();
        for (slot, replacement) in replacements {
            let dim = self.dim(*slot);
            if !self.mentions(set, dim) {
                continue;
            }
            let value = match replacement {
                Replacement::Slot(other) => self.variable(*other),
                Replacement::Sum(sum) => self
                    .linear(sum)
                    .ok_or_else(|| Stop::Internal("a replacement is not linear".to_owned()))?,
                Replacement::Value(value) => {
                    bindings.push((dim, Binding::Linear(Linear::constant(self.number(dim, value)))));
                    continue;
                }
            };
            bindings.push((dim, Binding::Linear(value.times(&self.scale(dim)))));
        }
        self.bind(set, bindings)
    }

    pub(super) fn bind(&mut self, set: Set, mut bindings: Vec<(Dim, Binding)>) -> Limited<Set> {
        bindings.sort_unstable_by_key(|(dim, _)| *dim);
        let footprint = Footprint::of(bindings.iter().map(|(dim, _)| *dim));
        self.substituted(set, &mut Substitution { bindings, footprint, done: FxHashMap::default() })
    }

    pub(super) fn assign(&mut self, set: Set, dim: Dim, value: Linear) -> Limited<Set> {
        self.bind(set, vec![(dim, Binding::Linear(value))])
    }

    fn substituted(&mut self, set: Set, substitution: &mut Substitution) -> Limited<Set> {
        let node = self.node(set);
        if !node.footprint.overlaps(substitution.footprint) {
            return Ok(set);
        }
        if let Some(&known) = substitution.done.get(&set) {
            return Ok(known);
        }
        let term = self.terms.term(node.term);
        let mut linear = Linear::default();
        let mut is_changed = false;
        let mut is_fresh = false;
        for (dim, coefficient) in &term.coefficients {
            let index = substitution.bindings.binary_search_by_key(dim, |(bound, _)| *bound);
            match index.map(|index| &substitution.bindings[index].1) {
                Ok(Binding::Linear(value)) => {
                    linear = linear.plus(coefficient, value);
                    is_changed = true;
                }
                Ok(Binding::FreshText) => is_fresh = true,
                Err(_) => linear.add(*dim, coefficient.clone()),
            }
        }
        let shape = term.shape.clone();
        let mut below = |diagrams: &mut Self, child: Set| diagrams.substituted(child, substitution);
        let result = match (shape, linear.as_constant()) {
            // Codes start at zero, so the lowest child is the one for strings that no literal names.
            _ if is_fresh => below(self, node.lowest)?,
            _ if !is_changed => self.rebuild(set, below)?,
            (Shape::Sum, Some(value)) => below(self, self.child_at(set, value))?,
            (Shape::Sum, None) => {
                let (lowest, edges) = self.map_children(set, below)?;
                self.split(linear, lowest, edges)?
            }
            (Shape::SameText, _) => {
                let same = below(self, self.child_at(set, &Number::ONE))?;
                let differs = below(self, node.lowest)?;
                let condition = self.same_text(linear)?;
                self.choose(condition, same, differs)?
            }
            (Shape::Remainder(modulus), _) => {
                let mut cases = Vec::new();
                for (interval, child) in
                    self.branches(set).into_iter().filter(|(_, child)| *child != Set::EMPTY)
                {
                    let (first, last) = interval.remainders(&modulus);
                    let condition = self.remainder_test(&linear, &modulus, &first, &last)?;
                    if condition != Set::EMPTY {
                        cases.push((condition, below(self, child)?));
                    }
                }
                self.union_of_cases(cases)?
            }
        };
        substitution.done.insert(set, result);
        Ok(result)
    }
}
