//! The schema of what the server and its page exchange. `schema/generate` writes the page's types from it.

use super::answers::{Download, PropertyReply, Role, SoundnessReply, TextReply};
use super::conformance::CaseReply;
use super::draft::Draft;
use super::failure::Failed;
use super::outline::Outline;
use super::repairs::{RepairQuestion, RepairReply};
use super::token_game::{Game, GameState};
use super::workbench::Session;
use crate::report::json::schema::assert_current;

/// What `dpn-verify serve` and its page exchange. It may change with any release.
#[derive(schemars::JsonSchema)]
#[serde(untagged)]
#[allow(dead_code, clippy::large_enum_variant, reason = "only its schema is used")]
enum Message {
    Session(Session),
    Draft(Draft),
    Role(Role),
    Outline(Outline),
    Text(TextReply),
    Soundness(SoundnessReply),
    Property(PropertyReply),
    Case(CaseReply),
    RepairQuestion(RepairQuestion),
    Repair(RepairReply),
    Game(Game),
    GameState(GameState),
    Download(Download),
    Failed(Failed),
}

#[test]
fn the_schema_is_current() {
    assert_current::<Message>("workbench");
}
