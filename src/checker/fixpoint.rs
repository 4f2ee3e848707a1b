//! The least fixpoint that all analyses share: the configurations that some seeds reach, or that reach them.
//!
//! Strongly connected components are solved in topological order. One that does not converge within the effort is
//! abandoned, and it and everything after it are marked as inexact: the sets there are under-approximations.

use std::collections::VecDeque;
use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::liveness::Liveness;
use super::{FlowGraph, acceleration};
use crate::base::limits::{Expressible, Limited, Stop};
use crate::base::text::listed;
use crate::explore::{Effort, Vertex};
use crate::model::{Net, TransitionId, VariableId};
use crate::sets::{Direction, Engine, MoveId, Set};

/// From this visit to a vertex on, counting loops through it are taken in one step.
const VISITS_BEFORE_ACCELERATION: u32 = 8;
/// The work that a component gets for each of its edges, besides [`Effort::work`].
const WORK_PER_EDGE: u64 = 256;
/// The most transitions, and the most variables, that a message names.
const MAX_NAMES: usize = 6;

/// Why a fixpoint is inexact.
#[derive(Clone, Debug)]
pub(crate) enum Obstacle {
    Diverges { transitions: Vec<TransitionId>, variables: Vec<VariableId> },
    Inexpressible(String),
}

impl Obstacle {
    pub(crate) fn describe(&self, net: &Net) -> String {
        match self {
            Self::Inexpressible(reason) => reason.clone(),
            Self::Diverges { transitions, variables } => {
                let transitions =
                    listed(transitions.iter().map(|&id| format!("`{}`", net.transition(id).name)), MAX_NAMES);
                let variables =
                    listed(variables.iter().map(|&id| format!("`{}`", net.variable(id).name)), MAX_NAMES);
                format!(
                    "the loop through {transitions} keeps changing {}",
                    if variables.is_empty() { "the data" } else { &variables }
                )
            }
        }
    }
}

/// Valuations that were added at `vertex`, as the image under `step` of valuations already known at `cause`.
pub(crate) struct Addition {
    pub(crate) vertex: Vertex,
    pub(crate) set: Set,
    pub(crate) step: MoveId,
    pub(crate) cause: Vertex,
}

pub(crate) struct Fixpoint {
    pub(crate) sets: Vec<Set>,
    inexact: FixedBitSet,
    pub(crate) obstacle: Option<Obstacle>,
    pub(crate) log: Vec<Addition>,
}

/// A lower and an upper bound on a set of valuations, per vertex.
#[derive(Clone)]
pub(crate) struct Bounds {
    pub(crate) under: Rc<[Set]>,
    pub(crate) over: Rc<[Set]>,
}

impl Bounds {
    pub(crate) fn exact(sets: Vec<Set>) -> Self {
        let under: Rc<[Set]> = sets.into();
        Self { over: under.clone(), under }
    }

    pub(crate) fn is_exact(&self) -> bool {
        Rc::ptr_eq(&self.under, &self.over)
    }
}

impl Fixpoint {
    pub(super) fn exact(sets: Vec<Set>) -> Self {
        Self { sets, inexact: FixedBitSet::new(), obstacle: None, log: Vec::new() }
    }

    pub(crate) fn at(&self, vertex: Vertex) -> Set {
        self.sets[vertex.index()]
    }

    pub(crate) fn is_exact_at(&self, vertex: Vertex) -> bool {
        !self.inexact.contains(vertex.index())
    }

    /// Sets that include the true result, and are closed in its direction.
    pub(crate) fn over_approximation(&self) -> Vec<Set> {
        let mut sets = self.sets.clone();
        for index in self.inexact.ones() {
            sets[index] = Set::FULL;
        }
        sets
    }

    /// A tighter [`Self::over_approximation`] of a backward fixpoint: a valuation that is not known to belong must at
    /// least have a step into the over-approximation.
    pub(super) fn backward_over_approximation(
        &self,
        engine: &mut Engine<'_>,
        flow: &FlowGraph,
    ) -> Limited<Vec<Set>> {
        let mut sets = self.over_approximation();
        for vertex in self.inexact.ones().rev().map(Vertex::new) {
            let mut narrowed = self.at(vertex);
            for (step, target) in flow.leaving(vertex) {
                let before = engine.image(step, Direction::Backward, sets[target.index()]).expressible()?;
                narrowed = engine.sets.or(narrowed, before.unwrap_or(Set::FULL))?;
            }
            sets[vertex.index()] = narrowed;
        }
        Ok(sets)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct FixpointProblem<'a> {
    pub(crate) flow: &'a FlowGraph,
    pub(crate) direction: Direction,
    pub(crate) effort: Effort,
    /// Per vertex, the valuations that matter. Steps in the other direction must not leave them.
    pub(crate) within: Option<&'a [Set]>,
    pub(crate) liveness: Option<&'a Liveness>,
    /// Records every addition, and takes single steps only.
    pub(crate) is_logged: bool,
}

impl<'a> FixpointProblem<'a> {
    pub(crate) fn new(flow: &'a FlowGraph, direction: Direction, effort: Effort) -> Self {
        Self { flow, direction, effort, within: None, liveness: None, is_logged: false }
    }

    pub(crate) fn solve(self, engine: &mut Engine<'_>, seeds: &[(Vertex, Set)]) -> Limited<Fixpoint> {
        let graph = &self.flow.graph;
        let sets = vec![Set::EMPTY; graph.len()];
        let mut solver = Solver {
            problem: self,
            pending: sets.clone(),
            visits: vec![0; graph.len()],
            result: Fixpoint::exact(sets),
            queue: VecDeque::new(),
            incomplete: Vec::new(),
        };
        for &(vertex, set) in seeds {
            let set = engine.sets.canonical_if_empty(set)?;
            let set = self.restricted_and_projected(engine, vertex, set)?;
            solver.result.sets[vertex.index()] = engine.sets.or(solver.result.at(vertex), set)?;
        }
        for members in graph.components().along(self.direction) {
            solver.solve_component(engine, members)?;
        }
        if !solver.incomplete.is_empty() {
            solver.result.inexact = graph.reachable_from(solver.incomplete, self.direction);
        }
        Ok(solver.result)
    }

    /// If the result is inexact, solves again inside the sets that `restriction` supplies, where the fixpoint may
    /// converge. Also returns whether it did so.
    pub(crate) fn solve_or_restrict(
        self,
        engine: &mut Engine<'_>,
        seeds: &[(Vertex, Set)],
        restriction: impl FnOnce(&mut Engine<'_>) -> Limited<Vec<Set>>,
    ) -> Limited<(Fixpoint, bool)> {
        let whole = self.solve(engine, seeds)?;
        if whole.obstacle.is_none() {
            return Ok((whole, false));
        }
        let within = restriction(engine)?;
        Ok((FixpointProblem { within: Some(&within), ..self }.solve(engine, seeds)?, true))
    }

    #[inline]
    fn restricted_and_projected(
        &self,
        engine: &mut Engine<'_>,
        vertex: Vertex,
        mut set: Set,
    ) -> Limited<Set> {
        if let Some(within) = self.within {
            set = engine.sets.and(set, within[vertex.index()])?;
            set = engine.sets.canonical_if_empty(set)?;
        }
        self.liveness.map_or(Ok(set), |liveness| liveness.project(engine, vertex, set))
    }
}

struct Solver<'a> {
    problem: FixpointProblem<'a>,
    result: Fixpoint,
    /// Per vertex of the current component, the valuations whose images are still to be added.
    pending: Vec<Set>,
    visits: Vec<u32>,
    queue: VecDeque<Vertex>,
    /// Vertices at which the result may lack valuations.
    incomplete: Vec<Vertex>,
}

impl Solver<'_> {
    fn solve_component(&mut self, engine: &mut Engine<'_>, members: &[Vertex]) -> Limited<()> {
        let FixpointProblem { flow, direction, effort, .. } = self.problem;
        let is_cyclic = members.len() > 1
            || flow.graph.leaving(members[0]).iter().any(|&(_, target)| target == members[0]);
        if is_cyclic && members.iter().any(|&vertex| self.result.at(vertex) != Set::EMPTY) {
            let edges: usize = members.iter().map(|&vertex| flow.graph.leaving(vertex).len()).sum();
            let work = effort.work() + WORK_PER_EDGE * edges as u64;
            let converged = engine.budget.clone().within(work, || self.iterate(engine, members))?;
            if converged != Some(true) {
                self.abandon(engine, members);
            }
        }
        // Later components get each set once, when it is complete.
        for &vertex in members {
            let set = self.result.at(vertex);
            engine.budget.spend(1)?;
            if set == Set::EMPTY {
                continue;
            }
            for &(label, next) in flow.graph.neighbours(vertex, direction) {
                if self.result.at(next) != Set::FULL && !flow.graph.components().same_component(vertex, next)
                {
                    self.propagate(engine, (vertex, set), flow.step(label), next)?;
                }
            }
        }
        Ok(())
    }

    /// Runs a worklist iteration inside one component. Returns whether it converged.
    fn iterate(&mut self, engine: &mut Engine<'_>, members: &[Vertex]) -> Limited<bool> {
        let FixpointProblem { flow, direction, effort, is_logged, .. } = self.problem;
        for index in 0..members.len() {
            let vertex =
                members[if direction == Direction::Backward { index } else { members.len() - 1 - index }];
            self.pending[vertex.index()] = self.result.at(vertex);
            if self.result.at(vertex) != Set::EMPTY {
                self.queue.push_back(vertex);
            }
        }
        while let Some(&vertex) = self.queue.front() {
            let visits = self.visits[vertex.index()] + 1;
            let edges = flow.graph.neighbours(vertex, direction);
            if visits > effort.visits() {
                return Ok(false);
            }
            self.visits[vertex.index()] = visits;
            engine.budget.spend(1 + edges.len())?;
            if visits >= VISITS_BEFORE_ACCELERATION && !is_logged {
                self.accelerate(engine, vertex, members.len())?;
            }
            self.queue.pop_front();
            let set = std::mem::replace(&mut self.pending[vertex.index()], Set::EMPTY);
            for &(label, next) in edges {
                if self.result.at(next) != Set::FULL && flow.graph.components().same_component(vertex, next) {
                    self.propagate(engine, (vertex, set), flow.step(label), next)?;
                }
            }
        }
        Ok(true)
    }

    fn accelerate(&mut self, engine: &mut Engine<'_>, vertex: Vertex, component_size: usize) -> Limited<()> {
        let FixpointProblem { flow, direction, .. } = self.problem;
        let visits = self.visits[vertex.index()];
        if visits.is_power_of_two() {
            let sample = (direction, self.pending[vertex.index()]);
            // The search for loops is bounded, because where there is none it could use up the work of the iteration.
            let work = WORK_PER_EDGE * (2 * u64::from(visits) + component_size as u64);
            engine.budget.clone().within(work, || acceleration::discover(engine, flow, vertex, sample))?;
        }
        for found in flow.loops_at(vertex) {
            // A loop is only a shortcut, so nothing is lost where it cannot be taken.
            self.add_image(engine, (vertex, self.pending[vertex.index()]), found.shortcut, vertex)
                .expressible()?;
        }
        Ok(())
    }

    /// Like [`Self::add_image`], but an inexpressible image makes the result inexact instead of failing.
    fn propagate(
        &mut self,
        engine: &mut Engine<'_>,
        from: (Vertex, Set),
        step: MoveId,
        next: Vertex,
    ) -> Limited<()> {
        match self.add_image(engine, from, step, next) {
            Err(Stop::Inexpressible(reason)) => {
                self.incomplete.push(next);
                self.result.obstacle.get_or_insert(Obstacle::Inexpressible(reason));
                Ok(())
            }
            done => done,
        }
    }

    /// Adds the image of `set` under `step` to the result at `next`.
    fn add_image(
        &mut self,
        engine: &mut Engine<'_>,
        (vertex, set): (Vertex, Set),
        step: MoveId,
        next: Vertex,
    ) -> Limited<()> {
        let image = match (engine.image(step, self.problem.direction, set), self.problem.within) {
            // Restricted to the valuations that matter, the step may have a linear image after all.
            (Err(Stop::Inexpressible(_)), Some(within)) if self.problem.direction == Direction::Backward => {
                let step = engine.restricted(step, within[next.index()])?;
                engine.image(step, Direction::Backward, set)?
            }
            (image, _) => image?,
        };
        let image = self.problem.restricted_and_projected(engine, next, image)?;
        let known = self.result.at(next);
        if image == Set::EMPTY || image == known {
            return Ok(());
        }
        let union = engine.sets.or(known, image)?;
        let is_cyclic = self.problem.flow.graph.components().same_component(vertex, next);
        if union == known || (is_cyclic && known != Set::EMPTY && engine.sets.includes(known, image)?) {
            return Ok(());
        }
        self.result.sets[next.index()] = if union == image { union } else { engine.sets.tidy(union)? };
        if self.problem.is_logged {
            self.result.log.push(Addition { vertex: next, set: image, step, cause: vertex });
        }
        if is_cyclic {
            let pending = self.pending[next.index()];
            if pending == Set::EMPTY {
                self.queue.push_back(next);
            }
            self.pending[next.index()] = engine.sets.or(pending, image)?;
        }
        Ok(())
    }

    /// Marks a component as inexact, and records which transitions and variables keep it from converging.
    fn abandon(&mut self, engine: &mut Engine<'_>, members: &[Vertex]) {
        let flow = self.problem.flow;
        let changing: Vec<VariableId> = members
            .iter()
            .flat_map(|&vertex| engine.sets.support(self.result.at(vertex)).to_vec())
            .map(|slot| slot.variable)
            .collect();
        let inner = members.iter().flat_map(|&vertex| {
            flow.leaving(vertex)
                .filter(move |&(_, next)| flow.graph.components().same_component(vertex, next))
        });
        let mut transitions: Vec<TransitionId> =
            inner.flat_map(|(step, _)| engine.get(step).transitions.clone()).collect();
        transitions.sort_unstable();
        transitions.dedup();
        let net = engine.net;
        let computed = |id: &TransitionId| net.transition(*id).computed_variables();
        let mut variables: Vec<VariableId> =
            transitions.iter().flat_map(computed).filter(|variable| changing.contains(variable)).collect();
        if variables.is_empty() {
            variables = changing
                .into_iter()
                .filter(|&variable| transitions.iter().any(|&id| net.transition(id).writes(variable)))
                .collect();
        }
        variables.sort_unstable();
        variables.dedup();
        // The message names only the first few, so those that write the variables come first.
        transitions.sort_by_key(|&id| !variables.iter().any(|&variable| net.transition(id).writes(variable)));
        self.result.obstacle = Some(Obstacle::Diverges { transitions, variables });
        self.queue.clear();
        self.incomplete.push(members[0]);
    }
}
