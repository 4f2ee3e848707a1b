//! The claim that every configuration of the closed set can finish: each has a rank, and can step to a lower one.

use super::choice::{Term, choose};
use super::smt::{all, any, call, not, symbol};
use super::{Predicate, Script, step};
use crate::base::limits::{Expressible, Limited};
use crate::checker::Fixpoint;
use crate::checker::fixpoint::Addition;
use crate::explore::Graph;
use crate::model::{Time, VariableId};
use crate::sets::Set;

impl Script<'_, '_> {
    /// The ranks are the additions to `backward`, in order. Below them all are the final configurations.
    pub(crate) fn ranking(&mut self, graph: &Graph, backward: &Fixpoint) -> Limited<()> {
        let net = self.engine.net;
        let old = self.encoder.symbols(Time::Old);
        let parameters = self.encoder.parameters(Time::Old).join(" ");
        // Per marking: the predicates of the ranks so far, and the union of their sets.
        let mut lower: Vec<(Vec<String>, Set)> = vec![(Vec::new(), Set::EMPTY); graph.len()];
        for vertex in graph.finals() {
            lower[vertex.index()] = (vec![Predicate::Final.name().to_owned()], Set::FULL);
        }
        let mut ranked = vec![self.holds(Predicate::Final, Time::Old)];
        for (index, addition) in backward.log.iter().enumerate() {
            let name = format!("rank{}", index + 1);
            let marking = graph.marking(addition.vertex);
            let body = all([self.encoder.is_at(&marking, Time::Old), self.member(addition.set)?]);
            self.text += &format!("(define-fun {name} ({parameters}) Bool\n  {body})\n");
            let descends = self.descent(graph, addition, &lower[addition.cause.index()])?;
            let what =
                format!("rank {}, at {}, can step to a lower rank", index + 1, net.marking_name(&marking));
            ranked.push(call(&name, old.clone()));
            self.claim(&what, &all([call(&name, old.clone()), not(&descends)]))?;
            let (names, set) = &mut lower[addition.vertex.index()];
            names.push(name);
            *set = self.engine.sets.or(*set, addition.set)?;
        }
        let unranked = all([self.holds(Predicate::Closed, Time::Old), not(&any(ranked))]);
        self.claim("every configuration of the closed set has a rank", &unranked)
    }

    /// That the step of `addition` can lead into one of the `lower` ranks.
    fn descent(
        &mut self,
        graph: &Graph,
        addition: &Addition,
        (lower, target): &(Vec<String>, Set),
    ) -> Limited<String> {
        let taken = self.engine.get(addition.step).clone();
        let time = |id: VariableId| if taken.writes.contains(&id) { Time::New } else { Time::Old };
        let mut after = self.encoder.tokens(&graph.marking(addition.cause));
        after.extend(self.engine.net.variable_ids().map(|id| symbol(id.at(time(id)))));
        // The tokens are named, so that the step and the rank speak of one marking.
        let places = after.len() - self.engine.net.variables.len();
        let names = self.encoder.symbols(Time::New);
        let bindings: Vec<String> =
            (0..places).map(|place| format!("({} {})", names[place], after[place])).collect();
        after[..places].clone_from_slice(&names[..places]);
        let before = self.encoder.symbols(Time::Old);
        let fires = any(taken.transitions.iter().map(|&id| step(id, &before, &after)));
        let arrives = any(lower.iter().map(|rank| call(rank, after.clone())));
        let mut claim = format!("(let ({}) {})", bindings.join(" "), all([fires, arrives]));

        let target = self.engine.rename(*target, &taken.writes, Time::Old, Time::New)?;
        let firings = self.engine.sets.and(addition.set, taken.relation)?;
        let mut allowed = Some(self.engine.sets.and(firings, target)?);
        for slot in taken.writes.iter().rev().map(|id| id.at(Time::New)) {
            let choice =
                allowed.map(|allowed| choose(self.engine, allowed, slot)).transpose().expressible()?;
            claim = match choice.flatten().flatten().filter(|choice| !choice.is_empty()) {
                Some(choice) => {
                    format!("(let (({} {})) {claim})", symbol(slot), self.chosen(slot.variable, &choice)?)
                }
                None => format!("(exists ({}) {claim})", self.encoder.parameter(slot)),
            };
            allowed = allowed
                .map(|allowed| self.engine.sets.exists(allowed, &[slot]))
                .transpose()
                .expressible()?
                .flatten();
        }
        Ok(claim)
    }

    fn chosen(&mut self, variable: VariableId, choice: &[(Set, Term)]) -> Limited<String> {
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
