//! Changes to a model, and how they get into its file.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Formula, Marking, Net, PlaceId, Start, Transition, TransitionId, VariableId};
use crate::base::error::Error;
use crate::base::note::Note;

/// A guard as a change of the old one: `(old && also) || otherwise`.
pub(crate) struct NewGuard {
    pub(crate) transition: TransitionId,
    pub(crate) also: Formula,
    pub(crate) otherwise: Formula,
}

#[derive(Clone, Debug)]
pub(crate) enum Edit {
    /// The text is in the file's own guard language. A transition whose guard is removed keeps its writes.
    SetGuard(TransitionId, String),
    /// Removes the transition and its arcs.
    RemoveTransition(TransitionId),
    /// Removes a place that has no arcs left.
    RemovePlace(PlaceId),
    /// Writes out the value that a declared variable starts with.
    StateInitialValue(VariableId),
    /// Writes out the values of a declared string, so that `--strings mentioned` no longer chooses them.
    StateStrings(VariableId),
    /// Declares all variables as they were inferred, in a file that declares none.
    DeclareVariables,
    /// Adds what other tools need to tell the transitions apart.
    IdentifyTransitions,
}

/// New text for some bytes of the decoded file.
#[derive(Clone, Debug)]
pub(crate) struct Replacement {
    pub(crate) range: Range<usize>,
    pub(crate) text: String,
}

/// Whether some values may satisfy a formula.
pub(crate) type IsPossible<'a> = &'a mut dyn FnMut(&Formula) -> bool;

/// These methods delegate to the front end's editor. Without one, they return defaults and change nothing.
impl Net {
    pub(crate) fn guard_text(&self, transition: TransitionId) -> String {
        self.source.editor.as_ref().map(|editor| editor.guard_text(self, transition)).unwrap_or_default()
    }

    pub(crate) fn trivial_guard(&self) -> &'static str {
        self.source.editor.as_ref().map_or("true", |editor| editor.trivial_guard(self))
    }

    pub(crate) fn spell(&self, guards: &[NewGuard], is_possible: IsPossible<'_>) -> Vec<String> {
        self.source.editor.as_ref().map(|editor| editor.spell(self, guards, is_possible)).unwrap_or_default()
    }

    pub(crate) fn replacements(&self, edits: &[Edit]) -> Vec<Replacement> {
        self.source.editor.as_ref().map(|editor| editor.replacements(self, edits)).unwrap_or_default()
    }

    pub(crate) fn warnings_about_other_tools(&self) -> Vec<Note> {
        self.source.editor.as_ref().map(|editor| editor.warnings(self)).unwrap_or_default()
    }

    /// The decoded text of the file after `edits`.
    pub(crate) fn edited_text(&self, edits: &[Edit]) -> String {
        replaced(&self.source.text, self.replacements(edits))
    }

    /// The file after `edits`, stored as the original was.
    pub(crate) fn edited_bytes(&self, edits: &[Edit]) -> Result<Vec<u8>, Error> {
        self.source.storage.encode(&self.edited_text(edits))
    }
}

/// What else must change when transitions are removed. `removed` is sorted.
impl Net {
    /// The places whose arcs all go with the `removed` transitions, and that no marking names.
    pub(crate) fn places_isolated_by(&self, removed: &[TransitionId]) -> Vec<PlaceId> {
        let mut places: BTreeSet<PlaceId> =
            removed.iter().flat_map(|&id| self.transition(id).arcs.places()).collect();
        let staying = self.transitions_without(removed).flat_map(|transition| transition.arcs.places());
        for place in staying.chain(self.initial.iter().flat_map(Marking::places)) {
            places.remove(&place);
        }
        places.retain(|&place| self.finals.are_sinks() || self.finals.most_tokens(place) == 0);
        places.into_iter().collect()
    }

    /// The declared variables that lose their last writer. They would become inputs, so their initial values
    /// must be written out.
    pub(crate) fn variables_orphaned_by(&self, removed: &[TransitionId]) -> Vec<VariableId> {
        if removed.is_empty() {
            return Vec::new();
        }
        let is_orphan = |&id: &VariableId| {
            let variable = self.variable(id);
            matches!(variable.start, Start::Default(_))
                && variable.origin.is_some()
                && !self.transitions_without(removed).any(|transition| transition.writes(id))
        };
        self.variable_ids().filter(is_orphan).collect()
    }

    fn transitions_without(&self, removed: &[TransitionId]) -> impl Iterator<Item = &Transition> {
        self.transition_ids().filter(|id| removed.binary_search(id).is_err()).map(|id| self.transition(id))
    }
}

/// A replacement that begins inside an earlier one is skipped, because its text is already replaced.
fn replaced(original: &str, mut replacements: Vec<Replacement>) -> String {
    replacements.sort_by_key(|replacement| (replacement.range.start, !replacement.range.is_empty()));
    let mut text = String::new();
    let mut copied = 0;
    for replacement in replacements {
        if replacement.range.start >= copied {
            text += &original[copied..replacement.range.start];
            text += &replacement.text;
            copied = replacement.range.end;
        }
    }
    text + &original[copied..]
}

#[cfg(test)]
mod tests {
    use super::{Replacement, replaced};

    #[test]
    fn an_insertion_at_the_start_of_a_removal_stays_and_one_inside_it_goes() {
        let replacements = [(1..4, ""), (2..2, "inside"), (1..1, "+"), (4..4, "!")];
        let replacements = replacements.map(|(range, text)| Replacement { range, text: text.to_owned() });
        assert_eq!(replaced("abcde", replacements.to_vec()), "a+!e");
    }
}
