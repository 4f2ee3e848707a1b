//! SARIF 2.1.0, which code hosts show at the line of the guard.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};
use uuid::Uuid;

use super::artifact::{Artifact, DEFAULT_ENCODING};
use super::{Issue, Level, Record, Region, Rule};
use crate::base::text::{counted, listed};

/// GitHub rejects a SARIF run with more results. Splitting is no way out: it also rejects several runs of one
/// category.
const MOST_RESULTS: usize = 25_000;
/// GitHub rejects more than 10 MB after gzip. The margin allows for an uploader that compresses less well.
const MOST_ZIPPED_BYTES: usize = 9_500_000;
/// GitHub shows at most this many related locations for one result.
const MOST_RELATED_LOCATIONS: usize = 100;
const MOST_NAMED_FILES: usize = 10;

/// An issue with its file and its fingerprints.
struct Entry<'r> {
    artifact: &'r Artifact,
    /// `None` if the file is no text, and so has no lines.
    encoding: Option<&'static str>,
    issue: &'r Issue,
    subject_fingerprint: String,
    line_fingerprint: String,
}

/// Counts the issues that have the same identity.
#[derive(Default)]
struct Fingerprints(FxHashMap<Uuid, usize>);

impl Fingerprints {
    fn next(&mut self, artifact: &Artifact, rule: Rule, subject: &str) -> String {
        let identity = format!("{}\n{}\n{subject}", artifact.path, rule.id());
        let hash = Uuid::new_v5(&Uuid::NAMESPACE_OID, identity.as_bytes());
        let occurrence = self.0.entry(hash).or_default();
        *occurrence += 1;
        format!("{}:{occurrence}", hash.simple())
    }
}

/// Escapes a message, since SARIF reads braces as placeholders and `[text](target)` as a link.
fn literal(text: &str) -> String {
    text.trim_end().replace('{', "{{").replace('}', "}}").replace("](", "\\](")
}

fn level(level: Level) -> &'static str {
    match level {
        Level::Error => "error",
        Level::Warning => "warning",
        Level::Note => "note",
    }
}

fn region(Region { start, end }: Region) -> Json {
    json!({"startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column})
}

fn fixes(artifact: &Artifact, fix: &[(Region, String)]) -> Json {
    let replacements: Json = fix
        .iter()
        .map(|(old, new)| json!({"deletedRegion": region(*old), "insertedContent": {"text": new}}))
        .collect();
    let changes = json!([{"artifactLocation": {"uri": artifact.uri}, "replacements": replacements}]);
    json!([{"description": {"text": "Change the guards so that the net is sound"}, "artifactChanges": changes}])
}

fn related_locations(artifact: &Artifact, related: &[(String, Option<Region>)]) -> Vec<Json> {
    let location = |(id, position): &(String, Option<Region>)| {
        let physical = json!({"artifactLocation": {"uri": artifact.uri}, "region": region((*position)?)});
        Some(json!({"physicalLocation": physical, "message": {"text": literal(id)}}))
    };
    related.iter().filter_map(location).take(MOST_RELATED_LOCATIONS).collect()
}

fn result(entry: &Entry<'_>, rules: &IndexMap<String, Rule>) -> Json {
    let Entry { artifact, issue, .. } = entry;
    let id = issue.rule.id();
    let mut result = json!({
        "ruleId": id,
        "ruleIndex": rules.get_index_of(&id),
        "level": level(issue.level),
        "message": {"text": literal(&issue.message)},
        "locations": [{"physicalLocation": {"artifactLocation": {"uri": artifact.uri}}}],
        "partialFingerprints": {
            "primaryLocationLineHash": entry.line_fingerprint,
            "subject/v1": entry.subject_fingerprint,
        },
    });
    if let Some(((element, _), related)) = issue.elements.split_first() {
        let related_ids: Vec<&String> = related.iter().map(|(id, _)| id).collect();
        result["properties"] = json!({"element": element, "related": related_ids});
        let locations = related_locations(artifact, related);
        if entry.encoding.is_some() && !locations.is_empty() {
            result["relatedLocations"] = locations.into();
        }
    }
    if entry.encoding.is_some() {
        result["locations"][0]["physicalLocation"]["region"] =
            region(issue.position.unwrap_or(Region::START));
        if !issue.fix.is_empty() {
            result["fixes"] = fixes(artifact, &issue.fix);
        }
    }
    result
}

fn rule((id, rule): (&String, &Rule)) -> Json {
    json!({
        "id": id,
        "shortDescription": {"text": id.replace('-', " ")},
        "fullDescription": {"text": rule.description()},
        "help": {"text": rule.help()},
    })
}

/// The files that are not in the default encoding. A fix cannot be applied without knowing theirs.
fn artifacts(entries: &[&Entry<'_>]) -> Vec<Json> {
    let encodings: IndexMap<&str, Option<&str>> =
        entries.iter().map(|entry| (entry.artifact.uri.as_str(), entry.encoding)).collect();
    let describe = |(uri, encoding)| match encoding {
        Some(DEFAULT_ENCODING) => None,
        Some(encoding) => Some(json!({"location": {"uri": uri}, "encoding": encoding})),
        None => Some(json!({"location": {"uri": uri}, "mimeType": "application/gzip"})),
    };
    encodings.into_iter().filter_map(describe).collect()
}

fn log(entries: &[&Entry<'_>], invocation: &Json) -> String {
    let rules: IndexMap<String, Rule> =
        entries.iter().map(|entry| (entry.issue.rule.id(), entry.issue.rule)).collect();
    let described: Json = rules.iter().map(rule).collect();
    let mut run = json!({
        "tool": {"driver": {"name": "dpn-verify", "version": env!("CARGO_PKG_VERSION"), "rules": described}},
        "invocations": [invocation],
        "columnKind": "unicodeCodePoints",
        // XML takes a lone CR for a line end, and SARIF by default does not.
        "newlineSequences": ["\r\n", "\n", "\r"],
        "defaultEncoding": DEFAULT_ENCODING,
    });
    let artifacts = artifacts(entries);
    if !artifacts.is_empty() {
        run["artifacts"] = artifacts.into();
    }
    run["results"] = entries.iter().map(|entry| result(entry, &rules)).collect();
    let mut log = json!({
        "$schema": "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
        "version": "2.1.0",
    });
    log["runs"] = vec![run].into();
    format!("{log:#}\n")
}

/// The message that says which results were left out. `left_out` must be sorted by level.
fn omission(left_out: &[&Entry<'_>]) -> String {
    let counts = left_out.chunk_by(|first, second| first.issue.level == second.issue.level);
    let counts = counts.map(|alike| counted(alike.len(), level(alike[0].issue.level)));
    let files: indexmap::IndexSet<&str> = left_out.iter().map(|entry| entry.artifact.path.as_str()).collect();
    format!(
        "Left out, to stay within what GitHub accepts: {}, in {}. Verify fewer files at a time, or use `--format json`.",
        listed(counts, usize::MAX),
        listed(files, MOST_NAMED_FILES)
    )
}

/// Says what is left out twice: as a notification for tools, and as a result, which code hosts show.
fn shortened_log(kept: &[&Entry<'_>], left_out: &[&Entry<'_>], invocation: &Json) -> String {
    let Some(first) = left_out.first() else { return log(kept, invocation) };
    let issue = Issue::unplaced(Rule::LeftOut, first.issue.level.min(Level::Warning), omission(left_out));
    let fingerprint = Fingerprints::default().next(first.artifact, issue.rule, "");
    let notice = Entry {
        issue: &issue,
        subject_fingerprint: fingerprint.clone(),
        line_fingerprint: fingerprint,
        ..**first
    };
    let mut invocation = invocation.clone();
    invocation["toolExecutionNotifications"] =
        json!([{"level": "warning", "message": {"text": literal(&issue.message)}}]);
    let mut entries = kept.to_vec();
    entries.insert(kept.partition_point(|entry| entry.issue.level < issue.level), &notice);
    log(&entries, &invocation)
}

/// The size after gzip, if that is too large.
fn excessive_size(log: &str) -> Option<usize> {
    if log.len() <= MOST_ZIPPED_BYTES {
        return None;
    }
    let mut zipper = GzEncoder::new(Vec::new(), Compression::default());
    let zipped = zipper.write_all(log.as_bytes()).and_then(|()| zipper.finish()).ok()?;
    (zipped.len() > MOST_ZIPPED_BYTES).then_some(zipped.len())
}

fn log_within_limits(mut entries: Vec<&Entry<'_>>, invocation: &Json) -> String {
    // The notice of what is left out is a result too.
    let mut count = if entries.len() > MOST_RESULTS { MOST_RESULTS - 1 } else { entries.len() };
    loop {
        if count < entries.len() {
            entries.sort_by_key(|entry| entry.issue.level);
        }
        let (kept, left_out) = entries.split_at(count);
        let log = shortened_log(kept, left_out, invocation);
        match excessive_size(&log) {
            // Aiming a tenth lower saves rounds where the results differ in size.
            Some(size) if count > 0 => {
                count = (0.9 * count as f64 * MOST_ZIPPED_BYTES as f64 / size as f64) as usize
            }
            _ => return log,
        }
    }
}

impl Record {
    /// A SARIF log with one result per fault, warning and note. Files are named from the working directory.
    ///
    /// Beyond what GitHub accepts, the least severe results are left out, and the log says so.
    pub fn sarif(records: &[Self]) -> String {
        let artifacts: Vec<Artifact> = records.iter().map(|record| Artifact::new(&record.file)).collect();
        let (mut by_subject, mut by_line) = (Fingerprints::default(), Fingerprints::default());
        let mut entries = Vec::new();
        for (record, artifact) in records.iter().zip(&artifacts) {
            for issue in &record.issues {
                let stable_subject = if issue.rule.is_about_whole_file() { "" } else { &issue.subject };
                entries.push(Entry {
                    artifact,
                    encoding: record.encoding,
                    issue,
                    subject_fingerprint: by_subject.next(artifact, issue.rule, &issue.subject),
                    line_fingerprint: by_line.next(artifact, issue.rule, stable_subject),
                });
            }
        }
        let mut invocation =
            json!({"executionSuccessful": records.iter().all(|record| record.outcome.is_some())});
        let assumptions = Self::assumptions(records);
        if !assumptions.is_empty() {
            invocation["properties"] = json!({"assumptions": assumptions});
        }
        log_within_limits(entries.iter().collect(), &invocation)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn issues_with_one_identity_are_numbered_in_order() {
        let (artifact, mut fingerprints) = (Artifact::new("net.pnml"), Fingerprints::default());
        let [first, other, second] =
            ["p", "q", "p"].map(|subject| fingerprints.next(&artifact, Rule::Input, subject));
        assert_eq!(first.strip_suffix(":1").unwrap(), second.strip_suffix(":2").unwrap());
        assert!(other.ends_with(":1") && other != first);
    }

    #[test]
    fn a_message_has_no_placeholders_and_no_links() {
        assert_eq!(literal("in {p1} see [a](b)\n"), r"in {{p1}} see [a\](b)");
    }
}
