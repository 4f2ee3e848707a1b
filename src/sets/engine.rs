//! Transitions as relations between valuations, and memoised images under them.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Diagrams;
use super::moves::slots;
use super::{Direction, Kind, Move, Replacement, Set, Sets, Universe};
use crate::base::id_type;
use crate::base::limits::{Budget, Limited, Stop};
use crate::model::{Formula, Net, Slot, Sum, Time, TransitionId, Value, VariableId};
use crate::syntax::Relation;

id_type!(pub(crate) MoveId);

/// If a guard has more disjuncts than this, the test of whether it can fire tries them one by one, which
/// avoids compiling the whole guard.
const MANY_ALTERNATIVES: usize = 32;

/// The sets of one net, with its transitions compiled into moves when they are first needed.
pub(crate) struct Engine<'n> {
    pub(crate) net: &'n Net,
    pub(crate) sets: Box<dyn Sets>,
    pub(crate) universe: Rc<Universe>,
    pub(crate) budget: Rc<Budget>,
    moves: IndexSet<Rc<Move>, FxBuildHasher>,
    /// Per transition, its bundle: the transitions with the same arcs and writes, for which one move stands.
    bundles: Vec<Rc<[TransitionId]>>,
    bundle_moves: Vec<Option<MoveId>>,
    transition_moves: Vec<Option<MoveId>>,
    images: FxHashMap<(MoveId, Direction, Set), Set>,
}

impl<'n> Engine<'n> {
    pub(crate) fn new(net: &'n Net, sets: Box<dyn Sets>, universe: Rc<Universe>, budget: Rc<Budget>) -> Self {
        let bundles = net.transition_ids().map(|transition| Rc::from([transition])).collect();
        let moves = IndexSet::default();
        let images = FxHashMap::default();
        let unset = vec![None; net.transitions.len()];
        Self {
            net,
            sets,
            universe,
            budget,
            moves,
            bundles,
            bundle_moves: unset.clone(),
            transition_moves: unset,
            images,
        }
    }

    pub(crate) fn on_diagrams(net: &'n Net, universe: Rc<Universe>, budget: Rc<Budget>) -> Self {
        Self::new(net, Box::new(Diagrams::new(universe.clone(), budget.clone())), universe, budget)
    }

    /// Bundles the guarded transitions that have the same arcs and written variables, so that they act as one
    /// move. The union of their guards is often far simpler than each guard alone.
    pub(crate) fn bundle_alternatives(&mut self) {
        let mut groups = FxHashMap::<_, Vec<TransitionId>>::default();
        for (id, transition) in self.net.transition_ids().zip(&self.net.transitions) {
            if transition.guard != Formula::TRUE {
                groups.entry((&transition.arcs, &transition.writes)).or_default().push(id);
            }
        }
        for members in
            groups.into_values().filter(|members| members.len() > 1).map(Rc::<[TransitionId]>::from)
        {
            for member in members.iter() {
                self.bundles[member.index()] = members.clone();
            }
        }
    }

    /// The sets as diagrams, which can also hold markings.
    pub(crate) fn diagrams(&mut self) -> Limited<&mut Diagrams> {
        self.sets
            .as_diagrams()
            .ok_or_else(|| Stop::Inexpressible("this back end cannot hold markings".to_owned()))
    }

    pub(crate) fn get(&self, id: MoveId) -> &Rc<Move> {
        &self.moves[id.index()]
    }

    pub(crate) fn intern(&mut self, new: Move) -> MoveId {
        MoveId::new(self.moves.insert_full(Rc::new(new)).0)
    }

    /// The move that fires any one transition of the bundle of `transition`.
    pub(crate) fn bundle_move(&mut self, transition: TransitionId) -> Limited<MoveId> {
        if let Some(known) = self.bundle_moves[transition.index()] {
            return Ok(known);
        }
        let members = self.bundles[transition.index()].clone();
        let id = if members.len() == 1 { self.transition_move(transition)? } else { self.compile(&members)? };
        for member in members.iter() {
            self.bundle_moves[member.index()] = Some(id);
        }
        Ok(id)
    }

    /// The move of this transition alone.
    pub(crate) fn transition_move(&mut self, transition: TransitionId) -> Limited<MoveId> {
        if let Some(known) = self.transition_moves[transition.index()] {
            return Ok(known);
        }
        let id = self.compile(&[transition])?;
        self.transition_moves[transition.index()] = Some(id);
        Ok(id)
    }

    fn compile(&mut self, members: &[TransitionId]) -> Limited<MoveId> {
        let net = self.net;
        let guards: Vec<&Formula> =
            members.iter().flat_map(|&member| net.transition(member).guard.disjuncts()).collect();
        let guard = self.sets.satisfying_any(&guards)?;
        let domains = self.sets.satisfying(&net.written_domains(members[0]))?;
        let mut reads: Vec<VariableId> =
            members.iter().flat_map(|&member| net.transition(member).reads.iter().copied()).collect();
        reads.sort_unstable();
        reads.dedup();
        let relation = self.sets.and(guard, domains)?;
        Ok(self.intern(Move {
            relation,
            reads,
            writes: net.transition(members[0]).writes.clone(),
            transitions: members.to_vec(),
        }))
    }

    /// The part of a move that also satisfies `condition`, which is over old values and written new ones.
    pub(crate) fn restricted(&mut self, id: MoveId, condition: Set) -> Limited<MoveId> {
        if condition == Set::FULL {
            return Ok(id);
        }
        let mut restricted = Move::clone(self.get(id));
        restricted.relation = self.sets.and(restricted.relation, condition)?;
        let support = self.sets.support(condition);
        restricted
            .reads
            .extend(support.iter().filter(|slot| slot.time == Time::Old).map(|slot| slot.variable));
        restricted.reads.sort_unstable();
        restricted.reads.dedup();
        Ok(self.intern(restricted))
    }

    pub(crate) fn rename(
        &mut self,
        set: Set,
        variables: &[VariableId],
        from: Time,
        to: Time,
    ) -> Limited<Set> {
        self.sets.rename(set, variables, from, to)
    }

    pub(crate) fn exists(&mut self, set: Set, variables: &[VariableId], time: Time) -> Limited<Set> {
        self.sets.exists(set, &slots(variables, time))
    }

    /// The successors or predecessors of `set`; [`Set::EMPTY`] itself if there are none.
    pub(crate) fn image(&mut self, id: MoveId, direction: Direction, set: Set) -> Limited<Set> {
        let step = self.get(id);
        if set == Set::EMPTY || step.is_idle() {
            return Ok(set);
        }
        if let Some(&known) = self.images.get(&(id, direction, set)) {
            return Ok(known);
        }
        let image = step.clone().image(&mut *self.sets, &self.universe, direction, set)?;
        self.images.insert((id, direction, set), image);
        Ok(image)
    }

    /// Whether the guard of `transition` can be met from some valuation in `set`.
    pub(crate) fn can_fire(&mut self, transition: TransitionId, set: Set) -> Limited<bool> {
        self.can_fire_into(transition, set, Set::FULL)
    }

    /// Whether `transition` leads from some valuation in `from` to one in `to`.
    pub(crate) fn can_fire_into(&mut self, transition: TransitionId, from: Set, to: Set) -> Limited<bool> {
        if from == Set::EMPTY || to == Set::EMPTY {
            return Ok(false);
        }
        let definition = self.net.transition(transition);
        let to = self.rename(to, &definition.writes, Time::Old, Time::New)?;
        let mut pairs = self.sets.and(from, to)?;
        if definition.guard.disjuncts().len() <= MANY_ALTERNATIVES {
            let id = self.transition_move(transition)?;
            return self.sets.meets(pairs, self.moves[id.index()].relation);
        }
        let domains = self.sets.satisfying(&self.net.written_domains(transition))?;
        pairs = self.sets.and(pairs, domains)?;
        for alternative in definition.guard.disjuncts() {
            let alternative = self.sets.satisfying(alternative)?;
            if self.sets.meets(pairs, alternative)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The initial valuations, with only these variables constrained.
    pub(crate) fn initial(&mut self, variables: impl IntoIterator<Item = VariableId>) -> Limited<Set> {
        let net = self.net;
        let mut variables: Vec<VariableId> = variables.into_iter().collect();
        let assumed = &net.assumptions.at_the_start;
        // The assumption can relate these variables to others, which are constrained too and then projected away.
        let mut others = assumed.variables(Time::Old);
        others.retain(|id| !variables.contains(id));
        variables.extend(&others);
        let conditions = variables.into_iter().map(|id| net.variable(id).initially(id.at(Time::Old)));
        let all = self.sets.satisfying(&Formula::all(conditions.chain([assumed.clone()])))?;
        self.exists(all, &others, Time::Old)
    }

    /// The valuations in which each of these variables is inside its domain or has a possible initial value.
    pub(crate) fn in_domain_or_initial(
        &mut self,
        variables: impl IntoIterator<Item = VariableId>,
    ) -> Limited<Set> {
        let possible = |id: VariableId| {
            Formula::any([
                self.net.variable(id).domain(id.at(Time::Old)),
                self.net.variable(id).initially(id.at(Time::Old)),
            ])
        };
        self.sets.satisfying(&Formula::all(variables.into_iter().map(possible)))
    }

    /// The valuations in which the [`Time::Spare`] copy of each of these variables equals its old value.
    pub(crate) fn copies(&mut self, variables: &[VariableId]) -> Limited<Set> {
        let same = |&id: &VariableId| {
            let (spare, old) = (id.at(Time::Spare), id.at(Time::Old));
            match self.universe.kind(id) {
                Kind::Boolean => Formula::iff(Formula::Flag(spare), Formula::Flag(old)),
                Kind::Text(_) => Formula::SameText(spare, old),
                Kind::Discrete(_) | Kind::Real => {
                    Formula::compare(Sum::of(spare), Relation::Equal, Sum::of(old))
                }
            }
        };
        self.sets.satisfying(&Formula::all(variables.iter().map(same)))
    }

    /// Picks values with which the move leads from `values` into `goal`: for the slots `first`, and then for the
    /// variables that it writes.
    pub(crate) fn choose(
        &mut self,
        id: MoveId,
        values: &[Value],
        goal: Set,
        first: &[Slot],
    ) -> Limited<Option<Vec<Value>>> {
        let step = self.get(id).clone();
        let goal = self.rename(goal, &step.writes, Time::Old, Time::New)?;
        let goal = self.at_values(goal, values)?;
        let relation = self.at_values(step.relation, values)?;
        let choices = self.sets.and(goal, relation)?;
        self.sets.pick(choices, &[first, &slots(&step.writes, Time::New)].concat())
    }

    /// Picks values for the variables that `transition` writes, with which it fires from `values`. In a guard
    /// with products, the old values are substituted first, which makes most products linear.
    pub(crate) fn written_values(
        &mut self,
        transition: TransitionId,
        values: &[Value],
    ) -> Limited<Option<Vec<Value>>> {
        let definition = self.net.transition(transition);
        if definition.guard.products().is_empty() {
            let step = self.transition_move(transition)?;
            return self.choose(step, values, Set::FULL, &[]);
        }
        let guard = definition.reads.iter().fold(definition.guard.clone(), |guard, id| {
            guard.with_value(id.at(Time::Old), &values[id.index()])
        });
        let choices = self.sets.satisfying(&Formula::all([guard, self.net.written_domains(transition)]))?;
        self.sets.pick(choices, &slots(&definition.writes, Time::New))
    }

    /// Picks a valuation in `goal` that the move leads to from `values`.
    pub(crate) fn successor(
        &mut self,
        id: MoveId,
        values: &[Value],
        goal: Set,
    ) -> Limited<Option<Vec<Value>>> {
        let Some(written) = self.choose(id, values, goal, &[])? else { return Ok(None) };
        let mut values = values.to_vec();
        for (variable, value) in self.get(id).writes.iter().zip(written) {
            values[variable.index()] = value;
        }
        Ok(Some(values))
    }

    /// `set` with `values` substituted for the old slots.
    pub(crate) fn at_values(&mut self, set: Set, values: &[Value]) -> Limited<Set> {
        let support = self.sets.support(set);
        let known = support
            .iter()
            .filter(|slot| slot.time == Time::Old)
            .filter_map(|slot| Some((*slot, Replacement::Value(values.get(slot.variable.index())?.clone()))));
        self.sets.substitute(set, &known.collect::<Vec<_>>())
    }

    pub(crate) fn contains(&mut self, set: Set, values: &[Value]) -> Limited<bool> {
        let rest = self.at_values(set, values)?;
        Ok(!self.sets.is_empty(rest)?)
    }

    /// The valuations that agree with `values` on `variables`.
    pub(crate) fn point(
        &mut self,
        values: &[Value],
        variables: impl IntoIterator<Item = VariableId>,
    ) -> Limited<Set> {
        self.sets.satisfying(&Formula::all(
            variables.into_iter().map(|id| Formula::has_value(id.at(Time::Old), &values[id.index()])),
        ))
    }
}
