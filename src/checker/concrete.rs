//! Turns a path over sets into a run with concrete values, and checks that run by firing it on the net.

use super::flow_graph::Loop;
use super::{Link, SymbolicPath};
use crate::base::cost;
use crate::base::limits::{Limited, Stop};
use crate::base::number::Number;
use crate::explore::Vertex;
use crate::model::{Configuration, Firing, Marking, Run, Segment, Slot, Step, Time, Value, VariableId};
use crate::sets::{Engine, MoveId, Replacement, Set};

/// Runs up to this length are written out, and longer ones keep their loops folded.
const MAX_UNFOLDED: u64 = 10_000;

/// Where a path starts.
#[derive(Clone, Copy)]
pub(crate) enum Origin<'a> {
    /// An initial configuration with values in this set.
    Initial(Set),
    /// The run so far, which the path continues.
    After(&'a Run),
}

fn missing(what: &str) -> Stop {
    Stop::Internal(format!("a witness has no {what}"))
}

pub(crate) fn concretise(
    engine: &mut Engine<'_>,
    origin: Origin<'_>,
    path: &SymbolicPath,
    marking: &dyn Fn(Vertex) -> Marking,
) -> Limited<Run> {
    let (start, required) = path.stops[0];
    let mut run = match origin {
        Origin::Initial(allowed) => Run {
            initial: Configuration {
                marking: marking(start),
                values: initial_values(engine, [allowed, required])?,
            },
            segments: Vec::new(),
        },
        Origin::After(run) => run.clone(),
    };
    let mut builder = RunBuilder { current: run.end(), engine, marking };
    builder.follow(path, &mut run.segments)?;
    let run = run.unfolded(MAX_UNFOLDED);
    engine.net.confirm(&run, &engine.budget)?;
    Ok(run)
}

/// Plain initial values that meet both conditions.
pub(crate) fn initial_values(engine: &mut Engine<'_>, conditions: [Set; 2]) -> Limited<Vec<Value>> {
    let net = engine.net;
    let start = |id: VariableId| net.variable(id).start.value().cloned();
    let fixed: Vec<_> = net
        .variable_ids()
        .filter_map(|id| Some((id.at(Time::Old), Replacement::Value(start(id)?))))
        .collect();
    let free: Vec<Slot> =
        net.variable_ids().filter(|&id| start(id).is_none()).map(|id| id.at(Time::Old)).collect();
    let mut allowed = engine.initial(free.iter().map(|slot| slot.variable))?;
    for condition in conditions {
        let condition = engine.sets.substitute(condition, &fixed)?;
        allowed = engine.sets.and(allowed, condition)?;
    }
    let mut chosen = engine.sets.pick(allowed, &free)?.ok_or_else(|| missing("initial values"))?.into_iter();
    Ok(net.variable_ids().filter_map(|id| start(id).or_else(|| chosen.next())).collect())
}

struct RunBuilder<'a, 'n> {
    engine: &'a mut Engine<'n>,
    marking: &'a dyn Fn(Vertex) -> Marking,
    current: Configuration,
}

impl RunBuilder<'_, '_> {
    fn follow(&mut self, path: &SymbolicPath, segments: &mut Vec<Segment>) -> Limited<()> {
        for (link, &stop) in path.links.iter().zip(&path.stops[1..]) {
            match link {
                Link::Step(step) => segments.push(Segment::Step(self.step(*step, stop)?)),
                Link::Loop(accelerated) => self.repeat(accelerated, stop, segments)?,
            }
            self.engine.budget.hold(segments.len() * size_of_val(&self.current.values[..]))?;
        }
        Ok(())
    }

    fn step(&mut self, step: MoveId, (vertex, required): (Vertex, Set)) -> Limited<Step> {
        self.engine.budget.spend(1 + cost::of_copying(self.current.values.len()))?;
        let values = self
            .engine
            .successor(step, &self.current.values, required)?
            .ok_or_else(|| missing("next step"))?;
        let fires =
            |&id: &_| self.engine.net.transition(id).guard.holds(&Firing(&self.current.values, &values));
        // A move can stand for several transitions, so find one whose guard these values satisfy.
        let candidates = &self.engine.get(step).transitions;
        let transition = candidates.iter().copied().find(fires).ok_or_else(|| missing("true guard"))?;
        self.current = Configuration { marking: (self.marking)(vertex), values };
        Ok(Step { transition, after: self.current.clone() })
    }

    /// Writes an accelerated loop as repeated segments. One concrete round is repeated for as long as its steps stay
    /// valid, and then another is chosen, since a different disjunct of a guard may apply from there on.
    fn repeat(
        &mut self,
        accelerated: &Loop,
        (vertex, required): (Vertex, Set),
        segments: &mut Vec<Segment>,
    ) -> Limited<()> {
        let rounds = self.engine.universe.rounds().at(Time::Old);
        let chosen = self.engine.choose(accelerated.shortcut, &self.current.values, required, &[rounds])?;
        let mut rounds_left = chosen
            .and_then(|values| values[0].number().cloned())
            .ok_or_else(|| missing("number of rounds"))?;
        while rounds_left.is_positive() {
            if segments.len() as u64 > MAX_UNFOLDED {
                return Err(Stop::Inexpressible(
                    "the run is too long to write out, and its loops do not fold".to_owned(),
                ));
            }
            let start = self.current.clone();
            let goal = self.engine.point(
                &start.shifted(&accelerated.increments, &Number::ONE).values,
                accelerated.written.iter().copied(),
            )?;
            let round = SymbolicPath::along(self.engine, vertex, &accelerated.cycle, goal)?;
            let steps = accelerated
                .cycle
                .iter()
                .zip(&round.stops[1..])
                .map(|(&(step, _), &stop)| self.step(step, stop))
                .collect::<Limited<Vec<_>>>()?;
            let repeated = |times: &Number| Segment::Repeat {
                times: times.clone(),
                increments: accelerated.increments.clone(),
                steps: steps.clone(),
            };
            let is_valid = |times: &Number| -> Limited<bool> {
                let checked =
                    self.engine.net.check_segments(&start, &[repeated(times)], &self.engine.budget)?;
                Ok(checked.is_ok())
            };
            // Binary search for the most repetitions that are valid.
            let mut times = if is_valid(&rounds_left)? { rounds_left.clone() } else { Number::ONE };
            let mut too_many = rounds_left.clone();
            while &times + &Number::ONE < too_many {
                let middle = (&times + &too_many).over(&2_i64.into()).floor();
                if is_valid(&middle)? {
                    times = middle;
                } else {
                    too_many = middle;
                }
            }
            if times.is_one() {
                segments.extend(steps.into_iter().map(Segment::Step));
            } else {
                segments.push(repeated(&times));
            }
            self.current = start.shifted(&accelerated.increments, &times);
            rounds_left = &rounds_left - &times;
        }
        Ok(())
    }
}
