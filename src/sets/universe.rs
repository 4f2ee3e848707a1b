//! The variables as the set implementations see them: their kinds and their order.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::sync::Arc;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::base::number::Number;
use crate::model::{CountingReals, Formula, Marking, Net, PlaceId, Sort, Sum, Transition, VariableId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// The whole multiples of 1/scale. The scale of an integer is 1.
    Discrete(Number),
    Real,
    Boolean,
    /// A string. The literal, if there is one, is the preferred value for witnesses.
    Text(Option<Arc<str>>),
}

/// A product is made linear by one case per value of a factor, if that factor has at most this many values.
const FEW_VALUES: i64 = 64;
/// [`Universe::rounds`] and [`Universe::round`], which come last in the numbering and first in the order.
const LOOP_COUNTERS: usize = 2;

/// For which valuations results must be right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    AllValuations,
    /// Only the reachable valuations. This allows two shortcuts: a counting real is treated as discrete, and
    /// a factor of a product is taken to have only the values that the net can give it.
    Reachable,
}

/// The net's variables, perhaps an integer for the tokens on each place, and two integers that count the
/// rounds of a loop.
#[derive(Debug)]
pub(crate) struct Universe {
    pub(crate) kinds: Vec<Kind>,
    /// The variables in order, from the top of a diagram to its bottom.
    pub(super) order: Vec<VariableId>,
    assumes_reachable: bool,
    /// The possible values of each integer that occurs in a product and has few of them.
    few_values: FxHashMap<VariableId, Vec<Number>>,
    variables: usize,
    /// Per variable, the representative of its group. Variables are in one group if comparisons connect them.
    groups: Vec<usize>,
}

impl Universe {
    pub(crate) fn new(net: &Net, scope: Scope) -> Self {
        let kind = |sort: Sort| match sort {
            Sort::Integer | Sort::Date => Kind::Discrete(Number::ONE),
            Sort::Real => Kind::Real,
            Sort::Boolean => Kind::Boolean,
            Sort::String => Kind::Text(None),
        };
        let mut kinds: Vec<Kind> = net.variables.iter().map(|variable| kind(variable.sort)).collect();
        let mut assumes_reachable = false;
        if scope == Scope::Reachable {
            let CountingReals { variables, scale } = CountingReals::of(net);
            assumes_reachable = !variables.is_empty();
            for variable in variables {
                kinds[variable.index()] = Kind::Discrete(scale.clone());
            }
        }
        let mut few_values = FxHashMap::default();
        for id in factors(net) {
            let declared = net.declared_extremes(id).integers(FEW_VALUES);
            let reachable = match scope {
                Scope::Reachable => net.reachable_extremes(id).integers(FEW_VALUES),
                Scope::AllValuations => None,
            };
            assumes_reachable |= declared.is_none() && reachable.is_some();
            few_values.extend(declared.or(reachable).map(|values| (id, values)));
        }
        kinds.extend([Kind::Discrete(Number::ONE), Kind::Discrete(Number::ONE)]);

        let count = net.variables.len();
        let mut first_use = vec![usize::MAX; count];
        let mut uses = 0;
        let mut related = UnionFind::<usize>::new(count);
        for transition in in_flow_order(net) {
            transition.guard.visit_atoms(&mut |atom| {
                if let Formula::TextIs(slot, text) = atom
                    && let Kind::Text(hint @ None) = &mut kinds[slot.variable.index()]
                {
                    *hint = Some(text.clone());
                }
                let mut previous = None;
                atom.visit_slots(&mut |slot| {
                    let index = slot.variable.index();
                    uses += 1;
                    first_use[index] = first_use[index].min(uses);
                    if let Some(previous) = previous.replace(index) {
                        related.union(previous, index);
                    }
                });
            });
        }
        let mut group_use = vec![usize::MAX; count];
        for index in 0..count {
            group_use[related.find(index)] = group_use[related.find(index)].min(first_use[index]);
        }

        let mut group_sizes = vec![0_usize; count];
        for index in 0..count {
            group_sizes[related.find(index)] += 1;
        }
        let mut is_counter = vec![false; count];
        for id in net.transitions.iter().flat_map(Transition::computed_variables) {
            is_counter[id.index()] =
                group_sizes[related.find(id.index())] == 1 && kinds[id.index()] != Kind::Real;
        }
        let mut order: Vec<VariableId> = net.variable_ids().collect();
        order.sort_by_cached_key(|id| {
            let index = id.index();
            (
                // A counter that is related to no other variable goes on top, since the other variables often
                // differ from round to round.
                !is_counter[index],
                // Related variables stay together. Groups that are first used late in the net go higher, so
                // that the nodes for the earlier part of a run are shared.
                Reverse(group_use[related.find(index)]),
                // Reals go below integers. They are then projected first, which always has a linear result.
                kinds[index] == Kind::Real,
                !few_values.contains_key(id),
                Reverse(first_use[index]),
            )
        });
        order.splice(0..0, [VariableId::new(count), VariableId::new(count + 1)]);
        Self {
            kinds,
            order,
            few_values,
            assumes_reachable,
            variables: count,
            groups: related.into_labeling(),
        }
    }

    /// Adds a token variable for each place, in the given order from the top. Each group of variables goes
    /// right above the topmost place of the transitions that use the group.
    pub(crate) fn with_places(mut self, net: &Net, places: &[PlaceId]) -> Self {
        let mut positions = vec![0; places.len()];
        for (position, place) in places.iter().enumerate() {
            positions[place.index()] = position;
        }
        let mut tops = vec![places.len(); self.variables];
        for transition in &net.transitions {
            let top =
                transition.arcs.places().map(|place| positions[place.index()]).min().unwrap_or(places.len());
            for variable in transition.reads.iter().chain(&transition.writes) {
                let group = self.groups[variable.index()];
                tops[group] = tops[group].min(top);
            }
        }
        // The place at position p gets the key 2p + 1. A variable whose topmost place is at p gets the key
        // 2p, and so sorts right above that place.
        let of_variables =
            self.order[LOOP_COUNTERS..].iter().map(|&id| (2 * tops[self.groups[id.index()]], id));
        let of_places =
            places.iter().enumerate().map(|(position, &place)| (2 * position + 1, self.tokens(place)));
        let mut order: Vec<(usize, VariableId)> = of_variables.chain(of_places).collect();
        order.sort_by_key(|&(key, _)| key);
        self.kinds.resize(self.kinds.len() + places.len(), Kind::Discrete(Number::ONE));
        self.order = [self.rounds(), self.round()]
            .into_iter()
            .chain(order.into_iter().map(|(_, variable)| variable))
            .collect();
        self
    }

    /// The integer that stands for the tokens on a place.
    pub(crate) fn tokens(&self, place: PlaceId) -> VariableId {
        VariableId::new(self.variables + place.index())
    }

    /// Whether sets over this universe are right for reachable valuations only.
    pub(crate) fn assumes_reachable(&self) -> bool {
        self.assumes_reachable
    }

    pub(super) fn few_values(&self, variable: VariableId) -> Option<&Vec<Number>> {
        self.few_values.get(&variable)
    }

    pub(crate) fn kind(&self, variable: VariableId) -> &Kind {
        &self.kinds[variable.index()]
    }

    /// The integer variable that counts how often a loop is taken.
    pub(crate) fn rounds(&self) -> VariableId {
        VariableId::new(self.kinds.len() - LOOP_COUNTERS)
    }

    /// The index of one round of a loop, below [`Self::rounds`].
    pub(crate) fn round(&self) -> VariableId {
        VariableId::new(self.kinds.len() - 1)
    }
}

/// The integer variables that occur in a product or quotient.
fn factors(net: &Net) -> Vec<VariableId> {
    let guards = net.transitions.iter().map(|transition| &transition.guard);
    let products: Vec<_> =
        guards.chain([&net.assumptions.at_the_start]).flat_map(Formula::products).collect();
    let slots = products.iter().filter_map(|part| part.operands()).flatten().flat_map(Sum::slots);
    let mut found: Vec<VariableId> =
        slots.map(|slot| slot.variable).filter(|&id| net.variable(id).sort.is_integer()).collect();
    found.sort_unstable();
    found.dedup();
    found
}

/// The transitions, breadth first along the arcs from the initial marking.
fn in_flow_order(net: &Net) -> Vec<&Transition> {
    if net.variables.is_empty() {
        return Vec::new();
    }
    let mut consumers = vec![Vec::new(); net.places.len()];
    for (index, Transition { arcs, .. }) in net.transitions.iter().enumerate() {
        for place in arcs.inputs.places().chain(arcs.moves.iter().map(|&(from, _)| from)) {
            consumers[place.index()].push(index);
        }
    }
    let mut queue: VecDeque<_> = net.initial.iter().flat_map(Marking::places).collect();
    let mut order = Vec::new();
    let mut seen = vec![false; net.transitions.len()];
    while let Some(place) = queue.pop_front() {
        for index in std::mem::take(&mut consumers[place.index()]) {
            if !std::mem::replace(&mut seen[index], true) {
                let arcs = &net.transitions[index].arcs;
                queue.extend(arcs.outputs.places().chain(arcs.moves.iter().map(|&(_, to)| to)));
                order.push(&net.transitions[index]);
            }
        }
    }
    let unreached = net.transitions.iter().zip(seen).filter(|&(_, is_seen)| !is_seen);
    order.extend(unreached.map(|(transition, _)| transition));
    order
}
