//! `--init unset`: the condition under which a guard reads no variable that has no value yet.
//!
//! As in ProM, `&&` and `||` go from left to right and stop once their result is known, so
//! `x == null || x > 5` never reads an unset `x`.

use super::GuardScope;
use crate::base::error::Error;
use crate::base::limits::Budget;
use crate::model::lower::{Lowering, Scope};
use crate::model::{Formula, Start, Time, VariableId};
use crate::syntax::{Binary, Node, NodeId, Tree};

/// `trees` are the conjuncts of one guard.
pub(super) fn reads_only_set_values(
    trees: &[Tree<'_>],
    scope: &mut GuardScope<'_>,
    budget: &Budget,
) -> Result<Formula, Error> {
    let mut walk = Walk { scope, budget, known_set: Vec::new() };
    let conditions = trees.iter().map(|tree| walk.is_defined(tree, tree.root()));
    Ok(Formula::all(conditions.collect::<Result<Vec<_>, _>>()?))
}

struct Walk<'w, 'a> {
    scope: &'w mut GuardScope<'a>,
    budget: &'w Budget,
    /// The variables that the evaluation has read on every way to here.
    known_set: Vec<VariableId>,
}

impl Walk<'_, '_> {
    fn is_defined(&mut self, tree: &Tree<'_>, id: NodeId) -> Result<Formula, Error> {
        self.budget.spend(1 + self.known_set.len() / 16)?;
        let is_null = |id: &NodeId| matches!(tree.node(*id), Node::Null);
        let operands = match tree.node(id) {
            name @ Node::Name(_) => return Ok(self.is_set(name)),
            Node::Binary(Binary::Compare(_), left, right) if is_null(left) || is_null(right) => Vec::new(),
            Node::Binary(Binary::And, ..) => {
                return self.chain_is_defined(tree, &tree.chain(id, Binary::And), false);
            }
            Node::Binary(Binary::Or, ..) => {
                return self.chain_is_defined(tree, &tree.chain(id, Binary::Or), true);
            }
            Node::Binary(Binary::Implies, left, right) => {
                return self.chain_is_defined(tree, &[*left, *right], false);
            }
            Node::Binary(_, left, right) => vec![*left, *right],
            Node::Not(inner) | Node::Negate(inner) => vec![*inner],
            Node::Call(_, arguments) => arguments.clone(),
            _ => Vec::new(),
        };
        let conditions = operands.into_iter().map(|operand| self.is_defined(tree, operand));
        Ok(Formula::all(conditions.collect::<Result<Vec<_>, _>>()?))
    }

    fn is_set(&mut self, name: &Node<'_>) -> Formula {
        let Some(slot) = self.scope.slot(name).filter(|slot| slot.time == Time::Old) else {
            return Formula::TRUE;
        };
        let starts_unset = matches!(self.scope.variables[slot.variable.index()].start, Start::Default(_));
        if !starts_unset || self.known_set.contains(&slot.variable) {
            return Formula::TRUE;
        }
        self.known_set.push(slot.variable);
        let flag = self.scope.null_flag(slot.variable);
        flag.map_or(Formula::TRUE, |flag| Formula::Flag(flag.at(Time::Old)).negated())
    }

    /// The evaluation of `operands` stops at the first whose truth is `decisive`.
    fn chain_is_defined(
        &mut self,
        tree: &Tree<'_>,
        operands: &[NodeId],
        decisive: bool,
    ) -> Result<Formula, Error> {
        let mut conditions = vec![self.is_defined(tree, operands[0])?];
        let surely_read = self.known_set.len();
        for &operand in &operands[1..] {
            conditions.push(self.is_defined(tree, operand)?);
        }
        self.known_set.truncate(surely_read);
        let mut rest_is_defined = Formula::TRUE;
        for (&operand, is_defined) in operands.iter().zip(conditions).rev() {
            if rest_is_defined != Formula::TRUE {
                self.budget.spend(tree.span(operand).len())?;
                let stops = Lowering { tree, scope: self.scope, budget: self.budget }
                    .condition(operand)?
                    .equal_to(decisive);
                rest_is_defined = Formula::any([stops, rest_is_defined]);
            }
            rest_is_defined = Formula::all([is_defined, rest_is_defined]);
        }
        Ok(rest_is_defined)
    }
}
