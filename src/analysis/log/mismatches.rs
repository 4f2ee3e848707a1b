//! The activities and variables that a log and a net do not share.

use indexmap::IndexSet;

use super::suggestions;
use crate::base::note::{Note, NoteCode};
use crate::base::text::{listed, resembling, shortened};
use crate::logs::{Presence, Vocabulary, plain_label};
use crate::model::{Element, Net, TransitionId, VariableId};

const MOST_NAMED: usize = 8;

fn note(what: &str, missing: &[&str], candidates: &[&str]) -> Option<Note> {
    let near = |index: usize, name: &str| {
        if index < MOST_NAMED { resembling(name, candidates.iter().copied()) } else { None }
    };
    let named = |(index, name): (usize, &&str)| match near(index, name) {
        Some(near) => format!("`{}` (nearest: `{}`)", shortened(name, 80), shortened(near, 80)),
        None => format!("`{}`", shortened(name, 80)),
    };
    (!missing.is_empty()).then(|| {
        Note::new(
            NoteCode::LogMismatch,
            format!("{what}: {}", listed(missing.iter().enumerate().map(named), MOST_NAMED)),
        )
    })
}

pub(in crate::analysis) fn notes(net: &Net, vocabulary: Vocabulary) -> Vec<Note> {
    let labels: Vec<_> = net
        .transitions
        .iter()
        .filter(|transition| !transition.silent)
        .map(|transition| plain_label(&transition.name))
        .collect();
    let labels: IndexSet<&str> = labels.iter().map(|label| &**label).collect();
    let activities: Vec<&str> = vocabulary.activities.iter().map(|name| &**name).collect();
    let unknown: Vec<&str> = activities.iter().copied().filter(|name| !labels.contains(name)).collect();
    let unseen: Vec<&str> =
        labels.iter().copied().filter(|&name| !vocabulary.activities.contains(name)).collect();
    let with = |presence: Presence| {
        let ids = net.variable_ids().zip(&vocabulary.presence).filter(move |entry| *entry.1 == presence);
        ids.map(|entry| entry.0)
    };
    let name = |id: VariableId| net.variable(id).name.as_str();
    let unset: Vec<&str> = with(Presence::Nowhere).map(name).collect();
    let is_written = |id: &VariableId| net.transitions.iter().any(|transition| transition.writes(*id));
    let unused: Vec<&str> = with(Presence::OnCases).filter(is_written).map(name).collect();
    let attributes: Vec<&str> = vocabulary.attributes.iter().map(String::as_str).collect();
    let variables = |ids: Vec<VariableId>| ids.into_iter().map(|id| Element::Variable(id).name(net));
    let has_no_event = |&id: &TransitionId| {
        let transition = net.transition(id);
        !transition.silent && !vocabulary.activities.contains(&*plain_label(&transition.name))
    };
    let found = [
        note(
            "the net has no transition for some activities of the log, so their cases deviate",
            &unknown,
            &Vec::from_iter(labels.iter().copied()),
        ),
        note(
            "the log has no event for some transitions",
            &unseen,
            if unknown.is_empty() { &activities } else { &unknown },
        ).map(|note| note.about(net.transition_ids().filter(has_no_event).map(|id| Element::Transition(id).name(net)))),
        note("the log has no value for some variables, so they take any", &unset, &attributes).map(|note| note.about(variables(with(Presence::Nowhere).collect()))),
        note(
            "transitions write some variables that the log has only as attributes of the case, so they write any value",
            &unused,
            &[],
        ).map(|note| note.about(variables(with(Presence::OnCases).filter(is_written).collect()))),
    ];
    vocabulary
        .notes
        .iter()
        .cloned()
        .chain(found.into_iter().flatten())
        .chain(suggestions::notes(net, &vocabulary))
        .collect()
}
