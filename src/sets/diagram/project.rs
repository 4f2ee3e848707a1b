//! Existential quantification.
//!
//! A walk down the diagram collects the tests on the variable into a conjunction. Below the last such test,
//! the variable is eliminated from that conjunction. If a test on the way is an equation, it is solved for
//! the variable, and the solution is substituted at once.

use rustc_hash::FxHashMap;

use super::Diagrams;
use super::nodes::Operation;
use super::substitute::Binding;
use super::term::{Dim, Footprint, Linear, Shape};
use crate::base::limits::{Limited, MAX_CASES, Stop};
use crate::base::number::Number;
use crate::sets::{Kind, Set, Sets};

/// An integer that lies between real bounds is projected value by value if it has at most this many values.
const FEW_VALUES: i64 = 64;

/// What to do about an integer between two real bounds, for which no linear condition is exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Rounding {
    /// Fail with [`Stop::Inexpressible`].
    Refuse,
    /// Under-approximate, by requiring a gap of at least one between the bounds.
    Under,
    /// Over-approximate, by requiring only that the bounds are in order.
    Over,
    /// Over-approximate cheaply, by treating the integer as a real throughout.
    Relaxed,
}

impl Diagrams {
    pub(super) fn project_all(&mut self, set: Set, mut dims: Vec<Dim>) -> Limited<Set> {
        if dims.is_empty() {
            return Ok(set);
        }
        self.budget.spend(dims.len())?;
        dims.sort_unstable();
        let footprint = Footprint::of(dims.iter().copied());
        let relational = self
            .inner_nodes(set, |node| !node.is_univariate && node.footprint.overlaps(footprint))
            .into_iter()
            .map(|node| self.node(node).term);
        let mut related: Vec<Dim> = relational
            .filter(|&term| !self.terms.facts(term).is_univariate)
            .flat_map(|term| self.terms.term(term).dims())
            .collect();
        related.sort_unstable();
        let (mut related, unrelated): (Vec<Dim>, Vec<Dim>) =
            dims.into_iter().partition(|dim| related.binary_search(dim).is_ok());
        let set = self.unite_branches(
            set,
            &unrelated,
            Footprint::of(unrelated.iter().copied()),
            &mut FxHashMap::default(),
        )?;
        // From the bottom up, and reals first, because their projection is always linear.
        related.sort_by_key(|&dim| (*self.kind(dim) == Kind::Real, dim));
        related.into_iter().rev().try_fold(set, |set, dim| self.project(set, dim))
    }

    /// Projects dimensions that occur in no relational term.
    fn unite_branches(
        &mut self,
        set: Set,
        dims: &[Dim],
        footprint: Footprint,
        done: &mut FxHashMap<Set, Set>,
    ) -> Limited<Set> {
        let node = self.node(set);
        if !node.footprint.overlaps(footprint) {
            return Ok(set);
        }
        if let Some(&known) = done.get(&set) {
            return Ok(known);
        }
        let is_projected = dims.binary_search(&self.terms.facts(node.term).footprint.last).is_ok();
        let result = if is_projected && self.children(set).any(|child| child == Set::FULL) {
            Set::FULL
        } else {
            let (lowest, edges) = self
                .map_children(set, |diagrams, child| diagrams.unite_branches(child, dims, footprint, done))?;
            if is_projected {
                let children: Vec<Set> = edges.iter().map(|(_, child)| *child).chain([lowest]).collect();
                self.fold(Operation::Or, &children)?
            } else {
                self.make(node.term, lowest, edges)?
            }
        };
        done.insert(set, result);
        Ok(result)
    }

    /// Projects `from` and all later dimensions. Parts that diagrams share are projected once.
    pub(super) fn truncate(&mut self, set: Set, from: Dim) -> Limited<Set> {
        let node = self.node(set);
        if set.is_constant() || node.footprint.last < from {
            return Ok(set);
        }
        if node.is_univariate && from <= node.footprint.first {
            return Ok(Set::FULL);
        }
        if let Some(&known) = self.memo.truncated.get(&(set, from)) {
            return Ok(known);
        }
        let level = self.terms.facts(node.term).footprint.last;
        let result = if level < from {
            self.rebuild(set, |diagrams, child| diagrams.truncate(child, from))?
        } else if from <= node.footprint.first && self.is_evidently_satisfiable(set) {
            Set::FULL
        } else {
            let upper = self.truncate(set, Dim::new(level.index() + 1))?;
            let projected = self.project(upper, level)?;
            self.truncate(projected, from)?
        };
        self.memo.truncated.insert((set, from), result);
        Ok(result)
    }

    /// Whether `set` is empty. Projects all dimensions from the bottom up, except that reals go first if a
    /// term has a real above an integer.
    ///
    /// With the reals first, every projection is linear. Projecting an integer between real bounds first
    /// would need an emptiness test itself.
    pub(super) fn decide_emptiness(&mut self, set: Set) -> Limited<bool> {
        let top = Dim::new(0);
        if !self.ties_real_to_lower_integer || self.node(set).is_univariate {
            match self.truncate(set, top) {
                Err(Stop::Inexpressible(_)) if self.ties_real_to_lower_integer => {}
                rest => return Ok(rest? == Set::EMPTY),
            }
        }
        if let Some(&known) = self.memo.truncated.get(&(set, top)) {
            return Ok(known == Set::EMPTY);
        }
        let mut reals = self.dims(set);
        reals.retain(|&dim| *self.kind(dim) == Kind::Real);
        let without_reals = self.project_all(set, reals)?;
        let rest = self.truncate(without_reals, top)?;
        self.memo.truncated.insert((set, top), rest);
        Ok(rest == Set::EMPTY)
    }

    /// A quick sufficient test for satisfiability: some child is non-empty, is univariate, and shares no
    /// dimension with the node's term.
    fn is_evidently_satisfiable(&self, set: Set) -> bool {
        let tested = self.terms.facts(self.node(set).term).footprint;
        self.children(set).any(|child| {
            child != Set::EMPTY
                && self.node(child).is_univariate
                && !self.node(child).footprint.overlaps(tested)
        })
    }

    /// Projects one dimension exactly. Where an integer lies between reals, that needs a case for each of its values.
    pub(super) fn project(&mut self, set: Set, dim: Dim) -> Limited<Set> {
        let failure = match self.eliminate(set, dim, Set::FULL, Rounding::Refuse) {
            Err(failure @ Stop::Inexpressible(_)) => failure,
            exact => return exact,
        };
        let hull = self.hull(set, dim, &mut FxHashMap::default())?;
        if let Some(parts) = self.at_each_value(set, dim, hull, FEW_VALUES)? {
            return self.fold(Operation::Or, &parts);
        }
        // The under- and over-approximation often agree, or differ only where the integer has few values.
        let certain = self.eliminate(set, dim, Set::FULL, Rounding::Under)?;
        let possible = self.eliminate(set, dim, Set::FULL, Rounding::Over)?;
        let undecided = self.minus(possible, certain)?;
        let mut doubtful = self.and(set, undecided)?;
        if self.is_empty(doubtful)? {
            return Ok(certain);
        }
        let mut others = self.dims(doubtful);
        others.retain(|&other| other != dim);
        for other in others.into_iter().rev() {
            doubtful = self.eliminate(doubtful, other, Set::FULL, Rounding::Relaxed)?;
        }
        let parts = self.at_each_value(set, dim, doubtful, MAX_CASES)?.ok_or(failure)?;
        self.fold(Operation::Or, &[&[certain], &parts[..]].concat())
    }

    /// An over-approximation of the values of `dim` in `set`, which uses only the tests on `dim` alone.
    fn hull(&mut self, set: Set, dim: Dim, done: &mut FxHashMap<Set, Set>) -> Limited<Set> {
        if !self.mentions(set, dim) {
            return Ok(Set::constant(set != Set::EMPTY));
        }
        if let Some(&known) = done.get(&set) {
            return Ok(known);
        }
        let facts = self.terms.facts(self.node(set).term);
        let hull = if facts.is_univariate && facts.footprint.last == dim {
            self.rebuild(set, |_, child| Ok(Set::constant(child != Set::EMPTY)))?
        } else {
            let (lowest, edges) =
                self.map_children(set, |diagrams, child| diagrams.hull(child, dim, done))?;
            edges.into_iter().try_fold(lowest, |all, (_, child)| self.or(all, child))?
        };
        done.insert(set, hull);
        Ok(hull)
    }

    /// For each integer in `values`, `set` with that integer substituted for `dim`. `None` if there are more
    /// than `most`, or if `values` is not a list of bounded intervals.
    fn at_each_value(&mut self, set: Set, dim: Dim, values: Set, most: i64) -> Limited<Option<Vec<Set>>> {
        if values.is_constant() || !self.node(values).is_univariate {
            return Ok(None);
        }
        let mut parts = Vec::new();
        for (interval, _) in self.branches(values).into_iter().filter(|(_, child)| *child != Set::EMPTY) {
            let Some((first, last)) = interval.first().zip(interval.last()) else { return Ok(None) };
            let Some(span) = (&last - &first).to_i64().filter(|span| *span < most - parts.len() as i64)
            else {
                return Ok(None);
            };
            for offset in (0..=span).map(Number::from) {
                parts.push(self.assign(set, dim, Linear::constant(&first + &offset))?);
            }
        }
        Ok(Some(parts))
    }

    /// Projects `dim` from `set ∧ context`, where the context is a conjunction of tests on `dim`.
    pub(super) fn eliminate(&mut self, set: Set, dim: Dim, context: Set, rounding: Rounding) -> Limited<Set> {
        if set == Set::EMPTY || (context == Set::FULL && !self.mentions(set, dim)) {
            return Ok(set);
        }
        if let Some(&known) = self.memo.eliminated.get(&(set, dim, context, rounding)) {
            return Ok(known);
        }
        let result = if set == Set::FULL {
            self.fourier_motzkin(context, dim, rounding)?
        } else if !self.mentions(set, dim) {
            let bounds_fit = self.eliminate(Set::FULL, dim, context, rounding)?;
            self.and(set, bounds_fit)?
        } else if !self.terms.term(self.node(set).term).dims().any(|other| other == dim) {
            self.rebuild(set, |diagrams, child| diagrams.eliminate(child, dim, context, rounding))?
        } else if matches!(self.kind(dim), Kind::Text(_)) {
            self.eliminate_text(set, dim)?
        } else {
            self.eliminate_at_test(set, dim, context, rounding)?
        };
        self.memo.eliminated.insert((set, dim, context, rounding), result);
        Ok(result)
    }

    /// [`Self::eliminate`] for a node whose own term contains `dim`.
    fn eliminate_at_test(&mut self, set: Set, dim: Dim, context: Set, rounding: Rounding) -> Limited<Set> {
        let term = self.node(set).term;
        let is_integral = self.terms.facts(term).is_integral;
        let is_real = *self.kind(dim) == Kind::Real;
        let is_solvable = self.terms.term(term).shape == Shape::Sum
            && (is_real || is_integral)
            && rounding != Rounding::Relaxed;
        let mut parts = Vec::new();
        for (interval, child) in self.branches(set).into_iter().filter(|(_, child)| *child != Set::EMPTY) {
            let only_value = if is_solvable { interval.only_value(is_integral) } else { None };
            let equation = only_value.and_then(|value| Some((value, self.terms.term(term).split_off(dim)?)));
            parts.push(match equation {
                Some((value, (coefficient, rest))) => {
                    let solution =
                        Linear::constant(value).minus(&rest).times(&Number::ONE.over(&coefficient));
                    let is_allowed = if is_real { Set::FULL } else { self.is_whole(&solution)? };
                    let context = self.assign(context, dim, solution.clone())?;
                    let child = self.assign(child, dim, solution)?;
                    self.fold(Operation::And, &[child, is_allowed, context])?
                }
                None => {
                    let literal = self.literal(term, interval)?;
                    let context = self.and(context, literal)?;
                    self.eliminate(child, dim, context, rounding)?
                }
            });
            if parts.last() == Some(&Set::FULL) {
                return Ok(Set::FULL);
            }
        }
        self.fold(Operation::Or, &parts)
    }

    /// Projects a string by case distinction: it equals one of the literals or variables that it is compared
    /// with, or none of them.
    fn eliminate_text(&mut self, set: Set, dim: Dim) -> Limited<Set> {
        let footprint = Footprint::of([dim]);
        let terms = self
            .inner_nodes(set, |node| node.footprint.overlaps(footprint))
            .into_iter()
            .map(|node| self.terms.term(self.node(node).term));
        let mut partners: Vec<Dim> = terms
            .filter(|term| term.dims().any(|other| other == dim))
            .flat_map(|term| term.dims())
            .filter(|&other| other != dim)
            .collect();
        partners.sort_unstable();
        partners.dedup();
        let values = self
            .codes_tested(set, dim)
            .into_iter()
            .map(Linear::constant)
            .chain(partners.into_iter().map(Linear::of));
        let bindings = values.map(Binding::Linear).chain([Binding::FreshText]);
        let parts =
            bindings.map(|binding| self.bind(set, vec![(dim, binding)])).collect::<Limited<Vec<_>>>()?;
        self.fold(Operation::Or, &parts)
    }

    /// The codes of the literals that a diagram tells apart from other values of a string, in order.
    pub(super) fn codes_tested(&self, set: Set, dim: Dim) -> Vec<Number> {
        let footprint = Footprint::of([dim]);
        let mut codes = Vec::new();
        for node in self.inner_nodes(set, |node| node.footprint.overlaps(footprint)) {
            let facts = self.terms.facts(self.node(node).term);
            if facts.is_univariate && facts.footprint.last == dim {
                for (interval, _) in
                    self.branches(node).into_iter().filter(|(_, child)| *child != self.node(node).lowest)
                {
                    let end = |end: Option<Number>| end.and_then(|code| code.to_i64()).unwrap_or(0);
                    codes.extend(end(interval.first())..=end(interval.last()));
                }
            }
        }
        codes.sort_unstable();
        codes.dedup();
        codes.into_iter().map(Number::from).collect()
    }
}
