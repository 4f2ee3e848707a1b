//! Initial values and narrowed strings.

use std::sync::Arc;

use indexmap::IndexSet;

use super::declarations::{Declaration, DeclaredStart, StringDomain};
use crate::base::error::{Error, ErrorCode};
use crate::base::note::{ElementName, Note, NoteCode};
use crate::base::text::did_you_mean;
use crate::frontends::{Init, ReadOptions};
use crate::model::lower::VariableIndex;
use crate::model::{Net, Sort, Start, Value, Variable};

pub(super) fn choose(
    net: &mut Net,
    declarations: &[Declaration],
    index: &VariableIndex,
    options: &ReadOptions,
) -> Result<(), Error> {
    let mut written = vec![false; net.variables.len()];
    for variable in net.transitions.iter().flat_map(|transition| &transition.writes) {
        written[variable.index()] = true;
    }
    let blanket = options.init.iter().rfind(|rule| !matches!(rule, Init::Value(..)));
    net.source.blocks_unset_reads = blanket == Some(&Init::Unset);
    let blanket = blanket.filter(|&rule| *rule != Init::Unset);
    for (position, (variable, declaration)) in net.variables.iter_mut().zip(declarations).enumerate() {
        variable.start = match (declared_value(variable, declaration)?, blanket) {
            (Some(value), _) => {
                if !variable.within_bounds(&value) {
                    let message = format!("`{}` starts as {value}, outside its bounds", variable.name);
                    net.notes.push(
                        Note::new(NoteCode::InitialOutOfBounds, message)
                            .about([ElementName::Variable(variable.spelling.clone())]),
                    );
                }
                Start::Given(value)
            }
            (None, Some(Init::Zero)) => Start::Given(variable.zero()),
            (None, Some(_)) => Start::Free,
            (None, None)
                if matches!(declaration.start, DeclaredStart::Any | DeclaredStart::ValueOrAny(_)) =>
            {
                Start::Free
            }
            (None, None) if written[position] && variable.nullable => Start::Default(Value::Null),
            (None, None) if written[position] => Start::Default(variable.zero()),
            (None, None) => Start::Input,
        };
    }
    for rule in &options.init {
        if let Init::Value(name, text) = rule {
            let unknown = || {
                usage(
                    format!("--init names the unknown variable `{name}`"),
                    did_you_mean(name, index.names(), "the model has no variables"),
                )
            };
            let variable = &mut net.variables[index.get(name).ok_or_else(unknown)?.index()];
            variable.start = Start::Given(requested_value(variable, text)?);
        }
    }
    Ok(())
}

fn usage(message: String, remedy: impl Into<String>) -> Error {
    Error::new(ErrorCode::Usage, message, remedy)
}

fn declared_value(variable: &Variable, declaration: &Declaration) -> Result<Option<Value>, Error> {
    let text = match &declaration.start {
        DeclaredStart::Unstated | DeclaredStart::Any => return Ok(None),
        DeclaredStart::Null => return Ok(Some(Value::Null)),
        DeclaredStart::Value(text) | DeclaredStart::ValueOrAny(text) => text,
    };
    if variable.sort != Sort::String {
        match text.trim() {
            "null" if variable.nullable => return Ok(Some(Value::Null)),
            "" | "null" => return Ok(None),
            _ => {}
        }
    }
    let fault = format!("has the initial value `{text}`, which is no {}", variable.sort.as_str());
    variable.sort.value(text).map(Some).ok_or_else(|| declaration.fault(&fault, "correct or remove it"))
}

fn requested_value(variable: &Variable, text: &str) -> Result<Value, Error> {
    if variable.nullable && text.trim() == "null" {
        return Ok(Value::Null);
    }
    let unquoted = text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text);
    let (name, sort) = (&variable.name, variable.sort.as_str());
    let value = variable.sort.value(unquoted);
    let value = value.ok_or_else(|| {
        usage(
            format!("--init gives `{name}` the value `{text}`"),
            format!("give a value of its type: {sort}"),
        )
    })?;
    if !variable.within_bounds(&value) {
        let bounds = [("at least", &variable.min), ("at most", &variable.max)]
            .into_iter()
            .filter_map(|(words, bound)| Some(format!("{words} {}", bound.as_ref()?)));
        let remedy = format!("it must be {}", bounds.collect::<Vec<_>>().join(" and "));
        return Err(usage(format!("--init gives `{name}` the value {value}, outside its bounds"), remedy));
    }
    Ok(value)
}

/// Per variable, the strings that guards compare it with.
fn literals(net: &Net) -> Vec<IndexSet<Arc<str>>> {
    let mut literals = vec![IndexSet::<Arc<str>>::new(); net.variables.len()];
    for (variable, text) in net.transitions.iter().flat_map(|transition| transition.guard.string_literals()) {
        literals[variable.index()].insert(text);
    }
    literals
}

/// The net as `--strings mentioned` would read it.
pub(crate) fn with_mentioned_strings(net: &Net) -> Net {
    let mut narrowed = net.clone();
    for (variable, literals) in
        narrowed.variables.iter_mut().zip(literals(net)).filter(|entry| !entry.1.is_empty())
    {
        variable.choices.get_or_insert_with(|| literals.into_iter().collect());
    }
    narrowed.complete_null_flags();
    narrowed
}

pub(super) fn narrow_strings(net: &mut Net, declarations: &[Declaration]) {
    let literals = literals(net);
    for ((variable, literals), declaration) in net.variables.iter_mut().zip(literals).zip(declarations) {
        if variable.sort != Sort::String || declaration.strings != StringDomain::Unstated {
            continue;
        }
        if literals.is_empty() {
            // With an empty domain, no transition could write the variable.
            let message =
                format!("no guard compares `{}` with a literal, so it keeps all its values", variable.name);
            net.notes.push(
                Note::new(NoteCode::StringNotNarrowed, message)
                    .about([ElementName::Variable(variable.spelling.clone())]),
            );
        } else {
            variable.choices = Some(literals.into_iter().collect());
        }
    }
}
