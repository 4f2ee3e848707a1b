//! Where a condition can be evaluated: it neither divides by zero nor reads a variable that has no value.
//!
//! This follows the syntax tree, because simplifying a formula can drop the very operand that is undefined.
//! `&&` and `||` go from left to right, and stop once their result is known.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Formula;
use crate::syntax::Relation;

/// A condition that may be undefined for some values.
pub(crate) struct PartialCondition {
    /// The truth of the condition. It is meaningful only where `defined` holds.
    pub(crate) value: Formula,
    pub(crate) defined: Formula,
}

impl PartialCondition {
    /// The condition as a guard, which is false wherever it is undefined.
    pub(crate) fn into_guard(self) -> Formula {
        if self.defined == Formula::TRUE { self.value } else { Formula::all([self.defined, self.value]) }
    }

    /// The condition under which a chain of `operands` is defined. Evaluation stops at the first operand that
    /// evaluates to `decisive`, which is true for `||` and false for `&&`.
    pub(super) fn chain_defined(operands: &[Self], decisive: bool) -> Formula {
        if let [only] = operands {
            return only.defined.clone();
        }
        if operands.iter().all(|operand| operand.defined == Formula::TRUE) {
            return Formula::TRUE;
        }
        // Halving keeps the nesting shallow however long the chain is.
        let (earlier, later) = operands.split_at(operands.len() / 2);
        let mut later_defined = Self::chain_defined(later, decisive);
        if later_defined != Formula::TRUE {
            let stops = earlier.iter().map(|operand| operand.value.clone().equal_to(decisive));
            later_defined = Formula::any(stops.chain([later_defined]));
        }
        Formula::all([Self::chain_defined(earlier, decisive), later_defined])
    }
}

/// What an evaluation needs in order to be defined, collected from left to right.
#[derive(Default)]
pub(super) struct Requirements {
    needed: Vec<Formula>,
    /// Literals that hold whenever the evaluation gets this far. They need not be required again.
    known: IndexSet<Formula, FxBuildHasher>,
}

impl Requirements {
    pub(super) fn require(&mut self, literal: Formula) {
        if self.known.insert(literal.clone()) {
            self.needed.push(literal);
        }
    }

    pub(super) fn add(&mut self, condition: Formula) {
        self.needed.extend((condition != Formula::TRUE).then_some(condition));
    }

    pub(super) fn needed_count(&self) -> usize {
        self.needed.len()
    }

    /// Removes what was required after the first `count` conditions, and returns it.
    pub(super) fn take_after(&mut self, count: usize) -> Formula {
        Formula::all(self.needed.drain(count..))
    }

    /// Records that the evaluation goes on only if `operand` evaluates to `truth`.
    pub(super) fn assume(&mut self, operand: &Formula, truth: bool) {
        for literal in if truth { operand.conjuncts() } else { operand.disjuncts() } {
            if !matches!(literal, Formula::Compare(..) | Formula::Flag(_) | Formula::Not(_)) {
                continue;
            }
            self.known.insert(match literal.clone().equal_to(truth) {
                Formula::Compare(sum, Relation::Less | Relation::Greater) => {
                    Formula::Compare(sum, Relation::NotEqual)
                }
                other => other,
            });
        }
    }

    pub(super) fn known_count(&self) -> usize {
        self.known.len()
    }

    pub(super) fn forget_after(&mut self, count: usize) {
        self.known.truncate(count);
    }
}
