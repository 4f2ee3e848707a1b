//! What the notes of a result are made from. A part of a log lacks activities and values that the whole has, so the
//! notes of a sum are made anew from the vocabularies of its parts.

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::rules::Rules;
use crate::analysis::log::mismatches;
use crate::base::error::Error;
use crate::base::limits::Budget;
use crate::base::note::{Note, NoteCode, StoredNote};
use crate::frontends::NamedProperty;
use crate::logs::{Presence, Vocabulary};
use crate::model::Net;

const PRESENCES: [Presence; 3] = [Presence::Nowhere, Presence::OnCases, Presence::OnEvents];

/// A [`Vocabulary`] that can be stored and added to.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct StoredVocabulary {
    activities: IndexSet<String>,
    attributes: IndexSet<String>,
    /// For each variable, an index into [`PRESENCES`].
    presence: Vec<usize>,
    /// For each variable, whether it changes within a case although no transition writes it.
    changes_unwritten: Vec<bool>,
    notes: Vec<StoredNote>,
}

impl StoredVocabulary {
    fn new(net: &Net, vocabulary: &Vocabulary) -> Self {
        let changes_unwritten = net
            .variable_ids()
            .zip(&vocabulary.changes_within_cases)
            .map(|(id, &changes)| changes && !net.transitions.iter().any(|transition| transition.writes(id)));
        let rank = |presence: &Presence| PRESENCES.partition_point(|lower| lower < presence);
        Self {
            activities: vocabulary.activities.iter().map(|name| name.to_string()).collect(),
            attributes: vocabulary.attributes.iter().cloned().collect(),
            presence: vocabulary.presence.iter().map(rank).collect(),
            changes_unwritten: changes_unwritten.collect(),
            notes: vocabulary.notes.iter().map(StoredNote::from).collect(),
        }
    }

    fn add(&mut self, other: &Self) {
        self.activities.extend(other.activities.iter().cloned());
        self.attributes.extend(other.attributes.iter().cloned());
        for (presence, &in_other) in self.presence.iter_mut().zip(&other.presence) {
            *presence = in_other.max(*presence);
        }
        for (changes, in_other) in self.changes_unwritten.iter_mut().zip(&other.changes_unwritten) {
            *changes |= in_other;
        }
        for note in &other.notes {
            // That note names only the first of its examples.
            let is_repeated = |known: &StoredNote| {
                known == note
                    || (known.has_code(NoteCode::LogLifecycle) && note.has_code(NoteCode::LogLifecycle))
            };
            if !self.notes.iter().any(is_repeated) {
                self.notes.push(note.clone());
            }
        }
    }

    fn restored(&self, net: &Net) -> Vocabulary {
        let variables = 0..net.declared().len();
        let presence = |index: usize| PRESENCES.get(*self.presence.get(index)?).copied();
        Vocabulary {
            activities: self.activities.iter().map(|name| name.as_str().into()).collect(),
            attributes: self.attributes.iter().cloned().collect(),
            presence: variables.clone().map(|index| presence(index).unwrap_or(Presence::Nowhere)).collect(),
            changes_within_cases: variables
                .map(|index| self.changes_unwritten.get(index) == Some(&true))
                .collect(),
            notes: StoredNote::restored(&self.notes),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct NoteSources {
    of_net: Vec<StoredNote>,
    /// `None` if a limit ended the reading of the log.
    vocabulary: Option<StoredVocabulary>,
}

impl NoteSources {
    pub(super) fn new(net: &Net, vocabulary: Option<&Vocabulary>) -> Self {
        let of_net = net.notes.iter().filter(|note| note.code != NoteCode::NoGuards);
        Self {
            of_net: of_net.map(StoredNote::from).collect(),
            vocabulary: vocabulary.map(|vocabulary| StoredVocabulary::new(net.as_drawn(), vocabulary)),
        }
    }

    pub(crate) fn add(&mut self, other: &Self) {
        match (&mut self.vocabulary, &other.vocabulary) {
            (Some(vocabulary), Some(of_other)) => vocabulary.add(of_other),
            _ => self.vocabulary = None,
        }
    }

    /// How dates and numbers were read where the log left that open. `None` if the log was not read to its end.
    pub(crate) fn guesses(&self) -> Option<IndexSet<String>> {
        let notes = StoredNote::restored(&self.vocabulary.as_ref()?.notes).into_iter();
        let guesses = notes.filter(|note| matches!(note.code, NoteCode::LogDates | NoteCode::LogNumbers));
        Some(guesses.map(|note| note.message).collect())
    }

    /// The notes for this net and these rules. The net need not have its observed writers.
    pub(crate) fn notes(&self, net: &Net, rules: &[NamedProperty]) -> Result<Vec<Note>, Error> {
        let net = net.as_drawn();
        Ok(self.notes_with(net, &Rules::new(net, rules, &Budget::timed(None))?))
    }

    pub(super) fn notes_with(&self, net: &Net, rules: &Rules) -> Vec<Note> {
        let mut notes = StoredNote::restored(&self.of_net);
        if let Some(vocabulary) = &self.vocabulary {
            let vocabulary = vocabulary.restored(net);
            notes.extend(rules.notes(net, &vocabulary));
            notes.extend(mismatches::notes(net, vocabulary));
        }
        Note::one_per_kind(notes)
    }
}
