//! Nets and DDSAs as drawings.

mod cache;
mod direction;
mod dot;
mod frequencies;
mod geometry;
mod label;
mod layout;
mod marks;
mod svg;

pub(crate) use cache::Layouts;
pub(super) use dot::automata;

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;

pub(super) use self::frequencies::Frequency;
use self::label::{Label, NAME_LENGTH, wrapped};
use self::layout::Layout;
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
    label: Label,
    tooltip: String,
    tokens: u64,
    /// The centre in the file.
    position: Option<Point>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Head {
    Arrow,
    Inhibitor,
    Reset,
}

struct Edge {
    element: Option<Element>,
    ends: (usize, usize),
    head: Head,
    label: Label,
    tooltip: String,
    /// The bends in the file.
    via: Vec<Point>,
}

#[derive(Default)]
pub(crate) struct Drawing {
    title: String,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    roles: FxHashMap<Element, Role>,
    /// By transition. Empty unless a log is shown.
    frequencies: Vec<Frequency>,
    /// The steps of the most frequent transition.
    most_steps: usize,
    /// The guards that do not fit their nodes, each after the name of its transition.
    long_guards: Vec<String>,
}

/// A drawing with its layout.
pub(crate) struct Picture {
    drawing: Drawing,
    layout: Arc<Layout>,
}

/// The budget for one drawing under the time limit `timeout`.
pub(crate) fn drawing_budget(timeout: Option<Duration>) -> Budget {
    Budget::timed(timeout.map(|timeout| timeout.max(LEAST_TIME)))
}

fn too_large(what: &str, remedy: &str) -> Error {
    Error::new(ErrorCode::TooLarge, format!("the graph is too large to draw: it has {what}"), remedy)
}

fn long_guards(net: &Net) -> Vec<String> {
    let entry = |id: TransitionId| {
        let guard = net.show(&net.transition(id).guard);
        Label::new(Vec::new(), &guard)
            .is_guard_cut
            .then(|| printable(&format!("{}: {guard}", transition_name(net, id))).into_owned())
    };
    net.transition_ids().filter_map(entry).collect()
}

/// A transition's guard, and a tooltip with its name, whole guard and written variables.
fn inscription(net: &Net, id: TransitionId) -> (String, String) {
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
        guard,
        lines.into_iter().flatten().map(|line| printable(&line).into_owned()).collect::<Vec<_>>().join("\n"),
    )
}

impl Node {
    fn place(element: Option<Element>, name: &str, is_final: bool, tokens: u64) -> Self {
        let shape = if is_final { Shape::FinalPlace } else { Shape::Place };
        Self {
            element,
            shape,
            label: Label::new(wrapped(name), ""),
            tooltip: printable(name).into_owned(),
            tokens,
            position: None,
        }
    }
}

impl Edge {
    fn firing(net: &Net, transition: TransitionId, ends: (usize, usize)) -> Self {
        let (guard, tooltip) = inscription(net, transition);
        let label = Label::new(wrapped(&net.transition(transition).name), &guard);
        Self {
            element: Some(Element::Transition(transition)),
            ends,
            head: Head::Arrow,
            label,
            tooltip,
            via: Vec::new(),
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
                position: net.place(id).position,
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
                (Shape::Silent, vec![printable(&shortened(&transition.name, NAME_LENGTH)).into_owned()])
            } else {
                (Shape::Transition, wrapped(&transition.name))
            };
            drawing.nodes.push(Node {
                element: Some(Element::Transition(id)),
                shape,
                label: Label::new(name, &guard),
                tooltip,
                tokens: 0,
                position: transition.position,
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
                        label: Label::new(label.into_iter().collect(), ""),
                        tooltip: String::new(),
                        via,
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
            long_guards: long_guards(net),
            ..Self::default()
        })
    }

    /// An element that several findings blame shows its most specific role.
    pub(super) fn marked(mut self, findings: &[Diagnostic<'_>]) -> Self {
        for (element, role) in findings.iter().flat_map(|finding| finding.blame.roles()) {
            self.roles.entry(element).and_modify(|shown| *shown = role.min(*shown)).or_insert(role);
        }
        self
    }

    pub(crate) fn laid_out(self, budget: &Budget) -> Result<Picture, Error> {
        Ok(Picture { layout: Arc::new(Layout::of(&self, budget)?), drawing: self })
    }

    fn mark(&self, element: Option<Element>) -> Option<Mark> {
        self.roles.get(&element?).map(|&role| role.into())
    }
}
