//! New guards for some transitions: as near to the old ones as the safe sets allow.

use super::safe::Safety;
use super::split::{Split, safe_when_unset};
use super::supervisor::{Supervisor, with_relation};
use crate::base::limits::Limited;
use crate::model::{Formula, NewGuard, Sort, Time, TransitionId};
use crate::sets::{Engine, MoveId, Set};

const MOST_ROUNDS: usize = 48;

struct Draft<'a> {
    supervisor: &'a Supervisor,
    free: &'a [TransitionId],
    safe: Vec<Set>,
    moves: Vec<MoveId>,
    /// Per transition, the firings that leave the safe sets at some marking.
    harmful: Vec<Set>,
}

impl Supervisor {
    /// New guards for the `free` transitions, or `None` if the search finds none. The caller must verify the
    /// net with these guards.
    pub(crate) fn guards(
        &self,
        engine: &mut Engine<'_>,
        free: &[TransitionId],
    ) -> Limited<Option<Vec<NewGuard>>> {
        let Safety::Sets(safe) = self.safe(engine, free, &[])? else { return Ok(None) };
        let mut draft = Draft {
            supervisor: self,
            free,
            safe,
            moves: self.current.clone(),
            harmful: vec![Set::EMPTY; self.current.len()],
        };
        let mut unwidened = free.to_vec();
        for _ in 0..MOST_ROUNDS {
            let Some(reach) = self.reached(engine, &draft.moves, Some(&draft.safe))? else { break };
            if draft.refuse_harm(engine, &reach)? {
                continue;
            }
            let Some(finishing) = self.finishing(engine, &draft.moves, &draft.safe)? else { break };
            let stuck: Vec<Set> = reach
                .iter()
                .zip(&finishing)
                .map(|(&set, &good)| {
                    engine.sets.minus(set, good).and_then(|rest| engine.sets.canonical_if_empty(rest))
                })
                .collect::<Limited<_>>()?;
            if stuck.iter().any(|&set| set != Set::EMPTY) {
                // Finishing may need two new firings in a row, and the source of the second is not reachable
                // yet. So the fallback is to widen from all safe valuations that cannot finish.
                let others = draft
                    .safe
                    .iter()
                    .zip(&finishing)
                    .map(|(&set, &good)| engine.sets.minus(set, good))
                    .collect::<Limited<_>>()?;
                if draft.widen(engine, free, stuck, &finishing)?
                    || draft.widen(engine, free, others, &finishing)?
                {
                    continue;
                }
                break;
            }
            let fires = self.firing(engine, &draft.moves, &reach, &draft.safe)?;
            if self.needed.iter().all(|id| fires[id.index()]) {
                return draft.written(engine, &reach).map(Some);
            }
            unwidened.sort_by_key(|id| !fires[id.index()]);
            let mut has_grown = false;
            for index in (0..unwidened.len()).rev() {
                has_grown =
                    draft.widen(engine, &unwidened[index..=index], reach.clone(), &draft.safe.clone())?;
                if has_grown {
                    break;
                }
            }
            if !has_grown {
                break;
            }
        }
        Ok(None)
    }
}

impl Draft<'_> {
    fn relation(&self, engine: &Engine<'_>, transition: TransitionId) -> Set {
        engine.get(self.moves[transition.index()]).relation
    }

    /// Refuses the firings that leave the safe sets. Returns whether there were any.
    fn refuse_harm(&mut self, engine: &mut Engine<'_>, reach: &[Set]) -> Limited<bool> {
        let mut has_changed = false;
        for &transition in self.free {
            for (source, target) in self.supervisor.edges(engine, transition)? {
                let relation = self.relation(engine, transition);
                let firings = engine.sets.and(reach[source.index()], relation)?;
                let harmless = Supervisor::ending_in(engine, transition, self.safe[target.index()])?;
                let harm = engine.sets.minus(firings, harmless)?;
                if !engine.sets.is_empty(harm)? {
                    self.harmful[transition.index()] =
                        engine.sets.or(self.harmful[transition.index()], harm)?;
                    let rest = engine.sets.minus(relation, harm)?;
                    self.moves[transition.index()] =
                        with_relation(engine, self.moves[transition.index()], rest);
                    has_changed = true;
                }
            }
        }
        Ok(has_changed)
    }

    /// Adds firings to `transitions` that lead from `sources` into `targets`. A source valuation gets new
    /// firings along one edge only. Returns whether any firing was added.
    fn widen(
        &mut self,
        engine: &mut Engine<'_>,
        transitions: &[TransitionId],
        mut sources: Vec<Set>,
        targets: &[Set],
    ) -> Limited<bool> {
        let mut has_grown = false;
        for &transition in transitions {
            let definition = engine.net.transition(transition);
            let on_writes = definition
                .guard
                .conjuncts()
                .iter()
                .filter(|conjunct| !conjunct.variables(Time::New).is_empty());
            let usual_writes = engine.sets.satisfying(&Formula::all(on_writes.cloned()))?;
            let widest = engine.get(self.supervisor.widest[transition.index()]).relation;
            for (source, target) in self
                .supervisor
                .edges(engine, transition)?
                .into_iter()
                .filter(|edge| targets[edge.1.index()] != Set::EMPTY)
            {
                let helpful = Supervisor::ending_in(engine, transition, targets[target.index()])?;
                let mut firings = engine.sets.and(sources[source.index()], helpful)?;
                firings = engine.sets.and(firings, widest)?;
                firings = engine.sets.minus(firings, self.harmful[transition.index()])?;
                let relation = self.relation(engine, transition);
                if engine.sets.includes(relation, firings)? {
                    continue;
                }
                // Keep the guard's conditions on the written values, if every source valuation that gets a
                // firing without them also gets one with them.
                let usual = engine.sets.and(firings, usual_writes)?;
                let (helped, usually_helped) = (
                    engine.exists(firings, &definition.writes, Time::New)?,
                    engine.exists(usual, &definition.writes, Time::New)?,
                );
                if engine.sets.includes(usually_helped, helped)? && !engine.sets.includes(relation, usual)? {
                    firings = usual;
                }
                sources[source.index()] = engine.sets.minus(sources[source.index()], helped)?;
                let wider = engine.sets.or(relation, firings)?;
                self.moves[transition.index()] = with_relation(engine, self.moves[transition.index()], wider);
                has_grown = true;
            }
        }
        Ok(has_grown)
    }

    fn written(&self, engine: &mut Engine<'_>, reach: &[Set]) -> Limited<Vec<NewGuard>> {
        let mut guards = Vec::new();
        for &transition in self.free {
            let occurring = self.supervisor.firings(
                engine,
                transition,
                self.supervisor.widest[transition.index()],
                reach,
            )?;
            let (old, new) = (
                engine.get(self.supervisor.current[transition.index()]).relation,
                self.relation(engine, transition),
            );
            let (allowed, refused) = (engine.sets.and(occurring, new)?, engine.sets.minus(occurring, new)?);
            let (kept, dropped, added) = (
                engine.sets.and(allowed, old)?,
                engine.sets.and(refused, old)?,
                engine.sets.minus(allowed, old)?,
            );
            let also = Split::new(engine, transition, kept, dropped)?.condition(engine, transition)?;
            let otherwise = if engine.sets.is_empty(added)? {
                Formula::FALSE
            } else {
                safe_when_unset(engine.net, &Formula::TRUE, alternative(engine, transition, added, refused)?)
            };
            if also != Formula::TRUE || otherwise != Formula::FALSE {
                guards.push(NewGuard { transition, also, otherwise });
            }
        }
        Ok(guards)
    }
}

/// A condition that admits the `added` firings and none of the `refused` ones. If the net has assumed values,
/// the condition also restricts the strings that the transition reads to their values in `added`.
fn alternative(
    engine: &mut Engine<'_>,
    transition: TransitionId,
    added: Set,
    refused: Set,
) -> Limited<Formula> {
    let net = engine.net;
    let plain = Split::new(engine, transition, added, refused)?.separating(engine, transition)?;
    if !net.has_assumed_values() {
        return Ok(plain);
    }
    let is_named =
        |id| net.variable(id).sort == Sort::String && net.transition(transition).reads.contains(&id);
    let mut others = engine.sets.support(added).to_vec();
    others.retain(|slot| slot.time == Time::New || !is_named(slot.variable));
    let strings = engine.sets.exists(added, &others)?;
    let Some(named) = engine.sets.describe(strings, Set::FULL, 64)? else { return Ok(plain) };
    let refused = engine.sets.and(refused, strings)?;
    Ok(Formula::all([named, Split::new(engine, transition, added, refused)?.separating(engine, transition)?]))
}
