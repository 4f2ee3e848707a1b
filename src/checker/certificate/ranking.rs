//! The claim that configurations can get to a goal: each has a rank, and can step to a lower one.

use super::choice::{Term, choose};
use super::script::step;
use super::smt::{all, any, call, not, symbol};
use super::{Descent, Inference, Mover, Predicate, Script};
use crate::base::limits::{Expressible, Limited};
use crate::explore::{Graph, Vertex};
use crate::model::{Formula, Sum, Time, VariableId};
use crate::sets::{MoveId, Set};
use crate::syntax::Relation;

/// The configurations at one marking that already have a rank: the name of an SMT predicate that holds for them, and
/// a set of valuations for which it holds.
#[derive(Clone)]
struct LowerRanks {
    predicate: Option<String>,
    set: Set,
}

impl Script<'_, '_> {
    /// Claims each inference, and returns a predicate for all the configurations that they cover. The lowest rank is
    /// `goal`, which includes `sets`.
    pub(crate) fn derivation(
        &mut self,
        graph: &Graph,
        (goal, sets): (Predicate, &[Set]),
        proof: &[Inference],
    ) -> Limited<Predicate> {
        let at = |vertex: Vertex| match sets.get(vertex.index()) {
            Some(&set) if set != Set::EMPTY => LowerRanks { predicate: Some(goal.name()), set },
            _ => LowerRanks { predicate: None, set: Set::EMPTY },
        };
        let mut lower: Vec<LowerRanks> = graph.vertices().map(at).collect();
        self.inferences(graph, proof, &mut lower)?;
        let names: indexmap::IndexSet<String> =
            lower.into_iter().filter_map(|ranks| ranks.predicate).collect();
        let body = any(names.iter().map(|name| call(name, self.encoder.symbols(Time::Old))));
        Ok(self.define_rank(&body))
    }

    pub(crate) fn is_covered_by(&mut self, ranked: Predicate) -> Limited<()> {
        let unranked = all([self.holds(Predicate::Closed, Time::Old), not(&self.holds(ranked, Time::Old))]);
        self.claim("every configuration of the closed set has a rank", &unranked)
    }

    fn define_rank(&mut self, body: &str) -> Predicate {
        self.ranks += 1;
        let rank = Predicate::Rank(self.ranks);
        self.text += &format!(
            "(define-fun {} ({}) Bool\n  {body})\n",
            rank.name(),
            self.encoder.parameters(Time::Old).join(" ")
        );
        rank
    }

    fn add(&mut self, lower: &mut LowerRanks, rank: Predicate, set: Set) -> Limited<()> {
        let mut both = rank;
        if let Some(earlier) = &lower.predicate {
            let body = any([call(earlier, self.encoder.symbols(Time::Old)), self.holds(rank, Time::Old)]);
            both = self.define_rank(&body);
        }
        *lower = LowerRanks { predicate: Some(both.name()), set: self.engine.sets.or(lower.set, set)? };
        Ok(())
    }

    fn inferences(&mut self, graph: &Graph, proof: &[Inference], lower: &mut [LowerRanks]) -> Limited<()> {
        for inference in proof {
            let (vertex, set) = match inference {
                Inference::Step { vertex, set, .. } | Inference::Firing { vertex, set, .. } => {
                    (*vertex, *set)
                }
                Inference::Descent(descent) => (descent.vertex, descent.set),
            };
            let body = self.is_in(&graph.marking(vertex), set)?;
            let rank = self.define_rank(&body);
            let (what, consequence) = match *inference {
                Inference::Step { step, cause, .. } => (
                    "can step to a lower rank",
                    self.step_claim(graph, set, (step, cause), Some(&lower[cause.index()]))?,
                ),
                Inference::Firing { step, cause, .. } => {
                    ("can fire the goal", self.step_claim(graph, set, (step, cause), None)?)
                }
                Inference::Descent(ref descent) => (
                    "can get to a lower rank, or back with a measure that has fallen",
                    self.descent_claim(graph, descent, rank, lower)?,
                ),
            };
            let place = self.encoder.net.marking_name(&graph.marking(vertex));
            let refutation = all([self.holds(rank, Time::Old), not(&self.with_meanings(consequence))]);
            self.claim(&format!("{}, at {place}, {what}", rank.name()), &refutation)?;
            self.add(&mut lower[vertex.index()], rank, set)?;
        }
        Ok(())
    }

    /// The claim that a case gets to a lower rank, or back into `rank` with a measure that has fallen.
    fn descent_claim(
        &mut self,
        graph: &Graph,
        descent: &Descent,
        rank: Predicate,
        lower: &[LowerRanks],
    ) -> Limited<String> {
        let is_lower = self.encoder.formula(&descent.is_lower());
        let target = self.define_rank(&all([self.holds(rank, Time::Old), self.with_meanings(is_lower)]));
        let mut inner = lower.to_vec();
        self.add(&mut inner[descent.vertex.index()], target, descent.target)?;
        self.inferences(graph, &descent.proof, &mut inner)?;
        let returns = any(inner[descent.vertex.index()]
            .predicate
            .iter()
            .map(|name| call(name, self.encoder.symbols(Time::Old))));
        let equations = descent
            .values_of_parameters()
            .map(|(slot, value)| Formula::compare(Sum::of(slot), Relation::Equal, value));
        let at_start_of_round = self.encoder.formula(&Formula::all(equations));
        Ok(format!("(=> {at_start_of_round} {returns})"))
    }

    /// The claim that the valuations in `set` can take the step, and arrive in `lower` if that is given.
    fn step_claim(
        &mut self,
        graph: &Graph,
        set: Set,
        (taken, cause): (MoveId, Vertex),
        lower: Option<&LowerRanks>,
    ) -> Limited<String> {
        let taken = self.engine.get(taken).clone();
        let now =
            |id: VariableId| symbol(id.at(if taken.writes.contains(&id) { Time::New } else { Time::Old }));
        // Bind the new token counts with `let`, so that the step and the rank predicate refer to the same marking.
        let mut tokens = self.encoder.tokens(&graph.marking(cause));
        for &(place, counter) in &self.extension.counters {
            tokens[place.index()] = now(counter);
        }
        let mut after = self.encoder.symbols(Time::New);
        after.truncate(tokens.len());
        let bindings: Vec<String> =
            after.iter().zip(&tokens).map(|(name, count)| format!("({name} {count})")).collect();
        after.extend(self.encoder.net.variable_ids().map(now));
        let before = self.encoder.symbols(Time::Old);
        let fires = any(taken.transitions.iter().map(|&id| step(id, &before, &after)));
        let arrives = lower.map(|lower| any(lower.predicate.iter().map(|name| call(name, after.clone()))));
        let mut claim = format!("(let ({}) {})", bindings.join(" "), all([fires].into_iter().chain(arrives)));

        let target = self.engine.rename(
            lower.map_or(Set::FULL, |lower| lower.set),
            &taken.writes,
            Time::Old,
            Time::New,
        )?;
        let firings = self.engine.sets.and(set, taken.relation)?;
        let mut allowed = Some(self.engine.sets.and(firings, target)?);
        let movers = taken.transitions.first().and_then(|id| self.extension.movers.get(id.index()));
        for mover in Mover::completed(movers.map_or(&[], Vec::as_slice), &taken.writes).iter().rev() {
            claim = self.after_move(mover, allowed, &claim)?;
            if let Some(set) = allowed {
                allowed = mover.eliminated(self.engine, set).expressible()?;
            }
        }
        Ok(claim)
    }

    /// Binds the new value of `mover` in `claim`: to a term with which `allowed` holds if one is found, and else by a
    /// quantifier. `allowed` is `None` if it was inexpressible.
    fn after_move(&mut self, mover: &Mover, allowed: Option<Set>, claim: &str) -> Limited<String> {
        let slot = mover.slot();
        if let Mover::Arithmetic { term, .. } = mover {
            return Ok(self.with_product(slot, term, claim));
        }
        if let Some(allowed) = allowed
            && let Some(choice) = choose(self.engine, allowed, slot).expressible()?.flatten()
            && !choice.is_empty()
        {
            let term = self.choice_term(slot.variable, &choice)?;
            return Ok(format!("(let (({} {term})) {claim})", symbol(slot)));
        }
        Ok(format!("(exists ({}) {claim})", self.encoder.parameter(slot)))
    }

    fn choice_term(&mut self, variable: VariableId, choice: &[(Set, Term)]) -> Limited<String> {
        let mut otherwise: Option<String> = None;
        for (fits, term) in choice.iter().rev() {
            let value = match term {
                Term::Constant(value) => self.encoder.value(variable, value),
                Term::Copy(slot) => symbol(*slot),
                Term::Sum(sum) => self.encoder.sum_for(variable, sum),
            };
            otherwise = Some(match otherwise {
                Some(otherwise) => format!("(ite {} {value} {otherwise})", self.member(*fits)?),
                None => value,
            });
        }
        Ok(otherwise.unwrap_or_default())
    }
}
