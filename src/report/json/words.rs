//! The strings that come from a fixed list.

use serde::Serialize;

use crate::base::{note, outcome};
use crate::{analysis, checker, model};

/// Copies the variants of the library's enums, so that serde and the schema stay out of their public interface.
macro_rules! words {
    ($(#[$doc:meta] $name:ident from $source:ty { $($variant:ident),* })*) => {$(
        #[$doc]
        #[derive(Clone, Copy, Serialize)]
        #[cfg_attr(test, derive(schemars::JsonSchema))]
        #[serde(rename_all = "kebab-case")]
        pub(crate) enum $name {
            $($variant,)*
        }

        impl From<$source> for $name {
            fn from(word: $source) -> Self {
                type Source = $source;
                match word {
                    $(Source::$variant => Self::$variant,)*
                }
            }
        }
    )*};
}

words! {
    /// Whether a net is sound.
    Verdict from analysis::Verdict { Sound, Unsound, Unknown }
    /// Whether a check or property holds.
    Outcome from outcome::Outcome { Holds, Fails, Unknown }
    /// The notion of soundness.
    Notion from analysis::Notion { Classical, Weak, Relaxed, RelaxedLazy, Easy }
    /// How much attention a finding or note deserves.
    Severity from note::Severity { Error, Warning, Note }
    /// What happens to a case once it is stuck.
    DeadEnd from analysis::DeadEnd { Deadlock, LeadsToDeadlock, Livelock, Undetermined }
    /// What a dead transition lacks.
    DeadCause from analysis::DeadCause { Tokens, Guard, Undetermined }
    /// What became of a case of an event log.
    CaseClass from analysis::CaseClass { Finished, Open, Stuck, Deviating, Undecided }
    /// What a move of an alignment pairs: an event and its step, an event alone, or a visible or silent step alone.
    MoveKind from analysis::MoveKind { Both, Log, Model, Silent }
    /// The kind of a cause of deviations.
    DeviationKind from analysis::DeviationKind { Skipped, Early, Unexpected, UnknownActivity, GuardFalse, OutsideDomain }
    /// A built-in set of properties.
    Template from analysis::Template { NoDeadlock, WeakSoundness, DeadTransitions }
    /// The runs that a property speaks of.
    Runs from checker::Runs { Complete, Final }
    /// The type of a variable.
    Sort from model::Sort { Integer, Real, Date, Boolean, String }
    /// How a repair ended.
    RepairOutcome from analysis::RepairOutcome { Unchanged, Repaired, Impossible, Unknown }
    /// How a repair may change guards.
    Strategy from analysis::Strategy { Tighten, Loosen, Best }
    /// What a new guard does to the firings that runs had.
    Direction from analysis::Direction { Loosened, Tightened, Changed }
}

/// What became of the certificate that was asked for.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct CertificateStatus {
    pub(crate) state: CertificateState,
    pub(crate) message: String,
}

/// Whether there is a certificate, and what Z3 said if it was asked.
#[derive(Clone, Copy, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the command reports on certificates"))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum CertificateState {
    None,
    Written,
    Accepted,
    Rejected,
    Undecided,
}
