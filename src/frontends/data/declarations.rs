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
    /// `None` if the type is to be inferred from the guards.
    pub(in crate::frontends) sort: Option<Sort>,
    pub(in crate::frontends) min: Option<String>,
    pub(in crate::frontends) max: Option<String>,
    pub(in crate::frontends) nullable: bool,
    pub(in crate::frontends) start: DeclaredStart,
    pub(in crate::frontends) strings: StringDomain,
    pub(in crate::frontends) span: Range<usize>,
}

/// What a file says of a variable's initial value.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(in crate::frontends) enum DeclaredStart {
    #[default]
    Unstated,
    Any,
    /// Only for a nullable variable.
    Null,
    /// The text of a value, parsed once the type is known. Except for strings, a blank text counts as `Unstated`.
    Value(String),
    /// Like `Value`, but a blank text counts as `Any`.
    ValueOrAny(String),
}

impl DeclaredStart {
    /// For formats that can state several starts at once. Null takes precedence over a value, and a value over any.
    pub(in crate::frontends) fn of(is_null: bool, value: Option<String>, is_any: bool) -> Self {
        match (value, is_any) {
            _ if is_null => Self::Null,
            (Some(text), false) => Self::Value(text),
            (Some(text), true) => Self::ValueOrAny(text),
            (None, true) => Self::Any,
            (None, false) => Self::Unstated,
        }
    }
}

/// What a file says of the values of a string variable. Ignored for other types.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(in crate::frontends) enum StringDomain {
    /// Every string, unless `--strings mentioned` narrows the variable.
    #[default]
    Unstated,
    /// Every string, even with `--strings mentioned`.
    Any,
    Choices(Vec<String>),
}

/// Declarations for the variables that guards and writes name, in a file that declares none.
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
    unknown_type: Option<Error>,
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
    if let Some(error) = unknown_type {
        return Err(error);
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
    let mut sorts: Vec<_> = declarations.iter().map(|declaration| declaration.sort).collect();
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
        variable.sort = declaration.sort.or(sorts[position]).unwrap_or(Sort::Real);
        if declaration.sort.is_none() {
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

    pub(in crate::frontends) fn set_sort(&mut self, type_name: &str) -> Result<(), Error> {
        let remedy = "use java.lang.Long, java.lang.Double, java.lang.Boolean, java.lang.String or java.util.Date; in JSON int, rat, bool or string";
        let unknown = || self.fault(&format!("has the unknown type `{type_name}`"), remedy);
        self.sort = Some(Sort::named(type_name).ok_or_else(unknown)?);
        Ok(())
    }

    fn bound(&self, variable: &mut Variable) -> Result<(), Error> {
        if let (Sort::String, StringDomain::Choices(choices)) = (variable.sort, &self.strings) {
            variable.choices = Some(choices.iter().map(|text| text.as_str().into()).collect());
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
