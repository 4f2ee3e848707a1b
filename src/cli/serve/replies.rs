//! What the server sends to the page as JSON. `schema/generate` writes the page's types from these structs.

use serde::Serialize;

use super::store::UploadId;
use crate::report::json::{ErrorResult, Outcome, RepairOutcome, Verdict};

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Uploaded {
    pub id: UploadId,
}

/// The guards to edit, and the names to complete as a property spells them.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Outline {
    pub transitions: Vec<EditableGuard>,
    pub variables: Vec<String>,
    pub places: Vec<String>,
    pub labels: Vec<String>,
}

/// A transition, with its guard as the file spells it.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct EditableGuard {
    pub id: String,
    pub name: String,
    pub guard: String,
    pub editable: bool,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct ProposedGuard {
    /// The id of the transition.
    pub transition: String,
    pub name: String,
    pub after: String,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "camelCase")]
pub struct SoundnessReply {
    pub verdict: Verdict,
    /// The markup of the viewer.
    pub view: String,
    pub fix: Vec<ProposedGuard>,
    /// The ids of the transitions whose guards are listed first.
    pub at_fault: Vec<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct PropertyReply {
    pub outcome: Outcome,
    /// The markup of the viewer.
    pub view: String,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct RepairReply {
    pub outcome: RepairOutcome,
    pub text: String,
    pub changes: Vec<ProposedGuard>,
    pub alternatives: Vec<Vec<ProposedGuard>>,
    /// The repaired file, if the repair changes more than guards.
    pub upload: Option<UploadId>,
}

/// The names of variables, each with its value as it would be typed.
pub type ValueFields = Vec<(String, String)>;

/// The token game after the steps that the net allows.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct GameState {
    pub inputs: ValueFields,
    /// The names of the transitions that have fired.
    pub played: Vec<String>,
    /// Why the next step could not fire.
    pub refusal: Option<String>,
    /// The index of each marked place, with its number of tokens.
    pub tokens: Vec<(usize, String)>,
    /// The index of the transition that fired last.
    pub fired: Option<usize>,
    pub values: ValueFields,
    pub offers: Vec<Offer>,
    #[serde(rename = "final")]
    pub is_final: bool,
}

/// A transition that has its tokens.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Offer {
    pub id: String,
    pub name: String,
    pub guard: String,
    /// Values that it can write, or none if its guard is false.
    pub values: Option<ValueFields>,
}

/// An error as `--format json` writes it.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Failure<'e> {
    #[serde(flatten)]
    pub report: ErrorResult<'e>,
    /// The id of the transition whose edited guard causes it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transition: Option<String>,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::serve::token_game::Game;
    use crate::cli::serve::workbench::NamedUpload;
    use crate::report::json::schema::assert_current;

    /// What `dpn-verify serve` and its page exchange. It may change with any release.
    #[derive(schemars::JsonSchema)]
    #[serde(untagged)]
    #[allow(dead_code, reason = "only its schema is used")]
    enum Message<'e> {
        Uploaded(Uploaded),
        NamedUpload(NamedUpload),
        Outline(Outline),
        Soundness(SoundnessReply),
        Property(PropertyReply),
        Repair(RepairReply),
        Game(Game),
        GameState(GameState),
        Failure(Failure<'e>),
    }

    #[test]
    fn the_schema_is_current() {
        assert_current::<Message<'_>>("workbench");
    }
}
