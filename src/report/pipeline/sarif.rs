//! SARIF 2.1.0, which code hosts show at the line of the guard.

use indexmap::IndexSet;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value as Json, json};

use super::{Issue, Level, Record};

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

impl Record {
    /// A SARIF log with one result per fault, warning and note.
    pub fn sarif(records: &[Self]) -> String {
        let issues =
            || records.iter().flat_map(|record| record.issues.iter().map(|issue| (&record.file, issue)));
        let rules: IndexSet<&str> = issues().map(|(_, issue)| issue.rule.as_str()).collect();
        let result = |(file, issue): (&String, &Issue)| {
            let level = match issue.level {
                Level::Error => "error",
                Level::Warning => "warning",
                Level::Note => "note",
            };
            let (line, column) = issue.position.unwrap_or((1, 1));
            json!({
                "ruleId": issue.rule,
                "ruleIndex": rules.get_index_of(issue.rule.as_str()),
                "level": level,
                "message": {"text": literal(&issue.message)},
                "locations": [{"physicalLocation": {"artifactLocation": {"uri": uri(file)}, "region": {"startLine": line, "startColumn": column}}}],
            })
        };
        let described: Json = rules
            .iter()
            .map(|rule| json!({"id": rule, "shortDescription": {"text": rule.replace('-', " ")}}))
            .collect();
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
