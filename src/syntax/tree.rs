//! The syntax tree that guards and properties share.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::Range;

use super::rules::Rule;
use crate::base::error::{Error, ErrorCode};
use crate::base::id_type;
use crate::base::number::Number;

id_type!(pub(crate) NodeId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Relation {
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Relation {
    pub(crate) fn holds(self, ordering: Ordering) -> bool {
        match self {
            Self::Equal => ordering.is_eq(),
            Self::NotEqual => ordering.is_ne(),
            Self::Less => ordering.is_lt(),
            Self::AtMost => ordering.is_le(),
            Self::Greater => ordering.is_gt(),
            Self::AtLeast => ordering.is_ge(),
        }
    }

    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Greater => Self::AtMost,
            Self::AtLeast => Self::Less,
        }
    }

    /// The relation with its two sides swapped.
    pub(crate) fn mirrored(self) -> Self {
        match self {
            Self::Equal | Self::NotEqual => self,
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::Greater => Self::Less,
            Self::AtLeast => Self::AtMost,
        }
    }

    pub(crate) fn is_order(self) -> bool {
        !matches!(self, Self::Equal | Self::NotEqual)
    }

    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binary {
    Implies,
    Or,
    And,
    Until,
    Release,
    Compare(Relation),
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    Min,
    Max,
    Abs,
    Tokens,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Temporal {
    All,
    Exists,
    Next,
    WeakNext,
    Finally,
    Globally,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Modality {
    /// `<t>`
    Diamond,
    /// `[t]`
    Square,
}

#[derive(Clone, Debug)]
pub(crate) enum Node<'t> {
    Number(Number),
    Text(Cow<'t, str>),
    Bool(bool),
    Null,
    Final,
    Name(&'t str),
    Primed(&'t str),
    Place(Cow<'t, str>),
    Not(NodeId),
    Negate(NodeId),
    Binary(Binary, NodeId, NodeId),
    Call(Function, Vec<NodeId>),
    Temporal(Temporal, NodeId),
    /// The transition, as a `Text` node, and the formula after it.
    Action(Modality, NodeId, NodeId),
    /// Each activity as a `Text` node, with the condition after its step.
    Rule(Rule, Box<[(NodeId, Option<NodeId>)]>),
}

impl Node<'_> {
    pub(crate) fn children(&self) -> Vec<NodeId> {
        match self {
            Self::Not(inner) | Self::Negate(inner) | Self::Temporal(_, inner) => vec![*inner],
            Self::Binary(_, left, right) | Self::Action(_, left, right) => vec![*left, *right],
            Self::Call(_, arguments) => arguments.clone(),
            Self::Rule(_, activities) => {
                activities.iter().flat_map(|&(name, condition)| [Some(name), condition]).flatten().collect()
            }
            _ => Vec::new(),
        }
    }
}

/// Nodes live in one table, children first, so that dropping a deep tree does not recurse.
#[derive(Debug)]
pub(crate) struct Tree<'t> {
    pub(super) text: &'t str,
    pub(super) nodes: Vec<(Node<'t>, Range<u32>)>,
    pub(super) has_division: bool,
}

impl<'t> Tree<'t> {
    pub(crate) fn root(&self) -> NodeId {
        NodeId::new(self.nodes.len() - 1)
    }

    pub(crate) fn node(&self, id: NodeId) -> &Node<'t> {
        &self.nodes[id.index()].0
    }

    pub(crate) fn nodes(&self) -> impl Iterator<Item = &Node<'t>> {
        self.nodes.iter().map(|(node, _)| node)
    }

    pub(crate) fn span(&self, id: NodeId) -> Range<usize> {
        let span = &self.nodes[id.index()].1;
        span.start as usize..span.end as usize
    }

    pub(crate) fn source(&self, id: NodeId) -> &'t str {
        &self.text[self.span(id)]
    }

    /// Whether it has a division whose divisor is not just a number.
    pub(crate) fn has_division(&self) -> bool {
        self.has_division
    }

    /// Whether `node` divides by anything but a plain number.
    pub(crate) fn is_division(&self, node: &Node<'_>) -> bool {
        matches!(node, Node::Binary(Binary::Divide, _, divisor) if !matches!(self.node(*divisor), Node::Number(_)))
    }

    pub(crate) fn has_escapes(&self) -> bool {
        self.text.contains('\\')
    }

    /// For each string literal, its value and its text in the source.
    pub(crate) fn strings(&self) -> impl Iterator<Item = (&str, &'t str)> {
        (0..self.nodes.len()).map(NodeId::new).filter_map(|id| match self.node(id) {
            Node::Text(value) => Some((&**value, self.source(id))),
            _ => None,
        })
    }

    pub(crate) fn error(
        &self,
        id: NodeId,
        code: ErrorCode,
        message: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Error {
        Error::new(code, message, remedy).at(self.span(id))
    }

    /// The operands of a chain of one operator, from left to right, however it is bracketed.
    pub(crate) fn chain(&self, id: NodeId, operator: Binary) -> Vec<NodeId> {
        let mut operands = Vec::new();
        let mut open = vec![id];
        while let Some(id) = open.pop() {
            match self.node(id) {
                Node::Binary(inner, left, right) if *inner == operator => open.extend([*right, *left]),
                _ => operands.push(id),
            }
        }
        operands
    }
}
