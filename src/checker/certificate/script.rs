//! The text of a certificate, and the claims about closed sets.

use rustc_hash::FxHashMap;

use super::Extension;
use super::smt::{Encoder, Numeric, all, any, call, comment, not, number, symbol};
use crate::base::cost;
use crate::base::limits::Limited;
use crate::explore::Graph;
use crate::model::{Formula, Marking, Net, Part, Slot, Sort, Sum, Time, TransitionId};
use crate::sets::{Engine, Kind, Set};

/// A predicate on configurations that the script defines.
#[derive(Clone, Copy)]
pub(crate) enum Predicate {
    Initial,
    Final,
    Overshoot,
    /// The set that [`Script::closed_set`] defines.
    Closed,
    /// The set that [`Script::define_goal`] defines.
    Goal,
    /// Configurations that can get to a goal.
    Rank(usize),
}

impl Predicate {
    pub(super) fn name(self) -> String {
        match self {
            Self::Initial => "initial",
            Self::Final => "final",
            Self::Overshoot => "overshoot",
            Self::Closed => "closed",
            Self::Goal => "goal",
            Self::Rank(number) => return format!("rank{number}"),
        }
        .to_owned()
    }
}

pub(crate) struct Script<'e, 'n> {
    pub(super) engine: &'e mut Engine<'n>,
    pub(super) encoder: Encoder<'n>,
    pub(super) text: String,
    defined: FxHashMap<Set, String>,
    /// How many constants the runs have named.
    pub(super) constants: usize,
    pub(super) ranks: usize,
    pub(super) extension: Extension,
}

pub(super) fn step(transition: TransitionId, before: &[String], after: &[String]) -> String {
    call(&format!("step{}", transition.index()), before.iter().chain(after).cloned())
}

impl<'e, 'n> Script<'e, 'n> {
    pub(crate) fn new(engine: &'e mut Engine<'n>) -> Limited<Self> {
        Self::extended(engine, engine.net, Extension::default())
    }

    /// A script about `net`, whose sets are over the variables of the engine's net.
    pub(crate) fn extended(engine: &'e mut Engine<'n>, net: &'n Net, extension: Extension) -> Limited<Self> {
        let mut encoder = Encoder::new(net, &engine.net.variables);
        let mut text = encoder.definitions(&engine.budget)? + "(declare-const round Int)\n";
        for parameter in &extension.parameters {
            text += &format!("(declare-const {}\n", &encoder.parameter(parameter.at(Time::Old))[1..]);
        }
        Ok(Self { engine, encoder, text, defined: FxHashMap::default(), constants: 0, ranks: 0, extension })
    }

    pub(crate) fn finish(self, claim: &str) -> String {
        let head = comment(&format!("{}: {claim}", self.engine.net.file()))
            + &comment("The proof is valid if every check-sat answers unsat.");
        format!("{head}{}(set-logic ALL)\n{}", self.encoder.string_codes(), self.text)
    }

    /// Adds a check that `refutation` is unsatisfiable, with `what` as its comment.
    pub(super) fn claim(&mut self, what: &str, refutation: &str) -> Limited<()> {
        self.text += &format!("{}(push 1)\n(assert {refutation})\n(check-sat)\n(pop 1)\n", comment(what));
        self.engine.budget.spend(cost::of_scanning(refutation.len()))?;
        self.engine.budget.hold(self.text.len())
    }

    pub(super) fn holds(&self, predicate: Predicate, time: Time) -> String {
        call(&predicate.name(), self.encoder.symbols(time))
    }

    /// A term that says that the values lie in `set`. Each part of the set is defined once, as a function.
    pub(super) fn member(&mut self, set: Set) -> Limited<String> {
        if set.is_constant() {
            return Ok((set == Set::FULL).to_string());
        }
        let support = self.engine.sets.support(set);
        if !self.defined.contains_key(&set) {
            let mut cases = Vec::new();
            for (condition, rest) in self.engine.sets.cases(set)? {
                cases.push(all([self.encoder.formula(&condition), self.member(rest)?]));
            }
            let name = format!("set{}", self.defined.len());
            let parameters = support.iter().map(|&slot| self.encoder.parameter(slot)).collect::<Vec<_>>();
            self.text += &format!("(define-fun {name} ({}) Bool {})\n", parameters.join(" "), any(cases));
            self.defined.insert(set, name);
        }
        Ok(call(&self.defined[&set], support.iter().copied().map(symbol)))
    }

    /// Defines a set of configurations, and claims that no step leaves it.
    pub(crate) fn closed_set(&mut self, graph: &Graph, sets: &[Set]) -> Limited<()> {
        let mut cases = Vec::new();
        for (vertex, &set) in graph.vertices().zip(sets).filter(|&(_, &set)| set != Set::EMPTY) {
            self.engine.budget.spend(self.engine.net.places.len())?;
            cases.push(self.is_in(&graph.marking(vertex), set)?);
        }
        self.closed(&any(cases))
    }

    /// Like [`Self::closed_set`], for the configurations that satisfy all these constraints.
    pub(crate) fn closed_constraints(&mut self, constraints: &[Formula]) -> Limited<()> {
        let parts: Vec<String> =
            constraints.iter().map(|constraint| self.encoder.formula(constraint)).collect();
        self.closed(&all(self.encoder.no_negative_tokens().into_iter().chain(parts)))
    }

    fn closed(&mut self, body: &str) -> Limited<()> {
        self.text += &format!(
            "(define-fun closed ({}) Bool\n  {body})\n",
            self.encoder.parameters(Time::Old).join(" ")
        );
        self.engine.budget.spend(cost::of_scanning(self.text.len()))?;
        for transition in self.engine.net.transition_ids() {
            let escape =
                all([self.fires_in_closed_set(transition), not(&self.holds(Predicate::Closed, Time::New))]);
            self.claim(
                &format!("{} does not leave the closed set", self.engine.net.transition(transition).name),
                &escape,
            )?;
        }
        Ok(())
    }

    fn fires_in_closed_set(&self, transition: TransitionId) -> String {
        all([
            self.holds(Predicate::Closed, Time::Old),
            step(transition, &self.encoder.symbols(Time::Old), &self.encoder.symbols(Time::New)),
        ])
    }

    pub(crate) fn includes_start(&mut self) -> Limited<()> {
        self.claim(
            "the closed set has every initial configuration",
            &all([self.holds(Predicate::Initial, Time::Old), not(&self.holds(Predicate::Closed, Time::Old))]),
        )
    }

    pub(crate) fn excludes(&mut self, predicate: Predicate) -> Limited<()> {
        self.claim(
            &format!("the closed set has no {} configuration", predicate.name()),
            &all([self.holds(Predicate::Closed, Time::Old), self.holds(predicate, Time::Old)]),
        )
    }

    /// Defines [`Predicate::Goal`].
    pub(crate) fn define_goal(&mut self, constraint: &Formula) {
        let body = self.encoder.formula(constraint);
        self.text +=
            &format!("(define-fun goal ({}) Bool\n  {body})\n", self.encoder.parameters(Time::Old).join(" "));
    }

    pub(crate) fn never_fires(&mut self, transition: TransitionId) -> Limited<()> {
        self.claim(
            &format!("{} cannot fire in the closed set", self.engine.net.transition(transition).name),
            &self.fires_in_closed_set(transition),
        )
    }
}

impl Script<'_, '_> {
    /// `body`, with the counters and products defined by the old tokens and values.
    pub(super) fn with_meanings(&self, mut body: String) -> String {
        for (variable, term) in self.extension.products.iter().rev() {
            body = self.with_product(variable.at(Time::Old), term, &body);
        }
        for &(place, counter) in &self.extension.counters {
            body = format!(
                "(let (({} {})) {body})",
                symbol(counter.at(Time::Old)),
                Encoder::token_symbol(place, Time::Old)
            );
        }
        body
    }

    pub(super) fn with_product(&self, slot: Slot, term: &Part, body: &str) -> String {
        format!(
            "(let (({} {})) {body})",
            symbol(slot),
            self.encoder.sum_for(slot.variable, &Sum::part(term.clone()))
        )
    }

    /// A term that says that the old configuration has values in `set`, and has this marking on all places
    /// that are not counters.
    pub(super) fn is_in(&mut self, marking: &Marking, set: Set) -> Limited<String> {
        let mut parts = Vec::new();
        for place in self.encoder.places() {
            let tokens = Encoder::token_symbol(place, Time::Old);
            let is_counter = self.extension.counters.iter().any(|&(counted, _)| counted == place);
            parts.push(if is_counter {
                format!("(<= 0 {tokens})")
            } else {
                format!("(= {tokens} {})", marking.tokens(place))
            });
        }
        // The sets treat a counting real as discrete, so the solver must be told that too.
        for id in
            self.encoder.net.variable_ids().filter(|&id| self.encoder.net.variable(id).sort == Sort::Real)
        {
            if let Kind::Discrete(scale) = self.engine.universe.kind(id) {
                parts.push(format!(
                    "(is_int (* {} {}))",
                    number(scale, Numeric::Real),
                    symbol(id.at(Time::Old))
                ));
            }
        }
        let member = self.member(set)?;
        parts.push(self.with_meanings(member));
        Ok(all(parts))
    }
}
