//! Stubborn sets: at each marking, fire only transitions that every way to the goal can start with.
//!
//! A set starts with transitions of which every run to the goal fires one. An enabled member brings
//! in all that compete with it for tokens or variables, and a disabled member all that fill one of
//! its empty places. The first member in any run is then enabled now and commutes with the steps
//! before it. Guards are never consulted, so this holds for all values. The net must be monotone.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::token_game::TokenGame;
use crate::base::limits::{Budget, Limited};
use crate::model::{Marking, Net, PlaceId, Time, TokenCondition, TransitionId, VariableId};

/// Entries that the cached distances may have together.
const MAX_DISTANCES: usize = 1 << 24;

/// What a reduced graph must keep reachable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Focus {
    /// Every final marking. A stuck configuration then stays reachable too.
    Finish,
    Fire(TransitionId),
    /// As `Finish`, and also after the transition has fired.
    FinishAfter(TransitionId),
    /// Every marking that covers one of these.
    Cover(Vec<Marking>),
    /// Every configuration that meets the condition.
    Meet(TokenCondition),
}

/// Transitions that join a set together.
#[derive(Clone, Copy)]
enum Group {
    Consumers(PlaceId),
    Producers(PlaceId),
    Readers(VariableId),
    Writers(VariableId),
}

impl Group {
    fn index(self, net: &Net) -> usize {
        match self {
            Self::Consumers(place) => 2 * place.index(),
            Self::Producers(place) => 2 * place.index() + 1,
            Self::Readers(variable) => 2 * (net.places.len() + variable.index()),
            Self::Writers(variable) => 2 * (net.places.len() + variable.index()) + 1,
        }
    }
}

/// What makes the order of two transitions matter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dependence {
    Tokens,
    TokensAndValues,
}

pub(super) struct Stubborn {
    groups: Vec<Vec<TransitionId>>,
    final_tokens: Vec<u64>,
    /// Per transition, how far its first input place is from the start.
    depths: Vec<u32>,
    distances: FxHashMap<PlaceId, Vec<u32>>,
    /// Groups and transitions in the current set carry its number.
    attempt: u64,
    group_in: Vec<u64>,
    transition_in: Vec<u64>,
    open: Vec<TransitionId>,
    /// The variables that the focus reads.
    observed: Vec<VariableId>,
}

impl Stubborn {
    pub(super) fn new(net: &Net, dependence: Dependence) -> Self {
        let mut groups = vec![Vec::new(); 2 * (net.places.len() + net.variables.len())];
        for (id, own) in net.transition_ids().zip(&net.transitions) {
            let filled = own.arcs.outputs.beyond(&own.arcs.inputs);
            let places =
                own.arcs.inputs.places().map(Group::Consumers).chain(filled.places().map(Group::Producers));
            let variables = own
                .reads
                .iter()
                .copied()
                .map(Group::Readers)
                .chain(own.writes.iter().copied().map(Group::Writers));
            for group in places.chain(variables.filter(|_| dependence == Dependence::TokensAndValues)) {
                groups[group.index(net)].push(id);
            }
        }
        let from_start = distances_from(net.initial.iter().flat_map(Marking::places), &groups, net);
        Self {
            depths: net
                .transitions
                .iter()
                .map(|own| own.arcs.inputs.places().next().map_or(0, |place| from_start[place.index()]))
                .collect(),
            group_in: vec![0; groups.len()],
            groups,
            final_tokens: net.place_ids().map(|place| net.finals.most_tokens(place)).collect(),
            distances: FxHashMap::default(),
            attempt: 0,
            transition_in: vec![0; net.transitions.len()],
            open: Vec::new(),
            observed: Vec::new(),
        }
    }

    /// To be called before a search whose focus may differ from the last one's.
    pub(super) fn turn_to(&mut self, focus: &Focus) {
        self.observed.clear();
        if let Focus::Meet(condition) = focus {
            condition.visit_others(&mut |formula| self.observed.extend(formula.variables(Time::Old)));
        }
    }

    /// Drops from `enabled` what the focus can do without. Returns whether there was any.
    pub(super) fn narrow(
        &mut self,
        game: &TokenGame<'_>,
        focus: &Focus,
        enabled: &mut Vec<TransitionId>,
        budget: &Budget,
    ) -> Limited<bool> {
        let Some(smallest) = self.smallest(game, focus, enabled, budget)? else { return Ok(false) };
        *enabled = smallest;
        enabled.sort_unstable();
        Ok(true)
    }

    fn smallest(
        &mut self,
        game: &TokenGame<'_>,
        focus: &Focus,
        enabled: &[TransitionId],
        budget: &Budget,
    ) -> Limited<Option<Vec<TransitionId>>> {
        let net = game.net;
        let also = match *focus {
            Focus::Finish => None,
            Focus::FinishAfter(transition) => Some(transition),
            Focus::Fire(transition) => return self.close(game, &[], Some(transition), enabled.len(), budget),
            Focus::Meet(ref condition) => {
                let Some(seeds) = needed_for(condition, game, budget)? else { return Ok(None) };
                return self.close(game, &seeds, None, enabled.len(), budget);
            }
            Focus::Cover(ref finals) => {
                let lacking = |marking: &Marking| {
                    marking
                        .entries()
                        .iter()
                        .find(|&&(place, tokens)| game.tokens(place) < tokens)
                        .map(|entry| Group::Producers(entry.0))
                };
                let Some(seeds) = finals.iter().map(lacking).collect::<Option<Vec<_>>>() else {
                    return Ok(None);
                };
                return self.close(game, &seeds, None, enabled.len(), budget);
            }
        };
        // Every run to a final marking takes a token from each place that has too many.
        let mut best: Option<Vec<TransitionId>> = None;
        let mut tried = None;
        // Finishing one branch before the next lets its variables die early.
        let deepest = enabled.iter().rev().max_by_key(|transition| self.depths[transition.index()]);
        for place in deepest
            .into_iter()
            .chain(enabled)
            .flat_map(|&transition| net.transition(transition).arcs.inputs.places())
        {
            if game.tokens(place) <= self.final_tokens[place.index()] || tried.replace(place) == Some(place) {
                continue;
            }
            let size = best.as_ref().map_or(enabled.len(), Vec::len);
            if let Some(found) = self.close(game, &[Group::Consumers(place)], also, size, budget)? {
                let is_local =
                    found.iter().all(|&transition| net.transition(transition).arcs.inputs.tokens(place) > 0);
                best = Some(found);
                if is_local || also.is_some() {
                    break;
                }
            }
        }
        Ok(best)
    }

    fn add(&mut self, group: Group, net: &Net) {
        if std::mem::replace(&mut self.group_in[group.index(net)], self.attempt) != self.attempt {
            let is_new = |transition: &&TransitionId| {
                std::mem::replace(&mut self.transition_in[transition.index()], self.attempt) != self.attempt
            };
            self.open.extend(self.groups[group.index(net)].iter().filter(is_new));
        }
    }

    /// The enabled members of the set that grows from the seeds, if they are fewer than `size`.
    fn close(
        &mut self,
        game: &TokenGame<'_>,
        seeds: &[Group],
        also: Option<TransitionId>,
        size: usize,
        budget: &Budget,
    ) -> Limited<Option<Vec<TransitionId>>> {
        let net = game.net;
        let mut members = Vec::new();
        self.attempt += 1;
        self.open.clear();
        self.open.extend(also.inspect(|transition| self.transition_in[transition.index()] = self.attempt));
        for &seed in seeds {
            self.add(seed, net);
        }
        let mut anchor = if let [Group::Consumers(place)] = seeds { Some(*place) } else { None };
        while let Some(id) = self.open.pop() {
            let transition = net.transition(id);
            budget.spend(1 + transition.arcs.inputs.entries().len() / 16)?;
            let cached = self.distances.len();
            let scapegoat = self.scapegoat(game, id, anchor);
            if self.distances.len() != cached {
                budget.spend(net.places.len() / 4)?;
            }
            if let Some(place) = scapegoat {
                self.add(Group::Producers(place), net);
                continue;
            }
            members.push(id);
            if members.len() >= size {
                return Ok(None);
            }
            anchor = anchor.or(transition.arcs.inputs.places().next());
            for place in transition.arcs.inputs.places() {
                self.add(Group::Consumers(place), net);
            }
            for &variable in &transition.reads {
                self.add(Group::Writers(variable), net);
            }
            // The order of writes to a variable that no guard reads makes no difference.
            for &variable in &transition.writes {
                if !self.groups[Group::Readers(variable).index(net)].is_empty()
                    || self.observed.contains(&variable)
                {
                    self.add(Group::Readers(variable), net);
                    self.add(Group::Writers(variable), net);
                }
            }
        }
        Ok(Some(members))
    }

    /// An input place that lacks tokens, if any does. The one nearest downstream of `anchor` tends to lead back into the set.
    fn scapegoat(
        &mut self,
        game: &TokenGame<'_>,
        transition: TransitionId,
        anchor: Option<PlaceId>,
    ) -> Option<PlaceId> {
        let inputs = game.net.transition(transition).arcs.inputs.entries();
        let mut lacking =
            inputs.iter().filter(|&&(place, weight)| game.tokens(place) < weight).map(|entry| entry.0);
        let Some(anchor) = anchor.filter(|_| lacking.clone().nth(1).is_some()) else { return lacking.next() };
        if self.distances.len() * game.net.places.len() > MAX_DISTANCES {
            self.distances.clear();
        }
        let distances =
            self.distances.entry(anchor).or_insert_with(|| distances_from([anchor], &self.groups, game.net));
        lacking.min_by_key(|&place| {
            (self.group_in[Group::Producers(place).index(game.net)] != self.attempt, distances[place.index()])
        })
    }
}

/// Groups of which every run to the condition fires a member. `None` if the tokens may meet it already.
fn needed_for(
    condition: &TokenCondition,
    game: &TokenGame<'_>,
    budget: &Budget,
) -> Limited<Option<Vec<Group>>> {
    Ok(match condition {
        TokenCondition::Other(_) => None,
        TokenCondition::Tokens(inequality) => {
            budget.spend(1 + inequality.weights.len() / 4)?;
            let helping =
                inequality.weights.iter().filter(|&&(place, weight)| weight > 0 || game.tokens(place) > 0);
            let groups =
                helping.map(
                    |&(place, weight)| {
                        if weight > 0 { Group::Producers(place) } else { Group::Consumers(place) }
                    },
                );
            (inequality.slack(|place| game.tokens(place)) < 0).then(|| groups.collect())
        }
        TokenCondition::All(parts) => {
            let each =
                parts.iter().map(|part| needed_for(part, game, budget)).collect::<Limited<Vec<_>>>()?;
            each.into_iter().flatten().min_by_key(Vec::len)
        }
        TokenCondition::Any(parts) => {
            let each = parts
                .iter()
                .map(|part| needed_for(part, game, budget))
                .collect::<Limited<Option<Vec<_>>>>()?;
            each.map(|each| each.concat())
        }
    })
}

fn distances_from(
    anchors: impl IntoIterator<Item = PlaceId>,
    groups: &[Vec<TransitionId>],
    net: &Net,
) -> Vec<u32> {
    let mut distances = vec![u32::MAX; net.places.len()];
    let mut queue = VecDeque::from_iter(anchors);
    for anchor in &queue {
        distances[anchor.index()] = 0;
    }
    while let Some(place) = queue.pop_front() {
        for next in groups[Group::Consumers(place).index(net)]
            .iter()
            .flat_map(|&id| net.transition(id).arcs.outputs.places())
        {
            if distances[next.index()] == u32::MAX {
                distances[next.index()] = distances[place.index()] + 1;
                queue.push_back(next);
            }
        }
    }
    distances
}
