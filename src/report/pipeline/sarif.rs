//! SARIF 2.1.0, which code hosts show at the line of the guard.

use indexmap::IndexMap;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};
use uuid::Uuid;

use super::{Issue, Level, Record, Region, Rule};

const ENCODED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

fn uri(file: &str) -> String {
    let path = utf8_percent_encode(&file.replace(std::path::MAIN_SEPARATOR, "/"), ENCODED).to_string();
    if std::path::Path::new(file).is_absolute() {
        format!("file:///{}", path.trim_start_matches('/'))
    } else {
        path
    }
}

/// Braces would be placeholders, and `[text](target)` a link.
fn literal(text: &str) -> String {
    text.trim_end().replace('{', "{{").replace('}', "}}").replace("](", "\\](")
}

fn region(Region { start, end }: Region) -> Json {
    json!({"startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column})
}

fn fixes(file: &str, fix: &[(Region, String)]) -> Json {
    let replacements: Json = fix
        .iter()
        .map(|(old, new)| json!({"deletedRegion": region(*old), "insertedContent": {"text": new}}))
        .collect();
    let changes = json!([{"artifactLocation": {"uri": uri(file)}, "replacements": replacements}]);
    json!([{"description": {"text": "Change the guards so that the net is sound"}, "artifactChanges": changes}])
}

impl Record {
    /// A SARIF log with one result per fault, warning and note.
    pub fn sarif(records: &[Self]) -> String {
        let issues =
            || records.iter().flat_map(|record| record.issues.iter().map(|issue| (&record.file, issue)));
        let rules: IndexMap<String, Rule> =
            issues().map(|(_, issue)| (issue.rule.id(), issue.rule)).collect();
        let mut occurrences = FxHashMap::<String, usize>::default();
        let result = |(file, issue): (&String, &Issue)| {
            let level = match issue.level {
                Level::Error => "error",
                Level::Warning => "warning",
                Level::Note => "note",
            };
            let id = issue.rule.id();
            let region = region(issue.position.unwrap_or(Region::START));
            let identity = format!("{file}\n{id}\n{}", issue.subject);
            let hash = Uuid::new_v5(&Uuid::NAMESPACE_OID, identity.as_bytes()).simple();
            let occurrence = occurrences.entry(identity).or_default();
            *occurrence += 1;
            let mut result = json!({
                "ruleId": id,
                "ruleIndex": rules.get_index_of(&id),
                "level": level,
                "message": {"text": literal(&issue.message)},
                "locations": [{"physicalLocation": {"artifactLocation": {"uri": uri(file)}, "region": region}}],
                "partialFingerprints": {"subject/v1": format!("{hash}:{occurrence}")},
            });
            if !issue.fix.is_empty() {
                result["fixes"] = fixes(file, &issue.fix);
            }
            result
        };
        let describe = |(id, rule): (&String, &Rule)| {
            json!({
                "id": id,
                "shortDescription": {"text": id.replace('-', " ")},
                "fullDescription": {"text": rule.description()},
                "help": {"text": rule.help()},
            })
        };
        let described: Json = rules.iter().map(describe).collect();
        let log = json!({
            "$schema": "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
            "version": "2.1.0",
            "runs": [{
                "tool": {"driver": {"name": "dpn-verify", "version": env!("CARGO_PKG_VERSION"), "rules": described}},
                "invocations": [{"executionSuccessful": records.iter().all(|record| record.outcome.is_some())}],
                "columnKind": "unicodeCodePoints",
                "results": issues().map(result).collect::<Json>(),
            }],
        });
        format!("{log:#}\n")
    }
}
