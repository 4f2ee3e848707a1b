//! Variables as a file declares them, or as its guards imply them.

use std::ops::Range;

use super::inscription::{Inscription, names, slot_named, target, without_suffix};
use crate::base::error::{Error, ErrorCode};
use crate::base::limits::MAX_VARIABLES;
use crate::base::note::{ElementName, Note, NoteCode};
use crate::base::number::Number;
use crate::frontends::inference::Inference;
use crate::model::lower::VariableIndex;
use crate::model::{Net, Sort, Variable, null};
use crate::syntax::{Tree, decode_name};

/// A variable as its file declares it.
#[derive(Clone, Debug, Default)]
pub(in crate::frontends) struct Declaration {
    pub(in crate::frontends) name: String,
    pub(in crate::frontends) sort: Option<String>,
    pub(in crate::frontends) min: Option<String>,
    pub(in crate::frontends) max: Option<String>,
    pub(in crate::frontends) initial: Option<String>,
    pub(in crate::frontends) nullable: bool,
    /// The file says that it starts as null.
    pub(in crate::frontends) starts_null: bool,
    /// The file says that it starts with any value.
    pub(in crate::frontends) is_free: bool,
    /// The file says that it is a string that is never narrowed.
    pub(in crate::frontends) is_any_string: bool,
    /// The file says that it is a string with these values only.
    pub(in crate::frontends) choices: Option<Vec<String>>,
    pub(in crate::frontends) span: Range<usize>,
}

pub(super) fn undeclared(inscriptions: &[Inscription<'_>], trees: &[Vec<Tree<'_>>]) -> Vec<Declaration> {
    let all_suffixed = names(trees).all(|(name, _)| without_suffix(name).is_some());
    let in_guards = names(trees).map(|(name, _)| match without_suffix(name) {
        Some((stem, _)) if all_suffixed => stem,
        _ => name,
    });
    let written =
        inscriptions.iter().flat_map(|data| data.writes.iter().chain(data.pieces.iter().filter_map(target)));
    let mut seen = rustc_hash::FxHashSet::default();
    let distinct =
        written.map(|mention| &*mention.name).chain(in_guards).filter(|name| seen.insert(decode_name(name)));
    distinct.map(|name| Declaration { name: name.to_owned(), ..Declaration::default() }).collect()
}

pub(super) fn declare(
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
            origin: (!declaration.span.is_empty()).then(|| declaration.span.clone()),
            nullable: declaration.nullable,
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
        let found = index.get(&variable.name).map(|id| id.index());
        if found != Some(position) {
            let later = &declarations[found.unwrap_or(0).max(position)];
            return Err(later.fault("is declared twice", "remove or rename one of the two"));
        }
        variable.sort = declared[position].or(sorts[position]).unwrap_or(Sort::Real);
        if declared[position].is_none() {
            let message = format!(
                "`{}` has no declared type and is taken to be: {}",
                variable.name,
                variable.sort.as_str()
            );
            net.notes.push(
                Note::new(NoteCode::InferredType, message)
                    .about([ElementName::Variable(variable.spelling.clone())]),
            );
        }
        declaration.bound(variable)?;
    }
    null::track_nullable(&mut net.variables);
    Ok(index)
}

impl Declaration {
    pub(super) fn fault(&self, what: &str, remedy: &str) -> Error {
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
