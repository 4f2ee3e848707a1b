//! Markings, and constraints that count tokens, as sets.

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::WORK_PER_RANGE;
use crate::base::limits::{Limited, Stop};
use crate::base::number::Number;
use crate::model::{Formula, Marking, Net, Part, Sum};
use crate::sets::diagram::Diagrams;
use crate::sets::diagram::interval::Cut;
use crate::sets::diagram::nodes::Edges;
use crate::sets::diagram::term::{Dim, dim_index_at};
use crate::sets::{Set, Sets};
use crate::syntax::Relation;

/// A comparison whose tokens are added up on the way down a diagram.
struct TokenComparison {
    /// The coefficient of each place, in the order of the diagram.
    weights: Vec<(Dim, Number)>,
    /// The sum without its tokens.
    rest: Sum,
    relation: Relation,
    done: FxHashMap<(Set, usize, Number), Set>,
}

impl Diagrams {
    /// The configurations with exactly this marking, and any valuation.
    pub(crate) fn marked(&mut self, net: &Net, marking: &Marking) -> Limited<Set> {
        let mut counts: Vec<(Dim, Number)> =
            net.place_ids().map(|place| (self.place_dim(place), marking.tokens(place).into())).collect();
        counts.sort_unstable();
        let mut set = Set::FULL;
        for (dim, count) in counts.into_iter().rev() {
            let edges =
                smallvec![(Cut::below(count.clone()), set), (Cut::below(&count + &Number::ONE), Set::EMPTY)];
            let term = self.term_of(dim);
            set = self.make(term, Set::EMPTY, edges)?;
        }
        Ok(set)
    }

    /// The configurations of `set` that satisfy `formula`. The set must have finitely many markings.
    pub(crate) fn selected(&mut self, set: Set, formula: &Formula) -> Limited<Set> {
        if set == Set::EMPTY {
            return Ok(set);
        }
        if !formula.counts_tokens() {
            let values = self.satisfying(formula)?;
            return self.and(set, values);
        }
        match formula {
            Formula::And(operands) => {
                operands.iter().try_fold(set, |rest, operand| self.selected(rest, operand))
            }
            Formula::Or(operands) => operands.iter().try_fold(Set::EMPTY, |all, operand| {
                let selected = self.selected(set, operand)?;
                self.or(all, selected)
            }),
            Formula::Not(inner) => {
                let others = self.selected(set, inner)?;
                self.minus(set, others)
            }
            Formula::Iff(pair) => {
                let (first, second) = (self.selected(set, &pair[0])?, self.selected(set, &pair[1])?);
                let without_second = self.minus(set, second)?;
                self.choose(first, second, without_second)
            }
            Formula::Compare(sum, relation) => {
                let mut comparison = self.token_comparison(sum, *relation)?;
                self.select_by_tokens(set, 0, Number::ZERO, &mut comparison)
            }
            _ => Err(Stop::Internal("a constraint counts tokens outside a sum".to_owned())),
        }
    }

    fn token_comparison(&self, sum: &Sum, relation: Relation) -> Limited<TokenComparison> {
        let mut weights = Vec::new();
        let mut rest = Sum::constant(sum.constant.clone());
        for (coefficient, part) in &sum.parts {
            match part {
                Part::Tokens(place) => weights.push((self.place_dim(*place), coefficient.clone())),
                other => rest.parts.push((coefficient.clone(), other.clone())),
            }
        }
        if Formula::Compare(rest.clone(), relation).counts_tokens() {
            return Err(Stop::Inexpressible(
                "tokens inside `min`, `max`, `abs` or `%` need a list of the markings".to_owned(),
            ));
        }
        weights.sort_unstable();
        Ok(TokenComparison { weights, rest, relation, done: FxHashMap::default() })
    }

    /// The part of `set` that satisfies the comparison, given that its first `index` places add up to `total`.
    fn select_by_tokens(
        &mut self,
        set: Set,
        index: usize,
        total: Number,
        comparison: &mut TokenComparison,
    ) -> Limited<Set> {
        if set == Set::EMPTY {
            return Ok(set);
        }
        let key = (set, index, total);
        if let Some(&known) = comparison.done.get(&key) {
            return Ok(known);
        }
        let total = &key.2;
        let node = self.node(set);
        let result = match comparison.weights.get(index).cloned() {
            None => {
                let values = self.satisfying(&Formula::compare(
                    comparison.rest.clone(),
                    comparison.relation,
                    Sum::constant(-total),
                ))?;
                self.and(set, values)?
            }
            Some((dim, _)) if dim_index_at(node.position) < dim.index() as u64 => self
                .rebuild(set, |diagrams, child| {
                    diagrams.select_by_tokens(child, index, total.clone(), comparison)
                })?,
            Some((dim, weight)) => {
                let mut edges = Edges::new();
                for (first, end, child) in self.token_ranges(set, dim)? {
                    let mut count = first;
                    while child != Set::EMPTY && count < end {
                        self.budget.spend(WORK_PER_RANGE)?;
                        let new_total = total + &(&weight * &count);
                        let selected = self.select_by_tokens(child, index + 1, new_total, comparison)?;
                        edges.push((Cut::below(count.clone()), selected));
                        count = &count + &Number::ONE;
                    }
                    if child == Set::EMPTY {
                        edges.push((Cut::below(count), child));
                    }
                }
                edges.extend(self.edges(set).last().cloned());
                self.branch(node.term, Set::EMPTY, edges)?
            }
        };
        comparison.done.insert(key, result);
        Ok(result)
    }

    /// The branches of a node that tests `place`, each as its least count of tokens, the count after its greatest, and
    /// its child.
    pub(super) fn token_ranges(&self, set: Set, place: Dim) -> Limited<Vec<(Number, Number, Set)>> {
        let (node, edges) = (self.node(set), self.edges(set));
        let is_finite =
            node.lowest == Set::EMPTY && edges.last().is_some_and(|(_, child)| *child == Set::EMPTY);
        if dim_index_at(node.position) != place.index() as u64 || !is_finite {
            return Err(Stop::Internal("a set has markings without end".to_owned()));
        }
        Ok(edges
            .windows(2)
            .map(|pair| (pair[0].0.value.clone(), pair[1].0.value.clone(), pair[0].1))
            .collect())
    }
}
