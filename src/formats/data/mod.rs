//! The data perspective that both file formats share: variables, guards and writes.

mod starts;

use std::ops::Range;

use super::guards::{Mention, Piece, Role};
use super::inference::Inference;
use super::{ReadOptions, UnprimedWrites};
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::{Budget, MAX_VARIABLES};
use crate::base::note::{Note, NoteCode};
use crate::base::number::Number;
use crate::base::text::{did_you_mean, listed};
use crate::model::lower::{Lowering, Meaning, Scope, VariableIndex};
use crate::model::{Formula, Net, PlaceId, Slot, Sort, Spelling, Start, Time, Variable, VariableId};
use crate::syntax::{Node, NodeId, Tree, decode_name, parse_guard};

/// A variable as its file declares it.
#[derive(Debug, Default)]
pub(super) struct Declaration {
    pub(super) name: String,
    pub(super) sort: Option<String>,
    pub(super) min: Option<String>,
    pub(super) max: Option<String>,
    pub(super) initial: Option<String>,
    /// The file says that it starts with any value.
    pub(super) is_free: bool,
    /// The file says that it is a string with these values only.
    pub(super) choices: Option<Vec<String>>,
    pub(super) span: Range<usize>,
}

/// A transition's data as its file gives it.
#[derive(Debug, Default)]
pub(super) struct Inscription<'a> {
    pub(super) pieces: Vec<Piece<'a>>,
    pub(super) writes: Vec<Mention<'a>>,
}

pub(super) struct Data<'a> {
    pub(super) file: &'a str,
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
        let mut trees = Vec::with_capacity(inscriptions.len());
        for (index, Inscription { pieces, .. }) in inscriptions.iter().enumerate() {
            budget.spend(pieces.iter().map(|piece| piece.text().len()).sum())?;
            let parsed = pieces
                .iter()
                .map(|piece| parse_guard(piece.text()).map_err(|error| in_guard(net, index, piece, error)));
            trees.push(parsed.collect::<Result<Vec<_>, _>>()?);
        }
        if self.declarations.is_empty() {
            self.declarations = undeclared(&inscriptions, &trees);
        }
        let index = declare(net, &self.declarations, &inscriptions, &trees)?;
        net.source.spelling = spelling(&index, &inscriptions, &trees, options);

        for (position, (inscription, trees)) in inscriptions.iter().zip(trees).enumerate() {
            budget.spend(inscription.pieces.iter().map(|piece| piece.text().len()).sum())?;
            let mut writes = Vec::new();
            for Mention { name, span } in
                inscription.writes.iter().chain(inscription.pieces.iter().filter_map(target))
            {
                writes.push(index.get(name).ok_or_else(|| unknown_variable(&index, name, span.clone()))?);
            }
            let unprimed_new =
                if net.source.spelling == Spelling::UnprimedWrites { writes.clone() } else { Vec::new() };
            let mut conjuncts = Vec::new();
            for (piece, tree) in inscription.pieces.iter().zip(&trees) {
                let mut scope =
                    GuardScope { index: &index, variables: &mut net.variables, unprimed_new: &unprimed_new };
                let lowered = scope.lower(piece, tree, &mut writes);
                conjuncts.push(lowered.map_err(|error| in_guard(net, position, piece, error))?);
            }
            writes.sort_unstable();
            writes.dedup();
            let transition = &mut net.transitions[position];
            transition.guard = Formula::all(conjuncts);
            transition.reads = transition.guard.variables(Time::Old);
            transition.writes = writes;
        }
        if options.unprimed_writes.is_none() && !self.has_new_values(net, &inscriptions) {
            net.notes.extend(unprimed_write_warning(net));
        }
        write_null_flags(net);
        starts::choose(net, &self.declarations, &index, options)
    }

    fn has_new_values(&self, net: &Net, inscriptions: &[Inscription<'_>]) -> bool {
        let assigns = inscriptions
            .iter()
            .flat_map(|inscription| &inscription.pieces)
            .any(|piece| target(piece).is_some());
        let primed =
            || net.transitions.iter().any(|transition| !transition.guard.variables(Time::New).is_empty());
        assigns || net.states().is_some() || net.source.spelling == Spelling::Suffixes || primed()
    }
}

fn target<'p, 'a>(piece: &'p Piece<'a>) -> Option<&'p Mention<'a>> {
    if let Role::Assignment(mention) = &piece.role { Some(mention) } else { None }
}

fn undeclared(inscriptions: &[Inscription<'_>], trees: &[Vec<Tree<'_>>]) -> Vec<Declaration> {
    let all_suffixed = names(trees).all(|(name, _)| without_suffix(name).is_some());
    let in_guards = names(trees)
        .map(|(name, _)| without_suffix(name).filter(|_| all_suffixed).map_or(name, |(stem, _)| stem));
    let written =
        inscriptions.iter().flat_map(|data| data.writes.iter().chain(data.pieces.iter().filter_map(target)));
    let mut seen = rustc_hash::FxHashSet::default();
    let distinct =
        written.map(|mention| &*mention.name).chain(in_guards).filter(|name| seen.insert(decode_name(name)));
    distinct.map(|name| Declaration { name: name.to_owned(), ..Declaration::default() }).collect()
}

fn declare(
    net: &mut Net,
    declarations: &[Declaration],
    inscriptions: &[Inscription<'_>],
    trees: &[Vec<Tree<'_>>],
) -> Result<VariableIndex, Error> {
    if declarations.len() > MAX_VARIABLES {
        return Err(Error::new(
            ErrorCode::TooLarge,
            format!("more than {MAX_VARIABLES} variables"),
            "remove those that no guard reads",
        ));
    }
    net.variables = declarations
        .iter()
        .map(|declaration| Variable {
            origin: declaration.span.start,
            ..Variable::new(&declaration.name, Sort::Real)
        })
        .collect();
    let index = VariableIndex::new(&net.variables);
    let declared = declarations.iter().map(Declaration::declared_sort).collect::<Result<Vec<_>, _>>()?;
    let mut sorts = declared.clone();
    if sorts.contains(&None) {
        let variable_named = |name: &str| slot_named(&index, name).map(|slot| slot.variable);
        let mut inference = Inference {
            sorts: &mut sorts,
            variable_named: &variable_named,
            alike: Vec::new(),
            integers: Vec::new(),
        };
        for (piece, tree) in
            inscriptions.iter().flat_map(|inscription| &inscription.pieces).zip(trees.iter().flatten())
        {
            match target(piece).and_then(|mention| index.get(&mention.name)) {
                Some(variable) => inference.assign(variable, tree),
                None => inference.expect(tree, tree.root(), Some(Sort::Boolean)),
            }
        }
        inference.finish();
    }
    for (position, (variable, declaration)) in net.variables.iter_mut().zip(declarations).enumerate() {
        if index.get(&variable.name) != Some(VariableId::new(position)) {
            return Err(declaration.fault("is declared twice", "remove or rename one of the two"));
        }
        variable.sort = declared[position].or(sorts[position]).unwrap_or(Sort::Real);
        if declared[position].is_none() {
            let message = format!(
                "`{}` has no declared type and is taken to be: {}",
                variable.name,
                variable.sort.name()
            );
            net.notes.push(Note::new(NoteCode::InferredType, message));
        }
        declaration.bound(variable)?;
    }
    Ok(index)
}

impl Declaration {
    fn fault(&self, what: &str, remedy: &str) -> Error {
        Error::new(ErrorCode::Structure, format!("the variable `{}` {what}", self.name), remedy)
            .at(self.span.clone())
    }

    fn declared_sort(&self) -> Result<Option<Sort>, Error> {
        let remedy = "use java.lang.Long, java.lang.Double, java.lang.Boolean, java.lang.String or java.util.Date; in JSON int, rat, bool or string";
        let sort = |name: &String| {
            Sort::named(name).ok_or_else(|| self.fault(&format!("has the unknown type `{name}`"), remedy))
        };
        self.sort.as_ref().map(sort).transpose()
    }

    fn bound(&self, variable: &mut Variable) -> Result<(), Error> {
        if variable.sort == Sort::String {
            variable.choices = self
                .choices
                .as_ref()
                .map(|choices| choices.iter().map(|text| text.as_str().into()).collect());
        }
        if !variable.sort.is_numeric() {
            return Ok(());
        }
        let sort = variable.sort;
        let read = |text: &Option<String>, infinity: &str, round: fn(&Number) -> Number| {
            let Some(text) =
                text.as_deref().map(str::trim).filter(|text| !["", "null", infinity].contains(text))
            else {
                return Ok(None);
            };
            let bound =
                Sort::Real.value(text).or_else(|| sort.value(text)).and_then(|value| value.number().cloned());
            let bound = bound.ok_or_else(|| {
                self.fault(&format!("has the bound `{text}`, which is no number"), "correct or remove it")
            })?;
            Ok::<_, Error>(Some(if sort.is_integer() { round(&bound) } else { bound }))
        };
        variable.min = read(&self.min, "-Infinity", Number::ceil)?;
        variable.max = read(&self.max, "Infinity", Number::floor)?;
        if variable.min.as_ref().zip(variable.max.as_ref()).is_some_and(|(min, max)| min > max) {
            return Err(self.fault("has no value between its bounds", "make the minimum at most the maximum"));
        }
        Ok(())
    }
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
    Some(Note::new(NoteCode::UnprimedWrite, message))
}

/// Whoever writes a variable also clears its `null` flag.
fn write_null_flags(net: &mut Net) {
    for flag in net.variable_ids().skip(net.declared().len()) {
        let variable = net.variable(flag).null_of;
        let writers =
            net.transitions.iter_mut().filter(|transition| variable.is_some_and(|v| transition.writes(v)));
        writers.for_each(|transition| transition.writes.push(flag));
    }
}

struct GuardScope<'a> {
    index: &'a VariableIndex,
    variables: &'a mut Vec<Variable>,
    /// The variables whose unprimed names mean their new values.
    unprimed_new: &'a [VariableId],
}

impl GuardScope<'_> {
    fn lower(
        &mut self,
        piece: &Piece<'_>,
        tree: &Tree<'_>,
        writes: &mut Vec<VariableId>,
    ) -> Result<Formula, Error> {
        // From the tree and not the formula: a prime writes its variable even in `true || x' > 0`.
        let before = writes.len();
        let could_write = piece.text().contains('\'') || piece.text().contains("_w");
        let written = tree
            .nodes()
            .filter(|_| could_write)
            .filter_map(|node| self.slot(node))
            .filter(|slot| slot.time == Time::New);
        writes.extend(written.map(|slot| slot.variable));

        let assigned = target(piece).and_then(|mention| self.index.get(&mention.name));
        let mut lowering = Lowering { tree, scope: self };
        let formula = match assigned {
            Some(variable) => lowering.assignment(variable.at(Time::New))?,
            None => lowering.condition(tree.root())?,
        };
        if matches!(piece.role, Role::Postcondition) && writes.len() == before && formula != Formula::TRUE {
            return Err(tree.error(
                tree.root(),
                ErrorCode::Syntax,
                "this postcondition names no new value",
                "write x' for the new value of x",
            ));
        }
        Ok(formula)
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

    fn sort(&self, variable: VariableId) -> Sort {
        self.variables[variable.index()].sort
    }

    fn null_flag(&mut self, variable: VariableId) -> Option<VariableId> {
        let known = self.variables.iter().rposition(|flag| flag.null_of == Some(variable));
        Some(VariableId::new(known.unwrap_or_else(|| {
            let name = format!("{} == null", self.variables[variable.index()].name);
            self.variables.push(Variable {
                null_of: Some(variable),
                start: Start::Free,
                ..Variable::new(&name, Sort::Boolean)
            });
            self.variables.len() - 1
        })))
    }
}
