//! Nets and DDSAs as drawings.

mod dot;
mod layout;
mod svg;

pub(super) use dot::automata;

use super::wording::surplus;
use crate::analysis::{Check, Findings};
use crate::base::error::{Error, ErrorCode};
use crate::base::text::{printable, shortened};
use crate::explore::Graph;
use crate::model::{Formula, Net, PlaceId, Point, TransitionId};

/// Beyond this not even Graphviz gives a picture that anyone can read.
const MAX_DDSA_EDGES: usize = 20_000;
const LINE_LENGTH: usize = 18;
const GUARD_LENGTH: usize = 26;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Place,
    FinalPlace,
    Transition,
    Silent,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Stuck,
    Surplus,
    Dead,
    Blocks,
}

impl Mark {
    fn word(self) -> &'static str {
        match self {
            Self::Stuck => "stuck",
            Self::Surplus => "surplus",
            Self::Dead => "dead",
            Self::Blocks => "blocks",
        }
    }
}

/// What a part of a drawing stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Place(PlaceId),
    Transition(TransitionId),
    Other,
}

struct Node {
    part: Part,
    shape: Shape,
    name: Vec<String>,
    guard: String,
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
    part: Part,
    ends: (usize, usize),
    head: Head,
    label: Vec<String>,
    tooltip: String,
    via: Vec<Point>,
    label_at: Option<Point>,
}

#[derive(Default)]
pub(super) struct Drawing {
    title: String,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    marks: Vec<(Part, Mark)>,
}

fn too_large(what: &str, remedy: &str) -> Error {
    Error::new(ErrorCode::TooLarge, format!("the graph is too large to draw: it has {what}"), remedy)
}

/// At most three short lines.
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

/// The guard in brief, and everything about the transition.
fn inscription(net: &Net, id: TransitionId) -> (String, String) {
    let own = net.transition(id);
    let guard = if own.guard == Formula::TRUE { String::new() } else { net.show(&own.guard) };
    let writes: Vec<&str> = own
        .writes
        .iter()
        .map(|&id| net.variable(id))
        .filter(|variable| variable.null_of.is_none())
        .map(|variable| &variable.name[..])
        .collect();
    let lines = [
        Some(format!("{}{}", own.name, if own.silent { " (silent)" } else { "" })),
        (!guard.is_empty()).then(|| format!("guard: {}", shortened(&guard, 4000))),
        (!writes.is_empty()).then(|| format!("writes: {}", writes.join(", "))),
    ];
    (
        printable(&shortened(&guard, GUARD_LENGTH)).into_owned(),
        lines.into_iter().flatten().map(|line| printable(&line).into_owned()).collect::<Vec<_>>().join("\n"),
    )
}

impl Node {
    fn place(part: Part, name: &str, is_final: bool, tokens: u64) -> Self {
        let shape = if is_final { Shape::FinalPlace } else { Shape::Place };
        Self {
            part,
            shape,
            name: wrapped(name),
            guard: String::new(),
            tooltip: printable(name).into_owned(),
            tokens,
            centre: None,
        }
    }
}

impl Edge {
    fn firing(net: &Net, transition: TransitionId, ends: (usize, usize)) -> Self {
        let (guard, tooltip) = inscription(net, transition);
        let label = wrapped(&net.transition(transition).name)
            .into_iter()
            .chain((!guard.is_empty()).then(|| format!("[{guard}]")))
            .collect();
        Self {
            part: Part::Transition(transition),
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
    pub(super) fn of_net(net: &Net) -> Self {
        let mut drawing = Self { title: net.file().to_owned(), ..Self::default() };
        for id in net.place_ids().take(net.states().map_or(usize::MAX, |table| table.is_final.len())) {
            let is_final = net
                .states()
                .map_or_else(|| net.finals.most_tokens(id) > 0, |table| table.is_final[id.index()]);
            let tokens = net.initial.as_ref().map_or(0, |marking| marking.tokens(id));
            drawing.nodes.push(Node {
                centre: net.place(id).position,
                ..Node::place(Part::Place(id), &net.place(id).name, is_final, tokens)
            });
        }
        for (id, own) in net.transition_ids().zip(&net.transitions) {
            if net.states().is_some() {
                drawing.edges.extend(
                    own.arcs.moves.iter().map(|(from, to)| Edge::firing(net, id, (from.index(), to.index()))),
                );
                continue;
            }
            let index = drawing.nodes.len();
            let (guard, tooltip) = inscription(net, id);
            let (shape, name) = if own.silent {
                (Shape::Silent, vec![printable(&shortened(&own.name, LINE_LENGTH)).into_owned()])
            } else {
                (Shape::Transition, wrapped(&own.name))
            };
            drawing.nodes.push(Node {
                part: Part::Transition(id),
                shape,
                name,
                guard,
                tooltip,
                tokens: 0,
                centre: own.position,
            });
            let arcs = &own.arcs;
            for (ends, head, leaves_place) in [
                (&arcs.inputs, Head::Arrow, true),
                (&arcs.outputs, Head::Arrow, false),
                (&arcs.inhibitors, Head::Inhibitor, true),
                (&arcs.resets, Head::Reset, true),
            ] {
                for &(place, weight) in ends.entries() {
                    let ends = if leaves_place { (place.index(), index) } else { (index, place.index()) };
                    let label = (weight > 1).then(|| weight.to_string());
                    let via = own.bends_of(place, leaves_place).unwrap_or_default().to_vec();
                    drawing.edges.push(Edge {
                        part: Part::Other,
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

    pub(super) fn of_graph(net: &Net, graph: &Graph) -> Result<Self, Error> {
        if graph.edges.edge_count() > MAX_DDSA_EDGES {
            let size = format!("{} markings and {} edges", graph.len(), graph.edges.edge_count());
            return Err(too_large(&size, "draw the net instead, or write the DDSA as JSON with --to ddsa"));
        }
        let nodes = graph.vertices().map(|vertex| {
            Node::place(
                Part::Other,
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
            marks: Vec::new(),
        })
    }

    pub(super) fn marked(mut self, net: &Net, findings: &Findings) -> Self {
        let dead = findings.failing(Check::NoDeadTransitions);
        self.marks.extend(dead.into_iter().map(|id| (Part::Transition(id), Mark::Dead)));
        for stuck in findings.stuck_markings(net) {
            // Of a marking with many tokens, those before a blocked transition are the telling ones.
            let blocked: Vec<_> = stuck.blocked().iter().map(|guard| guard.transition.index).collect();
            let waits =
                |place: &PlaceId| blocked.iter().any(|&id| net.transition(id).arcs.inputs.tokens(*place) > 0);
            let places = stuck.marking().marking.places();
            let any_waits = places.clone().any(|place| waits(&place));
            self.marks.extend(
                places
                    .filter(|place| !any_waits || waits(place))
                    .map(|place| (Part::Place(place), Mark::Stuck)),
            );
            self.marks.extend(blocked.iter().map(|&id| (Part::Transition(id), Mark::Blocks)));
        }
        if let Some(run) = findings.get(Check::ProperCompletion).and_then(|finding| finding.witness.as_ref())
        {
            self.marks.extend(surplus(net, run).places().map(|place| (Part::Place(place), Mark::Surplus)));
        }
        self
    }

    fn mark(&self, part: Part) -> Option<Mark> {
        self.marks.iter().find(|(own, _)| *own == part).map(|(_, mark)| *mark)
    }
}
