//! A Data Petri net, or a DDSA.

use super::source::{Origin, Source};
use super::{Finals, Formula, Marking, Part, PlaceId, Start, Time, ValueSource, Variable, VariableId};
use crate::base::error::{Error, ErrorCode};
use crate::base::id_type;
use crate::base::limits::with_deep_stack;
use crate::base::note::Note;
use crate::base::text::listed;

id_type!(pub(crate) TransitionId);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub(crate) x: f64,
    pub(crate) y: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Place {
    pub(crate) id: String,
    /// The name in the file, or the id if the file gives no name.
    pub(crate) name: String,
    pub(crate) capacity: Option<u64>,
    pub(crate) position: Option<Point>,
    pub(crate) size: Option<Point>,
    /// The bytes of the file that declare it, or else first name it.
    pub(crate) origin: Option<std::ops::Range<usize>>,
}

/// The arcs of one transition, by kind, with their weights.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Arcs {
    pub(crate) inputs: Marking,
    pub(crate) outputs: Marking,
    /// The place must hold fewer tokens than the weight.
    pub(crate) inhibitors: Marking,
    /// The place is emptied before the outputs arrive.
    pub(crate) resets: Marking,
    /// In a DDSA, in place of arcs: the pairs of control states that the transition joins.
    pub(crate) moves: Vec<(PlaceId, PlaceId)>,
}

impl Arcs {
    /// The places that these arcs touch. A place may occur twice.
    pub(crate) fn places(&self) -> impl Iterator<Item = PlaceId> {
        [&self.inputs, &self.outputs, &self.inhibitors, &self.resets].into_iter().flat_map(Marking::places)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Transition {
    pub(crate) id: String,
    /// The name in the file, or the id if the file gives no name.
    pub(crate) name: String,
    pub(crate) silent: bool,
    pub(crate) guard: Formula,
    /// The variables whose old values the guard names, sorted.
    pub(crate) reads: Vec<VariableId>,
    /// The variables that the transition is declared to write or that its guard primes, sorted.
    pub(crate) writes: Vec<VariableId>,
    pub(crate) arcs: Arcs,
    pub(crate) position: Option<Point>,
    pub(crate) size: Option<Point>,
    /// The bend points of arcs, as (place, whether the arc leaves it, points).
    pub(crate) bends: Vec<(PlaceId, bool, Vec<Point>)>,
    pub(crate) origin: Origin,
}

impl Transition {
    pub(crate) fn new(id: String, name: String) -> Self {
        let (reads, writes, bends, arcs, origin) = Default::default();
        Self {
            id,
            name,
            silent: false,
            guard: Formula::TRUE,
            reads,
            writes,
            arcs,
            position: None,
            size: None,
            bends,
            origin,
        }
    }

    pub(crate) fn set_guard(&mut self, guard: Formula) {
        self.reads = guard.variables(Time::Old);
        self.guard = guard;
    }

    pub(crate) fn bends_of(&self, place: PlaceId, leaves_place: bool) -> Option<&[Point]> {
        self.bends.iter().find(|bend| (bend.0, bend.1) == (place, leaves_place)).map(|bend| &bend.2[..])
    }

    /// The variables whose new values the guard computes, as opposed to copying or comparing them.
    pub(crate) fn computed_variables(&self) -> Vec<VariableId> {
        let mut found = Vec::new();
        self.guard.visit_atoms(&mut |atom| {
            let Formula::Compare(sum, _) = atom else { return };
            let is_plain = match &sum.parts[..] {
                [(_, Part::Variable(_))] => true,
                [(a, Part::Variable(_)), (b, Part::Variable(_))] => *a == -b && sum.constant.is_zero(),
                _ => false,
            };
            if !is_plain {
                found.extend(atom.variables(Time::New));
            }
        });
        found
    }

    pub(crate) fn writes(&self, variable: VariableId) -> bool {
        self.writes.binary_search(&variable).is_ok()
    }
}

/// The control states of a DDSA are the first places of its net, and a marking is one token on one of them.
#[derive(Clone, Debug)]
pub(crate) struct StateTable {
    pub(crate) is_final: Vec<bool>,
    /// The marking that each state stands for. If the DDSA came from a net, it marks that net's places, which
    /// follow the control states. Otherwise it is one token on the state itself.
    pub(crate) markings: Vec<Marking>,
}

#[derive(Clone, Debug)]
pub(crate) enum Control {
    Tokens,
    States(StateTable),
}

/// A Data Petri net or a DDSA, as a front end has read it.
#[derive(Clone, Debug)]
pub struct Net {
    pub(crate) title: String,
    pub(crate) places: Vec<Place>,
    pub(crate) transitions: Vec<Transition>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) control: Control,
    pub(crate) initial: Option<Marking>,
    pub(crate) finals: Finals,
    pub(crate) notes: Vec<Note>,
    pub(crate) source: Source,
    pub(crate) assumptions: Assumptions,
}

/// What is assumed of the values, besides what the file says. The guards already include these assumptions.
#[derive(Clone, Debug)]
pub(crate) struct Assumptions {
    pub(crate) texts: Vec<String>,
    /// The conditions that the user gave with `--assume`.
    pub(crate) conditions: Vec<Formula>,
    /// What is assumed of the inputs' initial values.
    pub(crate) at_the_start: Formula,
    /// The condition that was added to each transition's guard. May be empty.
    pub(crate) in_guards: Vec<Formula>,
    /// The net without the assumed values, or `None` if no values are assumed.
    pub(crate) drawn: Option<std::sync::Arc<Net>>,
}

impl Drop for Net {
    fn drop(&mut self) {
        // Guards may nest deeper than the caller's stack allows.
        with_deep_stack(|| self.transitions.clear());
    }
}

impl Net {
    pub(crate) fn empty(control: Control) -> Self {
        let (title, places, transitions, variables, notes, source) = Default::default();
        Self {
            title,
            places,
            transitions,
            variables,
            control,
            initial: None,
            finals: Finals::Listed(Vec::new()),
            notes,
            source,
            assumptions: Assumptions {
                conditions: Vec::new(),
                texts: Vec::new(),
                at_the_start: Formula::TRUE,
                in_guards: Vec::new(),
                drawn: None,
            },
        }
    }

    /// The file name under which the model was read.
    pub fn file(&self) -> &str {
        &self.source.file
    }

    /// What was assumed while reading, and what looks suspicious.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// What every verdict about the net depends on besides the file: assumed values, and the initial values,
    /// string domains and markings that were chosen by options.
    pub fn assumptions(&self) -> &[String] {
        &self.assumptions.texts
    }

    /// Whether `--assume` or `--values observed` has narrowed its guards or its inputs.
    pub(crate) fn has_assumed_values(&self) -> bool {
        self.assumptions.drawn.is_some()
    }

    /// The net without the restrictions of `--assume` and `--values observed`.
    pub(crate) fn as_drawn(&self) -> &Self {
        self.assumptions.drawn.as_deref().unwrap_or(self)
    }

    /// Replaces the assumption on the inputs by a silent first step that writes them. Returns `None` if there is no
    /// such assumption.
    pub(crate) fn with_inputs_written(&self) -> Option<Self> {
        if self.assumptions.at_the_start == Formula::TRUE {
            return None;
        }
        let mut net = self.clone();
        let condition = std::mem::replace(&mut net.assumptions.at_the_start, Formula::TRUE);
        let fresh = |stem: &str| {
            let is_taken = |id: &String| {
                self.places.iter().any(|place| place.id == *id)
                    || self.transitions.iter().any(|transition| transition.id == *id)
            };
            (0..)
                .map(|number| format!("{stem}{}", "_".repeat(number)))
                .find(|id| !is_taken(id))
                .unwrap_or_default()
        };
        let inputs = self.with_nullable_pairs(&condition.variables(Time::Old));
        let mut first = Transition::new(fresh("assume"), "assume".to_owned());
        first.silent = true;
        first.guard = condition.after_writing(&inputs);
        first.writes.clone_from(&inputs);
        for id in &inputs {
            net.variables[id.index()].start = Start::Default(self.variable(*id).placeholder());
            // The new step would clear the flag that says that the input is unwritten. To keep the results of tests
            // against `null`, replace that flag in every guard by its initial value.
            let Some((flag, is_null)) = self.unwritten_flag_at_start(*id) else { continue };
            for transition in net.transitions.iter_mut().chain([&mut first]) {
                transition.set_guard(transition.guard.with_value(flag.at(Time::Old), is_null));
            }
        }
        first.arcs.inputs = Marking::single(PlaceId::new(net.places.len()));
        first.arcs.outputs = net.initial.replace(first.arcs.inputs.clone()).unwrap_or_default();
        net.places.push(Place { id: fresh("unassumed"), name: "unassumed".to_owned(), ..Place::default() });
        net.transitions.push(first);
        Some(net)
    }

    /// Whether both were read from the same text in the same way.
    pub(crate) fn is_copy_of(&self, other: &Self) -> bool {
        let is_same_start = || {
            self.variables == other.variables
                && self.initial == other.initial
                && self.finals == other.finals
                && self.assumptions.at_the_start == other.assumptions.at_the_start
        };
        let is_same_step =
            |(ours, theirs): (&Transition, &Transition)| ours.id == theirs.id && ours.guard == theirs.guard;
        std::ptr::eq(self, other)
            || (self.source.text == other.source.text
                && is_same_start()
                && with_deep_stack(|| self.transitions.iter().zip(&other.transitions).all(is_same_step)))
    }

    pub(crate) fn place(&self, id: PlaceId) -> &Place {
        &self.places[id.index()]
    }

    pub(crate) fn transition(&self, id: TransitionId) -> &Transition {
        &self.transitions[id.index()]
    }

    pub(crate) fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.index()]
    }

    pub(crate) fn place_ids(&self) -> impl Iterator<Item = PlaceId> + use<> {
        (0..self.places.len()).map(PlaceId::new)
    }

    pub(crate) fn transition_ids(&self) -> impl Iterator<Item = TransitionId> + Clone + use<> {
        (0..self.transitions.len()).map(TransitionId::new)
    }

    pub(crate) fn variable_ids(&self) -> impl Iterator<Item = VariableId> + Clone + use<> {
        (0..self.variables.len()).map(VariableId::new)
    }

    /// The variables of the file, without the hidden ones that track `null`.
    pub(crate) fn declared(&self) -> &[Variable] {
        &self.variables[..self.variables.partition_point(|variable| variable.null_of.is_none())]
    }

    /// Whether `--bind` gives the variable a source, and some transition writes it. Every event has a resource and
    /// a time, so only the events of those transitions count as giving it a value.
    pub(crate) fn is_bound_to_its_writers(&self, id: VariableId) -> bool {
        self.variable(id).source.as_ref().is_some_and(ValueSource::is_bound)
            && self.transitions.iter().any(|transition| transition.writes(id))
    }

    pub(crate) fn states(&self) -> Option<&StateTable> {
        match &self.control {
            Control::Tokens => None,
            Control::States(table) => Some(table),
        }
    }

    pub(crate) fn initial_marking(&self) -> Result<&Marking, Error> {
        self.initial.as_ref().ok_or_else(|| {
            let (message, remedy) = match self.control {
                Control::Tokens => (
                    format!("the net has no initial marking, and {}", self.candidates(End::Source)),
                    "name the marked places with --initial, as in --initial 'p1,p2=2'",
                ),
                Control::States(_) => (
                    "the DDSA has no initial state".to_owned(),
                    "mark a state as `initial`, or name one with --initial",
                ),
            };
            Error::new(ErrorCode::NoInitialMarking, message, remedy).in_file(self.file())
        })
    }

    pub(crate) fn require_final_marking(&self) -> Result<(), Error> {
        if !self.finals.is_missing() {
            return Ok(());
        }
        let message = match self.control {
            Control::Tokens => format!("the net has no final marking, and {}", self.candidates(End::Sink)),
            Control::States(_) => "the DDSA has no final state".to_owned(),
        };
        let remedy = match (self.states(), !self.sinks().is_empty()) {
            (None, true) => {
                "name one with --final, as in --final 'p1,p2=2'; --final sinks accepts any tokens on sink places"
            }
            (None, false) => "name one with --final, as in --final 'p1,p2=2'",
            (Some(_), _) => "mark a state as `final`, or name one with --final",
        };
        Err(Error::new(ErrorCode::NoFinalMarking, message, remedy).in_file(self.file()))
    }

    fn candidates(&self, end: End) -> String {
        let places = self.ends(end);
        let kind = if end == End::Source { "source" } else { "sink" };
        match places.len() {
            0 => format!("no {kind} place"),
            count => {
                format!("{count} {kind} places ({})", listed(places.iter().map(|&p| &self.place(p).name), 5))
            }
        }
    }

    pub(crate) fn sources(&self) -> Vec<PlaceId> {
        self.ends(End::Source)
    }

    pub(crate) fn sinks(&self) -> Vec<PlaceId> {
        self.ends(End::Sink)
    }

    /// Places with no arcs at all are neither sources nor sinks, unless the net has no arcs.
    fn ends(&self, end: End) -> Vec<PlaceId> {
        let (mut filled, mut drained) = (vec![false; self.places.len()], vec![false; self.places.len()]);
        for Transition { arcs, .. } in &self.transitions {
            for p in arcs.outputs.places().chain(arcs.moves.iter().map(|pair| pair.1)) {
                filled[p.index()] = true;
            }
            for p in arcs.inputs.places().chain(arcs.moves.iter().map(|pair| pair.0)) {
                drained[p.index()] = true;
            }
        }
        let (needed, excluded) = if end == End::Source { (drained, filled) } else { (filled, drained) };
        let no_arcs = self.transitions.is_empty();
        self.place_ids()
            .filter(|place| (needed[place.index()] || no_arcs) && !excluded[place.index()])
            .collect()
    }

    /// The number of nodes, arcs and comparisons. Work budgets scale with it.
    pub(crate) fn size(&self) -> u64 {
        let transition_size = |transition: &Transition| {
            let Arcs { inputs, outputs, moves, .. } = &transition.arcs;
            1 + inputs.entries().len() + outputs.entries().len() + moves.len() + transition.guard.atom_count()
        };
        (self.places.len() + self.transitions.iter().map(transition_size).sum::<usize>()) as u64
    }

    /// What the written values of `transition` must satisfy besides its guard.
    pub(crate) fn written_domains(&self, transition: TransitionId) -> Formula {
        Formula::all(
            self.transition(transition).writes.iter().map(|&id| self.variable(id).domain(id.at(Time::New))),
        )
    }

    /// A marking as text with the names of its places, such as `p1, 2·p2`.
    pub(crate) fn marking_name(&self, marking: &Marking) -> String {
        let name = |&(place, tokens): &(PlaceId, u64)| match tokens {
            1 => self.place(place).name.clone(),
            _ => format!("{tokens}·{}", self.place(place).name),
        };
        if marking.is_empty() {
            "the empty marking".to_owned()
        } else {
            listed(marking.entries().iter().map(name), 12)
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    Source,
    Sink,
}
