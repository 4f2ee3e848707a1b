//! The data perspective that all front ends share: variables, guards and writes.

mod declarations;
pub(super) mod starts;

use std::ops::Range;

use indexmap::IndexSet;

pub(super) use self::declarations::Declaration;
use self::declarations::{declare, undeclared};
use super::guards::{Escapes, Mention, Piece, Role, is_trivial};
use super::{ReadOptions, Strings, UnprimedWrites};
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::Budget;
use crate::base::note::{ElementName, Note, NoteCode};

use crate::base::text::{did_you_mean, listed};
use crate::model::lower::{Lowering, Meaning, Multiples, Scope, VariableIndex};
use crate::model::{
    CountingReals, Formula, Net, PartialCondition, PlaceId, Slot, Spelling, Start, Time, Transition,
    TransitionId, Variable, VariableId, null,
};
use crate::syntax::{Node, NodeId, Tree, encode_name, parse_decision_rules, parse_guard};

/// A transition's data as its file gives it.
#[derive(Debug, Default)]
pub(super) struct Inscription<'a> {
    pub(super) pieces: Vec<Piece<'a>>,
    pub(super) writes: Vec<Mention<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Conventions {
    /// Every variable is declared, and only a prime marks a new value.
    Strict,
    /// The guards show how their exporter marks new values, and imply the variables if the file declares none.
    Detected,
}

pub(super) struct Data<'a> {
    pub(super) file: &'a str,
    pub(super) conventions: Conventions,
    pub(super) declarations: Vec<Declaration>,
    /// One per transition of the net.
    pub(super) inscriptions: Vec<Inscription<'a>>,
}

fn without_suffix(name: &str) -> Option<(&str, Time)> {
    name.strip_suffix("_r")
        .map(|stem| (stem, Time::Old))
        .or_else(|| name.strip_suffix("_w").map(|stem| (stem, Time::New)))
}

/// A declared name wins over the suffix.
fn slot_named(index: &VariableIndex, name: &str) -> Option<Slot> {
    let suffixed = || without_suffix(name).and_then(|(stem, time)| Some(index.get(stem)?.at(time)));
    index.get(name).map(|variable| variable.at(Time::Old)).or_else(suffixed)
}

fn unknown_variable(index: &VariableIndex, name: &str, span: Range<usize>) -> Error {
    let remedy =
        did_you_mean(without_suffix(name).map_or(name, |(stem, _)| stem), index.names(), "declare it");
    Error::new(ErrorCode::UnknownName, format!("unknown variable `{name}`"), remedy).at(span)
}

fn names<'t>(trees: &'t [Vec<Tree<'t>>]) -> impl Iterator<Item = (&'t str, Time)> {
    trees.iter().flatten().flat_map(Tree::nodes).filter_map(|node| match node {
        Node::Name(name) => Some((*name, Time::Old)),
        Node::Primed(name) => Some((*name, Time::New)),
        _ => None,
    })
}

impl Data<'_> {
    /// Fills in the variables of `net`, and the guards, reads and writes of its transitions.
    pub(super) fn install(
        mut self,
        net: &mut Net,
        options: &ReadOptions,
        budget: &Budget,
    ) -> Result<(), Error> {
        let inscriptions = std::mem::take(&mut self.inscriptions);
        let in_guard = |net: &Net, index: usize, piece: &Piece<'_>, error: Error| {
            piece.locate(
                error.context(&format!("in the guard of `{}`", net.transitions[index].name)),
                self.file,
            )
        };
        let infers_variables = self.conventions == Conventions::Detected && self.declarations.is_empty();
        let rules = infers_variables.then(|| decision_rules(&inscriptions, net)).flatten();
        let has_rules = rules.is_some();
        let mut trees = rules.unwrap_or_default();
        for (index, Inscription { pieces, .. }) in inscriptions.iter().enumerate().skip(trees.len()) {
            budget.spend(pieces.iter().map(|piece| piece.text().len()).sum())?;
            let parsed = pieces
                .iter()
                .map(|piece| parse_guard(piece.text()).map_err(|error| in_guard(net, index, piece, error)));
            trees.push(parsed.collect::<Result<Vec<_>, _>>()?);
        }
        if infers_variables {
            self.declarations = undeclared(&inscriptions, &trees);
        }
        let index = declare(net, &self.declarations, &inscriptions, &trees)?;
        net.source.spelling = if has_rules {
            Spelling::DecisionRules
        } else if self.conventions == Conventions::Strict {
            Spelling::Primes
        } else {
            spelling(&index, &inscriptions, &trees, options)
        };
        net.notes.extend(string_spellings_warning(&trees));
        let (mut assumed_whole, mut unprimed_news) = (Vec::new(), Vec::new());
        for (position, (inscription, trees)) in inscriptions.iter().zip(&trees).enumerate() {
            budget.spend(inscription.pieces.iter().map(|piece| piece.text().len()).sum())?;
            let mut writes = Vec::new();
            for Mention { name, span } in
                inscription.writes.iter().chain(inscription.pieces.iter().filter_map(target))
            {
                writes.push(index.get(name).ok_or_else(|| unknown_variable(&index, name, span.clone()))?);
            }
            net.transitions[position].origin.listed_writes.clone_from(&writes);
            let unprimed_new =
                if net.source.spelling == Spelling::UnprimedWrites { writes.clone() } else { Vec::new() };
            let mut conjuncts = Vec::new();
            for (piece, tree) in inscription.pieces.iter().zip(trees) {
                let mut scope = GuardScope::new(&index, &mut net.variables, &unprimed_new);
                let lowered = scope.lower(piece, tree, &mut writes, budget);
                for (multiples, refusal) in scope.assumed_whole {
                    assumed_whole.push((multiples, position, piece, refusal));
                }
                conjuncts.push(lowered.map_err(|error| in_guard(net, position, piece, error))?);
            }
            unprimed_news.push(unprimed_new);
            writes.sort_unstable();
            writes.dedup();
            let transition = &mut net.transitions[position];
            set_conjuncts(transition, conjuncts);
            transition.writes = writes;
        }
        if options.unprimed_writes.is_none() && !self.has_new_values(net, &inscriptions) {
            net.notes.extend(unprimed_write_warning(net));
        }
        starts::choose(net, &self.declarations, &index, options)?;
        if net.source.blocks_unset_reads {
            // Which variables start unset follows from the writes of all guards, so each is lowered again.
            for (position, (inscription, trees)) in inscriptions.iter().zip(&trees).enumerate() {
                let mut scope = GuardScope::new(&index, &mut net.variables, &unprimed_news[position]);
                scope.blocks_unset_reads = true;
                let pieces = inscription.pieces.iter().zip(trees);
                let conjuncts = pieces.map(|(piece, tree)| scope.lower(piece, tree, &mut Vec::new(), budget));
                set_conjuncts(&mut net.transitions[position], conjuncts.collect::<Result<_, _>>()?);
            }
            // A repair may read a variable that no guard reads yet.
            for id in (0..net.declared().len()).map(VariableId::new) {
                if matches!(net.variable(id).start, Start::Default(_)) {
                    null::track(&mut net.variables, id);
                }
            }
        }
        if options.strings == Strings::Mentioned {
            starts::narrow_strings(net, &self.declarations);
        }
        net.complete_null_flags();
        if assumed_whole.is_empty() {
            return Ok(());
        }
        let counters = CountingReals::of(net);
        match assumed_whole.into_iter().find(|(multiples, ..)| !counters.are_whole(multiples)) {
            Some((_, position, piece, refusal)) => Err(in_guard(net, position, piece, refusal)),
            None => Ok(()),
        }
    }

    fn has_new_values(&self, net: &Net, inscriptions: &[Inscription<'_>]) -> bool {
        let assigns = inscriptions
            .iter()
            .flat_map(|inscription| &inscription.pieces)
            .any(|piece| target(piece).is_some());
        let primed =
            || net.transitions.iter().any(|transition| !transition.guard.variables(Time::New).is_empty());
        let has_one_spelling = self.conventions == Conventions::Strict || net.states().is_some();
        assigns || has_one_spelling || net.source.spelling == Spelling::Suffixes || primed()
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

fn set_conjuncts(transition: &mut Transition, conjuncts: Vec<PartialCondition>) {
    transition.origin.may_be_undefined = conjuncts.iter().any(|conjunct| conjunct.defined != Formula::TRUE);
    transition.set_guard(Formula::all(conjuncts.into_iter().map(PartialCondition::into_guard)));
}

fn target<'p, 'a>(piece: &'p Piece<'a>) -> Option<&'p Mention<'a>> {
    if let Role::Assignment(mention) = &piece.role { Some(mention) } else { None }
}

fn spelling(
    index: &VariableIndex,
    inscriptions: &[Inscription<'_>],
    trees: &[Vec<Tree<'_>>],
    options: &ReadOptions,
) -> Spelling {
    let assigns =
        inscriptions.iter().flat_map(|inscription| &inscription.pieces).any(|piece| target(piece).is_some());
    if assigns || names(trees).any(|(_, time)| time == Time::New) {
        Spelling::Primes
    } else if names(trees).any(|(name, _)| without_suffix(name).is_some() && index.get(name).is_none()) {
        Spelling::Suffixes
    } else if options.unprimed_writes == Some(UnprimedWrites::New) {
        Spelling::UnprimedWrites
    } else {
        Spelling::Primes
    }
}

/// The guards as pm4py's decision rules, if all are such and the usual grammar would misread a name.
fn decision_rules<'a>(inscriptions: &[Inscription<'a>], net: &mut Net) -> Option<Vec<Vec<Tree<'a>>>> {
    let parse = |piece: &Piece<'a>| {
        if matches!(piece.role, Role::Condition) { parse_decision_rules(piece.text()) } else { None }
    };
    let trees = inscriptions.iter().map(|inscription| inscription.pieces.iter().map(parse).collect());
    let trees: Vec<Vec<Tree<'a>>> = trees.collect::<Option<_>>()?;
    let raw: IndexSet<&str> =
        names(&trees).map(|(name, _)| name).filter(|name| encode_name(name) != *name).collect();
    let has_empty_rule = inscriptions
        .iter()
        .flat_map(|inscription| &inscription.pieces)
        .any(|piece| piece.text().trim() == "()");
    if raw.is_empty() && !has_empty_rule {
        return None;
    }
    for name in raw {
        let message = format!(
            "the guards are pm4py's decision rules, so `{name}` is one variable; in a property it is `{}`",
            encode_name(name)
        );
        net.notes.push(Note::new(NoteCode::ColumnName, message));
    }
    Some(trees)
}

fn string_spellings_warning(trees: &[Vec<Tree<'_>>]) -> Option<Note> {
    if !trees.iter().flatten().any(Tree::has_escapes) {
        return None;
    }
    let mut spellings = rustc_hash::FxHashMap::default();
    for (value, literal) in trees.iter().flatten().flat_map(Tree::strings) {
        let inside = literal.get(1..literal.len() - 1)?;
        let first = *spellings.entry(value).or_insert(inside);
        if first != inside {
            let message = format!(
                "\"{first}\" and \"{inside}\" are one string here, but two in ProM, which never unescapes; spell them alike"
            );
            return Some(Note::new(NoteCode::StringSpellings, message));
        }
    }
    None
}

fn unprimed_write_warning(net: &Net) -> Option<Note> {
    let ambiguous = net.transitions.iter().filter_map(|transition| {
        let variable = transition.reads.iter().find(|&&variable| transition.writes(variable))?;
        Some(format!("`{}` in `{}`", net.variable(*variable).name, transition.name))
    });
    let ambiguous = Some(listed(ambiguous, 3)).filter(|list| !list.is_empty())?;
    let message = format!(
        "a guard names a variable that its transition writes ({ambiguous}); this is read as the old value, \
         and --unprimed-writes new reads it as the new one"
    );
    let transitions = net
        .transitions
        .iter()
        .filter(|transition| transition.reads.iter().any(|&variable| transition.writes(variable)));
    Some(
        Note::new(NoteCode::UnprimedWrite, message)
            .about(transitions.map(|transition| ElementName::Transition(transition.id.clone()))),
    )
}

struct GuardScope<'a> {
    index: &'a VariableIndex,
    variables: &'a mut Vec<Variable>,
    /// The variables whose unprimed names mean their new values.
    unprimed_new: &'a [VariableId],
    /// These errors are deferred, because which reals are counters is known only after all guards are read.
    assumed_whole: Vec<(Multiples, Error)>,
    blocks_unset_reads: bool,
}

impl<'a> GuardScope<'a> {
    fn new(
        index: &'a VariableIndex,
        variables: &'a mut Vec<Variable>,
        unprimed_new: &'a [VariableId],
    ) -> Self {
        Self { index, variables, unprimed_new, assumed_whole: Vec::new(), blocks_unset_reads: false }
    }

    fn lower(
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
