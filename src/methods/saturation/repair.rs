//! Computes the guard conditions of a repair on decision diagrams, without listing the markings.
//!
//! A configuration is safe if it can finish properly. Each guard is strengthened to refuse the firings that lead from a
//! safe configuration to an unsafe one. Guards cannot read tokens, so if the same values are safe at one marking and
//! unsafe at another, they are refused at both, and the safe set is computed again.

use super::space::Space;
use crate::base::limits::Limited;
use crate::model::{Formula, PlaceId, Time, TransitionId};
use crate::scheduler::{Evidence, Goal, GuardStrengthening, RunDifference};
use crate::sets::{Direction, EventsId, MoveId, Set};
use crate::techniques::synthesis::{Split, no_start};

const MOST_ROUNDS: usize = 16;

impl Space<'_> {
    /// Computes the conditions to add to the guards. Returns [`Evidence::None`] if refusing firings left a
    /// case without a way to finish, or if the rounds ran out.
    pub(super) fn strengthen_guards(&mut self) -> Limited<Evidence> {
        let net = self.net;
        let (reachable, overshooting) = (self.reachable()?, self.meeting(&Goal::Overshoot)?);
        let proper = self.engine.sets.minus(reachable, overshooting)?;
        let finals = self.meeting(&Goal::Final)?;
        let finals = self.engine.sets.and(finals, proper)?;
        let mut steps: Vec<MoveId> =
            net.transition_ids().map(|id| self.engine.transition_move(id)).collect::<Limited<_>>()?;
        let all = self.events()?;
        let mut events = all;
        for round in 0..MOST_ROUNDS {
            let safe = self.engine.diagrams()?.saturate(events, Direction::Backward, finals, proper)?;
            let hopeless = self.engine.sets.minus(self.initial, safe)?;
            if !self.engine.sets.is_empty(hopeless)? {
                let values =
                    self.values_at(hopeless, self.start, &net.place_ids().collect::<Vec<PlaceId>>())?;
                return Ok(if round == 0 {
                    Evidence::NoRepair(no_start(&mut self.engine, values)?)
                } else {
                    Evidence::None
                });
            }
            let kept = self.engine.diagrams()?.saturate(events, Direction::Forward, self.initial, safe)?;
            let outside = self.engine.sets.minus(reachable, safe)?;
            let mut refusing = self.engine.diagrams()?.connecting(all, kept, outside)?;
            for id in net.transition_ids() {
                if steps[id.index()] != self.engine.transition_move(id)? && !refusing.contains(&id) {
                    refusing.push(id);
                }
            }
            let mut conditions = vec![Formula::TRUE; steps.len()];
            let mut has_conflict = false;
            for &transition in &refusing {
                let split = self.split(transition, steps[transition.index()], kept, safe)?;
                let conflict = self.engine.sets.and(split.kept, split.refused)?;
                if self.engine.sets.is_empty(conflict)? {
                    conditions[transition.index()] = split.condition(&mut self.engine, transition)?;
                } else {
                    let others = self.engine.sets.not(conflict)?;
                    steps[transition.index()] = self.engine.restricted(steps[transition.index()], others)?;
                    has_conflict = true;
                }
            }
            if !has_conflict {
                let firing = self.engine.diagrams()?.connecting(events, kept, safe)?;
                let is_dead = net.transition_ids().map(|id| firing.binary_search(&id).is_err()).collect();
                let loss = if round == 0 && !self.refuses_a_finish(all, kept, outside)? {
                    RunDifference::None
                } else {
                    RunDifference::Possible
                };
                return Ok(Evidence::Repair(GuardStrengthening { conditions, is_dead, loss }));
            }
            let restricted_moves = net
                .transition_ids()
                .zip(&steps)
                .map(|(id, &step)| (id, self.engine.get(step).clone()))
                .collect();
            events = self.engine.diagrams()?.add_events(net, restricted_moves)?;
        }
        Ok(Evidence::None)
    }

    /// Whether some firing leads from `kept` to a configuration in `outside` from which the original net can finish.
    fn refuses_a_finish(&mut self, events: EventsId, kept: Set, outside: Set) -> Limited<bool> {
        let can_finish = self.can_finish()?;
        let improper = self.engine.sets.and(outside, can_finish)?;
        Ok(!self.engine.diagrams()?.connecting(events, kept, improper)?.is_empty())
    }

    /// Splits the firings of `transition` from `kept` into those that `step` allows and that end in `safe`,
    /// and the rest. The tokens are projected away, since a guard cannot read them.
    fn split(&mut self, transition: TransitionId, step: MoveId, kept: Set, safe: Set) -> Limited<Split> {
        let definition = self.net.transition(transition);
        let tokens_only = self.events_of(vec![transition], crate::scheduler::Guards::Ignored)?;
        let after = self.engine.diagrams()?.image_under(tokens_only, transition, Direction::Forward, kept)?;
        let (whole, allowed) = (
            self.engine.transition_move(transition).map(|id| self.engine.get(id).relation)?,
            self.engine.get(step).relation,
        );
        let firings = self.engine.sets.and(after, whole)?;
        let wanted = self.engine.rename(safe, &definition.writes, Time::Old, Time::New)?;
        let wanted = self.engine.sets.and(wanted, allowed)?;
        let places = self.place_slots(self.net.place_ids());
        let (kept, refused) =
            (self.engine.sets.and(firings, wanted)?, self.engine.sets.minus(firings, wanted)?);
        let (kept, refused) =
            (self.engine.sets.exists(kept, &places)?, self.engine.sets.exists(refused, &places)?);
        let split = Split::new(&mut self.engine, transition, kept, refused)?;
        // The transition's own variables make the most natural condition, if they are enough.
        let others: Vec<_> = self
            .net
            .variable_ids()
            .filter(|id| !definition.reads.contains(id) && !definition.writes.contains(id))
            .collect();
        let (kept, refused) = (
            self.engine.exists(split.kept, &others, Time::Old)?,
            self.engine.exists(split.refused, &others, Time::Old)?,
        );
        if self.engine.sets.meets(kept, refused)? {
            Ok(split)
        } else {
            Split::new(&mut self.engine, transition, kept, refused)
        }
    }
}
