//! SMT-LIB scripts that prove a verdict without any trust in the engine that found it.
//!
//! Each claim is stated by what would refute it, so a solver must answer `unsat` throughout.

mod smt;

use rustc_hash::FxHashMap;

use self::smt::{Encoder, Numeric, all, any, call, comment, not, number, symbol};
use super::Closure;
use crate::base::limits::Limited;
use crate::base::number::Number;
use crate::explore::Graph;
use crate::model::{Configuration, Run, Segment, Slot, Time, TransitionId, VariableId};
use crate::sets::{Engine, Set};

/// A predicate on configurations that the script defines.
#[derive(Clone, Copy)]
pub(crate) enum Predicate {
    Initial,
    Final,
    Overshoot,
    /// The set that [`Script::closed_set`] defines.
    Closed,
}

impl Predicate {
    fn name(self) -> &'static str {
        match self {
            Self::Initial => "initial",
            Self::Final => "final",
            Self::Overshoot => "overshoot",
            Self::Closed => "closed",
        }
    }
}

pub(crate) struct Script<'e, 'n> {
    engine: &'e mut Engine<'n>,
    encoder: Encoder<'n>,
    text: String,
    defined: FxHashMap<Set, String>,
}

fn step(transition: TransitionId, before: &[String], after: &[String]) -> String {
    call(&format!("step{}", transition.index()), before.iter().chain(after).cloned())
}

impl<'e, 'n> Script<'e, 'n> {
    pub(crate) fn new(engine: &'e mut Engine<'n>) -> Self {
        let mut encoder = Encoder::new(engine.net);
        let text = encoder.definitions() + "(declare-const round Int)\n";
        Self { engine, encoder, text, defined: FxHashMap::default() }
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

    /// Membership in a set, for old values, except new ones of `written`.
    fn member(&mut self, set: Set, written: &[VariableId]) -> Limited<String> {
        if set.is_constant() {
            return Ok((set == Set::FULL).to_string());
        }
        let support = self.engine.sets.support(set);
        if !self.defined.contains_key(&set) {
            let mut cases = Vec::new();
            for (condition, rest) in self.engine.sets.cases(set)? {
                cases.push(all([self.encoder.formula(&condition), self.member(rest, &[])?]));
            }
            let (name, parameters) = (
                format!("set{}", self.defined.len()),
                support.iter().map(|&slot| self.encoder.parameter(slot)).collect::<Vec<_>>(),
            );
            self.text += &format!("(define-fun {name} ({}) Bool {})\n", parameters.join(" "), any(cases));
            self.defined.insert(set, name);
        }
        let argument = |slot: &Slot| {
            symbol(if written.contains(&slot.variable) { slot.variable.at(Time::New) } else { *slot })
        };
        Ok(call(&self.defined[&set], support.iter().map(argument)))
    }

    fn members(&mut self, sets: &[Set], written: &[VariableId]) -> Limited<String> {
        Ok(any(sets.iter().map(|&set| self.member(set, written)).collect::<Limited<Vec<_>>>()?))
    }

    /// Defines a set of configurations, and claims that no step leaves it.
    pub(crate) fn closed_set(&mut self, graph: &Graph, sets: &[Set]) -> Limited<()> {
        let mut cases = Vec::new();
        for (vertex, &set) in graph.vertices().zip(sets).filter(|&(_, &set)| set != Set::EMPTY) {
            cases.push(all([self.encoder.is_at(&graph.marking(vertex), Time::Old), self.member(set, &[])?]));
        }
        self.text += &format!(
            "(define-fun closed ({}) Bool\n  {})\n",
            self.encoder.parameters(Time::Old).join(" "),
            any(cases)
        );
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

    pub(crate) fn never_fires(&mut self, transition: TransitionId) -> Limited<()> {
        self.claim(
            &format!("{} cannot fire in the closed set", self.engine.net.transition(transition).name),
            &self.fires_in_closed_set(transition),
        )
    }

    /// Claims that ranks cover the closed set, and that each can step to an earlier one. Rank 0 is the final markings.
    pub(crate) fn ranking(&mut self, graph: &Graph, closed: &[Set], backward: &Closure) -> Limited<()> {
        let mut ranks: Vec<Vec<Set>> = graph
            .vertices()
            .map(|vertex| if graph.is_final(vertex) { vec![Set::FULL] } else { Vec::new() })
            .collect();
        let net = self.engine.net;
        let values = |written: &[VariableId]| {
            net.variable_ids()
                .map(|id| symbol(id.at(if written.contains(&id) { Time::New } else { Time::Old })))
                .collect::<Vec<_>>()
        };
        let configuration = |encoder: &Encoder<'_>, vertex, written: &[VariableId]| {
            [encoder.tokens(&graph.marking(vertex)), values(written)].concat()
        };
        for vertex in graph.finals() {
            self.claim("rank 0 is final", &not(&call("final", configuration(&self.encoder, vertex, &[]))))?;
        }
        for (rank, addition) in backward.log.iter().enumerate() {
            let taken = self.engine.get(addition.step).clone();
            let (before, after) = (
                configuration(&self.encoder, addition.vertex, &[]),
                configuration(&self.encoder, addition.cause, &taken.writes),
            );
            let descends = all([
                any(taken.transitions.iter().map(|&id| step(id, &before, &after))),
                self.members(&ranks[addition.cause.index()], &taken.writes)?,
            ]);
            let choices: Vec<String> =
                taken.writes.iter().map(|id| self.encoder.parameter(id.at(Time::New))).collect();
            let descends = if choices.is_empty() {
                descends
            } else {
                format!("(exists ({}) {descends})", choices.join(" "))
            };
            let refutation = all([self.member(addition.set, &[])?, not(&descends)]);
            self.claim(
                &format!(
                    "rank {}, at {}, can step to a lower rank",
                    rank + 1,
                    net.marking_name(&graph.marking(addition.vertex))
                ),
                &refutation,
            )?;
            ranks[addition.vertex.index()].push(addition.set);
        }
        let mut ranked = Vec::new();
        for (vertex, sets) in
            graph.vertices().zip(&ranks).filter(|(vertex, _)| closed[vertex.index()] != Set::EMPTY)
        {
            ranked
                .push(all([self.encoder.is_at(&graph.marking(vertex), Time::Old), self.members(sets, &[])?]));
        }
        self.claim(
            "every configuration of the closed set has a rank",
            &all([self.holds(Predicate::Closed, Time::Old), not(&any(ranked))]),
        )
    }

    /// The arguments for a configuration, with `increments` added once per round.
    fn arguments(&mut self, configuration: &Configuration, increments: &[Number]) -> Vec<String> {
        let mut values = self.encoder.values(configuration);
        for ((value, increment), id) in values
            .iter_mut()
            .zip(increments)
            .zip(self.engine.net.variable_ids())
            .filter(|((_, increment), _)| !increment.is_zero())
        {
            let sort = self.encoder.numeric(id);
            *value = format!(
                "(+ {value} (* {} {}))",
                number(increment, sort),
                if sort == Numeric::Real { "(to_real round)" } else { "round" }
            );
        }
        [self.encoder.tokens(&configuration.marking), values].concat()
    }

    /// Claims that this is a run of the net, and that it ends as described.
    pub(crate) fn run(&mut self, what: &str, run: &Run, end: Option<Predicate>) -> Limited<()> {
        let (mut current, mut facts) =
            (run.initial.clone(), vec![call(Predicate::Initial.name(), self.arguments(&run.initial, &[]))]);
        for segment in &run.segments {
            let increments =
                if let Segment::Repeat { increments, .. } = segment { &increments[..] } else { &[] };
            let (mut before, mut steps) = (self.arguments(&current, increments), Vec::new());
            for own in segment.steps() {
                let after = self.arguments(&own.after, increments);
                steps.push(step(own.transition, &before, &after));
                before = after;
            }
            facts.push(match segment {
                Segment::Step(_) => all(steps),
                Segment::Repeat { times, .. } => {
                    format!("(=> (and (<= 0 round) (< round {times})) {})", all(steps))
                }
            });
            current = segment.end().unwrap_or(current);
        }
        facts.extend(end.map(|predicate| call(predicate.name(), self.arguments(&current, &[]))));
        self.claim(what, &not(&all(facts)))
    }
}
