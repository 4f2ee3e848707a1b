//! Guards and properties: from text to syntax trees with spans.

mod decision_rules;
mod parser;
mod prefix;
mod rules;
mod scanner;
mod tree;

pub(crate) use decision_rules::parse_decision_rules;
pub(crate) use parser::{parse_guard, parse_property};
pub(crate) use rules::{Rule, Tie};
pub(crate) use scanner::{
    decode_name, encode_name, encode_name_for_prom, is_name_char, quoted, string_at_start,
};
pub(crate) use tree::{Binary, Function, Modality, Node, NodeId, Relation, Temporal, Tree};
