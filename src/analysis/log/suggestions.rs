//! Notes that suggest `--bind` and `--writers observed`, and that warn of a binding that gives no values.

use crate::base::note::{Note, NoteCode};
use crate::base::text::{listed, resembling, shell_quoted, shortened};
use crate::logs::{Presence, Vocabulary, one_hot_splits, plain_label};
use crate::model::{Element, Net, Sort, Time, TimeUnit, ValueSource, Variable, VariableId};
use crate::syntax::quoted;

const MOST_NAMED: usize = 4;
/// Parts of a name which suggest that a number is a span of time.
const DELAY_WORDS: [&str; 7] = ["delay", "duration", "elapsed", "since", "time", "wait", "late"];
/// The usual names of the attribute that says who did something.
const RESOURCES: [&str; 3] = ["org:resource", "resource", "user"];

pub(super) fn notes(net: &Net, vocabulary: &Vocabulary) -> Vec<Note> {
    let mut is_in_guard = vec![false; net.variables.len()];
    let mut is_written = is_in_guard.clone();
    for transition in &net.transitions {
        for id in transition.reads.iter().copied().chain(transition.guard.variables(Time::New)) {
            is_in_guard[net.owner(id).index()] = true;
        }
        for id in &transition.writes {
            is_written[id.index()] = true;
        }
    }
    let (mut unbound, mut one_hot, mut changing, mut notes) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (id, variable) in net.variable_ids().zip(net.declared()) {
        let is_missing = vocabulary.presence[id.index()] == Presence::Nowhere;
        match &variable.source {
            Some(source) if is_missing => {
                notes.push(about(net, &[id], empty_binding(variable, source, vocabulary)))
            }
            _ if !is_in_guard[id.index()] => {}
            _ if is_missing && is_one_hot(net, variable, vocabulary) => one_hot.push(id),
            _ if is_missing => unbound.push(id),
            _ if vocabulary.changes_within_cases[id.index()] && !is_written[id.index()] => changing.push(id),
            _ => {}
        }
    }
    let names = |ids: &[VariableId]| {
        listed(ids.iter().map(|&id| format!("`{}`", shortened(&net.variable(id).name, 80))), MOST_NAMED)
    };
    if !unbound.is_empty() {
        let flags = unbound.iter().take(MOST_NAMED).map(|&id| {
            let variable = net.variable(id);
            format!(
                "--bind {}",
                shell_quoted(&format!("{}={}", variable.name, likely_source(variable, vocabulary)))
            )
        });
        let message = format!(
            "what guards say of {} is not checked; say where the log has the values, as in {}",
            names(&unbound),
            flags.collect::<Vec<_>>().join(" ")
        );
        notes.push(about(net, &unbound, Note::new(NoteCode::LogBinding, message)));
    }
    if !one_hot.is_empty() {
        let message = format!(
            "the log has the attribute behind {}; to take the values from it, add --writers observed",
            names(&one_hot)
        );
        notes.push(about(net, &one_hot, Note::new(NoteCode::LogWriters, message)));
    }
    if !changing.is_empty() {
        let (verb, pronoun) = if changing.len() == 1 { ("changes", "it") } else { ("change", "them") };
        let message = format!(
            "{} {verb} within cases, but no transition writes {pronoun}, so guards see only the first value; add --writers observed",
            names(&changing)
        );
        notes.push(about(net, &changing, Note::new(NoteCode::LogWriters, message)));
    }
    Note::one_per_kind(notes)
}

fn about(net: &Net, variables: &[VariableId], note: Note) -> Note {
    note.about(variables.iter().map(|&id| Element::Variable(id).name(net)))
}

fn attributes(vocabulary: &Vocabulary) -> impl Iterator<Item = &str> {
    vocabulary.attributes.iter().map(String::as_str)
}

fn is_one_hot(net: &Net, variable: &Variable, vocabulary: &Vocabulary) -> bool {
    let is_logged_string = |name: &str| {
        let mut declared = net.declared().iter().zip(&vocabulary.presence);
        declared.any(|(other, &presence)| {
            other.name == name && other.sort == Sort::String && presence != Presence::Nowhere
        })
    };
    one_hot_splits(variable).any(|(name, _)| vocabulary.attributes.contains(name) || is_logged_string(name))
}

/// The source that the variable's name and type suggest, as `--bind` takes it.
fn likely_source(variable: &Variable, vocabulary: &Vocabulary) -> String {
    let name = variable.name.to_lowercase();
    let unit = TimeUnit::ALL.into_iter().map(|unit| unit.name).find(|unit| name.contains(unit));
    let is_delay = matches!(variable.sort, Sort::Integer | Sort::Real)
        && (unit.is_some() || DELAY_WORDS.iter().any(|word| name.contains(word)));
    if is_delay && let Some(first) = vocabulary.activities.first() {
        return format!("{} since {}", unit.unwrap_or("hours"), quoted(first));
    }
    let resource = attributes(vocabulary).find(|name| RESOURCES.contains(&&*name.to_lowercase()));
    match (resembling(&variable.name, attributes(vocabulary)), variable.sort, resource) {
        (Some(attribute), ..) | (None, Sort::String, Some(attribute)) => {
            let is_keyword = attribute.contains(" since ") || attribute.starts_with('"');
            if is_keyword { quoted(attribute) } else { attribute.to_owned() }
        }
        (None, Sort::Date, _) => "time".to_owned(),
        _ => "ATTRIBUTE".to_owned(),
    }
}

fn empty_binding(variable: &Variable, source: &ValueSource, vocabulary: &Vocabulary) -> Note {
    let hint = |near: Option<&str>| {
        near.map(|near| format!(" (nearest: `{}`)", shortened(near, 80))).unwrap_or_default()
    };
    let activity = if let ValueSource::Delay(_, earlier) = source { earlier.activity() } else { None };
    let cause = match (source.attribute(), activity) {
        (Some(attribute), _) => {
            format!(
                "the log has no value for that attribute{}",
                hint(resembling(attribute, attributes(vocabulary)))
            )
        }
        (None, Some(activity)) if !vocabulary.activities.contains(&*plain_label(activity)) => {
            let activities = vocabulary.activities.iter().map(|name| &**name);
            format!("the log has no such activity{}", hint(resembling(activity, activities)))
        }
        (None, _) if *source == ValueSource::Time => "no event has a date".to_owned(),
        (None, _) => "no event with a date follows such an event with a date".to_owned(),
    };
    Note::new(NoteCode::EmptyBinding, format!("`{}` is bound to {source}, but {cause}", variable.name))
}
