//! Finding the transitions whose guards a user names, and can replace.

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
}
