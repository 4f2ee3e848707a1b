//! The builder through which every front end makes its `Net`.

use std::sync::Arc;

use super::ReadOptions;
use super::data::{Conventions, Data, Declaration, Inscription};
use super::guards::{Mention, Piece};
use crate::base::error::Error;
use crate::base::limits::Budget;
use crate::base::note::Note;
use crate::model::{
    Control, Editor, Finals, Marking, Net, Place, PlaceId, StateTable, Transition, TransitionId,
};

/// A net that is being read. Its guards stay text until `finish`, because their meaning depends on all the
/// variables and on the other guards.
pub(super) struct NetDraft<'a> {
    net: Net,
    data: Data<'a>,
}

impl<'a> NetDraft<'a> {
    /// `file` is the text that all spans refer to.
    pub(super) fn new(file: &'a str, title: String, conventions: Conventions) -> Self {
        let mut net = Net::empty(Control::Tokens);
        net.title = title;
        let (declarations, unknown_type, inscriptions) = Default::default();
        Self { net, data: Data { file, conventions, declarations, unknown_type, inscriptions } }
    }

    /// The control flow so far. It has no variables, guards or writes yet.
    pub(super) fn net(&self) -> &Net {
        &self.net
    }

    pub(super) fn add_place(&mut self, place: Place) -> PlaceId {
        self.net.places.push(place);
        PlaceId::new(self.net.places.len() - 1)
    }

    pub(super) fn add_transition(&mut self, transition: Transition) -> TransitionId {
        self.net.transitions.push(transition);
        self.data.inscriptions.push(Inscription::default());
        TransitionId::new(self.net.transitions.len() - 1)
    }

    /// For setting a transition's arcs, layout and origin. `finish` overwrites its guard, reads and writes.
    pub(super) fn transition_mut(&mut self, id: TransitionId) -> &mut Transition {
        &mut self.net.transitions[id.index()]
    }

    /// Adds conjuncts to a transition's guard.
    pub(super) fn add_guard(&mut self, id: TransitionId, pieces: impl IntoIterator<Item = Piece<'a>>) {
        self.data.inscriptions[id.index()].pieces.extend(pieces);
    }

    /// Adds a variable that the transition writes whether or not its guard primes the variable.
    pub(super) fn add_write(&mut self, id: TransitionId, variable: Mention<'a>) {
        self.data.inscriptions[id.index()].writes.push(variable);
    }

    pub(super) fn add_variable(&mut self, declaration: Declaration) {
        self.data.declarations.push(declaration);
    }

    /// Adds a variable whose type the file gives by a name such as `java.lang.Long`, or leaves out.
    /// `finish` reports an unknown name, after any syntax error in a guard.
    pub(super) fn add_variable_of_type(&mut self, mut declaration: Declaration, type_name: Option<&str>) {
        if let Some(Err(error)) = type_name.map(|name| declaration.set_sort(name)) {
            self.data.unknown_type.get_or_insert(error);
        }
        self.add_variable(declaration);
    }

    pub(super) fn set_initial(&mut self, marking: Option<Marking>) {
        self.net.initial = marking;
    }

    pub(super) fn set_finals(&mut self, finals: Finals) {
        self.net.finals = finals;
    }

    /// Makes the net a DDSA whose control states are its first places.
    pub(super) fn set_states(&mut self, states: StateTable) {
        self.net.control = Control::States(states);
    }

    pub(super) fn add_note(&mut self, note: Note) {
        self.net.notes.push(note);
    }

    pub(super) fn set_editor(&mut self, editor: Arc<dyn Editor>) {
        self.net.source.editor = Some(editor);
    }

    /// Parses and types the guards, and applies `--init` and `--strings`.
    pub(super) fn finish(self, options: &ReadOptions, budget: &Budget) -> Result<Net, Error> {
        let Self { mut net, data } = self;
        data.install(&mut net, options, budget)?;
        Ok(net)
    }
}
