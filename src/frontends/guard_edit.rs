//! Finding the transitions whose guards a user names, and can replace.

use crate::base::error::{Error, ErrorCode};
use crate::model::{Formula, Net, Transition, TransitionId, Variable};

impl Net {
    /// Whether the file has the whole guard of `transition` in one piece, or none, so that it can be replaced.
    pub(crate) fn has_plain_guard(&self, transition: TransitionId) -> bool {
        let Transition { origin, guard, .. } = self.as_drawn().transition(transition);
        self.source.editor.is_some()
            && !origin.element.is_empty()
            && (origin.guard.is_some() || *guard == Formula::TRUE)
    }

    /// The variables that `transition` writes only because its guard primes them. Removing the guard must list
    /// them as writes.
    pub(super) fn unlisted_writes(&self, transition: TransitionId) -> impl Iterator<Item = &Variable> {
        let transition = self.transition(transition);
        let unlisted = transition.writes.iter().filter(|id| {
            !transition.origin.listed_writes.contains(id) && !transition.origin.observed_writes.contains(id)
        });
        unlisted.map(|&id| self.variable(id)).filter(|variable| variable.null_of.is_none())
    }

    pub(crate) fn transition_with_id(&self, id: &str) -> Result<TransitionId, Error> {
        self.transition_ids().find(|&transition| self.transition(transition).id == id).ok_or_else(|| {
            Error::new(
                ErrorCode::UnknownName,
                format!("there is no transition with the id `{id}`"),
                "name a transition by its id in the file",
            )
        })
    }
}
