//! The unique table, and the boolean operations.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use super::interval::{Cut, Interval};
use super::term::{Dim, Footprint, TermId};
use super::{Diagrams, Memo};
use crate::base::cost;
use crate::base::limits::Limited;
use crate::base::number::Number;
use crate::base::{short_hash, spread_hash};
use crate::sets::Set;

/// The child for the values from this cut up to the next.
pub(super) type Edge = (Cut, Set);
pub(super) type Edges = SmallVec<[Edge; 4]>;

/// The memo tables are cleared when they exceed this size. They are only a cache, whereas nodes must be kept.
const MAX_MEMO_BYTES: usize = 512 << 20;
/// An estimate of the memory of one entry in the unique table.
const UNIQUE_ENTRY_BYTES: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) term: TermId,
    /// The child below the first cut.
    pub(super) lowest: Set,
    /// The range of its edges in the table.
    start: u32,
    end: u32,
    /// The position of the term; the constants come last.
    pub(super) position: u64,
    pub(super) footprint: Footprint,
    /// Whether all terms here and below are single variables, so that every path is feasible.
    pub(super) is_univariate: bool,
}

pub(super) struct NodeTable {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    unique: HashTable<(Set, u32)>,
    number_bytes: usize,
}

impl NodeTable {
    pub(super) fn new() -> Self {
        let constant = |lowest| Node {
            term: TermId::new(0),
            lowest,
            start: 0,
            end: 0,
            position: u64::MAX,
            footprint: Footprint::NONE,
            is_univariate: true,
        };
        Self {
            nodes: vec![constant(Set::EMPTY), constant(Set::FULL)],
            edges: Vec::new(),
            unique: HashTable::new(),
            number_bytes: 0,
        }
    }

    fn bytes(&self) -> usize {
        (size_of::<Node>() + UNIQUE_ENTRY_BYTES) * self.nodes.len()
            + size_of::<Edge>() * self.edges.len()
            + self.number_bytes
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    And,
    Or,
    Minus,
}

impl Operation {
    /// The result, if it follows without looking inside the diagrams.
    fn shortcut(self, a: Set, b: Set) -> Option<Set> {
        match (self, a, b) {
            (Self::And, Set::EMPTY, _)
            | (Self::And, _, Set::EMPTY)
            | (Self::Minus, Set::EMPTY, _)
            | (Self::Minus, _, Set::FULL) => Some(Set::EMPTY),
            (Self::Or, Set::FULL, _) | (Self::Or, _, Set::FULL) => Some(Set::FULL),
            (Self::And, Set::FULL, other) | (Self::And, other, Set::FULL) => Some(other),
            (Self::Or, Set::EMPTY, other) | (Self::Or | Self::Minus, other, Set::EMPTY) => Some(other),
            _ if a == b => Some(if self == Self::Minus { Set::EMPTY } else { a }),
            _ => None,
        }
    }
}

impl Diagrams {
    pub(super) fn node(&self, set: Set) -> Node {
        self.nodes.nodes[set.index()]
    }

    pub(super) fn edges(&self, set: Set) -> &[Edge] {
        let node = &self.nodes.nodes[set.index()];
        &self.nodes.edges[node.start as usize..node.end as usize]
    }

    pub(super) fn children(&self, set: Set) -> impl Iterator<Item = Set> {
        std::iter::once(self.node(set).lowest).chain(self.edges(set).iter().map(|(_, child)| *child))
    }

    pub(super) fn branches(&self, set: Set) -> SmallVec<[(Interval, Set); 3]> {
        let cuts = || self.edges(set).iter().map(|(cut, _)| Some(cut.clone()));
        let intervals = std::iter::once(None)
            .chain(cuts())
            .zip(cuts().chain([None]))
            .map(|(low, high)| Interval { low, high });
        intervals.zip(self.children(set)).collect()
    }

    /// The child for this value of the node's term.
    pub(super) fn child_at(&self, set: Set, value: &Number) -> Set {
        let edges = self.edges(set);
        edges[..edges.partition_point(|(cut, _)| cut.is_left_of(value))]
            .last()
            .map_or(self.node(set).lowest, |(_, child)| *child)
    }

    /// Whether the diagram may test `dim`. There can be false positives, but no false negatives.
    pub(super) fn mentions(&self, set: Set, dim: Dim) -> bool {
        self.node(set).footprint.overlaps(Footprint::of([dim]))
    }

    /// The inner nodes of a diagram, leaving out the parts for which `enter` is false.
    pub(super) fn inner_nodes(&self, set: Set, enter: impl Fn(&Node) -> bool) -> Vec<Set> {
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        let mut open = vec![set];
        while let Some(set) = open.pop() {
            if !set.is_constant() && enter(&self.node(set)) && seen.insert(set) {
                found.push(set);
                open.extend(self.children(set));
            }
        }
        found
    }

    /// The dimensions that a diagram tests, in order.
    pub(super) fn dims(&self, set: Set) -> Vec<Dim> {
        let mut dims: Vec<Dim> = self
            .inner_nodes(set, |_| true)
            .into_iter()
            .flat_map(|node| self.terms.term(self.node(node).term).dims())
            .collect();
        dims.sort_unstable();
        dims.dedup();
        dims
    }

    /// The node with these children, all of which lie below `term`. Cuts must ascend strictly.
    pub(super) fn make(&mut self, term: TermId, lowest: Set, mut edges: Edges) -> Limited<Set> {
        // Neighbouring intervals with the same child are merged.
        let mut previous = lowest;
        edges.retain(|(_, child)| std::mem::replace(&mut previous, *child) != *child);
        if edges.is_empty() {
            return Ok(lowest);
        }
        let hash = short_hash(FxBuildHasher.hash_one((term, lowest, &edges[..])));
        let is_same = |&(known, known_hash): &(Set, u32)| {
            known_hash == hash
                && (self.node(known).term, self.node(known).lowest) == (term, lowest)
                && *self.edges(known) == edges[..]
        };
        if let Some(&(known, _)) = self.nodes.unique.find(spread_hash(hash), is_same) {
            return Ok(known);
        }
        let facts = self.terms.facts(term);
        let start = self.nodes.edges.len();
        let (mut footprint, mut is_univariate) = (facts.footprint, facts.is_univariate);
        for child in edges.iter().map(|(_, child)| *child).chain([lowest]).map(|child| self.node(child)) {
            debug_assert!(facts.position < child.position);
            footprint = footprint.with(child.footprint);
            is_univariate &= child.is_univariate;
        }
        let number_bytes: usize = edges.iter().map(|(cut, _)| cut.value.heap_bytes()).sum();
        self.budget.spend(edges.len() + cost::of_scanning(number_bytes))?;
        let table = &mut self.nodes;
        let set = Set::new(table.nodes.len());
        table.number_bytes += number_bytes;
        table.edges.extend(edges);
        table.nodes.push(Node {
            term,
            lowest,
            start: start as u32,
            end: table.edges.len() as u32,
            position: facts.position,
            footprint,
            is_univariate,
        });
        table.unique.insert_unique(spread_hash(hash), (set, hash), |&(_, hash)| spread_hash(hash));
        if self.memo.bytes() > MAX_MEMO_BYTES {
            self.memo = Memo::default();
        }
        // A full hash table is copied into one of twice the size.
        self.budget.expect_growth(2 * self.memo.bytes());
        self.budget.hold(self.table_bytes())?;
        Ok(set)
    }

    pub(super) fn table_bytes(&self) -> usize {
        self.nodes.bytes() + self.terms.bytes() + self.memo.bytes()
    }

    /// Like [`Self::make`], for children that may test `term` or terms above it.
    pub(super) fn branch(&mut self, term: TermId, lowest: Set, edges: Edges) -> Limited<Set> {
        let position = self.terms.facts(term).position;
        let mut children = edges.iter().map(|(_, child)| *child).chain([lowest]);
        if children.all(|child| position < self.node(child).position) {
            return self.make(term, lowest, edges);
        }
        // Split at the middle cut, and let the boolean operations put the tests in order.
        let (left, right) = edges.split_at(edges.len() / 2);
        let Some(((cut, middle), right)) = right.split_first() else { return Ok(lowest) };
        let is_above = self.make(term, Set::EMPTY, Edges::from_iter([(cut.clone(), Set::FULL)]))?;
        let left = self.branch(term, lowest, left.into())?;
        let right = self.branch(term, *middle, right.into())?;
        self.choose(is_above, right, left)
    }

    /// If-then-else.
    pub(super) fn choose(&mut self, condition: Set, then: Set, otherwise: Set) -> Limited<Set> {
        if then == otherwise {
            return Ok(then);
        }
        let then = self.apply(Operation::And, condition, then)?;
        let otherwise = self.apply(Operation::Minus, otherwise, condition)?;
        self.apply(Operation::Or, then, otherwise)
    }

    /// The edges of a node with `change` applied to each child.
    pub(super) fn map_children(
        &mut self,
        set: Set,
        mut change: impl FnMut(&mut Self, Set) -> Limited<Set>,
    ) -> Limited<(Set, Edges)> {
        self.budget.spend(1)?;
        let mut edges = Edges::from(self.edges(set));
        let lowest = change(self, self.node(set).lowest)?;
        for (_, child) in &mut edges {
            *child = change(self, *child)?;
        }
        Ok((lowest, edges))
    }

    /// A diagram with the top test of `set`, and with `change` applied to each child.
    pub(super) fn rebuild(
        &mut self,
        set: Set,
        change: impl FnMut(&mut Self, Set) -> Limited<Set>,
    ) -> Limited<Set> {
        let (lowest, edges) = self.map_children(set, change)?;
        self.branch(self.node(set).term, lowest, edges)
    }

    /// The literal that holds for those values of the node's term that lead to `child`.
    pub(super) fn leading_to(&mut self, set: Set, child: Set) -> Limited<Set> {
        self.rebuild(set, |_, other| Ok(Set::constant(other == child)))
    }

    pub(super) fn apply(&mut self, operation: Operation, a: Set, b: Set) -> Limited<Set> {
        if let Some(result) = operation.shortcut(a, b) {
            return Ok(result);
        }
        let (a, b) = if operation != Operation::Minus && b < a { (b, a) } else { (a, b) };
        if let Some(&known) = self.memo.applied.get(&(operation, a, b)) {
            return Ok(known);
        }
        let (term, lowest, edges) = self.zip_children(a, b, |diagrams, left_child, right_child| {
            diagrams.apply(operation, left_child, right_child)
        })?;
        let result = self.make(term, lowest, edges)?;
        self.memo.applied.insert((operation, a, b), result);
        Ok(result)
    }

    /// The topmost term of two diagrams, with `join` applied to their children for each of its values.
    #[inline]
    pub(super) fn zip_children(
        &mut self,
        a: Set,
        b: Set,
        mut join: impl FnMut(&mut Self, Set, Set) -> Limited<Set>,
    ) -> Limited<(TermId, Set, Edges)> {
        let (left, right) = (self.node(a), self.node(b));
        let top = if left.position <= right.position { left } else { right };
        // A diagram that does not test the top term has one branch: itself.
        let cursor = |set: Set, node: Node| {
            if node.position == top.position { (node.lowest, node.start, node.end) } else { (set, 0, 0) }
        };
        let (mut left_child, mut left_next, left_end) = cursor(a, left);
        let (mut right_child, mut right_next, right_end) = cursor(b, right);
        self.budget.spend((1 + left_end - left_next + right_end - right_next) as usize)?;
        let lowest = join(self, left_child, right_child)?;
        // Merge the two sorted lists of cuts.
        let mut edges = Edges::new();
        let mut previous = lowest;
        while left_next < left_end || right_next < right_end {
            let all = &self.nodes.edges;
            let order = match (left_next < left_end, right_next < right_end) {
                (true, true) => all[left_next as usize].0.cmp(&all[right_next as usize].0),
                (true, false) => std::cmp::Ordering::Less,
                (false, _) => std::cmp::Ordering::Greater,
            };
            let cut = if order.is_le() { left_next } else { right_next } as usize;
            if order.is_le() {
                left_child = all[left_next as usize].1;
                left_next += 1;
            }
            if order.is_ge() {
                right_child = all[right_next as usize].1;
                right_next += 1;
            }
            let child = join(self, left_child, right_child)?;
            if std::mem::replace(&mut previous, child) != child {
                edges.push((self.nodes.edges[cut].0.clone(), child));
            }
        }
        Ok((top.term, lowest, edges))
    }

    /// Combines `sets` with `operation` in a balanced tree, which keeps the intermediate diagrams small.
    pub(super) fn fold(&mut self, operation: Operation, sets: &[Set]) -> Limited<Set> {
        match sets {
            [] => Ok(Set::constant(operation == Operation::And)),
            [only] => Ok(*only),
            _ => {
                let (left, right) = sets.split_at(sets.len() / 2);
                let (left, right) = (self.fold(operation, left)?, self.fold(operation, right)?);
                self.apply(operation, left, right)
            }
        }
    }
}
