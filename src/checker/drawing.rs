//! Automata as labelled graphs, ready to be drawn.

use super::StateId;
use super::history::Automaton;
use super::logic::{Actions, Logic, State};
use super::nfa::{Nfa, Rule};
use super::product::Product;
use crate::base::limits::Limited;
use crate::base::text::listed;
use crate::explore::Graph;
use crate::model::{Net, TransitionId};
use crate::sets::{Engine, Set};

/// A history constraint with more alternatives than this is shown as an ellipsis.
const MAX_ALTERNATIVES: usize = 32;
/// The most transitions that the label of one edge names.
const MAX_NAMES: usize = 4;

/// A labelled graph whose first node is the initial one.
#[derive(Clone, Debug)]
pub(crate) struct AutomatonDrawing {
    pub(crate) title: String,
    /// A label, and whether the node accepts.
    pub(crate) nodes: Vec<(String, bool)>,
    pub(crate) edges: Vec<(usize, String, usize)>,
}

/// The name of a quantified formula in labels. The title of its automaton uses the same name.
fn name(id: StateId) -> String {
    format!("K{}", id.index())
}

fn state_text(logic: &Logic, net: &Net, id: StateId) -> String {
    let text = |id: &StateId| state_text(logic, net, *id);
    match logic.state(id) {
        State::Constraint(formula) => net.show(formula),
        State::Final => "final".to_owned(),
        State::Not(inner) => format!("!({})", text(inner)),
        State::And(a, b) => format!("({} && {})", text(a), text(b)),
        State::Or(a, b) => format!("({} || {})", text(a), text(b)),
        State::Exists(..) => name(id),
    }
}

fn names(net: &Net, transitions: &[TransitionId]) -> String {
    listed(transitions.iter().map(|&id| &net.transition(id).name), MAX_NAMES)
}

impl AutomatonDrawing {
    pub(super) fn of_nfa(logic: &Logic, net: &Net, formula: StateId, nfa: &Nfa) -> Self {
        let mut nodes: Vec<_> = (0..nfa.0.len()).map(|state| (format!("q{state}"), false)).collect();
        nodes.push(("accept".to_owned(), true));
        let label = |Rule { now, actions, .. }: &Rule| {
            let actions = actions.iter().map(|actions| match actions {
                Actions::Only(listed) => format!("<{}>", names(net, listed)),
                Actions::Except(listed) => format!("!<{}>", names(net, listed)),
            });
            let parts: Vec<String> =
                now.iter().map(|&id| state_text(logic, net, id)).chain(actions).collect();
            if parts.is_empty() { "true".to_owned() } else { parts.join(" && ") }
        };
        let edges = nfa.0.iter().enumerate().flat_map(|(state, rules)| {
            rules.iter().map(move |rule| (state, label(rule), rule.target.unwrap_or(nfa.0.len())))
        });
        Self { title: format!("NFA of {}", name(formula)), nodes, edges: edges.collect() }
    }

    pub(super) fn of_automaton(
        engine: &mut Engine<'_>,
        graph: &Graph,
        formula: StateId,
        product: &Product,
        automaton: &Automaton,
    ) -> Limited<Self> {
        let net = engine.net;
        let place = |vertex| net.marking_name(&graph.marking(product.marking(vertex)));
        let mut nodes = Vec::new();
        for node in &automaton.nodes {
            let history = engine
                .sets
                .describe(node.history, Set::FULL, MAX_ALTERNATIVES)?
                .map_or_else(|| "…".to_owned(), |formula| net.show(&formula));
            nodes.push((
                format!("{} | q{}\n{history}", place(node.vertex), product.state(node.vertex)),
                node.is_accepting,
            ));
        }
        let edges = automaton
            .edges
            .iter()
            .map(|&(from, step, to)| (from, names(net, &engine.get(step).transitions), to))
            .collect();
        Ok(Self {
            title: format!("Product for {} from {}", name(formula), place(automaton.nodes[0].vertex)),
            nodes,
            edges,
        })
    }
}
