//! Guards that parse, but not as the person who typed them meant.

use rustc_hash::FxHashSet;

use super::parse::Document;
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::Budget;
use crate::syntax::{Binary, Node, NodeId, Tree, encode_name, parse_guard};

/// A guard that does not parse is reported later, with the name of its transition.
pub(super) fn refuse(document: &Document, code: &str, budget: &Budget) -> Result<(), Error> {
    let variables: FxHashSet<&str> =
        document.variables.iter().map(|variable| variable.declaration.name.as_str()).collect();
    for guard in document.transitions.iter().filter_map(|transition| transition.guard.as_ref()) {
        budget.spend(guard.condition.len())?;
        let Ok(tree) = parse_guard(&code[guard.condition.clone()]) else { continue };
        let mut nodes = (0..tree.nodes().count()).map(NodeId::new);
        if let Some((id, message, remedy)) =
            nodes.find_map(|id| unquoted_date(&tree, id).or_else(|| quoted_variable(&tree, id, &variables)))
        {
            let (start, span) = (guard.condition.start, tree.span(id));
            return Err(
                Error::new(ErrorCode::Syntax, message, remedy).at(start + span.start..start + span.end)
            );
        }
    }
    Ok(())
}

/// The faulty node, the error message and the remedy.
type Slip = (NodeId, &'static str, String);

fn unquoted_date(tree: &Tree<'_>, id: NodeId) -> Option<Slip> {
    let text = tree.source(id);
    let is_digit_or_dash =
        |(byte, pattern): (u8, u8)| if pattern == b'-' { byte == b'-' } else { byte.is_ascii_digit() };
    let is_date = text.len() == 10 && text.bytes().zip(*b"YYYY-MM-DD").all(is_digit_or_dash);
    is_date.then(|| (id, "this date would be read as a subtraction", format!("write \"{text}\"")))
}

/// Comparing two literals is pointless, so a literal that spells a variable's name was meant as that variable.
fn quoted_variable(tree: &Tree<'_>, id: NodeId, variables: &FxHashSet<&str>) -> Option<Slip> {
    let &Node::Binary(Binary::Compare(_), left, right) = tree.node(id) else { return None };
    let is_literal =
        |id: NodeId| matches!(tree.node(id), Node::Text(_) | Node::Number(_) | Node::Bool(_) | Node::Null);
    [(left, right), (right, left)].into_iter().find_map(|(operand, other)| match tree.node(operand) {
        Node::Text(name) if is_literal(other) && variables.contains(&**name) => Some((
            operand,
            "in a guard this is a string, and not the variable",
            format!("write {}", encode_name(name)),
        )),
        _ => None,
    })
}
