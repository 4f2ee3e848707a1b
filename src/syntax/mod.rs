//! Guards and properties: from text to syntax trees with spans.

mod parser;
mod scanner;
mod tree;

pub(crate) use parser::{parse_guard, parse_property};
pub(crate) use scanner::{decode_name, encode_name, quoted};
pub(crate) use tree::{Binary, Function, Modality, Node, NodeId, Relation, Temporal, Tree};
