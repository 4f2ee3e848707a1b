//! The types of undeclared variables, from the way guards use them.

use crate::model::{Sort, VariableId};
use crate::syntax::{Binary, Node, NodeId, Tree};

/// The first use of a variable decides; a later use that disagrees is reported by the type check.
pub(super) struct Inference<'a> {
    pub(super) sorts: &'a mut [Option<Sort>],
    pub(super) variable_named: &'a dyn Fn(&str) -> Option<VariableId>,
    /// Pairs of variables that are compared with each other.
    pub(super) alike: Vec<(VariableId, VariableId)>,
    /// The variables that stand left of a `%`.
    pub(super) integers: Vec<VariableId>,
}

impl Inference<'_> {
    fn variable(&self, tree: &Tree<'_>, id: NodeId) -> Option<VariableId> {
        match tree.node(id) {
            Node::Name(name) | Node::Primed(name) => (self.variable_named)(name),
            _ => None,
        }
    }

    pub(super) fn expect(&mut self, tree: &Tree<'_>, id: NodeId, expected: Option<Sort>) {
        let number = Some(expected.filter(|sort| sort.is_integer()).unwrap_or(Sort::Real));
        match tree.node(id) {
            Node::Name(_) | Node::Primed(_) => {
                if let Some((variable, sort)) = self.variable(tree, id).zip(expected) {
                    self.integers.extend(sort.is_integer().then_some(variable));
                    self.sorts[variable.index()].get_or_insert(sort);
                }
            }
            Node::Not(inner) => self.expect(tree, *inner, Some(Sort::Boolean)),
            Node::Negate(inner) => self.expect(tree, *inner, number),
            Node::Call(_, arguments) => {
                for argument in arguments {
                    self.expect(tree, *argument, number);
                }
            }
            Node::Binary(operator @ (Binary::And | Binary::Or), ..) => {
                for operand in tree.chain(id, *operator) {
                    self.expect(tree, operand, Some(Sort::Boolean));
                }
            }
            Node::Binary(Binary::Implies, premise, conclusion) => {
                self.expect(tree, *premise, Some(Sort::Boolean));
                self.expect(tree, *conclusion, Some(Sort::Boolean));
            }
            Node::Binary(Binary::Compare(relation), left, right) => {
                let known = evident(tree, *left).or(evident(tree, *right));
                let sort = match known {
                    Some(Sort::String) if relation.is_order() => Some(Sort::Date),
                    _ => known.or(relation.is_order().then_some(Sort::Real)),
                };
                self.alike.extend(self.variable(tree, *left).zip(self.variable(tree, *right)));
                for side in [left, right] {
                    self.expect(tree, *side, sort);
                }
            }
            Node::Binary(Binary::Remainder, left, _) => self.expect(tree, *left, Some(Sort::Integer)),
            Node::Binary(_, left, right) => {
                for side in [left, right] {
                    self.expect(tree, *side, number);
                }
            }
            _ => {}
        }
    }

    pub(super) fn assign(&mut self, target: VariableId, tree: &Tree<'_>) {
        self.alike.extend(self.variable(tree, tree.root()).map(|source| (target, source)));
        self.sorts[target.index()] = self.sorts[target.index()].or(evident(tree, tree.root()));
        self.expect(tree, tree.root(), None);
    }

    /// Spreads the known types along comparisons.
    pub(super) fn finish(self) {
        for variable in self.integers {
            let sort = &mut self.sorts[variable.index()];
            *sort = sort.map(|sort| if sort == Sort::Real { Sort::Integer } else { sort });
        }
        let mut groups = petgraph::unionfind::UnionFind::<usize>::new(self.sorts.len());
        for (a, b) in &self.alike {
            groups.union(a.index(), b.index());
        }
        let mut of_group = vec![None; self.sorts.len()];
        for (index, sort) in self.sorts.iter().enumerate() {
            of_group[groups.find(index)] = of_group[groups.find(index)].or(*sort);
        }
        for (index, sort) in self.sorts.iter_mut().enumerate() {
            *sort = sort.or(of_group[groups.find(index)]);
        }
    }
}

/// The type that an expression has whatever its variables are.
fn evident(tree: &Tree<'_>, id: NodeId) -> Option<Sort> {
    match tree.node(id) {
        Node::Name(_) | Node::Primed(_) | Node::Null => None,
        Node::Text(_) => Some(Sort::String),
        Node::Bool(_)
        | Node::Not(_)
        | Node::Binary(Binary::And | Binary::Or | Binary::Implies | Binary::Compare(_), ..) => {
            Some(Sort::Boolean)
        }
        _ => Some(Sort::Real),
    }
}
