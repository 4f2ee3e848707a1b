//! Questions that stand for one formula, or for one per transition.

use crate::model::{Net, TransitionId};
use crate::syntax::quoted;

/// A common question, ready made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Template {
    /// `A G E F final`.
    NoDeadlock,
    /// Per transition, `E F <t> true -> A G (<t> true -> F final)`. It holds when the net is weakly sound.
    WeakSoundness,
    /// Per transition, `E F <t> true` from some initial configuration.
    DeadTransitions,
}

impl Template {
    /// The name on the command line and in JSON.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::NoDeadlock => "no-deadlock",
            Self::WeakSoundness => "weak-soundness",
            Self::DeadTransitions => "dead-transitions",
        }
    }

    pub(super) fn formula(self, net: &Net, transition: TransitionId) -> String {
        let id = &net.transition(transition).id;
        let is_plain = id.starts_with(|c: char| c.is_ascii_lowercase())
            && id.contains(|c: char| c.is_ascii_digit())
            && id.chars().all(|c| c.is_ascii_alphanumeric());
        let fires = format!("<{}> true", if is_plain { id.clone() } else { quoted(id) });
        match self {
            Self::WeakSoundness => format!("E F {fires} -> A G ({fires} -> F final)"),
            _ => format!("E F {fires}"),
        }
    }
}
