//! The marking graphs of one net, each made when it is first needed.

use std::rc::Rc;

use super::search::Exploration;
use super::stubborn::{Dependence, Stubborn};
use super::token_game::TokenGame;
use super::{CutOff, Effort, Exact, Focus, Graph, MarkingGraph, Reduced, guarded, search};
use crate::base::limits::{Budget, Limited, Stop};
use crate::model::{Marking, Net};
use crate::sets::Engine;

/// The graph with guards ignored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Acyclic,
    Cyclic,
    Unbounded,
}

/// A graph that is kept, however far its search has come.
enum Progress<P> {
    NotBegun,
    Interrupted(Box<Exploration>),
    Done(MarkingGraph<P>),
    Impossible(Stop),
}

impl<P: Clone> Progress<P> {
    /// `search` takes the exploration on. After it passes `limit`, nothing is tried again.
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
        let is_final = stop.is_about_size() && !matches!(stop, Stop::Markings(tried) if tried < limit);
        *self = if is_final { Self::Impossible(stop.clone()) } else { Self::Interrupted(exploration) };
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
    whole: Progress<Exact>,
    finishing: Progress<Reduced>,
    /// The same for the net without its guards, with the stubborn sets that ignore them.
    control_flow: (Progress<Reduced>, Option<Stubborn>),
    guarded: Option<(Effort, MarkingGraph<CutOff>)>,
}

impl<'n> MarkingGraphs<'n> {
    pub(crate) fn new(net: &'n Net, start: &'n Marking, limit: usize, budget: Rc<Budget>) -> Self {
        let whole = match net.states().map(|table| table.is_final.len()) {
            None => Progress::NotBegun,
            Some(count) if count > limit => Progress::Impossible(Stop::Markings(limit)),
            Some(count) => Progress::Done(MarkingGraph::new(Graph::of_states(net, start, count))),
        };
        let game = TokenGame::new(net);
        Self {
            game,
            start,
            limit,
            budget,
            stubborn: None,
            whole,
            finishing: Progress::NotBegun,
            control_flow: (Progress::NotBegun, None),
            guarded: None,
        }
    }

    /// The graph with guards ignored, unless it is not known yet and has more than `size` markings.
    pub(crate) fn whole(&mut self, size: usize) -> Limited<MarkingGraph<Exact>> {
        let size = size.min(self.limit);
        self.whole.resume(&mut self.game, (self.start, self.limit), |exploration, game| {
            exploration.advance(game, None, size, &self.budget)
        })
    }

    /// The markings of the whole graph that are known.
    pub(crate) fn found_so_far(&self) -> usize {
        match &self.whole {
            Progress::NotBegun => 0,
            Progress::Interrupted(exploration) => exploration.len(),
            Progress::Done(graph) => graph.len(),
            Progress::Impossible(_) => usize::MAX,
        }
    }

    /// Whether the search for [`Self::finishing`] is under way and has left nothing out, so that it is one for the whole graph too.
    pub(crate) fn is_finishing_unreduced(&self) -> bool {
        matches!(&self.finishing, Progress::Interrupted(exploration) if !exploration.is_reduced())
    }

    pub(crate) fn known_whole(&self) -> Option<&MarkingGraph<Exact>> {
        if let Progress::Done(graph) = &self.whole { Some(graph) } else { None }
    }

    /// The graph that keeps every final marking reachable. The net must be monotone.
    pub(crate) fn finishing(&mut self) -> Limited<MarkingGraph<Reduced>> {
        let stubborn =
            self.stubborn.get_or_insert_with(|| Stubborn::new(self.game.net, Dependence::TokensAndValues));
        let graph = self.finishing.resume(&mut self.game, (self.start, self.limit), |exploration, game| {
            exploration.advance(game, Some((stubborn, &Focus::Finish)), self.limit, &self.budget)
        });
        match graph.as_ref().map(|graph| graph.complete()) {
            Ok(Some(whole)) => self.whole = Progress::Done(whole),
            // The whole graph has all the markings of a reduced one.
            Err(stop) if stop.is_about_size() && self.obstacle().is_none() => {
                self.whole = Progress::Impossible(stop.clone());
            }
            _ => {}
        }
        graph
    }

    /// A graph with every final marking of the net without its guards, if that net can always finish. It must be monotone.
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
        self.budget.spend(self.game.net.transitions.len() / 8)?;
        exploration.advance(&mut self.game, Some((stubborn, focus)), size.min(self.limit), &self.budget)?;
        Ok(MarkingGraph::new(exploration.into_graph(&self.game)))
    }

    /// As much as the effort allows of the graph that leaves out what the guards forbid.
    pub(crate) fn guarded(
        &mut self,
        engine: &mut Engine<'_>,
        effort: Effort,
    ) -> Limited<MarkingGraph<CutOff>> {
        if let Some((spent, graph)) = &self.guarded
            && (*spent == effort || graph.frontier.is_empty())
        {
            return Ok(graph.clone());
        }
        let size = effort.markings().min(self.limit);
        let graph = guarded::explore(&mut self.game, engine, self.start, size, effort.visits() / 2)?;
        Ok(self.guarded.insert((effort, MarkingGraph::new(graph))).1.clone())
    }

    /// The start of the graph with guards ignored. Unlike a guarded one, it has the firings of all values.
    pub(crate) fn prefix(&mut self, effort: Effort) -> Limited<MarkingGraph<CutOff>> {
        let size = effort.markings().min(self.limit);
        search::prefix(&mut self.game, self.start, size, &self.budget).map(MarkingGraph::new)
    }

    /// What is known so far.
    pub(crate) fn shape(&self) -> Option<Shape> {
        match &self.whole {
            Progress::Done(graph) if graph.edges.has_cycle() => Some(Shape::Cyclic),
            Progress::Done(_) => Some(Shape::Acyclic),
            Progress::Impossible(Stop::Unbounded(_)) => Some(Shape::Unbounded),
            _ => None,
        }
    }

    /// Why there can be no whole graph.
    pub(crate) fn obstacle(&self) -> Option<&Stop> {
        if let Progress::Impossible(stop) = &self.whole { Some(stop) } else { None }
    }
}
