//! Breadth-first exploration with guards ignored, which notices when tokens pile up without end.

use super::store::{Packed, Store};
use super::stubborn::Stubborn;
use super::token_game::TokenGame;
use super::{Adjacency, Firings, Focus, Graph, Vertex};
use crate::base::cost;
use crate::base::limits::{Budget, Limited, Stop};
use crate::model::{Marking, PlaceId};

/// The most earlier records that a new [`TokenRecord`] is compared with.
const RECORDS_COMPARED: usize = 256;
/// Records among this many first markings are always compared with their ancestors. Later ones are compared only
/// if no marking so far has had more tokens, which is cheaper but can delay noticing a loop that fills a place.
const ALWAYS_COMPARED: usize = 256;
/// Once stubborn sets have omitted nothing at N markings in a row, they are computed only at every Nth. This is N.
const REDUCTION_PATIENCE: usize = 64;

/// The work of packing and looking up one marking, apart from its size.
const WORK_PER_MARKING: usize = 2;
/// Successors that are looked up together.
const BATCH: usize = 32;
/// A store of about this size fits the processor's cache.
const CACHED_MARKINGS: usize = 30_000;

/// A marking with more tokens than any before it on its path.
struct TokenRecord {
    vertex: Vertex,
    total: u128,
    /// The tokens on the places for which [`UnboundednessCheck::is_limited`] holds.
    limited: u128,
    /// The record before it on its path.
    previous: Option<usize>,
}

/// Looks for a marking that strictly covers an ancestor. By Dickson's lemma, some record on an infinite path covers
/// an earlier record, so only records are compared.
struct UnboundednessCheck {
    records: Vec<TokenRecord>,
    /// Per vertex, the last record on the path that found it.
    latest: Vec<Option<u32>>,
    most_tokens: u128,
    /// Places where further tokens can disable a transition, or vanish at once.
    is_limited: Vec<bool>,
}

impl UnboundednessCheck {
    fn new(game: &TokenGame<'_>) -> Self {
        let mut is_limited: Vec<bool> =
            game.net.places.iter().map(|place| place.capacity.is_some()).collect();
        let special = game.net.transitions.iter().flat_map(|transition| {
            transition.arcs.inhibitors.places().chain(transition.arcs.resets.places())
        });
        for place in special {
            is_limited[place.index()] = true;
        }
        Self { records: Vec::new(), latest: vec![None], most_tokens: 0, is_limited }
    }

    /// Returns the last record on the path to `vertex`. Fails if a part of that path can be repeated for ever.
    fn visit(&mut self, game: &TokenGame<'_>, store: &Store, vertex: Vertex) -> Limited<Option<u32>> {
        let total = game.marked().iter().map(|&(_, tokens)| u128::from(tokens)).sum();
        let previous = self.latest[vertex.index()].map(|index| index as usize);
        if previous.is_some_and(|index| self.records[index].total >= total) {
            return Ok(self.latest[vertex.index()]);
        }
        let is_limited = |(place, _): &(PlaceId, u64)| self.is_limited[place.index()];
        let on_limited = || game.marked().iter().copied().filter(is_limited);
        let limited = on_limited().map(|(_, tokens)| u128::from(tokens)).sum();
        if total >= self.most_tokens || vertex.index() < ALWAYS_COMPARED {
            self.most_tokens = self.most_tokens.max(total);
            let earlier =
                std::iter::successors(previous, |&index| self.records[index].previous).take(RECORDS_COMPARED);
            let alike = earlier.map(|index| &self.records[index]).filter(|record| record.limited == limited);
            for old in alike.map(|record| record.vertex) {
                // The path from `old` can be repeated if it lost no tokens, and changed none on the limited places.
                let is_covered = store.entries(old).all(|(place, tokens)| game.tokens(place) >= tokens);
                if is_covered && store.entries(old).filter(is_limited).eq(on_limited()) {
                    let before: Marking = store.entries(old).collect();
                    let grown = game.marked().iter().find(|&&(place, tokens)| tokens > before.tokens(place));
                    let name = grown.map(|&(place, _)| game.net.place(place).name.clone());
                    return Err(Stop::Unbounded(name.unwrap_or_default()));
                }
            }
        }
        self.records.push(TokenRecord { vertex, total, limited, previous });
        Ok(Some(self.records.len() as u32 - 1))
    }
}

/// A search that can be interrupted between markings, and taken up again.
pub(super) struct Exploration {
    store: Store,
    edges: Adjacency,
    unboundedness: UnboundednessCheck,
    firings: Firings,
    /// Markings in a row at which stubborn sets omitted no firing.
    unreduced_streak: usize,
}

impl Exploration {
    pub(super) fn new(game: &TokenGame<'_>, start: &Marking) -> Self {
        let mut store = Store::default();
        store.intern(&Packed::of(start));
        Self {
            store,
            edges: Adjacency::default(),
            unboundedness: UnboundednessCheck::new(game),
            firings: Firings::All,
            unreduced_streak: 0,
        }
    }

    /// Expands markings until none is left, or more than `limit` are known. With a `reduction`, it fires only the
    /// transitions of a stubborn set.
    pub(super) fn advance(
        &mut self,
        game: &mut TokenGame<'_>,
        mut reduction: Option<(&mut Stubborn, &Focus)>,
        limit: usize,
        budget: &Budget,
    ) -> Limited<()> {
        let Self { store, edges, unboundedness, .. } = self;
        if let Some((stubborn, focus)) = &mut reduction {
            stubborn.set_focus(focus);
        }
        let mut enabled = Vec::new();
        let mut fired = Vec::new();
        let mut successors = <[Packed; BATCH]>::default();
        while store.len() <= limit {
            if edges.len() == store.len() {
                return Ok(());
            }
            let vertex = Vertex::new(edges.len());
            game.load(store, vertex);
            game.enabled(&mut enabled);
            if let Some((stubborn, focus)) = &mut reduction
                && game.marked().len() > 1
                && enabled.len() > 1
            {
                self.unreduced_streak += 1;
                let is_tried = self.unreduced_streak <= REDUCTION_PATIENCE
                    || self.unreduced_streak.is_multiple_of(REDUCTION_PATIENCE);
                if is_tried && stubborn.reduce(game, focus, &mut enabled, budget)? {
                    self.firings = Firings::Stubborn;
                    self.unreduced_streak = 0;
                }
            }
            let work_per_marking = WORK_PER_MARKING + cost::of_scanning(game.marked().len());
            budget.spend((1 + enabled.len()) * work_per_marking)?;
            budget.hold(store.bytes() + edges.bytes())?;
            let record = unboundedness.visit(game, store, vertex)?;
            for transitions in enabled.chunks(BATCH) {
                fired.clear();
                for &transition in transitions {
                    if game.fire(transition, &mut successors[fired.len()])? {
                        fired.push(transition);
                    }
                }
                if store.len() > CACHED_MARKINGS {
                    store.prefetch(&successors[..fired.len()]);
                }
                for (&transition, next) in fired.iter().zip(&successors) {
                    edges.push(transition.into(), store.intern(next));
                }
            }
            edges.end_vertex();
            unboundedness.latest.resize(store.len(), record);
            budget.found_markings(store.len());
        }
        Err(Stop::Markings(limit))
    }

    pub(super) fn len(&self) -> usize {
        self.store.len()
    }

    pub(super) fn is_reduced(&self) -> bool {
        self.firings != Firings::All
    }

    pub(super) fn into_graph(self, game: &TokenGame<'_>) -> Graph {
        Graph::new(game.net, self.store, self.edges, self.firings)
    }
}

/// The graph of all firings that the tokens allow in the first `size` markings, in breadth-first order. Later
/// markings that enable a transition form the frontier.
pub(super) fn prefix(
    game: &mut TokenGame<'_>,
    start: &Marking,
    size: usize,
    budget: &Budget,
) -> Limited<Graph> {
    let mut store = Store::default();
    let mut edges = Adjacency::default();
    let mut frontier = Vec::new();
    let mut enabled = Vec::new();
    let mut next = Packed::of(start);
    store.intern(&next);
    while edges.len() < store.len() {
        let vertex = Vertex::new(edges.len());
        game.load(&store, vertex);
        game.enabled(&mut enabled);
        budget.spend((1 + enabled.len()) * (1 + cost::of_scanning(game.marked().len())))?;
        if vertex.index() >= size && !enabled.is_empty() {
            frontier.push(vertex);
            enabled.clear();
        }
        for &transition in &enabled {
            if game.fire(transition, &mut next)? {
                edges.push(transition.into(), store.intern(&next));
            }
        }
        edges.end_vertex();
        budget.hold(store.bytes() + edges.bytes())?;
    }
    let mut graph = Graph::new(game.net, store, edges, Firings::All);
    graph.frontier = frontier;
    Ok(graph)
}
