//! Drawings in Graphviz's language.

use super::{Drawing, Head, Shape};
use crate::base::text::printable;
use crate::checker::AutomatonDrawing;

/// Joins `lines` into a quoted DOT string, escaped so that Graphviz shows them literally.
fn quoted<T: AsRef<str>>(lines: impl IntoIterator<Item = T>) -> String {
    let escaped = |line: T| {
        printable(line.as_ref())
            .replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
            .replace("&amp;&amp; ", "&& ")
    };
    format!("\"{}\"", lines.into_iter().map(escaped).collect::<Vec<_>>().join("\\n"))
}

fn graph(title: &str, statements: impl Iterator<Item = String>) -> String {
    let body: String = statements.map(|statement| format!("  {statement};\n")).collect();
    format!(
        "digraph {} {{\n  rankdir=LR;\n  node [fontname=Helvetica];\n  edge [fontname=Helvetica];\n{body}}}\n",
        quoted([title])
    )
}

impl Drawing {
    pub(crate) fn dot(&self) -> String {
        let nodes = self.nodes.iter().enumerate().map(|(index, node)| {
            let look = match node.shape {
                Shape::Place => "shape=ellipse",
                Shape::FinalPlace => "shape=ellipse, peripheries=2",
                Shape::Transition => "shape=box",
                Shape::Silent => "shape=box, style=filled, fillcolor=gray30, fontcolor=white",
            };
            let tokens = (node.tokens > 0)
                .then(|| if node.tokens == 1 { "●".to_owned() } else { format!("{} ●", node.tokens) });
            let label = node
                .tooltip
                .lines()
                .map(|line| crate::base::text::shortened(line, 120).into_owned())
                .chain(tokens);
            format!("n{index} [{look}, label={}]", quoted(label))
        });
        let edges = self.edges.iter().map(|edge| {
            let head = match edge.head {
                Head::Arrow => "normal",
                Head::Inhibitor => "odot",
                Head::Reset => "normalnormal",
            };
            let label = if edge.tooltip.is_empty() {
                quoted(&edge.label.name)
            } else {
                quoted(edge.tooltip.lines().map(|line| crate::base::text::shortened(line, 120)))
            };
            format!("n{} -> n{} [arrowhead={head}, label={label}]", edge.ends.0, edge.ends.1)
        });
        graph(&self.title, nodes.chain(edges))
    }
}

/// One graph per automaton.
pub(in crate::report) fn automata(drawings: &[AutomatonDrawing]) -> String {
    let one = |drawing: &AutomatonDrawing| {
        let nodes = drawing.nodes.iter().enumerate().map(|(index, (label, accepts))| {
            format!(
                "n{index} [shape=box, style=rounded, peripheries={}, label={}]",
                1 + u8::from(*accepts),
                quoted(label.split('\n'))
            )
        });
        let edges = drawing
            .edges
            .iter()
            .map(|(from, label, to)| format!("n{from} -> n{to} [label={}]", quoted([label])));
        let start = [
            format!("label={}", quoted([&drawing.title])),
            "start [shape=point]".to_owned(),
            "start -> n0".to_owned(),
        ];
        graph(&drawing.title, start.into_iter().chain(nodes).chain(edges))
    };
    drawings.iter().map(one).collect()
}
