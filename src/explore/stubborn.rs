//! Stubborn sets: at each marking, fire only some of the enabled transitions, and still keep a goal reachable.
//!
//! A set is seeded with transitions of which every run to the goal fires at least one. It is then closed under two
//! rules: an enabled member adds the transitions that conflict with it over tokens or variables, and a disabled
//! member adds the producers of one place that lacks tokens, its scapegoat. On any run to the goal, the first member
//! to fire is then enabled now and commutes with the steps before it, so it can be fired first. Guards are never
//! evaluated, so this holds for all valuations. The net must be monotone.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::token_game::TokenGame;
use crate::base::cost;
use crate::base::limits::{Budget, Limited};
use crate::model::{Marking, Net, PlaceId, Time, TokenCondition, TransitionId, VariableId};

/// The cache of distances is cleared once it has more entries than this in total.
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

/// Transitions that are always added to a stubborn set together.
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
            // Each place has two groups, and after those each variable has two.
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
    /// The members of each group, by [`Group::index`].
    groups: Vec<Vec<TransitionId>>,
    /// Per place, the most tokens that any final marking has there.
    final_tokens: Vec<u64>,
    /// Per transition, how far its first input place is from the start.
    depths: Vec<u32>,
    /// A cache of [`distances_from`] single places.
    distances: FxHashMap<PlaceId, Vec<u32>>,
    /// Numbers the sets. A group or transition is in the current set if it was added in this generation, so the
    /// two tables below never need clearing.
    generation: u64,
    group_added_in: Vec<u64>,
    transition_added_in: Vec<u64>,
    worklist: Vec<TransitionId>,
    /// The variables that the focus reads.
    observed: Vec<VariableId>,
}

impl Stubborn {
    pub(super) fn new(net: &Net, dependence: Dependence) -> Self {
        let mut groups = vec![Vec::new(); 2 * (net.places.len() + net.variables.len())];
        for (id, transition) in net.transition_ids().zip(&net.transitions) {
            let mut join = |group: Group| groups[group.index(net)].push(id);
            let arcs = &transition.arcs;
            arcs.inputs.places().map(Group::Consumers).for_each(&mut join);
            arcs.outputs.beyond(&arcs.inputs).places().map(Group::Producers).for_each(&mut join);
            if dependence == Dependence::TokensAndValues {
                transition.reads.iter().copied().map(Group::Readers).for_each(&mut join);
                transition.writes.iter().copied().map(Group::Writers).for_each(&mut join);
            }
        }
        let from_start = distances_from(net.initial.iter().flat_map(Marking::places), &groups, net);
        let depth = |id| {
            let first_input = net.transition(id).arcs.inputs.places().next();
            first_input.map_or(0, |place| from_start[place.index()])
        };
        Self {
            depths: net.transition_ids().map(depth).collect(),
            group_added_in: vec![0; groups.len()],
            groups,
            final_tokens: net.place_ids().map(|place| net.finals.most_tokens(place)).collect(),
            distances: FxHashMap::default(),
            generation: 0,
            transition_added_in: vec![0; net.transitions.len()],
            worklist: Vec::new(),
            observed: Vec::new(),
        }
    }

    /// To be called before a search whose focus may differ from the last one's.
    pub(super) fn set_focus(&mut self, focus: &Focus) {
        self.observed.clear();
        if let Focus::Meet(condition) = focus {
            condition.visit_others(&mut |formula| self.observed.extend(formula.variables(Time::Old)));
        }
    }

    /// Reduces `enabled` to the members of a stubborn set. Returns whether that omitted any transition.
    pub(super) fn reduce(
        &mut self,
        game: &TokenGame<'_>,
        focus: &Focus,
        enabled: &mut Vec<TransitionId>,
        budget: &Budget,
    ) -> Limited<bool> {
        let Some(smallest_set) = self.smallest_set(game, focus, enabled, budget)? else { return Ok(false) };
        *enabled = smallest_set;
        enabled.sort_unstable();
        Ok(true)
    }

    /// The enabled members of the smallest stubborn set that is found, unless those are all of `enabled`.
    fn smallest_set(
        &mut self,
        game: &TokenGame<'_>,
        focus: &Focus,
        enabled: &[TransitionId],
        budget: &Budget,
    ) -> Limited<Option<Vec<TransitionId>>> {
        let net = game.net;
        let seed_transition = match *focus {
            Focus::Finish => None,
            Focus::FinishAfter(transition) => Some(transition),
            Focus::Fire(transition) => {
                return self.closure(game, &[], Some(transition), enabled.len(), budget);
            }
            Focus::Meet(ref condition) => {
                let Some(seeds) = necessary_groups(condition, game, budget)? else { return Ok(None) };
                return self.closure(game, &seeds, None, enabled.len(), budget);
            }
            Focus::Cover(ref targets) => {
                let producers_for = |target: &Marking| {
                    let &(lacking, _) =
                        target.entries().iter().find(|&&(place, tokens)| game.tokens(place) < tokens)?;
                    Some(Group::Producers(lacking))
                };
                let Some(seeds) = targets.iter().map(producers_for).collect::<Option<Vec<_>>>() else {
                    return Ok(None);
                };
                return self.closure(game, &seeds, None, enabled.len(), budget);
            }
        };
        // Every run to a final marking takes a token from each place that has too many.
        let mut best: Option<Vec<TransitionId>> = None;
        let mut tried = None;
        // Prefer the branch that is furthest along: once it ends, its variables are dead and the sets get smaller.
        let deepest = enabled.iter().rev().max_by_key(|transition| self.depths[transition.index()]);
        let candidates = deepest.into_iter().chain(enabled);
        for place in candidates.flat_map(|&transition| net.transition(transition).arcs.inputs.places()) {
            if game.tokens(place) <= self.final_tokens[place.index()] || tried.replace(place) == Some(place) {
                continue;
            }
            let size = best.as_ref().map_or(enabled.len(), Vec::len);
            if let Some(found) =
                self.closure(game, &[Group::Consumers(place)], seed_transition, size, budget)?
            {
                let is_local =
                    found.iter().all(|&transition| net.transition(transition).arcs.inputs.tokens(place) > 0);
                best = Some(found);
                if is_local || seed_transition.is_some() {
                    break;
                }
            }
        }
        Ok(best)
    }

    fn add(&mut self, group: Group, net: &Net) {
        if std::mem::replace(&mut self.group_added_in[group.index(net)], self.generation) != self.generation {
            let is_new = |transition: &&TransitionId| {
                std::mem::replace(&mut self.transition_added_in[transition.index()], self.generation)
                    != self.generation
            };
            self.worklist.extend(self.groups[group.index(net)].iter().filter(is_new));
        }
    }

    /// Closes the seeds into a stubborn set. Returns its enabled members, if they are fewer than `size`.
    fn closure(
        &mut self,
        game: &TokenGame<'_>,
        seeds: &[Group],
        seed_transition: Option<TransitionId>,
        size: usize,
        budget: &Budget,
    ) -> Limited<Option<Vec<TransitionId>>> {
        let net = game.net;
        let mut members = Vec::new();
        self.generation += 1;
        self.worklist.clear();
        if let Some(transition) = seed_transition {
            self.transition_added_in[transition.index()] = self.generation;
            self.worklist.push(transition);
        }
        for &seed in seeds {
            self.add(seed, net);
        }
        let mut anchor = if let [Group::Consumers(place)] = seeds { Some(*place) } else { None };
        while let Some(id) = self.worklist.pop() {
            let transition = net.transition(id);
            budget.spend(1 + cost::of_scanning(transition.arcs.inputs.entries().len()))?;
            let cached = self.distances.len();
            let scapegoat = self.scapegoat(game, id, anchor);
            if self.distances.len() != cached {
                budget.spend(cost::of_lookups(net.places.len()))?;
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

    /// An input place that lacks tokens, if any does. To keep the set small, it prefers a place whose producers are
    /// members already, and then the nearest after `anchor`, whose producers soon lead back to members.
    fn scapegoat(
        &mut self,
        game: &TokenGame<'_>,
        transition: TransitionId,
        anchor: Option<PlaceId>,
    ) -> Option<PlaceId> {
        let inputs = game.net.transition(transition).arcs.inputs.entries();
        let mut lacking =
            inputs.iter().filter(|&&(place, weight)| game.tokens(place) < weight).map(|&(place, _)| place);
        let Some(anchor) = anchor else { return lacking.next() };
        let has_choice = lacking.clone().nth(1).is_some();
        if !has_choice {
            return lacking.next();
        }
        if self.distances.len() * game.net.places.len() > MAX_DISTANCES {
            self.distances.clear();
        }
        let distances =
            self.distances.entry(anchor).or_insert_with(|| distances_from([anchor], &self.groups, game.net));
        lacking.min_by_key(|&place| {
            let adds_producers =
                self.group_added_in[Group::Producers(place).index(game.net)] != self.generation;
            (adds_producers, distances[place.index()])
        })
    }
}

/// Groups of which every run to the condition fires a member. `None` if the tokens may meet it already.
fn necessary_groups(
    condition: &TokenCondition,
    game: &TokenGame<'_>,
    budget: &Budget,
) -> Limited<Option<Vec<Group>>> {
    Ok(match condition {
        TokenCondition::Other(_) => None,
        TokenCondition::Tokens(inequality) => {
            budget.spend(1 + cost::of_lookups(inequality.weights.len()))?;
            if inequality.slack(|place| game.tokens(place)) >= 0 {
                return Ok(None);
            }
            // The sum can rise only by filling a place of positive weight, or by emptying a marked one of
            // negative weight.
            let mut groups = Vec::new();
            for &(place, weight) in &inequality.weights {
                if weight > 0 {
                    groups.push(Group::Producers(place));
                } else if game.tokens(place) > 0 {
                    groups.push(Group::Consumers(place));
                }
            }
            Some(groups)
        }
        TokenCondition::All(parts) => {
            let each =
                parts.iter().map(|part| necessary_groups(part, game, budget)).collect::<Limited<Vec<_>>>()?;
            each.into_iter().flatten().min_by_key(Vec::len)
        }
        TokenCondition::Any(parts) => {
            let each = parts
                .iter()
                .map(|part| necessary_groups(part, game, budget))
                .collect::<Limited<Option<Vec<_>>>>()?;
            each.map(|each| each.concat())
        }
    })
}

/// Per place, the fewest transitions on a path of arcs from one of the anchors, or `u32::MAX`.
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
        let consumers = &groups[Group::Consumers(place).index(net)];
        for next in consumers.iter().flat_map(|&id| net.transition(id).arcs.outputs.places()) {
            if distances[next.index()] == u32::MAX {
                distances[next.index()] = distances[place.index()] + 1;
                queue.push_back(next);
            }
        }
    }
    distances
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::explore::store::{Packed, Store};
    use crate::{NetBuilder, NewPlace, NewTransition, NewVariable, Sort};

    /// Two marked branches, `a` or `b` beside `c`, which `join` waits for.
    fn net(guard_of_a: &str, guard_of_c: &str) -> Net {
        NetBuilder::new("branches")
            .place(NewPlace::new("left").tokens(1))
            .place(NewPlace::new("right").tokens(1))
            .places(["left_done", "right_done", "end"])
            .variable(NewVariable::new("x", Sort::Integer))
            .transition(NewTransition::new("a").from("left").to("left_done").guard(guard_of_a))
            .transition(NewTransition::new("b").from("left").to("left_done"))
            .transition(NewTransition::new("c").from("right").to("right_done").guard(guard_of_c))
            .transition(NewTransition::new("join").from("left_done").from("right_done").to("end"))
            .build()
            .unwrap()
    }

    /// The names of the transitions that are fired in the initial marking, to keep `goal` able to fire.
    fn fired(net: &Net, dependence: Dependence, goal: &str) -> String {
        let mut store = Store::default();
        let start = store.intern(&Packed::of(net.initial.iter().next().unwrap()));
        let mut game = TokenGame::new(net);
        game.load(&store, start);
        let mut enabled = Vec::new();
        game.enabled(&mut enabled);
        let focus = Focus::Fire(net.transition_ids().find(|&id| net.transition(id).name == goal).unwrap());
        Stubborn::new(net, dependence).reduce(&game, &focus, &mut enabled, &Budget::timed(None)).unwrap();
        enabled.iter().map(|&id| net.transition(id).name.as_str()).collect()
    }

    #[test]
    fn a_conflict_over_tokens_is_kept_and_a_concurrent_branch_is_not() {
        let net = net("true", "true");
        assert_eq!(fired(&net, Dependence::TokensAndValues, "a"), "ab");
        assert_eq!(fired(&net, Dependence::TokensAndValues, "c"), "c");
    }

    #[test]
    fn a_disabled_goal_needs_the_producers_of_one_place_only() {
        assert_eq!(fired(&net("true", "true"), Dependence::TokensAndValues, "join"), "ab");
    }

    #[test]
    fn a_reader_and_a_writer_of_one_variable_depend_on_each_other() {
        let net = net("x' == 1", "x > 0");
        assert_eq!(fired(&net, Dependence::TokensAndValues, "a"), "abc");
        assert_eq!(fired(&net, Dependence::TokensAndValues, "c"), "abc");
        assert_eq!(fired(&net, Dependence::Tokens, "c"), "c");
    }

    #[test]
    fn two_writers_of_a_variable_that_no_guard_reads_are_independent() {
        assert_eq!(fired(&net("x' == 1", "x' == 2"), Dependence::TokensAndValues, "c"), "c");
    }
}
