//! Nets and DDSAs as drawings.

mod cache;
mod dot;
mod layout;
mod marks;
mod svg;

pub(crate) use cache::Layouts;
pub(super) use dot::automata;

use std::time::Duration;

use rustc_hash::FxHashMap;

pub(super) use self::marks::Mark;
use super::wording::transition_name;
use crate::analysis::{Diagnostic, Role};
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::{Budget, LEAST_TIME};
use crate::base::text::{printable, shortened};
use crate::explore::Graph;
use crate::model::{Element, Formula, Net, Point, TransitionId};

/// With more edges, not even Graphviz gives a readable picture.
const MAX_DDSA_EDGES: usize = 20_000;
const LINE_LENGTH: usize = 18;
const GUARD_LENGTH: usize = 24;
/// The most lines of a guard in a node. A longer guard is shown whole below the picture.
const GUARD_LINES: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Place,
    FinalPlace,
    Transition,
    Silent,
}

struct Node {
    element: Option<Element>,
    shape: Shape,
    name: Vec<String>,
    guard: Vec<String>,
    tooltip: String,
    tokens: u64,
    centre: Option<Point>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Head {
    Arrow,
    Inhibitor,
    Reset,
}

struct Edge {
    element: Option<Element>,
    ends: (usize, usize),
    head: Head,
    label: Vec<String>,
    tooltip: String,
    via: Vec<Point>,
    label_at: Option<Point>,
}

#[derive(Default)]
pub(crate) struct Drawing {
    title: String,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    roles: FxHashMap<Element, Role>,
    /// The guards that do not fit their nodes, each after the name of its transition.
    long_guards: Vec<String>,
}

/// The budget for one drawing under the time limit `timeout`.
pub(crate) fn drawing_budget(timeout: Option<Duration>) -> Budget {
    Budget::timed(timeout.map(|timeout| timeout.max(LEAST_TIME)))
}

fn too_large(what: &str, remedy: &str) -> Error {
    Error::new(ErrorCode::TooLarge, format!("the graph is too large to draw: it has {what}"), remedy)
}

/// Wraps a name into at most three short lines.
fn wrapped(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in printable(&shortened(text, 200)).split_inclusive([' ', '_', '+']) {
        match lines
            .last_mut()
            .filter(|line| line.chars().count() + word.trim_end().chars().count() <= LINE_LENGTH)
        {
            Some(line) => *line += word,
            None => lines.push(word.to_owned()),
        }
    }
    if lines.len() > 3 {
        lines.truncate(3);
        lines[2] += "…";
    }
    lines.iter().map(|line| shortened(line.trim(), LINE_LENGTH + 8).into_owned()).collect()
}

/// The first lines of a guard, and whether they are all of it.
fn guard_lines(guard: &str) -> (Vec<String>, bool) {
    let beginning = printable(&shortened(guard, GUARD_LENGTH * (GUARD_LINES + 1))).into_owned();
    let mut lines: Vec<String> = textwrap::wrap(&beginning, GUARD_LENGTH)
        .into_iter()
        .filter(|line| !line.is_empty())
        .map(Into::into)
        .collect();
    let is_whole = lines.len() <= GUARD_LINES;
    if !is_whole {
        lines.truncate(GUARD_LINES);
        lines[GUARD_LINES - 1] += "…";
    }
    (lines, is_whole)
}

fn long_guards(net: &Net) -> Vec<String> {
    let entry = |id: TransitionId| {
        let guard = net.show(&net.transition(id).guard);
        (!guard_lines(&guard).1)
            .then(|| printable(&format!("{}: {guard}", transition_name(net, id))).into_owned())
    };
    net.transition_ids().filter_map(entry).collect()
}

/// The first lines of a transition's guard, and a tooltip with its name, whole guard and written variables.
fn inscription(net: &Net, id: TransitionId) -> (Vec<String>, String) {
    let transition = net.transition(id);
    let guard = if transition.guard == Formula::TRUE { String::new() } else { net.show(&transition.guard) };
    let writes: Vec<&str> = transition
        .writes
        .iter()
        .map(|&id| net.variable(id))
        .filter(|variable| variable.null_of.is_none())
        .map(|variable| &variable.name[..])
        .collect();
    let lines = [
        Some(format!("{}{}", transition.name, if transition.silent { " (silent)" } else { "" })),
        (!guard.is_empty()).then(|| format!("guard: {guard}")),
        (!writes.is_empty()).then(|| format!("writes: {}", writes.join(", "))),
    ];
    (
        guard_lines(&guard).0,
        lines.into_iter().flatten().map(|line| printable(&line).into_owned()).collect::<Vec<_>>().join("\n"),
    )
}

impl Node {
    fn place(element: Option<Element>, name: &str, is_final: bool, tokens: u64) -> Self {
        let shape = if is_final { Shape::FinalPlace } else { Shape::Place };
        Self {
            element,
            shape,
            name: wrapped(name),
            guard: Vec::new(),
            tooltip: printable(name).into_owned(),
            tokens,
            centre: None,
        }
    }
}

impl Edge {
    fn firing(net: &Net, transition: TransitionId, ends: (usize, usize)) -> Self {
        let (guard, tooltip) = inscription(net, transition);
        let label = wrapped(&net.transition(transition).name).into_iter().chain(guard).collect();
        Self {
            element: Some(Element::Transition(transition)),
            ends,
            head: Head::Arrow,
            label,
            tooltip,
            via: Vec::new(),
            label_at: None,
        }
    }
}

impl Drawing {
    /// A model that was read as a DDSA is drawn as one.
    pub(crate) fn of_net(net: &Net) -> Self {
        let mut drawing =
            Self { title: net.file().to_owned(), long_guards: long_guards(net), ..Self::default() };
        for id in net.place_ids().take(net.states().map_or(usize::MAX, |table| table.is_final.len())) {
            let is_final = net
                .states()
                .map_or_else(|| net.finals.most_tokens(id) > 0, |table| table.is_final[id.index()]);
            let tokens = net.initial.as_ref().map_or(0, |marking| marking.tokens(id));
            drawing.nodes.push(Node {
                centre: net.place(id).position,
                ..Node::place(Some(Element::Place(id)), &net.place(id).name, is_final, tokens)
            });
        }
        for (id, transition) in net.transition_ids().zip(&net.transitions) {
            if net.states().is_some() {
                drawing.edges.extend(
                    transition
                        .arcs
                        .moves
                        .iter()
                        .map(|(from, to)| Edge::firing(net, id, (from.index(), to.index()))),
                );
                continue;
            }
            let index = drawing.nodes.len();
            let (guard, tooltip) = inscription(net, id);
            let (shape, name) = if transition.silent {
                (Shape::Silent, vec![printable(&shortened(&transition.name, LINE_LENGTH)).into_owned()])
            } else {
                (Shape::Transition, wrapped(&transition.name))
            };
            drawing.nodes.push(Node {
                element: Some(Element::Transition(id)),
                shape,
                name,
                guard,
                tooltip,
                tokens: 0,
                centre: transition.position,
            });
            let arcs = &transition.arcs;
            for (ends, head, leaves_place) in [
                (&arcs.inputs, Head::Arrow, true),
                (&arcs.outputs, Head::Arrow, false),
                (&arcs.inhibitors, Head::Inhibitor, true),
                (&arcs.resets, Head::Reset, true),
            ] {
                for &(place, weight) in ends.entries() {
                    let ends = if leaves_place { (place.index(), index) } else { (index, place.index()) };
                    let label = (weight > 1).then(|| weight.to_string());
                    let via = transition.bends_of(place, leaves_place).unwrap_or_default().to_vec();
                    drawing.edges.push(Edge {
                        element: None,
                        ends,
                        head,
                        label: label.into_iter().collect(),
                        tooltip: String::new(),
                        via,
                        label_at: None,
                    });
                }
            }
        }
        drawing
    }

    pub(crate) fn of_graph(net: &Net, graph: &Graph) -> Result<Self, Error> {
        if graph.edges.edge_count() > MAX_DDSA_EDGES {
            let size = format!("{} markings and {} edges", graph.len(), graph.edges.edge_count());
            return Err(too_large(&size, "draw the net instead, or write the DDSA as JSON with --to ddsa"));
        }
        let nodes = graph.vertices().map(|vertex| {
            Node::place(
                None,
                &net.marking_name(&graph.marking(vertex)),
                graph.is_final(vertex),
                u64::from(vertex.index() == 0),
            )
        });
        let edges = graph.all_firings().map(|(source, transition, target)| {
            Edge::firing(net, transition, (source.index(), target.index()))
        });
        Ok(Self {
            title: net.file().to_owned(),
            nodes: nodes.collect(),
            edges: edges.collect(),
            roles: FxHashMap::default(),
            long_guards: long_guards(net),
        })
    }

    /// An element that several findings blame shows its most specific role.
    pub(super) fn marked(mut self, findings: &[Diagnostic<'_>]) -> Self {
        for (element, role) in findings.iter().flat_map(|finding| finding.blame.roles()) {
            self.roles.entry(element).and_modify(|shown| *shown = role.min(*shown)).or_insert(role);
        }
        self
    }

    fn mark(&self, element: Option<Element>) -> Option<Mark> {
        self.roles.get(&element?).map(|&role| role.into())
    }
}
