//! The markings that alignments pass, and the firings between them. All cases of one worker share this table.

use std::borrow::Cow;
use std::rc::Rc;

use fixedbitset::FixedBitSet;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::stubborn::StubbornSets;
use crate::base::id_type;
use crate::base::limits::{Budget, Limited};
use crate::logs::plain_label;
use crate::model::{Marking, Net, PlaceId, Transition, TransitionId};

id_type!(pub(in crate::analysis) MarkingId);
id_type!(pub(in crate::analysis) LabelId);
id_type!(
    /// A set of variables whose present values some guard may still read.
    pub(super) LiveId
);

/// What a marking takes in the tables, apart from its tokens.
const BYTES_PER_MARKING: usize = 200;

/// What the next steps must lead to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::analysis) enum Goal {
    Fire(LabelId),
    Finish,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::analysis) struct Firing {
    pub(in crate::analysis) transition: TransitionId,
    pub(in crate::analysis) next: MarkingId,
}

pub(in crate::analysis) struct ControlFlow<'n> {
    net: &'n Net,
    /// The visible transitions by their label.
    labels: IndexMap<Cow<'n, str>, Vec<TransitionId>, FxBuildHasher>,
    /// Per transition; `None` for a silent one.
    label_ids: Vec<Option<LabelId>>,
    stubborn: StubbornSets<'n>,
    markings: IndexSet<Marking, FxBuildHasher>,
    facts: Vec<MarkingFacts>,
    firings: FxHashMap<(MarkingId, Goal), Rc<[Firing]>>,
    /// The variables that are live while a place is marked, and at the last index those that always are.
    live_by_place: Vec<FixedBitSet>,
    live_sets: IndexSet<FixedBitSet, FxBuildHasher>,
    bytes: usize,
}

#[derive(Clone, Copy)]
struct MarkingFacts {
    is_final: bool,
    live: LiveId,
}

impl<'n> ControlFlow<'n> {
    pub(super) const START: MarkingId = MarkingId::new(0);

    pub(super) fn new(net: &'n Net, start: &Marking, budget: &Budget) -> Limited<Self> {
        let mut labels = IndexMap::<_, Vec<TransitionId>, _>::default();
        let mut label_ids = vec![None; net.transitions.len()];
        for id in net.transition_ids().filter(|&id| !net.transition(id).silent) {
            let entry = labels.entry(plain_label(&net.transition(id).name));
            label_ids[id.index()] = Some(LabelId::new(entry.index()));
            entry.or_default().push(id);
        }
        let mut flow = Self {
            net,
            labels,
            label_ids,
            stubborn: StubbornSets::new(net),
            markings: IndexSet::default(),
            facts: Vec::new(),
            firings: FxHashMap::default(),
            live_by_place: live_by_place(net, budget)?,
            live_sets: IndexSet::default(),
            bytes: 0,
        };
        flow.intern(start.clone());
        Ok(flow)
    }

    pub(super) fn label(&self, activity: &str) -> Option<LabelId> {
        self.labels.get_index_of(activity).map(LabelId::new)
    }

    pub(in crate::analysis) fn label_of(&self, transition: TransitionId) -> Option<LabelId> {
        self.label_ids[transition.index()]
    }

    /// Per label, its transitions.
    pub(super) fn labelled(&self) -> impl ExactSizeIterator<Item = &[TransitionId]> {
        self.labels.values().map(Vec::as_slice)
    }

    pub(in crate::analysis) fn marking(&self, id: MarkingId) -> &Marking {
        &self.markings[id.index()]
    }

    pub(super) fn is_final(&self, id: MarkingId) -> bool {
        self.facts[id.index()].is_final
    }

    pub(super) fn live(&self, id: MarkingId) -> (LiveId, &FixedBitSet) {
        let live = self.facts[id.index()].live;
        (live, &self.live_sets[live.index()])
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    fn intern(&mut self, marking: Marking) -> MarkingId {
        if let Some(known) = self.markings.get_index_of(&marking) {
            return MarkingId::new(known);
        }
        let mut live = self.live_by_place[self.net.places.len()].clone();
        if !self.net.variables.is_empty() {
            for place in marking.places() {
                live.union_with(&self.live_by_place[place.index()]);
            }
        }
        let live = LiveId::new(self.live_sets.insert_full(live).0);
        self.bytes += BYTES_PER_MARKING + size_of_val(marking.entries());
        self.facts.push(MarkingFacts { is_final: self.net.is_final(&marking), live });
        MarkingId::new(self.markings.insert_full(marking).0)
    }

    /// The firings from `from` that suffice to reach the goal at the least cost, in the order of the file.
    pub(in crate::analysis) fn firings(
        &mut self,
        from: MarkingId,
        goal: Goal,
        budget: &Budget,
    ) -> Limited<Rc<[Firing]>> {
        if let Some(known) = self.firings.get(&(from, goal)) {
            return Ok(known.clone());
        }
        let (net, marking) = (self.net, self.marking(from).clone());
        let transitions = match goal {
            // A DDSA has no concurrency to leave out.
            _ if net.states().is_some() => net.transition_ids().collect(),
            Goal::Fire(label) => self.stubborn.before_firing(&marking, &self.labels[label.index()]),
            Goal::Finish => self.stubborn.before_finishing(&marking),
        };
        budget.spend(self.stubborn.last_size() + transitions.len() * (1 + marking.entries().len() / 8))?;
        let mut firings = Vec::with_capacity(transitions.len());
        for transition in transitions {
            for next in net.successors(&marking, transition)? {
                firings.push(Firing { transition, next: self.intern(next) });
            }
        }
        self.bytes += size_of_val(&firings[..]) + size_of::<((MarkingId, Goal), Rc<[Firing]>)>();
        budget.hold(self.bytes)?;
        Ok(self.firings.entry((from, goal)).or_insert(firings.into()).clone())
    }
}

/// A variable is live at a place if a path of arcs leads from there to a guard that reads it, and no transition
/// before that guard writes it.
fn live_by_place(net: &Net, budget: &Budget) -> Limited<Vec<FixedBitSet>> {
    budget.hold(net.places.len() * net.variables.len() / 8)?;
    let always = PlaceId::new(net.places.len());
    let mut live = vec![FixedBitSet::with_capacity(net.variables.len()); net.places.len() + 1];
    let outputs = |transition: &Transition| -> Vec<PlaceId> {
        transition.arcs.outputs.places().chain(transition.arcs.moves.iter().map(|&(_, to)| to)).collect()
    };
    let mut producers = vec![Vec::new(); live.len()];
    for id in net.transition_ids() {
        for place in outputs(net.transition(id)) {
            producers[place.index()].push(id);
        }
    }
    let mut pending: IndexSet<TransitionId> =
        net.transition_ids().filter(|&id| !net.transition(id).reads.is_empty()).collect();
    while let Some(id) = pending.pop() {
        let transition = net.transition(id);
        let mut before = FixedBitSet::with_capacity(net.variables.len());
        for place in outputs(transition) {
            before.union_with(&live[place.index()]);
        }
        transition.writes.iter().for_each(|variable| before.remove(variable.index()));
        before.extend(transition.reads.iter().map(|variable| variable.index()));
        let mut inputs: Vec<PlaceId> = transition
            .arcs
            .inputs
            .places()
            .chain(transition.arcs.moves.iter().map(|&(from, _)| from))
            .collect();
        if inputs.is_empty() {
            inputs.push(always);
        }
        for place in inputs {
            budget.spend(1 + net.variables.len() / 256)?;
            if !before.is_subset(&live[place.index()]) {
                live[place.index()].union_with(&before);
                pending.extend(&producers[place.index()]);
            }
        }
    }
    Ok(live)
}
