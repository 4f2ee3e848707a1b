//! What the server sends to the page as JSON.

use serde::Serialize;

use super::store::UploadId;

#[derive(Serialize)]
pub struct Uploaded {
    pub id: UploadId,
}

/// The guards to edit, and the names to complete as a property spells them.
#[derive(Serialize)]
pub struct Outline {
    pub transitions: Vec<EditableGuard>,
    pub variables: Vec<String>,
    pub places: Vec<String>,
    pub labels: Vec<String>,
}

/// A transition, with its guard as the file spells it.
#[derive(Serialize)]
pub struct EditableGuard {
    pub id: String,
    pub name: String,
    pub guard: String,
    pub editable: bool,
}

#[derive(Serialize)]
pub struct ProposedGuard {
    /// The id of the transition.
    pub transition: String,
    pub name: String,
    pub after: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct SoundnessReply {
    pub verdict: &'static str,
    /// The markup of the viewer.
    pub view: String,
    pub fix: Vec<ProposedGuard>,
    /// The ids of the transitions whose guards are listed first.
    pub at_fault: Vec<String>,
}

#[derive(Serialize)]
pub struct PropertyReply {
    pub outcome: &'static str,
    /// The markup of the viewer.
    pub view: String,
}

#[derive(Serialize)]
pub struct RepairReply {
    pub outcome: &'static str,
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
pub struct Offer {
    pub id: String,
    pub name: String,
    pub guard: String,
    /// Values that it can write, or none if its guard is false.
    pub values: Option<ValueFields>,
}

/// An error as `--format json` writes it.
#[derive(Serialize)]
pub struct Failure {
    #[serde(flatten)]
    pub report: serde_json::Value,
    /// The id of the transition whose edited guard causes it.
    pub transition: Option<String>,
}
