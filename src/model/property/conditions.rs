//! The parts of a property that speak of one configuration, and so are evaluated as a guard is.

use crate::syntax::{Binary, Node, NodeId, Tree};

/// The largest subtrees without a temporal operator that divide by a variable.
pub(super) fn dividing_conditions(tree: &Tree<'_>) -> Vec<NodeId> {
    if !tree.has_division() {
        return Vec::new();
    }
    let (mut is_temporal, mut divides) = (Vec::new(), Vec::new());
    let mut found = Vec::new();
    for node in tree.nodes() {
        let children = node.children();
        let has_operator = matches!(
            node,
            Node::Temporal(..)
                | Node::Action(..)
                | Node::Rule(..)
                | Node::Binary(Binary::Until | Binary::Release, ..)
        );
        let temporal = has_operator || children.iter().any(|child| is_temporal[child.index()]);
        if temporal {
            found.extend(children.iter().filter(|child| divides[child.index()]));
        }
        divides.push(
            !temporal && (tree.is_division(node) || children.iter().any(|child| divides[child.index()])),
        );
        is_temporal.push(temporal);
    }
    found.extend(divides[tree.root().index()].then(|| tree.root()));
    found
}
