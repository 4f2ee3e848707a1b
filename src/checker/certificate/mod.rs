//! SMT-LIB scripts that prove a verdict without any trust in the engine that found it.
//!
//! Each claim is stated by what would refute it, so a solver must answer `unsat` throughout.

mod choice;
mod ranking;
mod run;
mod smt;

use rustc_hash::FxHashMap;

use self::smt::{Encoder, all, any, call, comment, not, symbol};
use crate::base::limits::Limited;
use crate::explore::Graph;
use crate::model::{Formula, Time, TransitionId};
use crate::sets::{Engine, Set};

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
}

impl Predicate {
    fn name(self) -> &'static str {
        match self {
            Self::Initial => "initial",
            Self::Final => "final",
            Self::Overshoot => "overshoot",
            Self::Closed => "closed",
            Self::Goal => "goal",
        }
    }
}

pub(crate) struct Script<'e, 'n> {
    engine: &'e mut Engine<'n>,
    encoder: Encoder<'n>,
    text: String,
    defined: FxHashMap<Set, String>,
    /// How many constants the runs have named.
    constants: usize,
}

fn step(transition: TransitionId, before: &[String], after: &[String]) -> String {
    call(&format!("step{}", transition.index()), before.iter().chain(after).cloned())
}

impl<'e, 'n> Script<'e, 'n> {
    pub(crate) fn new(engine: &'e mut Engine<'n>) -> Limited<Self> {
        let mut encoder = Encoder::new(engine.net);
        let text = encoder.definitions(&engine.budget)? + "(declare-const round Int)\n";
        Ok(Self { engine, encoder, text, defined: FxHashMap::default(), constants: 0 })
    }

    pub(crate) fn finish(self, claim: &str) -> String {
        let head = comment(&format!("{}: {claim}", self.engine.net.file()))
            + &comment("The proof is valid if every check-sat answers unsat.");
        format!("{head}{}(set-logic ALL)\n{}", self.encoder.string_codes(), self.text)
    }

    fn claim(&mut self, what: &str, refutation: &str) -> Limited<()> {
        self.text += &format!("{}(push 1)\n(assert {refutation})\n(check-sat)\n(pop 1)\n", comment(what));
        self.engine.budget.spend(refutation.len() / 16)?;
        self.engine.budget.hold(self.text.len())
    }

    fn holds(&self, predicate: Predicate, time: Time) -> String {
        call(predicate.name(), self.encoder.symbols(time))
    }

    fn member(&mut self, set: Set) -> Limited<String> {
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
            cases.push(all([self.encoder.is_at(&graph.marking(vertex), Time::Old), self.member(set)?]));
        }
        self.closed(&any(cases))
    }

    /// The same for the configurations that satisfy all these constraints.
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
        self.engine.budget.spend(self.text.len() / 16)?;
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
