//! One guard of a file, replaced by the user.

use super::encoding;
use super::pnml::edit::Editor;
use crate::base::error::{Error, ErrorCode};
use crate::model::{Formula, Net, TransitionId};

impl Net {
    /// Whether the file has the whole guard of `transition` in one piece, or none, so that it can be replaced.
    pub(crate) fn has_plain_guard(&self, transition: TransitionId) -> bool {
        let own = self.as_drawn().transition(transition);
        self.states().is_none()
            && !own.origin.element.is_empty()
            && (own.origin.guard.is_some() || own.guard == Formula::TRUE)
    }

    pub(crate) fn transition_with_id(&self, id: &str) -> Result<TransitionId, Error> {
        self.transition_ids().find(|&own| self.transition(own).id == id).ok_or_else(|| {
            Error::new(
                ErrorCode::UnknownName,
                format!("there is no transition with the id `{id}`"),
                "name a transition by its id in the file",
            )
        })
    }

    /// The guard of the transition with this id as its PNML file spells it, if it stands there in one piece.
    pub fn guard_text(&self, transition: &str) -> Option<String> {
        let id = self.transition_with_id(transition).ok().filter(|&id| self.has_plain_guard(id))?;
        Some(Editor::new(self, &[]).guard_text(id))
    }

    /// `bytes`, from which this net was read, with another guard for the transition with this id. All else stays byte for
    /// byte. The guard is not checked; reading the result does that.
    pub fn with_guard(&self, bytes: &[u8], transition: &str, guard: &str) -> Result<Vec<u8>, Error> {
        let id = self.transition_with_id(transition)?;
        let decoded = encoding::decode(bytes.to_vec())?;
        if !self.has_plain_guard(id) || decoded.text != self.source.text {
            return Err(Error::new(
                ErrorCode::Unsupported,
                "this guard is no attribute of a PNML file",
                "convert the model first, with `convert --to pnml`",
            ));
        }
        let mut editor = Editor::new(self, &[]);
        editor.set_guard(id, guard);
        decoded.storage.encode(&editor.finish())
    }
}
