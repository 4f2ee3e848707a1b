//! Where cases first get stuck, for which data, and by which run.

use super::inquiry::{Inquiry, outside};
use super::verifier::Session;
use super::{Blocked, Check, DeadEnd, dead_end, slice};
use crate::base::limits::{Expressible, Limited};
use crate::checker::{Bounds, Reachability, SymbolicPath};
use crate::explore::{Coverage, Vertex};
use crate::model::{Formula, Marking, Run};
use crate::sets::{Direction, Engine, Set, without_remainders};

/// A condition with more alternatives helps nobody.
const MAX_ALTERNATIVES: usize = 64;
/// In a reduced graph each description takes an exploration of its own.
const MOST_EXAMPLES: usize = 5;
/// Further places are described for as long as the work on all of them stays small.
const ALWAYS_DESCRIBED: usize = 10;
const DESCRIBING_WORK: u64 = 600_000;

#[derive(Debug)]
pub(crate) struct Stuck {
    pub(crate) marking: Marking,
    /// Tells the values that arrive here stuck from those that can finish. `None` if that takes too many words.
    pub(crate) condition: Option<Formula>,
    /// Only its last step makes finishing impossible.
    pub(crate) run: Run,
    pub(crate) dead_end: DeadEnd,
    pub(crate) blocked: Vec<Blocked>,
}

pub(super) fn diagnose(
    inquiry: &mut Inquiry<'_, '_>,
    reachability: &Reachability,
    good: &Bounds,
) -> Limited<()> {
    let engine = &mut inquiry.session.engine;
    let is_reduced = reachability.graph.coverage == Coverage::Reduced;
    let stuck = outside(engine, &good.over)?;
    let mut entered = Vec::new();
    let mut entries = rustc_hash::FxHashMap::default();
    for &(vertex, set) in &stuck {
        if engine.sets.meets(reachability.reach.at(vertex), set)? {
            let first = first_stuck(engine, reachability, good, vertex)?;
            entered.extend((first != Set::EMPTY).then_some((vertex, set)));
            entries.insert(vertex, first);
        }
    }
    inquiry.findings.stuck_count = entered.len().max(1);
    inquiry.findings.are_examples = is_reduced || !reachability.is_closed || entered.is_empty();
    let most = if inquiry.findings.are_examples {
        MOST_EXAMPLES.min(inquiry.most_stuck)
    } else {
        inquiry.most_stuck
    };
    // Without any, it was a backward search that found the fault.
    let goals = if entered.is_empty() { &stuck } else { &entered };
    let paths = reachability.search(Some(&good.over)).paths(
        engine,
        (Vertex::START, reachability.initial),
        goals,
        entered.len().clamp(1, most),
    )?;
    let allowed_work = engine.budget.work() + DESCRIBING_WORK;
    for (index, path) in paths.into_iter().enumerate() {
        if index >= ALWAYS_DESCRIBED && inquiry.session.engine.budget.work() > allowed_work {
            break;
        }
        let sliced = if is_reduced {
            slice::shortened(inquiry.session, reachability, &path).expressible()?.flatten()
        } else {
            None
        };
        let found = match sliced {
            Some(found) => Some(found),
            None => along(inquiry.session, reachability, good, &path, entries.get(&path.end()).copied())
                .expressible()?,
        };
        let findings = &mut inquiry.findings;
        match found {
            Some(found) if findings.stuck.iter().any(|known| known.marking == found.marking) => {
                findings.stuck_count -= 1
            }
            Some(found) => {
                let finding = findings.list.iter_mut().find(|finding| finding.check == Check::NoDeadlock);
                if let Some(finding) = finding {
                    finding.witness.get_or_insert_with(|| found.run.clone());
                }
                findings.stuck.push(found);
            }
            None => {}
        }
    }
    Ok(())
}

/// The stuck valuations at `vertex` that are initial, or that follow ones that can finish.
fn first_stuck(
    engine: &mut Engine<'_>,
    reachability: &Reachability,
    good: &Bounds,
    vertex: Vertex,
) -> Limited<Set> {
    let mut arriving = if vertex == Vertex::START { reachability.initial } else { Set::EMPTY };
    for &(label, source) in reachability.flow.graph.neighbours(vertex, Direction::Backward) {
        engine.budget.spend(1)?;
        let before = engine.sets.and(reachability.reach.at(source), good.over[source.index()])?;
        let image = engine.image(reachability.flow.step(label), Direction::Forward, before)?;
        let image = reachability.tracked(engine, vertex, image)?;
        arriving = engine.sets.or(arriving, image)?;
    }
    let first = engine.sets.minus(arriving, good.over[vertex.index()])?;
    engine.sets.checked(first)
}

fn along(
    session: &mut Session<'_>,
    reachability: &Reachability,
    good: &Bounds,
    path: &SymbolicPath,
    first: Option<Set>,
) -> Limited<Stuck> {
    let engine = &mut session.engine;
    let vertex = path.end();
    let run = reachability.run_along(engine, path)?;
    let care = match first.filter(|_| reachability.reach.is_exact_at(vertex)) {
        Some(first) => engine
            .sets
            .and(reachability.reach.at(vertex), good.over[vertex.index()])
            .and_then(|fine| engine.sets.or(first, fine))?,
        None if reachability.reach.is_exact_at(vertex) => reachability.reach.at(vertex),
        None => Set::FULL,
    };
    described(engine, reachability, (vertex, good.over[vertex.index()], care), run)
}

/// `run` ends at `vertex`, outside `good`. Only the valuations in `care` occur there.
pub(super) fn described(
    engine: &mut Engine<'_>,
    reachability: &Reachability,
    (vertex, good, care): (Vertex, Set, Set),
    run: Run,
) -> Limited<Stuck> {
    let stuck = engine.sets.not(good)?;
    let condition = engine.sets.describe(stuck, care, MAX_ALTERNATIVES).expressible()?.flatten();
    let condition = match condition {
        Some(found) => {
            let plain = without_remainders(&mut *engine.sets, &found, care).expressible()?.flatten();
            Some(plain.filter(|plain| plain.atom_count() <= found.atom_count() + 1).unwrap_or(found))
        }
        None => None,
    };
    let (dead_end, blocked) = dead_end::examine(engine, reachability, vertex, &run.end().values)
        .expressible()?
        .unwrap_or((DeadEnd::Undetermined, Vec::new()));
    Ok(Stuck { marking: reachability.graph.marking(vertex), condition, run, dead_end, blocked })
}
