//! Removing the branches that the tests above them rule out.

use indexmap::IndexMap;

use super::Diagrams;
use super::nodes::Edges;
use super::project::Rounding;
use crate::base::limits::{Limited, Stop};
use crate::sets::{Kind, Set, Sets};

impl Diagrams {
    /// A diagram that agrees with `set` wherever `context` holds.
    pub(super) fn prune(&mut self, set: Set, context: Set) -> Limited<Set> {
        let node = self.node(set);
        let context = self.relevant_to(set, context)?;
        if context == Set::FULL && node.is_univariate {
            return Ok(set);
        }
        if let Some(&known) = self.memo.pruned.get(&(set, context)) {
            return Ok(known);
        }
        let tested = self.terms.facts(node.term).footprint;
        if self.terms.facts(node.term).is_univariate && matches!(self.kind(tested.last), Kind::Text(_)) {
            let result = self.prune_text(set, context)?;
            self.memo.pruned.insert((set, context), result);
            return Ok(result);
        }
        let may_clash = self.node(context).footprint.overlaps(tested);
        let mut lowest = None;
        let mut edges = Edges::new();
        for (interval, child) in self.branches(set) {
            let low = interval.low.clone();
            let mut narrowed = context;
            if may_clash || self.node(child).footprint.overlaps(tested) {
                let literal = self.literal(node.term, interval)?;
                narrowed = self.and(context, literal)?;
            }
            // An infeasible interval gets no edge, so it merges with the one next to it.
            if may_clash && self.is_surely_empty(narrowed)? {
                continue;
            }
            let child = self.prune(child, narrowed)?;
            match low {
                Some(cut) if lowest.is_some() => edges.push((cut, child)),
                _ => lowest = Some(child),
            }
        }
        let result = self.make(node.term, lowest.unwrap_or(Set::EMPTY), edges)?;
        self.memo.pruned.insert((set, context), result);
        Ok(result)
    }

    /// Prunes a test on a string. Merging an infeasible interval with the next one would be wrong here: the order of
    /// codes means nothing, and all strings that no literal names must keep the same child.
    fn prune_text(&mut self, set: Set, context: Set) -> Limited<Set> {
        let mut pruned =
            IndexMap::<Set, Option<Set>>::from_iter(self.children(set).map(|child| (child, None)));
        for (&child, result) in &mut pruned {
            let literal = self.leading_to(set, child)?;
            let narrowed = self.and(context, literal)?;
            if !self.is_surely_empty(narrowed)? {
                *result = Some(self.prune(child, narrowed)?);
            }
        }
        let otherwise = pruned.values().find_map(|result| *result).unwrap_or(Set::EMPTY);
        self.rebuild(set, |_, child| Ok(pruned[&child].unwrap_or(otherwise)))
    }

    fn is_surely_empty(&mut self, set: Set) -> Limited<bool> {
        match self.is_empty(set) {
            Err(Stop::Inexpressible(_)) => Ok(false),
            answer => answer,
        }
    }

    /// Weakens `context` by projecting the variables that `set` does not test, so that different paths to
    /// `set` share memoised results.
    fn relevant_to(&mut self, set: Set, context: Set) -> Limited<Set> {
        if !self.node(context).footprint.overlaps(self.node(set).footprint) {
            return Ok(Set::FULL);
        }
        let slots = self.support(context);
        slots.iter().try_fold(context, |context, &slot| {
            let dim = self.dim(slot);
            if self.mentions(set, dim) {
                Ok(context)
            } else {
                self.eliminate(context, dim, Set::FULL, Rounding::Relaxed)
            }
        })
    }
}
