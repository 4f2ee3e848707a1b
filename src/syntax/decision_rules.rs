//! The guards of pm4py's decision mining: `(NAME <= 0.50 && NAME >  7.25) || (…)`.
//!
//! A name is a raw column name, so the usual grammar would read `north-east` as a difference.

use std::ops::Range;

use super::tree::{Binary, Node, NodeId, Relation, Tree};
use crate::base::number::Number;

/// The deepest nesting of parentheses. Mined guards have one level, and repairs add only a few.
const MAX_DEPTH: usize = 64;

/// The guard as decision rules, if every comparison in it has that form.
pub(crate) fn parse_decision_rules(text: &str) -> Option<Tree<'_>> {
    let mut parser =
        RuleParser { tree: Tree { text, nodes: Vec::new(), has_division: false }, rest: text.trim_start() };
    // A decision tree that is a single leaf gives a rule without conditions.
    if matches!(text.trim(), "()" | "true") {
        parser.push(Node::Bool(true), 0..text.len());
        return Some(parser.tree);
    }
    parser.chain(Binary::Or, 0)?;
    parser.rest.is_empty().then_some(parser.tree)
}

struct RuleParser<'t> {
    tree: Tree<'t>,
    rest: &'t str,
}

/// The first comparison that ends an operand: its position, its relation and the text of its threshold.
fn first_comparison(text: &str) -> Option<(usize, Relation, &str)> {
    text.match_indices(' ').find_map(|(at, _)| {
        let after = &text[at + 1..];
        let (relation, after) = match after.strip_prefix("<= ") {
            Some(after) => (Relation::AtMost, after),
            None => (Relation::Greater, after.strip_prefix("> ")?),
        };
        let after = after.trim_start_matches(' ');
        let length =
            after.find(|c: char| !c.is_ascii_digit() && !matches!(c, '-' | '.')).unwrap_or(after.len());
        let (threshold, following) = after.split_at(length);
        // pm4py prints every threshold with exactly two decimals.
        let has_two_decimals = threshold.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 2);
        let following = following.trim_start_matches([')', ' ']);
        let is_last = following.is_empty() || following.starts_with("&&") || following.starts_with("||");
        (has_two_decimals && is_last).then_some((at, relation, threshold))
    })
}

/// Whether `name` contains guard syntax, such as `&&` or the prime of `x'`, and so is not a column name.
fn is_expression(name: &str) -> bool {
    let has_prime = name.split('\'').skip(1).any(|after| !after.starts_with(char::is_alphabetic));
    has_prime
        || name.contains("&&")
        || name.contains("||")
        || name.starts_with("pre:")
        || name.starts_with('!')
}

impl<'t> RuleParser<'t> {
    /// The offset of `part`, which must be a slice of the guard's text.
    fn position(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.tree.text.as_ptr().addr()
    }

    fn push(&mut self, node: Node<'t>, span: Range<usize>) -> NodeId {
        self.tree.nodes.push((node, span.start as u32..span.end as u32));
        self.tree.root()
    }

    fn eat(&mut self, symbol: &str) -> bool {
        let after = self.rest.strip_prefix(symbol);
        self.rest = after.map_or(self.rest, str::trim_start);
        after.is_some()
    }

    fn chain(&mut self, operator: Binary, depth: usize) -> Option<NodeId> {
        let start = self.position(self.rest);
        let operand = |parser: &mut Self| match operator {
            Binary::Or => parser.chain(Binary::And, depth),
            _ => parser.operand(depth),
        };
        let mut whole = operand(self)?;
        while self.eat(if operator == Binary::Or { "||" } else { "&&" }) {
            let next = operand(self)?;
            whole = self.push(Node::Binary(operator, whole, next), start..self.position(self.rest));
        }
        Some(whole)
    }

    fn operand(&mut self, depth: usize) -> Option<NodeId> {
        let (at, relation, threshold) = first_comparison(self.rest)?;
        let name = self.rest[..at].trim_end();
        // Column names can contain parentheses, so a leading `(` opens a group only if the name leaves one unclosed.
        let is_unclosed = name.matches('(').count() > name.matches(')').count();
        if name.starts_with('(') && is_unclosed && depth < MAX_DEPTH {
            self.eat("(");
            let inner = self.chain(Binary::Or, depth + 1)?;
            return self.eat(")").then_some(inner);
        }
        if name.is_empty() || is_expression(name) {
            return None;
        }
        let start = self.position(name);
        let end = self.position(threshold) + threshold.len();
        let left = self.push(Node::Name(name), start..start + name.len());
        let right = self.push(Node::Number(Number::parse(threshold)?), end - threshold.len()..end);
        self.rest = self.tree.text[end..].trim_start();
        Some(self.push(Node::Binary(Binary::Compare(relation), left, right), start..end))
    }
}
