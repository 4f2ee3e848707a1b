//! The graphs of one net, each made when it is first needed.

use std::rc::Rc;

use super::stubborn::Stubborn;
use super::token_game::TokenGame;
use super::{Coverage, Focus, Graph, guarded, search};
use crate::base::limits::{Budget, Limited, Stop};
use crate::model::{Marking, Net};
use crate::sets::Engine;

/// Markings from which a whole graph takes noticeable time.
const LARGE: usize = 30_000;

/// How hard an attempt tries. Searches that may not end take turns with growing effort, so none hides another's answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Effort(u32);

impl Effort {
    pub(crate) const LEAST: Self = Self(0);
    pub(crate) const PREVIEW: Self = Self(1);
    /// The most that is spent on anything that the verdict does not depend on.
    pub(crate) const MODEST: Self = Self(2);

    pub(crate) const GENEROUS: Self = Self(5);
    pub(crate) const MOST: Self = Self(12);

    pub(crate) fn rising() -> impl Iterator<Item = Self> {
        (0..=Self::MOST.0).map(Self)
    }

    /// How often a fixpoint may return to one vertex.
    pub(crate) fn visits(self) -> u32 {
        32 << (2 * self.0)
    }

    /// The work that a fixpoint may spend on one component, besides a share for each of its edges.
    pub(crate) fn work(self) -> u64 {
        250_000 << (2 * self.0)
    }

    pub(crate) fn markings(self) -> usize {
        128 << (2 * self.0)
    }
}

/// The graph with guards ignored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Acyclic,
    Cyclic,
    Unbounded,
}

pub(crate) struct MarkingGraphs<'n> {
    game: TokenGame<'n>,
    pub(crate) start: &'n Marking,
    pub(crate) limit: usize,
    budget: Rc<Budget>,
    stubborn: Option<Stubborn>,
    /// The whole graph, or why the most generous attempt failed.
    whole: Option<Limited<Rc<Graph>>>,
    guarded: Option<(Effort, Rc<Graph>)>,
}

impl<'n> MarkingGraphs<'n> {
    pub(crate) fn new(net: &'n Net, start: &'n Marking, limit: usize, budget: Rc<Budget>) -> Self {
        let whole = net.states().map(|table| match table.is_final.len() {
            count if count > limit => Err(Stop::Markings(limit)),
            count => Ok(Rc::new(Graph::of_states(net, start, count))),
        });
        Self { game: TokenGame::new(net), start, limit, budget, stubborn: None, whole, guarded: None }
    }

    /// The graph with guards ignored, if it has at most `size` markings.
    pub(crate) fn whole(&mut self, size: usize) -> Limited<Rc<Graph>> {
        let size = size.min(self.limit);
        match &self.whole {
            None | Some(Err(Stop::Time(_))) => {}
            Some(Err(Stop::Markings(tried))) if *tried < size => {}
            Some(known) => return known.clone(),
        }
        self.whole
            .insert(search::explore(&mut self.game, self.start, None, size, &self.budget).map(Rc::new))
            .clone()
    }

    /// The net must be monotone.
    pub(crate) fn reduced(&mut self, start: &Marking, focus: Focus<'_>) -> Limited<Rc<Graph>> {
        let stubborn = self.stubborn.get_or_insert_with(|| Stubborn::new(self.game.net));
        stubborn.begin();
        let graph = search::explore(&mut self.game, start, Some((stubborn, focus)), self.limit, &self.budget)
            .map(Rc::new);
        // A search that skipped nothing, or failed even so, is that of the whole graph.
        if start == self.start && !graph.as_ref().is_ok_and(|graph| graph.coverage == Coverage::Reduced) {
            self.whole = Some(graph.clone());
        }
        graph
    }

    /// What is known so far.
    pub(crate) fn shape(&self) -> Option<Shape> {
        match self.whole.as_ref()? {
            Ok(graph) => Some(if graph.edges.has_cycle() { Shape::Cyclic } else { Shape::Acyclic }),
            Err(stop) => (*stop == Stop::Unbounded).then_some(Shape::Unbounded),
        }
    }

    /// Why there is no whole graph.
    pub(crate) fn obstacle(&self) -> Option<&Stop> {
        self.whole.as_ref()?.as_ref().err()
    }

    /// Whether the graph of a greater effort would be no larger.
    pub(crate) fn is_exhausted(&self, effort: Effort) -> bool {
        effort.markings() >= self.limit
    }

    /// The whole graph if it has at most `size` markings, else as much of the guarded one as the effort allows.
    pub(crate) fn best(
        &mut self,
        engine: &mut Engine<'_>,
        size: usize,
        effort: Effort,
    ) -> Limited<Rc<Graph>> {
        match self.whole(size) {
            Err(Stop::Unbounded | Stop::Markings(_) | Stop::Memory(_) | Stop::Tokens)
                if self.game.net.states().is_none() => {}
            whole => return whole,
        }
        match &self.guarded {
            Some((spent, graph)) if *spent == effort || graph.frontier.is_empty() => Ok(graph.clone()),
            _ => {
                let graph = guarded::explore(
                    &mut self.game,
                    engine,
                    self.start,
                    effort.markings().min(self.limit),
                    effort.visits() / 2,
                )?;
                Ok(self.guarded.insert((effort, Rc::new(graph))).1.clone())
            }
        }
    }

    /// The start of the graph with guards ignored. Unlike a guarded one, it has the firings of all values.
    pub(crate) fn beginning(&mut self, effort: Effort) -> Limited<Rc<Graph>> {
        search::beginning(&mut self.game, self.start, effort.markings().min(self.limit), &self.budget)
            .map(Rc::new)
    }

    /// The beginning of a graph that is large. It may hold an answer that the time limit would otherwise take.
    pub(crate) fn preview(&mut self, engine: &mut Engine<'_>) -> Limited<Option<Rc<Graph>>> {
        let is_large = self.limit > LARGE
            && self.game.net.states().is_none()
            && matches!(self.whole(LARGE), Err(Stop::Markings(_)));
        is_large.then(|| self.best(engine, LARGE, Effort::PREVIEW)).transpose()
    }

    /// A graph with every reachable firing.
    pub(crate) fn complete(&mut self, engine: &mut Engine<'_>, most: Effort) -> Limited<Rc<Graph>> {
        for effort in Effort::rising() {
            let graph = self.best(engine, self.limit, effort)?;
            if graph.frontier.is_empty() {
                return Ok(graph);
            }
            if effort >= most || self.is_exhausted(effort) {
                break;
            }
        }
        Err(self.obstacle().cloned().unwrap_or(Stop::Markings(self.limit)))
    }
}
