//! Generates the JSON Schema of the results, and tests that the one in the repository is current.

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{JsonSchema, Schema};
use serde_json::{Value as Json, json};

use super::answer::CheckResult;
use super::conformance::ConformResult;
use super::diagnostics::ErrorResult;
use super::model::{InfoResult, ReplayResult};
use super::repair::RepairResult;
use super::soundness::SoundnessResult;

/// One line that dpn-verify prints with `--format json`. Later releases only add keys.
#[derive(JsonSchema)]
#[serde(untagged)]
#[allow(dead_code, reason = "only its schema is used")]
enum Output<'r> {
    Soundness(Box<SoundnessResult<'r>>),
    Check(Box<CheckResult<'r>>),
    Conform(Box<ConformResult<'r>>),
    Info(Box<InfoResult<'r>>),
    Replay(Box<ReplayResult<'r>>),
    Repair(Box<RepairResult<'r>>),
    Error(Box<ErrorResult<'r>>),
}

/// An optional key is left out and never null, but schemars allows null for every `Option`.
fn forbid_null_in_optional_keys(schema: &mut Schema) {
    let required = schema.get("required").and_then(Json::as_array).cloned().unwrap_or_default();
    let Some(Json::Object(properties)) = schema.get_mut("properties") else { return };
    for (_, property) in properties.iter_mut().filter(|(key, _)| !required.contains(&json!(key))) {
        if property["type"][1] == "null" {
            property["type"] = property["type"][0].take();
        } else if property["anyOf"][1]["type"] == "null" {
            property["$ref"] = property["anyOf"][0]["$ref"].take();
            property.as_object_mut().unwrap().shift_remove("anyOf");
        }
    }
}

/// Formats such as `uint64` are not in the standard, and strict validators refuse them.
fn remove_format(schema: &mut Schema) {
    schema.remove("format");
}

/// Compares the schema of `T` with `schema/NAME.schema.json`, or writes that file for `schema/generate`.
pub(crate) fn assert_current<T: JsonSchema>(name: &str) {
    let path = format!("{}/schema/{name}.schema.json", env!("CARGO_MANIFEST_DIR"));
    let settings = SchemaSettings::draft2020_12()
        .for_serialize()
        .with_transform(RecursiveTransform(forbid_null_in_optional_keys))
        .with_transform(RecursiveTransform(remove_format));
    let schema = settings.into_generator().into_root_schema_for::<T>();
    let text = serde_json::to_string_pretty(&schema).unwrap() + "\n";
    if std::env::var_os("DPN_UPDATE_SCHEMA").is_some() {
        std::fs::write(&path, &text).unwrap();
    }
    let stored = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    assert!(stored == text, "{path} is out of date; run schema/generate");
}

#[test]
fn the_schema_is_current() {
    assert_current::<Output<'_>>("results");
}
