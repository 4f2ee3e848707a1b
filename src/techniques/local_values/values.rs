//! The values that some variables can have while a place is marked (after Owicki and Gries, 1976).
//!
//! A firing takes the values that all its input places allow to its output places. If it writes one of the
//! variables, it also changes the values at every place that can be marked together with its inputs.

use super::Ranges;
use std::collections::hash_map::Entry;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::slices::widened;
use crate::base::limits::Limited;
use crate::base::outcome::Outcome;
use crate::explore::Effort;
use crate::model::{Marking, TransitionId, VariableId};
use crate::scheduler::{Context, Prospect};
use crate::sets::{Direction, Engine, Move, MoveId, Set};

/// A set that still grows after this many passes over the net is widened to all values.
const PASSES: usize = 12;

/// An over-approximation of the values of one *slice*, which is a sorted subset of the variables.
pub(crate) struct Solution {
    pub(crate) at_places: Vec<Set>,
    /// The values that are possible in any marking.
    pub(crate) anywhere: Set,
    /// How many writers of the slice were known to be dead. The solution is recomputed when that changes.
    dead: usize,
}

#[derive(Default)]
pub(crate) struct Values {
    pub(crate) ranges: Ranges,
    solutions: FxHashMap<Vec<VariableId>, Rc<Solution>>,
    /// Per transition and subset of its variables, its move projected onto that subset.
    moves: FxHashMap<(TransitionId, Vec<VariableId>), MoveId>,
}

impl Solution {
    fn at(&self, engine: &mut Engine<'_>, tokens: &Marking) -> Limited<Set> {
        let mut places = tokens.places();
        let first = places.next().map_or(self.anywhere, |place| self.at_places[place.index()]);
        places.try_fold(first, |all, place| engine.sets.and(all, self.at_places[place.index()]))
    }
}

impl Values {
    /// Tries to prove that no reachable configuration covers `tokens` with a valuation in `values`, on ever larger
    /// slices. Returns the slice that proves it, or else whether more effort could help.
    pub(crate) fn excluding(
        &mut self,
        context: &mut Context<'_>,
        tokens: &Marking,
        values: Set,
        effort: Effort,
    ) -> Limited<Result<Vec<VariableId>, Prospect>> {
        if self.ranges.narrowed(context, values)? == Set::EMPTY {
            return Ok(Ok(Vec::new()));
        }
        let mut slice: Vec<VariableId> =
            context.engine.sets.support(values).iter().map(|slot| slot.variable).collect();
        for _ in 0..=effort.level() {
            if !slice.is_empty() {
                let possible = self.of_slice(context, &slice)?.at(&mut context.engine, tokens)?;
                if !context.engine.sets.meets(possible, values)? {
                    return Ok(Ok(slice));
                }
            }
            let wider = widened(context, tokens, &slice)?;
            if wider.len() == slice.len() {
                return Ok(Err(Prospect::Exhausted));
            }
            slice = wider;
        }
        Ok(Err(Prospect::Promising))
    }

    pub(crate) fn of_slice(
        &mut self,
        context: &mut Context<'_>,
        slice: &[VariableId],
    ) -> Limited<Rc<Solution>> {
        let net = context.net;
        let neighbours = context.structure.neighbours();
        let is_dead = |id: &TransitionId| context.facts.fires[id.index()] == Outcome::Fails;
        let dead = slice
            .iter()
            .flat_map(|variable| &neighbours.writers[variable.index()])
            .filter(|id| is_dead(id))
            .count();
        if let Some(known) = self.solutions.get(slice).filter(|known| known.dead == dead) {
            return Ok(known.clone());
        }
        let concurrency = context.structure.concurrency(&context.budget)?;
        let engine = &mut context.engine;
        let mut steps = Vec::new();
        engine.budget.spend(neighbours.causal_order.len() / 2)?;
        for id in neighbours.causal_order.iter().filter(|id| !is_dead(id)) {
            let arcs = &net.transition(*id).arcs;
            if concurrency.allows(&arcs.inputs) {
                let step = self.sliced(engine, *id, slice)?;
                let writes = step.is_some_and(|step| !engine.get(step).writes.is_empty());
                steps.push((arcs, step, writes.then(|| concurrency.beside(&arcs.inputs))));
            }
        }
        let initial = engine.initial(slice.iter().copied())?;
        let mut solution =
            Solution { at_places: vec![Set::EMPTY; net.places.len()], anywhere: initial, dead };
        for place in context.graphs.start.places() {
            solution.at_places[place.index()] = initial;
        }
        for pass in 0.. {
            let mut growth = Growth { is_widening: pass >= PASSES, has_grown: false };
            engine.budget.spend(steps.len() / 4)?;
            for (arcs, step, beside) in &steps {
                let before = solution.at(engine, &arcs.inputs)?;
                let after = step.map_or(Ok(before), |step| engine.image(step, Direction::Forward, before))?;
                for place in arcs.outputs.places() {
                    growth.add(engine, &mut solution.at_places[place.index()], after)?;
                }
                let (Some(step), Some(beside), true) = (step, beside, after != Set::EMPTY) else { continue };
                growth.add(engine, &mut solution.anywhere, after)?;
                engine.budget.spend(beside.count_ones(..) / 8)?;
                let mut changed = FxHashMap::<Set, Set>::default();
                for place in beside.ones() {
                    let known = solution.at_places[place];
                    if let Entry::Vacant(entry) = changed.entry(known) {
                        let both = engine.sets.and(before, known)?;
                        let image = engine.image(*step, Direction::Forward, both)?;
                        let mut grown = known;
                        growth.add(engine, &mut grown, image)?;
                        entry.insert(grown);
                    }
                    solution.at_places[place] = changed[&known];
                }
            }
            if !growth.has_grown {
                break;
            }
        }
        Ok(self.solutions.entry(slice.to_vec()).insert_entry(Rc::new(solution)).get().clone())
    }

    /// The transition's move with the variables outside `slice` projected away. `None` if it neither reads nor
    /// writes a variable of the slice.
    fn sliced(
        &mut self,
        engine: &mut Engine<'_>,
        transition: TransitionId,
        slice: &[VariableId],
    ) -> Limited<Option<MoveId>> {
        let definition = engine.net.transition(transition);
        let is_followed = |variable: &VariableId| slice.binary_search(variable).is_ok();
        let followed: Vec<VariableId> =
            definition.reads.iter().chain(&definition.writes).copied().filter(is_followed).collect();
        if followed.is_empty() {
            return Ok(None);
        }
        let key = (transition, followed);
        if let Some(&known) = self.moves.get(&key) {
            return Ok(Some(known));
        }
        let whole = engine.transition_move(transition).map(|id| engine.get(id).relation)?;
        let mut hidden = engine.sets.support(whole).to_vec();
        hidden.retain(|slot| !is_followed(&slot.variable));
        let relation = engine.sets.exists(whole, &hidden)?;
        let kept = |variables: &[VariableId]| variables.iter().copied().filter(is_followed).collect();
        let step = engine.intern(Move {
            relation,
            reads: kept(&definition.reads),
            writes: kept(&definition.writes),
            transitions: vec![transition],
        });
        self.moves.insert(key, step);
        Ok(Some(step))
    }
}

struct Growth {
    is_widening: bool,
    has_grown: bool,
}

impl Growth {
    fn add(&mut self, engine: &mut Engine<'_>, known: &mut Set, more: Set) -> Limited<()> {
        if *known == more || engine.sets.includes(*known, more)? {
            return Ok(());
        }
        self.has_grown = true;
        *known = if self.is_widening {
            Set::FULL
        } else if engine.sets.includes(more, *known)? {
            more
        } else {
            let both = engine.sets.or(*known, more)?;
            engine.sets.tidy(both)?
        };
        Ok(())
    }
}
