//! What each kind of issue means, and what to do about it.

use crate::analysis::{Check, DiagnosticCode as Code};
use crate::base::note::NoteCode;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rule {
    Diagnostic(Code),
    Unknown,
    Input,
    LeftOut,
}

impl Rule {
    pub(super) fn id(self) -> String {
        match self {
            Self::Diagnostic(code) => code.as_str().to_owned(),
            Self::Unknown => "unknown".to_owned(),
            Self::Input => "input".to_owned(),
            Self::LeftOut => "results-left-out".to_owned(),
        }
    }

    /// Whether a file has at most one issue of this rule. The message of such an issue gives lines, counts or
    /// examples that change with any edit, so the line fingerprint leaves it out.
    pub(super) fn is_about_whole_file(self) -> bool {
        use NoteCode::{ColumnName, LogIncomplete, UnprimedWrite};
        matches!(self, Self::Input | Self::Diagnostic(Code::Note(ColumnName | LogIncomplete | UnprimedWrite)))
    }

    pub(super) fn description(self) -> &'static str {
        match self {
            Self::Diagnostic(Code::Check(Check::NoDeadlock)) => {
                "A case can get into a configuration from which it cannot finish."
            }
            Self::Diagnostic(Code::Check(Check::ProperCompletion)) => {
                "A case can reach the end with tokens left over."
            }
            Self::Diagnostic(Code::Check(Check::NoDeadTransitions)) => "A transition fires in no run.",
            Self::Diagnostic(Code::Check(Check::TransitionsCanFinish)) => {
                "A transition fires in no run that finishes."
            }
            Self::Diagnostic(Code::Check(Check::TransitionsCanMarkEnd)) => {
                "A transition fires in no run that marks the final place."
            }
            Self::Diagnostic(Code::Check(Check::EndMarkedOnce)) => "The final place can get a second token.",
            Self::Diagnostic(Code::Check(Check::FinalReachable)) => "No run finishes.",
            Self::Diagnostic(Code::Unbounded) => {
                "Tokens can pile up without end, so a case gets stuck or overshoots."
            }
            Self::Diagnostic(Code::Property) => "The model does not satisfy a property.",
            Self::Unknown => "A question was left undecided.",
            Self::Input => "The file could not be read as a model.",
            Self::LeftOut => "There are more results than a code host accepts in one log.",
            Self::Diagnostic(Code::Note(code)) => code.description(),
        }
    }

    pub(super) fn help(self) -> &'static str {
        match self {
            Self::Diagnostic(Code::Check(Check::NoDeadlock)) => {
                "Follow the run in the message. Widen a guard that blocks it, or narrow the guard that lets those values in."
            }
            Self::Diagnostic(Code::Check(Check::ProperCompletion | Check::EndMarkedOnce))
            | Self::Diagnostic(Code::Unbounded) => {
                "Follow the run in the message, and look for a split into parallel branches that no transition joins."
            }
            Self::Diagnostic(Code::Check(_)) => {
                "Compare the guards with the values that can arrive, and the joins with the splits before them."
            }
            Self::Diagnostic(Code::Property) => {
                "Follow the counterexample in the message, and correct the model or the property."
            }
            Self::Unknown => "The message gives the reason. Raise the limit if it names one.",
            Self::Input => "Apply the remedy in the message, or export the model again.",
            Self::LeftOut => "Verify fewer files at a time, and upload each log under a category of its own.",
            Self::Diagnostic(Code::Note(_)) => {
                "Check that this is what the model means. `dpn-verify info` shows all that was read."
            }
        }
    }
}
