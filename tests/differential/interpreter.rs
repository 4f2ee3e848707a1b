//! Runs a PNML file over small integers, booleans and strings, by trying every value. It shares nothing with the library,
//! so it can judge the files that the library writes.

use std::collections::{BTreeSet, HashMap};

use roxmltree::Node;

use crate::expression::{Expression, NULL, STRINGS, Values};

const MAX_STATES: usize = 3000;

/// The flags that a net is read with.
#[derive(Clone, Debug, Default)]
pub struct Flags {
    pub init_unset: bool,
    pub assumption: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State {
    /// The id of a place for each token, in order.
    pub tokens: Vec<String>,
    pub values: Vec<i64>,
    /// Per variable that is not nullable, whether it has had no value yet.
    pub is_unset: Vec<bool>,
}

impl Values for State {
    fn value(&self, index: usize, _: bool) -> Option<i64> {
        Some(self.values[index])
    }

    fn is_null(&self, index: usize, _: bool) -> bool {
        self.is_unset[index] || self.values[index] == NULL
    }
}

struct Variable {
    domain: std::ops::RangeInclusive<i64>,
    is_nullable: bool,
    initial: Option<i64>,
    is_written: bool,
}

struct Transition {
    id: String,
    inputs: Vec<String>,
    outputs: Vec<String>,
    guard: Expression,
    writes: Vec<usize>,
}

pub struct Interpreter {
    variables: Vec<Variable>,
    transitions: Vec<Transition>,
    start: String,
    init_unset: bool,
    assumption: Option<Expression>,
}

struct Firing<'a> {
    net: &'a Interpreter,
    states: [&'a State; 2],
}

impl Values for Firing<'_> {
    fn value(&self, index: usize, is_new: bool) -> Option<i64> {
        let is_unset = self.net.init_unset
            && self.net.variables[index].is_written
            && self.states[usize::from(is_new)].is_unset[index];
        (!is_unset).then(|| self.states[usize::from(is_new)].values[index])
    }

    fn is_null(&self, index: usize, is_new: bool) -> bool {
        self.states[usize::from(is_new)].is_null(index, is_new)
    }
}

/// All reachable states, the initial ones first, and the steps between them.
pub struct Listing {
    pub states: Vec<State>,
    pub initial: usize,
    pub steps: Vec<(usize, String, usize)>,
}

fn named<'a, 'i>(node: Node<'a, 'i>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'i>> {
    node.descendants().filter(move |child| child.has_tag_name(tag))
}

/// The number that stands for a string.
pub fn code(text: &str) -> i64 {
    STRINGS.iter().position(|known| *known == text).unwrap_or(STRINGS.len()) as i64
}

impl Interpreter {
    /// The final marking is one token on `end`.
    pub fn read(pnml: &str, flags: &Flags) -> Self {
        let document = roxmltree::Document::parse(pnml).unwrap();
        let root = document.root();
        let ends = |id: &str, near: &str, far: &str| -> Vec<String> {
            let arcs = named(root, "arc").filter(|arc| arc.attribute(near) == Some(id));
            arcs.map(|arc| arc.attribute(far).unwrap().to_owned()).collect()
        };
        let transition = |node: Node<'_, '_>| {
            let id = node.attribute("id").unwrap();
            let guard = Expression::parse(node.attribute("guard").unwrap_or("true"));
            let listed = named(node, "writeVariable").map(|name| name.text().unwrap()[1..].parse().unwrap());
            let primed =
                guard.variables().into_iter().filter(|variable| variable.1).map(|variable| variable.0);
            let writes = Vec::from_iter(BTreeSet::from_iter(listed.chain(primed)));
            let (inputs, outputs) = (ends(id, "target", "source"), ends(id, "source", "target"));
            Transition { id: id.to_owned(), inputs, outputs, guard, writes }
        };
        let transitions: Vec<Transition> = named(root, "transition").map(transition).collect();
        let variable = |(index, node): (usize, Node<'_, '_>)| {
            let is_string = node.attribute("type") == Some("java.lang.String");
            let number = |name: &str| {
                node.attribute(name).map(|text| {
                    if is_string { code(text) } else { text.parse().unwrap_or(i64::from(text == "true")) }
                })
            };
            let has_tool_data = |name: &str, value: &str| {
                named(node, "toolspecific").any(|tool| tool.attribute(name) == Some(value))
            };
            let is_nullable = has_tool_data("nullable", "true");
            let is_written = transitions.iter().any(|transition| transition.writes.contains(&index));
            let starts_null = has_tool_data("start", "null") || (is_nullable && is_written);
            // Two strings before and after a step can all differ from each other, and from "a" and "b".
            let greatest = if is_string { STRINGS.len() as i64 + 2 } else { 1 };
            Variable {
                domain: number("minValue").unwrap_or(0)..=number("maxValue").unwrap_or(greatest),
                is_nullable,
                initial: number("initialValue").or(starts_null.then_some(NULL)),
                is_written,
            }
        };
        let start =
            named(root, "place").find(|place| named(*place, "initialMarking").next().is_some()).unwrap();
        Self {
            variables: named(root, "variable").enumerate().map(variable).collect(),
            start: start.attribute("id").unwrap().to_owned(),
            transitions,
            init_unset: flags.init_unset,
            assumption: flags.assumption.as_deref().map(Expression::parse),
        }
    }

    pub fn transition_ids(&self) -> impl Iterator<Item = &str> {
        self.transitions.iter().map(|transition| transition.id.as_str())
    }

    /// The transition keeps its writes.
    pub fn remove_guard(&mut self, id: &str) {
        self.transitions.iter_mut().find(|transition| transition.id == id).unwrap().guard =
            Expression::parse("true");
    }

    fn with_any_values(&self, state: State, variables: &[usize]) -> Vec<State> {
        variables.iter().fold(vec![state], |states, &index| {
            let with = |state: &State, value: i64| {
                let mut state = state.clone();
                state.values[index] = value;
                state
            };
            let variable = &self.variables[index];
            let domain = || variable.domain.clone().chain(variable.is_nullable.then_some(NULL));
            states.iter().flat_map(|state| domain().map(move |value| with(state, value))).collect()
        })
    }

    pub fn initial_states(&self) -> Vec<State> {
        let is_input =
            |index: &usize| !self.variables[*index].is_written && self.variables[*index].initial.is_none();
        let start = State {
            tokens: vec![self.start.clone()],
            values: self.variables.iter().map(|variable| variable.initial.unwrap_or(0)).collect(),
            is_unset: self
                .variables
                .iter()
                .map(|variable| variable.initial.is_none() && !variable.is_nullable)
                .collect(),
        };
        let mut states =
            self.with_any_values(start, &Vec::from_iter((0..self.variables.len()).filter(is_input)));
        if let Some(assumption) = &self.assumption
            && assumption.variables().iter().all(|variable| is_input(&variable.0))
        {
            states.retain(|state| assumption.holds(state));
        }
        states
    }

    pub fn successors(&self, state: &State) -> Vec<(&str, State)> {
        let mut found = Vec::new();
        'transitions: for transition in &self.transitions {
            let mut next = state.clone();
            for place in &transition.inputs {
                let Some(position) = next.tokens.iter().position(|token| token == place) else {
                    continue 'transitions;
                };
                next.tokens.remove(position);
            }
            next.tokens.extend(transition.outputs.iter().cloned());
            next.tokens.sort();
            transition.writes.iter().for_each(|&index| next.is_unset[index] = false);
            let assumption = self.assumption.as_ref().filter(|assumption| {
                assumption.variables().iter().any(|variable| transition.writes.contains(&variable.0))
            });
            for next in self.with_any_values(next, &transition.writes) {
                if transition.guard.holds(&Firing { net: self, states: [state, &next] })
                    && assumption.is_none_or(|assumption| assumption.holds(&next))
                {
                    found.push((transition.id.as_str(), next));
                }
            }
        }
        found
    }

    /// `None` if there are too many states, or none.
    pub fn listing(&self) -> Option<Listing> {
        let mut states = self.initial_states();
        let mut numbers: HashMap<State, usize> = states.iter().cloned().zip(0..).collect();
        let (initial, mut steps, mut source) = (states.len(), Vec::new(), 0);
        while let Some(state) = states.get(source).cloned() {
            if states.len() > MAX_STATES || state.tokens.len() > 8 {
                return None;
            }
            for (transition, next) in self.successors(&state) {
                let target = *numbers.entry(next.clone()).or_insert(states.len());
                states.extend((target == states.len()).then_some(next));
                steps.push((source, transition.to_owned(), target));
            }
            source += 1;
        }
        (initial > 0).then_some(Listing { states, initial, steps })
    }

    /// Whether `other` has each run of the `listing` that ends in one of the `wanted` states.
    pub fn has_runs(other: &Self, listing: &Listing, wanted: &[bool]) -> bool {
        let starts = other.initial_states();
        let mut open = Vec::new();
        for index in (0..listing.initial).filter(|&index| wanted[index]) {
            let Some(twin) = starts.iter().find(|twin| twin.values == listing.states[index].values) else {
                return false;
            };
            open.push((index, twin.clone()));
        }
        let mut seen = std::collections::HashSet::new();
        while let Some((index, twin)) = open.pop() {
            if !seen.insert((index, twin.clone())) {
                continue;
            }
            let followed = other.successors(&twin);
            for (_, transition, target) in
                listing.steps.iter().filter(|step| step.0 == index && wanted[step.2])
            {
                let is_same = |step: &&(&str, State)| {
                    step.0 == transition && step.1.values == listing.states[*target].values
                };
                let Some((_, next)) = followed.iter().find(is_same) else { return false };
                open.push((*target, next.clone()));
            }
        }
        true
    }
}

impl Listing {
    pub fn can_finish(&self) -> Vec<bool> {
        let mut found: Vec<bool> = self.states.iter().map(|state| state.tokens == ["end"]).collect();
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (source, _, target) in self.steps.iter().rev() {
                has_grown |= found[*target] && !std::mem::replace(&mut found[*source], true);
            }
        }
        found
    }

    pub fn overshoots(&self) -> bool {
        self.states
            .iter()
            .any(|state| state.tokens.len() > 1 && state.tokens.iter().any(|token| token == "end"))
    }

    pub fn is_weakly_sound(&self) -> bool {
        !self.can_finish().contains(&false) && !self.overshoots()
    }

    pub fn dead<'n>(&self, net: &'n Interpreter) -> Vec<&'n str> {
        net.transition_ids().filter(|id| self.steps.iter().all(|step| step.1 != *id)).collect()
    }
}
