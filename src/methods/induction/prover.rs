//! An invariant of one net, and bounds on what leads to a goal inside it.

use std::rc::Rc;

use super::enclosure::Enclosure;
use super::linear_net::LinearNet;
use super::ranking::{Attractor, Ranking, surely_before};
use super::widening::Thresholds;
use crate::base::limits::{Expressible, Limited, Stop};
use crate::checker::certificate::Inference;
use crate::checker::{FlowGraph, Liveness, Origin, PathSearch, concretise};
use crate::explore::{Effort, Firings, Graph, MarkingGraphs, Vertex};
use crate::model::{Formula, Net, PlaceId, Run, Time};
use crate::scheduler::{Context, Goal};
use crate::sets::{Direction, Engine, Set, Universe};

/// The work that the search for a shortest run may take.
pub(super) const SEARCH_WORK: u64 = 60_000;

pub(super) struct Prover<'d> {
    pub(super) original: &'d Net,
    pub(super) linear: &'d LinearNet,
    pub(super) engine: Engine<'d>,
    /// The marking graph of the linear net. With [`Firings::Stubborn`] it lacks some runs, but preserves
    /// whether every case can finish.
    pub(super) graph: Rc<Graph>,
    pub(super) flow: Rc<FlowGraph>,
    pub(super) effort: Effort,
    thresholds: Thresholds,
    /// The initial valuations, in which each product has any value that its laws allow.
    pub(super) initial: Set,
    /// Per vertex, a superset of the reachable values.
    pub(super) invariant: Rc<[Set]>,
}

/// A linear net with a marking graph that this effort can handle, if there is one.
pub(super) fn prepared(
    context: &Context<'_>,
    asked: &[Formula],
    effort: Effort,
) -> Limited<Option<(LinearNet, Rc<Graph>)>> {
    let size = (2 * effort.markings()).min(context.graphs.limit);
    let mut counted: Vec<PlaceId> = Vec::new();
    loop {
        context.budget.spend(4 * context.net.size() as usize)?;
        let linear = LinearNet::new(context.net, &counted, asked, effort);
        let Some(start) = &linear.net().initial else { return Ok(None) };
        let mut graphs = MarkingGraphs::new(linear.net(), start, size, context.budget.clone());
        let graph = match graphs.whole(size) {
            Err(stop) if stop.is_about_size() => None,
            whole => Some(whole?.untyped()),
        };
        if let Some(graph) = graph {
            return Ok(Some((linear, graph)));
        }
        let beginning = graphs.prefix(effort)?;
        let crowded: std::collections::BTreeSet<PlaceId> = beginning
            .vertices()
            .flat_map(|vertex| beginning.entries(vertex))
            .filter(|entry| entry.1 > 2)
            .map(|entry| entry.0)
            .collect();
        if !crowded.is_empty() {
            counted.extend(crowded);
            continue;
        }
        if !counted.is_empty() || !linear.net().is_monotone() || linear.net().finals.is_missing() {
            return Ok(None);
        }
        return match MarkingGraphs::new(linear.net(), start, size, context.budget.clone()).finishing() {
            Err(stop) if stop.is_about_size() => Ok(None),
            reduced => {
                let graph = reduced?.untyped();
                Ok(Some((linear, graph)))
            }
        };
    }
}

impl<'d> Prover<'d> {
    pub(super) fn new(
        context: &Context<'d>,
        (linear, graph): &'d (LinearNet, Rc<Graph>),
        asked: &[Formula],
        effort: Effort,
    ) -> Limited<Self> {
        let net = linear.net();
        let universe = Rc::new(Universe::new(net, context.scope));
        let mut engine = Engine::on_diagrams(net, universe, context.budget.clone());
        graph.edges.prepare();
        let flow = Rc::new(FlowGraph::of(&mut engine, graph)?);
        let asked: Vec<Formula> = asked.iter().map(|formula| linear.translated(formula)).collect();
        let (values, laws) =
            (engine.initial(net.variable_ids())?, engine.sets.satisfying(&linear.initial_laws)?);
        let initial = engine.sets.and(values, laws)?;
        let pinned: Vec<_> =
            asked.iter().flat_map(|formula| formula.variables(Time::Old)).chain(linear.counters()).collect();
        let liveness = Liveness::new(&engine, &flow, &pinned)?;
        let thresholds = Thresholds::new(net, &asked);
        let mut seeds = vec![Set::EMPTY; graph.len()];
        seeds[Vertex::START.index()] = initial;
        let lawful = vec![laws; graph.len()];
        let forward = Enclosure {
            flow: &flow,
            direction: Direction::Forward,
            within: &lawful,
            liveness: Some(&liveness),
            thresholds: &thresholds,
            effort,
        };
        let invariant: Rc<[Set]> = forward.of(&mut engine, seeds)?.into();

        Ok(Self {
            original: context.net,
            linear,
            engine,
            graph: graph.clone(),
            flow,
            effort,
            thresholds,
            initial,
            invariant,
        })
    }

    pub(super) fn is_whole(&self) -> bool {
        self.graph.firings == Firings::All
    }

    /// Per vertex, the values that meet a goal other than a firing.
    pub(super) fn meeting(&mut self, goal: &Goal) -> Limited<Vec<Set>> {
        let needs_translation = matches!(goal, Goal::Condition(_)) || self.linear.counters().next().is_some();
        let translated = || Goal::Condition(self.linear.translated(&goal.formula(self.original)).into());
        let goal = if needs_translation { translated() } else { goal.clone() };
        let mut sets = vec![Set::EMPTY; self.graph.len()];
        for (vertex, set) in goal.in_graph(&mut self.engine, &self.graph)? {
            sets[vertex.index()] = set;
        }
        Ok(sets)
    }

    /// Like `meeting`, but also accepts a firing as the goal, for which it gives a superset of the values
    /// that enable it.
    pub(super) fn perhaps_meeting(&mut self, goal: &Goal) -> Limited<Vec<Set>> {
        let Goal::Fires(transition) = goal else { return self.meeting(goal) };
        let step = self.engine.transition_move(*transition)?;
        let enabling =
            self.engine.image(step, Direction::Backward, Set::FULL).expressible()?.unwrap_or(Set::FULL);
        let has_tokens = |vertex| self.graph.firings(vertex).any(|firing| firing.0 == *transition);
        Ok(self
            .graph
            .vertices()
            .map(|vertex| if has_tokens(vertex) { enabling } else { Set::EMPTY })
            .collect())
    }

    /// Per vertex, values from which the goal can certainly be reached.
    pub(super) fn attractor(&mut self, goal: &Goal) -> Limited<Attractor> {
        let mut attractor = Attractor { sets: vec![Set::EMPTY; self.graph.len()], proof: Vec::new() };
        if let Goal::Fires(transition) = goal {
            let step = self.engine.transition_move(*transition)?;
            let set = surely_before(&mut self.engine, self.linear, step, Set::FULL)?;
            for (vertex, _, cause) in self.graph.all_firings().filter(|firing| firing.1 == *transition) {
                attractor.sets[vertex.index()] = set;
                attractor.proof.push(Inference::Firing { vertex, set, step, cause });
            }
        } else {
            attractor.sets = self.meeting(goal)?;
        }
        let (flow, within) = (self.flow.clone(), self.invariant.clone());
        self.grown(&flow, &within, attractor)
    }

    pub(super) fn grown(
        &mut self,
        flow: &FlowGraph,
        within: &[Set],
        mut attractor: Attractor,
    ) -> Limited<Attractor> {
        for (set, &all) in attractor.sets.iter_mut().zip(within) {
            *set = self.engine.sets.and(*set, all)?;
        }
        Ranking { linear: self.linear, flow, within, effort: self.effort }
            .grow(&mut self.engine, &mut attractor)?;
        Ok(attractor)
    }

    pub(super) fn enclosure(
        &mut self,
        flow: &FlowGraph,
        direction: Direction,
        within: &[Set],
        seeds: Vec<Set>,
    ) -> Limited<Vec<Set>> {
        let enclosure = Enclosure {
            flow,
            direction,
            within,
            liveness: None,
            thresholds: &self.thresholds,
            effort: self.effort,
        };
        enclosure.of(&mut self.engine, seeds)
    }

    /// The invariant without these values.
    pub(super) fn outside(&mut self, sets: &[Set]) -> Limited<Vec<Set>> {
        let mut rest = Vec::new();
        for (&all, &set) in self.invariant.iter().zip(sets) {
            let difference = self.engine.sets.minus(all, set)?;
            rest.push(self.engine.sets.canonical_if_empty(difference)?);
        }
        Ok(rest)
    }

    /// A part of the invariant that no step leaves, and that has none of these values.
    pub(super) fn avoiding(&mut self, sets: Vec<Set>) -> Limited<Vec<Set>> {
        let (flow, within) = (self.flow.clone(), self.invariant.clone());
        let leading = self.enclosure(&flow, Direction::Backward, &within, sets)?;
        self.outside(&leading)
    }

    pub(super) fn starts_in(&mut self, sets: &[Set]) -> Limited<bool> {
        self.engine.sets.includes(sets[Vertex::START.index()], self.initial)
    }

    /// Whether some initial configuration is in `set`, with the exact values of its products.
    pub(super) fn may_start_in(&mut self, set: Set) -> Limited<bool> {
        if self.linear.is_exact() {
            self.engine.sets.meets(set, self.initial)
        } else {
            Ok(self.start_in(set)?.is_some())
        }
    }

    /// A run without steps that starts in `set`. Only one choice of plain values is tried, so `None` proves
    /// nothing.
    pub(super) fn start_in(&mut self, set: Set) -> Limited<Option<Run>> {
        let mut sets = vec![Set::EMPTY; self.graph.len()];
        sets[Vertex::START.index()] = set;
        if !self.engine.sets.meets(set, self.initial)? {
            return Ok(None);
        }
        self.run_into(&sets)
    }

    /// A shortest run of the user's net into these sets, if that is found quickly.
    pub(super) fn run_into(&mut self, sets: &[Set]) -> Limited<Option<Run>> {
        let goals: Vec<(Vertex, Set)> =
            self.graph.vertices().zip(sets.iter().copied()).filter(|goal| goal.1 != Set::EMPTY).collect();
        let budget = self.engine.budget.clone();
        let search = || {
            let paths = PathSearch::new(&self.flow).paths(
                &mut self.engine,
                (Vertex::START, self.initial),
                &goals,
                1,
            )?;
            let Some(path) = paths.first() else { return Ok(None) };
            concretise(&mut self.engine, Origin::Initial(self.initial), path, &|vertex| {
                self.graph.marking(vertex)
            })
            .map(Some)
        };
        let Some(run) = budget.find_within(SEARCH_WORK << (2 * self.effort.level()), search)? else {
            return Ok(None);
        };
        let Some(run) = self.linear.derived.lift(run, &budget)? else { return Ok(None) };
        let is_run = self.original.check_run(&run, &budget)?.is_ok() && self.end_in(&run, sets)?.is_some();
        if !is_run && self.linear.is_exact() {
            return Err(Stop::Internal("a run of the linear net is none of the user's".to_owned()));
        }
        Ok(is_run.then_some(run))
    }

    /// The vertex and the values at the end of a run of the user's net, if it ends in these sets.
    pub(super) fn end_in(&mut self, run: &Run, sets: &[Set]) -> Limited<Option<(Vertex, Set)>> {
        let end = self.linear.configuration(&run.end());
        let Some(vertex) = self.graph.find(&end.marking) else { return Ok(None) };
        let point = self.engine.point(&end.values, self.linear.meaningful())?;
        Ok(self.engine.sets.includes(sets[vertex.index()], point)?.then_some((vertex, point)))
    }
}
