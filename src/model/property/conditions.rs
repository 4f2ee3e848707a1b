//! The parts of a property that speak of one configuration, and so are evaluated as a guard is.

use crate::syntax::{Binary, Node, NodeId, Tree};

/// The largest subtrees without a temporal operator that divide by a variable or name a nullable one.
pub(super) fn partial_conditions(tree: &Tree<'_>, is_nullable: &dyn Fn(&str) -> bool) -> Vec<NodeId> {
    let names_nullable = |node: &Node<'_>| matches!(node, Node::Name(name) if is_nullable(name));
    if !tree.has_division() && !tree.nodes().any(names_nullable) {
        return Vec::new();
    }
    let (mut is_temporal, mut is_partial) = (Vec::new(), Vec::new());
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
            found.extend(children.iter().filter(|child| is_partial[child.index()]));
        }
        let has_partial_child = children.iter().any(|child| is_partial[child.index()]);
        is_partial.push(!temporal && (tree.is_division(node) || names_nullable(node) || has_partial_child));
        is_temporal.push(temporal);
    }
    found.extend(is_partial[tree.root().index()].then(|| tree.root()));
    found
}
