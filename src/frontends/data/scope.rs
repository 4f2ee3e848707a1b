//! Resolves the names in one guard, and lowers its syntax tree to a formula.

use super::inscription::{slot_named, target, unknown_variable};
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::Budget;
use crate::frontends::guards::{Escapes, Piece, Role, is_trivial};
use crate::model::lower::{Lowering, Meaning, Multiples, Scope, VariableIndex};
use crate::model::{
    Formula, Net, PartialCondition, PlaceId, Slot, Spelling, Start, Time, TransitionId, Variable, VariableId,
    null,
};
use crate::syntax::{Node, NodeId, Tree, parse_guard};

pub(super) struct GuardScope<'a> {
    index: &'a VariableIndex,
    variables: &'a mut Vec<Variable>,
    /// The variables whose unprimed names mean their new values.
    unprimed_new: &'a [VariableId],
    /// These errors are deferred, because which reals are counters is known only after all guards are read.
    pub(super) assumed_whole: Vec<(Multiples, Error)>,
    pub(super) blocks_unset_reads: bool,
}

impl<'a> GuardScope<'a> {
    pub(super) fn new(
        index: &'a VariableIndex,
        variables: &'a mut Vec<Variable>,
        unprimed_new: &'a [VariableId],
    ) -> Self {
        Self { index, variables, unprimed_new, assumed_whole: Vec::new(), blocks_unset_reads: false }
    }

    pub(super) fn lower(
        &mut self,
        piece: &Piece<'_>,
        tree: &Tree<'_>,
        writes: &mut Vec<VariableId>,
        budget: &Budget,
    ) -> Result<PartialCondition, Error> {
        // Take the writes from the syntax tree, since simplification can drop a prime, as in `true || x' > 0`.
        let before = writes.len();
        let could_write = piece.text().contains('\'') || piece.text().contains("_w");
        if could_write {
            let slots = tree.nodes().filter_map(|node| self.slot(node));
            writes.extend(slots.filter(|slot| slot.time == Time::New).map(|slot| slot.variable));
        }

        let assigned = target(piece).and_then(|mention| self.index.get(&mention.name));
        let mut lowering = Lowering::new(tree, self, budget);
        let condition = match assigned {
            Some(variable) => lowering.assignment(variable.at(Time::New))?,
            None => lowering.partial(tree.root())?,
        };
        let is_trivial = condition.value == Formula::TRUE;
        if matches!(piece.role, Role::Postcondition) && writes.len() == before && !is_trivial {
            return Err(tree.error(
                tree.root(),
                ErrorCode::Syntax,
                "this postcondition names no new value",
                "write x' for the new value of x",
            ));
        }
        Ok(condition)
    }

    fn slot(&self, node: &Node<'_>) -> Option<Slot> {
        match node {
            Node::Primed(name) => Some(self.index.get(name)?.at(Time::New)),
            Node::Name(name) => {
                let slot = slot_named(self.index, name)?;
                Some(if self.unprimed_new.contains(&slot.variable) {
                    slot.variable.at(Time::New)
                } else {
                    slot
                })
            }
            _ => None,
        }
    }
}

impl Scope for GuardScope<'_> {
    fn resolve(&self, tree: &Tree<'_>, id: NodeId) -> Result<Meaning, Error> {
        let unknown = || unknown_variable(self.index, tree.source(id).trim_end_matches('\''), tree.span(id));
        self.slot(tree.node(id)).map(Meaning::Variable).ok_or_else(unknown)
    }

    fn places(&self, tree: &Tree<'_>, id: NodeId) -> Result<Vec<PlaceId>, Error> {
        Err(tree.error(id, ErrorCode::Syntax, "a guard cannot count tokens", "use an arc"))
    }

    fn variables(&self) -> &[Variable] {
        self.variables
    }

    fn require_whole(&mut self, multiples: Multiples, refusal: Error) -> Result<(), Error> {
        self.assumed_whole.push((multiples, refusal));
        Ok(())
    }

    fn blocks_unset_reads(&self) -> bool {
        self.blocks_unset_reads
    }

    fn readable(&mut self, slot: Slot) -> Option<Formula> {
        let starts_unset = matches!(self.variables[slot.variable.index()].start, Start::Default(_));
        if !(self.blocks_unset_reads && starts_unset && slot.time == Time::Old) {
            return None;
        }
        Some(Formula::Flag(self.null_flag(slot.variable)?.at(Time::Old)).negated())
    }

    fn null_flag(&mut self, variable: VariableId) -> Option<VariableId> {
        Some(null::track(self.variables, variable))
    }
}

impl Net {
    /// What `text` would mean as the guard of `transition`, where that can be told without reading the file again.
    pub(crate) fn guard_of(&self, transition: TransitionId, text: &str, budget: &Budget) -> Option<Formula> {
        if self.source.blocks_unset_reads || self.source.spelling == Spelling::DecisionRules {
            return None;
        }
        let (index, mut variables) = (VariableIndex::new(&self.variables), self.variables.clone());
        let writes = &self.transition(transition).writes;
        let unprimed_new = if self.source.spelling == Spelling::UnprimedWrites { &writes[..] } else { &[] };
        let piece = Piece::new(text, 0, Escapes::Xml, Role::Condition);
        let mut primed = Vec::new();
        let guard = GuardScope::new(&index, &mut variables, unprimed_new)
            .lower(&piece, &parse_guard(text).ok()?, &mut primed, budget)
            .ok()?
            .into_guard();
        let assumed = self.assumptions.in_guards.get(transition.index()).cloned();
        // Dropping a prime from a guard may drop a write. A removed guard has its writes listed explicitly.
        let listed = &self.transition(transition).origin.listed_writes;
        let is_kept = |id: &VariableId| {
            self.variable(*id).null_of.is_some()
                || listed.contains(id)
                || primed.contains(id)
                || is_trivial(text)
        };
        let is_alike = variables.len() == self.variables.len()
            && primed.iter().all(|id| writes.contains(id))
            && writes.iter().all(is_kept);
        is_alike.then(|| Formula::all([guard].into_iter().chain(assumed)))
    }
}
