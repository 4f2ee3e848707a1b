//! The marking graphs of one net, each made when it is first needed.

use std::rc::Rc;

use super::search::Exploration;
use super::stubborn::{Dependence, Stubborn};
use super::token_game::TokenGame;
use super::{CutOff, Effort, Exact, Focus, Graph, MarkingGraph, Reduced, guarded, search};
use crate::base::cost;
use crate::base::limits::{Budget, Limited, Stop};
use crate::model::{Marking, Net};
use crate::sets::Engine;

/// The shape of the marking graph with guards ignored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Acyclic,
    Cyclic,
    Unbounded,
}

/// A graph whose exploration can be interrupted, and resumed in a later turn.
enum LazyGraph<P> {
    NotBegun,
    Interrupted(Box<Exploration>),
    Done(MarkingGraph<P>),
    Impossible(Stop),
}

impl<P: Clone> LazyGraph<P> {
    /// Lets `search` continue the exploration. If the graph turns out too large for `limit` or for memory, that
    /// failure is kept and returned from then on.
    fn resume(
        &mut self,
        game: &mut TokenGame<'_>,
        (start, limit): (&Marking, usize),
        search: impl FnOnce(&mut Exploration, &mut TokenGame<'_>) -> Limited<()>,
    ) -> Limited<MarkingGraph<P>> {
        let mut exploration = match self {
            Self::Done(graph) => return Ok(graph.clone()),
            Self::Impossible(stop) => return Err(stop.clone()),
            _ => match std::mem::replace(self, Self::NotBegun) {
                Self::Interrupted(exploration) => exploration,
                _ => Box::new(Exploration::new(game, start)),
            },
        };
        let Err(stop) = search(&mut exploration, game) else {
            let graph = MarkingGraph::new(exploration.into_graph(game));
            *self = Self::Done(graph.clone());
            return Ok(graph);
        };
        let is_permanent = stop.is_about_size() && !matches!(stop, Stop::Markings(tried) if tried < limit);
        *self = if is_permanent { Self::Impossible(stop.clone()) } else { Self::Interrupted(exploration) };
        Err(stop)
    }
}

pub(crate) struct MarkingGraphs<'n> {
    game: TokenGame<'n>,
    pub(crate) start: &'n Marking,
    /// The most markings of any graph.
    pub(crate) limit: usize,
    budget: Rc<Budget>,
    stubborn: Option<Stubborn>,
    whole: LazyGraph<Exact>,
    /// Reduced so that every final marking stays reachable.
    finishing: LazyGraph<Reduced>,
    /// Like `finishing`, for the net without its guards, and the stubborn sets that it is built with.
    control_flow: (LazyGraph<Reduced>, Option<Stubborn>),
    guarded: Option<(Effort, MarkingGraph<CutOff>)>,
}

impl<'n> MarkingGraphs<'n> {
    pub(crate) fn new(net: &'n Net, start: &'n Marking, limit: usize, budget: Rc<Budget>) -> Self {
        let whole = match net.states().map(|table| table.is_final.len()) {
            None => LazyGraph::NotBegun,
            Some(count) if count > limit => LazyGraph::Impossible(Stop::Markings(limit)),
            Some(count) => LazyGraph::Done(MarkingGraph::new(Graph::of_states(net, start, count))),
        };
        let game = TokenGame::new(net);
        Self {
            game,
            start,
            limit,
            budget,
            stubborn: None,
            whole,
            finishing: LazyGraph::NotBegun,
            control_flow: (LazyGraph::NotBegun, None),
            guarded: None,
        }
    }

    /// The graph with guards ignored. The exploration pauses with an error once it has more than `size` markings.
    pub(crate) fn whole(&mut self, size: usize) -> Limited<MarkingGraph<Exact>> {
        let size = size.min(self.limit);
        self.whole.resume(&mut self.game, (self.start, self.limit), |exploration, game| {
            exploration.advance(game, None, size, &self.budget)
        })
    }

    /// How many markings of the whole graph are known, or `usize::MAX` if it cannot be built.
    pub(crate) fn found_so_far(&self) -> usize {
        match &self.whole {
            LazyGraph::NotBegun => 0,
            LazyGraph::Interrupted(exploration) => exploration.len(),
            LazyGraph::Done(graph) => graph.len(),
            LazyGraph::Impossible(_) => usize::MAX,
        }
    }

    /// Whether the exploration for [`Self::finishing`] is under way and has omitted no firing so far. Exploring the
    /// whole graph as well would then repeat its work.
    pub(crate) fn is_finishing_unreduced(&self) -> bool {
        matches!(&self.finishing, LazyGraph::Interrupted(exploration) if !exploration.is_reduced())
    }

    pub(crate) fn known_whole(&self) -> Option<&MarkingGraph<Exact>> {
        if let LazyGraph::Done(graph) = &self.whole { Some(graph) } else { None }
    }

    /// The graph that keeps every final marking reachable. The net must be monotone.
    pub(crate) fn finishing(&mut self) -> Limited<MarkingGraph<Reduced>> {
        let stubborn =
            self.stubborn.get_or_insert_with(|| Stubborn::new(self.game.net, Dependence::TokensAndValues));
        let graph = self.finishing.resume(&mut self.game, (self.start, self.limit), |exploration, game| {
            exploration.advance(game, Some((stubborn, &Focus::Finish)), self.limit, &self.budget)
        });
        match graph.as_ref().map(|graph| graph.complete()) {
            Ok(Some(whole)) => self.whole = LazyGraph::Done(whole),
            // The whole graph has all the markings of a reduced one.
            Err(stop) if stop.is_about_size() && self.obstacle().is_none() => {
                self.whole = LazyGraph::Impossible(stop.clone());
            }
            _ => {}
        }
        graph
    }

    /// If the net can always finish when its guards are ignored, a reduced graph that shows it and has all its
    /// reachable final markings. The net must be monotone.
    pub(crate) fn sound_control_flow(&mut self) -> Limited<Option<Rc<Graph>>> {
        let (progress, stubborn) = &mut self.control_flow;
        let stubborn = stubborn.get_or_insert_with(|| Stubborn::new(self.game.net, Dependence::Tokens));
        let graph = progress.resume(&mut self.game, (self.start, self.limit), |exploration, game| {
            exploration.advance(game, Some((stubborn, &Focus::Finish)), self.limit, &self.budget)
        });
        match graph {
            Err(stop) if stop.is_about_size() => Ok(None),
            Err(stop) => Err(stop),
            Ok(graph) => Ok(graph.always_finishes(&self.budget)?.then(|| graph.untyped())),
        }
    }

    /// The graph that keeps `focus` reachable, if it has at most `size` markings. The net must be monotone.
    pub(crate) fn reduced(
        &mut self,
        start: &Marking,
        focus: &Focus,
        size: usize,
    ) -> Limited<MarkingGraph<Reduced>> {
        let stubborn =
            self.stubborn.get_or_insert_with(|| Stubborn::new(self.game.net, Dependence::TokensAndValues));
        let mut exploration = Exploration::new(&self.game, start);
        self.budget.spend(cost::of_copying(self.game.net.transitions.len()))?;
        exploration.advance(&mut self.game, Some((stubborn, focus)), size.min(self.limit), &self.budget)?;
        Ok(MarkingGraph::new(exploration.into_graph(&self.game)))
    }

    /// The graph without the firings that the guards forbid, explored as far as the effort allows.
    pub(crate) fn guarded(
        &mut self,
        engine: &mut Engine<'_>,
        effort: Effort,
    ) -> Limited<MarkingGraph<CutOff>> {
        if let Some((known_effort, graph)) = &self.guarded
            && (*known_effort == effort || graph.frontier.is_empty())
        {
            return Ok(graph.clone());
        }
        let size = effort.markings().min(self.limit);
        let widening_delay = effort.visits() / 2;
        let graph = guarded::explore(&mut self.game, engine, self.start, size, widening_delay)?;
        let graph = MarkingGraph::new(graph);
        self.guarded = Some((effort, graph.clone()));
        Ok(graph)
    }

    /// A breadth-first prefix of the graph with guards ignored. Unlike [`Self::guarded`], it also has the firings of
    /// unreachable valuations.
    pub(crate) fn prefix(&mut self, effort: Effort) -> Limited<MarkingGraph<CutOff>> {
        let size = effort.markings().min(self.limit);
        search::prefix(&mut self.game, self.start, size, &self.budget).map(MarkingGraph::new)
    }

    /// The shape of the whole graph, if its exploration has come far enough to tell.
    pub(crate) fn shape(&self) -> Option<Shape> {
        match &self.whole {
            LazyGraph::Done(graph) if graph.edges.has_cycle() => Some(Shape::Cyclic),
            LazyGraph::Done(_) => Some(Shape::Acyclic),
            LazyGraph::Impossible(Stop::Unbounded(_)) => Some(Shape::Unbounded),
            _ => None,
        }
    }

    /// Why there can be no whole graph.
    pub(crate) fn obstacle(&self) -> Option<&Stop> {
        if let LazyGraph::Impossible(stop) = &self.whole { Some(stop) } else { None }
    }
}
