//! The edits that a person would try on a guard: another operator, constant or string, or one operand less.

use std::ops::Range;

use indexmap::IndexSet;

use crate::base::number::Number;
use crate::model::{Formula, Net, Part, Sort, VariableId, dates};
use crate::syntax::{
    Binary, Node, NodeId, Relation, Tree, decode_name, parse_decision_rules, parse_guard, quoted,
};

/// How many of the nearest other literals are tried in place of each constant or string.
const NEAREST: usize = 6;
const MAX_NODES: usize = 400;

/// The kind of mistake that a small edit corrects, from the likeliest to the least likely.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Slip {
    Strictness,
    Spelling,
    Reversal,
    Constant,
    Operator,
    Connective,
    Operand,
}

/// The literals that guards and other conditions have for each variable.
pub(super) struct Literals {
    numbers: Vec<IndexSet<Number>>,
    strings: Vec<IndexSet<std::sync::Arc<str>>>,
}

impl Literals {
    pub(super) fn new<'a>(net: &'a Net, more: impl Iterator<Item = &'a Formula>) -> Self {
        let mut literals = Self {
            numbers: vec![IndexSet::new(); net.variables.len()],
            strings: vec![IndexSet::new(); net.variables.len()],
        };
        for formula in net.transitions.iter().map(|transition| &transition.guard).chain(more) {
            formula.visit_atoms(&mut |atom| match atom {
                Formula::TextIs(slot, text) => {
                    _ = literals.strings[slot.variable.index()].insert(text.clone())
                }
                Formula::Compare(sum, _) => {
                    for (factor, part) in &sum.parts {
                        let Part::Variable(slot) = part else { continue };
                        let root = (-&sum.constant).over(factor);
                        literals.numbers[slot.variable.index()].insert(if sum.parts.len() == 1 {
                            root
                        } else {
                            root.abs()
                        });
                    }
                }
                _ => {}
            });
        }
        literals
    }
}

struct Editing<'a> {
    net: &'a Net,
    literals: &'a Literals,
    text: &'a str,
    tree: &'a Tree<'a>,
    found: Vec<(Slip, String)>,
}

/// The small edits of the guard `text`, each as the whole new text, the likeliest first.
pub(super) fn small_edits(net: &Net, literals: &Literals, text: &str) -> Vec<(Slip, String)> {
    let Some(tree) = parse_guard(text)
        .ok()
        .or_else(|| parse_decision_rules(text))
        .filter(|tree| tree.nodes().count() <= MAX_NODES)
    else {
        return Vec::new();
    };
    let mut editing = Editing { net, literals, text, tree: &tree, found: Vec::new() };
    for (index, node) in tree.nodes().enumerate() {
        match *node {
            Node::Binary(Binary::Compare(relation), left, right) => {
                editing.comparison(NodeId::new(index), (left, relation, right))
            }
            Node::Binary(operator @ (Binary::And | Binary::Or), left, right) => {
                editing.connective(NodeId::new(index), (left, operator, right))
            }
            _ => {}
        }
    }
    editing.found.sort_by_key(|edit| edit.0);
    editing.found
}

impl Editing<'_> {
    fn replace(&mut self, slip: Slip, span: Range<usize>, with: &str) {
        self.found.push((slip, format!("{}{with}{}", &self.text[..span.start], &self.text[span.end..])));
    }

    /// The span of the operator between two operands, which is made of characters in `symbols`.
    fn operator(&self, left: NodeId, right: NodeId, symbols: &[char]) -> Option<Range<usize>> {
        let start = self.tree.span(left).end;
        let between = self.text.get(start..self.tree.span(right).start)?;
        Some(start + between.find(symbols)?..start + between.rfind(symbols)? + 1)
    }

    fn comparison(&mut self, id: NodeId, (left, relation, right): (NodeId, Relation, NodeId)) {
        use Relation::{AtLeast, AtMost, Equal, Greater, Less, NotEqual};
        let whole = self.tree.span(id);
        let inside =
            (0..id.index()).map(NodeId::new).filter(|&node| whole.contains(&self.tree.span(node).start));
        let inside: Vec<NodeId> = inside.collect();
        let names = inside.iter().filter_map(|&node| match self.tree.node(node) {
            Node::Name(name) | Node::Primed(name) => Some(*name),
            _ => None,
        });
        let without_suffix = |name: &str| name.trim_end_matches("_r").trim_end_matches("_w").to_owned();
        let names: Vec<String> =
            names.map(decode_name).flat_map(|name| [without_suffix(&name), name.into_owned()]).collect();
        let is_named = |variable: &VariableId| {
            let variable = self.net.variable(*variable);
            variable.null_of.is_none() && names.contains(&variable.name)
        };
        let variables: Vec<VariableId> = self.net.variable_ids().filter(is_named).collect();
        let is_ordered = variables.iter().all(|&id| self.net.variable(id).sort.is_numeric());
        if let Some(span) = self.operator(left, right, &['<', '>', '=', '!']) {
            for other in [Less, AtMost, Greater, AtLeast, Equal, NotEqual]
                .into_iter()
                .filter(|&other| other != relation && (is_ordered || !other.is_order()))
            {
                let slip = if other.is_order() && other == relation.negated().mirrored() {
                    Slip::Strictness
                } else if [relation.negated(), relation.mirrored()].contains(&other) {
                    Slip::Reversal
                } else {
                    Slip::Operator
                };
                self.replace(slip, span.clone(), other.symbol());
            }
        }
        for node in inside {
            self.literal(node, &variables);
        }
    }

    fn literal(&mut self, node: NodeId, variables: &[VariableId]) {
        let span = self.tree.span(node);
        match self.tree.node(node) {
            Node::Bool(truth) => {
                let word = (!truth).to_string();
                let is_capital = self.tree.source(node).starts_with(char::is_uppercase);
                self.replace(
                    Slip::Constant,
                    span,
                    &if is_capital { word[..1].to_uppercase() + &word[1..] } else { word },
                );
            }
            Node::Text(text) if variables.iter().any(|&id| self.net.variable(id).sort == Sort::Date) => {
                self.date(span, text, variables)
            }
            Node::Text(text) => {
                let mut others: Vec<_> = variables
                    .iter()
                    .flat_map(|id| &self.literals.strings[id.index()])
                    .filter(|other| ***other != **text)
                    .collect();
                others.sort_by_cached_key(|other| {
                    strsim::damerau_levenshtein(
                        &crate::base::text::shortened(text, 100),
                        &crate::base::text::shortened(other, 100),
                    )
                });
                for other in others.into_iter().take(NEAREST) {
                    self.replace(Slip::Spelling, span.clone(), &quoted(other));
                }
            }
            Node::Number(number) => {
                let is_negated =
                    self.tree.nodes().any(|outer| matches!(outer, Node::Negate(inner) if *inner == node));
                let mut others: Vec<Number> = variables
                    .iter()
                    .flat_map(|id| &self.literals.numbers[id.index()])
                    .map(|other| if is_negated { -other } else { other.clone() })
                    .collect();
                others
                    .retain(|other| other.decimal_places().is_some() && !(is_negated && other.is_negative()));
                others.sort_by_cached_key(|other| (other - number).abs());
                others.dedup();
                others.truncate(NEAREST + 1);
                if variables.iter().all(|&id| self.net.variable(id).sort.is_integer()) {
                    others.extend(
                        others
                            .clone()
                            .iter()
                            .take(3)
                            .flat_map(|other| [other + &Number::ONE, other - &Number::ONE]),
                    );
                }
                for other in others.into_iter().filter(|other| other != number) {
                    self.replace(Slip::Constant, span.clone(), &other.to_string());
                }
            }
            _ => {}
        }
    }

    fn date(&mut self, span: Range<usize>, text: &str, variables: &[VariableId]) {
        let Some(instant) = dates::milliseconds(text) else { return };
        let mut others: Vec<&Number> = variables
            .iter()
            .flat_map(|id| &self.literals.numbers[id.index()])
            .filter(|&other| *other != instant)
            .collect();
        others.sort_by_cached_key(|&other| (other - &instant).abs());
        let spell = if text.starts_with(char::is_alphabetic) { dates::java_text } else { dates::text };
        let texts: Vec<String> = others.into_iter().take(NEAREST).filter_map(spell).collect();
        for text in texts {
            self.replace(Slip::Constant, span.clone(), &quoted(&text));
        }
    }

    fn connective(&mut self, id: NodeId, (left, operator, right): (NodeId, Binary, NodeId)) {
        let Some(sign) = self.operator(left, right, &['&', '|']) else { return };
        let whole = self.tree.span(id);
        // Keep the connective beside a boolean literal: nobody means to write `… || true`.
        if [left, right].iter().all(|&operand| !matches!(self.tree.node(operand), Node::Bool(_))) {
            self.replace(Slip::Connective, sign.clone(), if operator == Binary::And { "||" } else { "&&" });
        }
        for kept in [whole.start..sign.start, sign.end..whole.end] {
            self.replace(Slip::Operand, whole.clone(), self.text[kept].trim());
        }
    }
}
