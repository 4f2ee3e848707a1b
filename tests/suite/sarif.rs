//! SARIF as the standard defines it, and as GitHub takes it.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::Path;

use dpn_verify::{Error, ErrorCode, Notion, Record, Verifier};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use serde_json::{Value as Json, json};

use crate::support::{binary, load, pipe, run, sample};

fn run_in(folder: &Path, file: &str) -> Json {
    let output =
        binary().current_dir(folder).args(["soundness", file, "--format", "sarif"]).output().unwrap();
    serde_json::from_slice::<Json>(&output.stdout).unwrap()["runs"][0].take()
}

fn run_on(bytes: &[u8]) -> Json {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("net.pnml"), bytes).unwrap();
    run_in(folder.path(), "net.pnml")
}

fn results(run: &Json) -> &[Json] {
    run["results"].as_array().unwrap()
}

fn line_hashes(run: &Json) -> BTreeSet<&str> {
    results(run)
        .iter()
        .map(|result| result["partialFingerprints"]["primaryLocationLineHash"].as_str().unwrap())
        .collect()
}

fn zipped(bytes: &[u8]) -> Vec<u8> {
    let mut zipper = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    zipper.write_all(bytes).unwrap();
    zipper.finish().unwrap()
}

fn encoded(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    match encoding {
        _ if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => encoding.encode(text).0.into_owned(),
    }
}

/// Where a line and a column are in `text`, by the run's own line ends and unit of columns.
fn offset(run: &Json, text: &str, line: &Json, column: &Json) -> usize {
    assert_eq!(run["columnKind"], "unicodeCodePoints");
    let declared = run.get("newlineSequences").cloned().unwrap_or(json!(["\r\n", "\n"]));
    let line_ends: Vec<String> = serde_json::from_value(declared).unwrap();
    let mut rest = text;
    for _ in 1..line.as_u64().unwrap() {
        let after_line_end = |(at, _)| line_ends.iter().find_map(|end| rest[at..].strip_prefix(end.as_str()));
        rest = rest.char_indices().find_map(after_line_end).unwrap();
    }
    text.len() - rest.len() + rest.char_indices().nth(column.as_u64().unwrap() as usize - 1).unwrap().0
}

/// Applies the first fix with no knowledge but the log's. Regions count in the unchanged file, after its BOM.
fn fixed(run: &Json, bytes: &[u8]) -> Vec<u8> {
    let name = run["artifacts"][0]["encoding"].as_str().or(run["defaultEncoding"].as_str()).unwrap();
    let encoding = Encoding::for_label(name.as_bytes()).unwrap();
    let (bom, content) = bytes.split_at(Encoding::for_bom(bytes).map_or(0, |(_, length)| length));
    let original = encoding.decode_without_bom_handling_and_without_replacement(content).unwrap();
    let replacements = results(run)[0]["fixes"][0]["artifactChanges"][0]["replacements"].as_array().unwrap();
    let edit = |replacement: &Json| {
        let region = &replacement["deletedRegion"];
        let start = offset(run, &original, &region["startLine"], &region["startColumn"]);
        let end = offset(run, &original, &region["endLine"], &region["endColumn"]);
        (start, end, replacement["insertedContent"]["text"].as_str().unwrap().to_owned())
    };
    let mut text = original.to_string();
    for (start, end, new) in replacements.iter().map(edit).collect::<BTreeSet<_>>().into_iter().rev() {
        text.replace_range(start..end, &new);
    }
    [bom, &encoded(&text, encoding)].concat()
}

#[test]
fn a_fix_applied_to_the_bytes_makes_the_net_sound() {
    let order =
        sample("order.pnml").replace("amount", "größe").replace("größe &lt; 1000", "größe\n &lt; 1000");
    let expected = order.replace("&lt; 1000", "&lt;= 1000");
    let savings: [fn(&str) -> Vec<u8>; _] = [
        |text| text.into(),
        |text| text.replace("<transition", "<!-- é😀\u{2028}\u{85} --><transition").into(),
        |text| format!("\u{feff}{text}").into(),
        |text| encoded(&format!("\u{feff}{text}").replace("<transition", "<!--😀--><transition"), UTF_16LE),
        |text| encoded(&format!("\u{feff}{text}"), UTF_16BE),
        |text| encoded(text, UTF_16LE),
        |text| encoded(&text.replace("UTF-8", "ISO-8859-1"), WINDOWS_1252),
    ];
    for (index, save) in savings.into_iter().enumerate() {
        for line_end in ["\n", "\r\n", "\r", "\n\r", " "] {
            let bytes = save(&order.replace('\n', line_end));
            let repaired = fixed(&run_on(&bytes), &bytes);
            assert!(repaired == save(&expected.replace('\n', line_end)), "saving {index} with {line_end:?}");
            assert_eq!(pipe(repaired, &["soundness", "-"]).code, 0, "saving {index} with {line_end:?}");
        }
    }
    let several = sample("road-fines.pnml").replace('\n', "\r").into_bytes();
    assert_eq!(pipe(fixed(&run_on(&several), &several), &["soundness", "-"]).code, 0);
}

#[test]
fn a_zipped_file_has_no_regions_and_no_fix() {
    for text in [sample("order.pnml"), sample("order.pnml").replace("amount &lt;", "amuont &lt;")] {
        let run = run_on(&zipped(text.as_bytes()));
        let [result] = results(&run) else { panic!("{run}") };
        assert_eq!(
            result["locations"],
            json!([{"physicalLocation": {"artifactLocation": {"uri": "net.pnml"}}}])
        );
        assert_eq!(result.get("fixes"), None);
        assert_eq!(line_hashes(&run), line_hashes(&run_on(text.as_bytes())));
    }
}

#[test]
fn every_spelling_of_a_path_gives_the_same_results() {
    let outer = tempfile::tempdir().unwrap();
    let folder = outer.path().canonicalize().unwrap().join("repository");
    std::fs::create_dir_all(folder.join("a/b")).unwrap();
    std::fs::write(folder.join("x.pnml"), sample("order.pnml")).unwrap();
    let absolute = folder.join("x.pnml");
    let mut spellings = vec![
        "./x.pnml",
        "a/../x.pnml",
        ".//a/./b/../../x.pnml",
        "../repository/x.pnml",
        ".",
        absolute.to_str().unwrap(),
    ];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("a/b", folder.join("link")).unwrap();
        spellings.push("link/../../x.pnml");
    }
    let plain = run_in(&folder, "x.pnml");
    assert_eq!(results(&plain)[0]["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "x.pnml");
    for spelling in spellings {
        assert_eq!(run_in(&folder, spelling), plain, "{spelling}");
    }
    assert_eq!(run_in(&folder, "./c/../missing.pnml"), run_in(&folder, "missing.pnml"));

    let outside = run_in(&folder.join("a"), "../x.pnml");
    assert_eq!(outside, run_in(&folder.join("a"), absolute.to_str().unwrap()));
    let uri =
        results(&outside)[0]["locations"][0]["physicalLocation"]["artifactLocation"]["uri"].as_str().unwrap();
    assert!(uri.starts_with("file:///") && uri.ends_with("/repository/x.pnml"), "{uri}");
}

#[test]
fn line_hashes_survive_edits_elsewhere() {
    let fines = sample("road-fines.pnml");
    for text in
        [fines.replace("</page>", "</pgae>"), sample("dead-transition.pnml"), sample("unbounded.pnml"), fines]
    {
        let edited = text.replace("<transition", "\n<!-- reviewed --> <transition").replace('\n', "\r\n");
        let (before, after) = (run_on(text.as_bytes()), run_on(edited.as_bytes()));
        assert_eq!(line_hashes(&before).len(), results(&before).len());
        assert_eq!(line_hashes(&before), line_hashes(&after));
    }
}

#[test]
fn a_warning_that_lists_transitions_keeps_its_line_hash_when_one_is_renamed() {
    let text = sample("order.pnml").replace("amount' &gt; 0", "amount &gt;= 0");
    let (before, after) = (run_on(text.as_bytes()), run_on(text.replace("Place order", "Order").as_bytes()));
    let hash = |run: &Json| {
        let warning = results(run).iter().find(|result| result["ruleId"] == "unprimed-write").unwrap();
        warning["partialFingerprints"]["primaryLocationLineHash"].clone()
    };
    assert_eq!(hash(&before), hash(&after));
}

fn bad_input(file: &str, message: &str) -> Record {
    Record::from(&Error::new(ErrorCode::Malformed, message, "correct it").in_file(file))
}

fn run_of(records: &[Record]) -> Json {
    serde_json::from_str::<Json>(&Record::sarif(records)).unwrap()["runs"][0].take()
}

#[test]
fn beyond_the_most_results_errors_stay_and_the_rest_is_counted() {
    let mut options = dpn_verify::Options::default();
    options.timeout = Some(std::time::Duration::ZERO);
    let net = load(sample("order.pnml"));
    let unknown = Verifier::with_options(&net, options).soundness(Notion::Classical).unwrap();
    let mut records = vec![Record::from(&unknown), Record::from(&unknown)];
    records.extend((0..24_998).map(|index| bad_input(&format!("{index}.pnml"), "bad")));
    let whole = run_of(&records);
    assert_eq!((results(&whole).len(), &results(&whole)[0]["ruleId"]), (25_000, &json!("unknown")));
    assert_eq!(whole["invocations"][0].get("toolExecutionNotifications"), None);

    records.push(bad_input("last.pnml", "bad"));
    let cut = run_of(&records);
    let (notice, errors) = results(&cut).split_last().unwrap();
    assert!(errors.len() == 24_999 && errors.iter().all(|result| result["ruleId"] == "input"));
    assert_eq!(notice["ruleId"], "results-left-out");
    assert!(notice["message"]["text"].as_str().unwrap().contains(": 2 warnings, in net."), "{notice}");
    assert_eq!(cut["invocations"][0]["toolExecutionNotifications"][0]["message"], notice["message"]);
    assert_eq!(line_hashes(&cut).len(), 25_000);
}

#[test]
fn a_log_stays_below_ten_megabytes_after_gzip() {
    let mut random = fastrand::Rng::with_seed(0);
    let mut noise = || std::iter::repeat_with(|| random.alphanumeric()).take(100_000).collect::<String>();
    let records: Vec<Record> = (0..140).map(|index| bad_input(&format!("{index}.pnml"), &noise())).collect();
    let run = run_of(&records);
    assert!((8_000_000..10_000_000).contains(&zipped(run.to_string().as_bytes()).len()));
    let (notice, kept) = results(&run).split_first().unwrap();
    let left_out = format!(": {} errors, in {}.pnml, ", records.len() - kept.len(), kept.len());
    assert!(notice["message"]["text"].as_str().unwrap().contains(&left_out), "{notice}");
}

#[test]
fn sarif_has_what_the_standard_requires_and_points_at_the_guard() {
    let log = run(&[
        "soundness",
        "pnml-samples/order.pnml",
        "pnml-samples/dead-transition.pnml",
        "no such.pnml",
        "--format",
        "sarif",
    ])
    .json();
    let (driver, results) =
        (&log["runs"][0]["tool"]["driver"], log["runs"][0]["results"].as_array().unwrap());
    assert!(log["version"] == "2.1.0" && driver["name"] == "dpn-verify" && results.len() == 4);
    for result in results {
        assert!(result["message"]["text"].is_string() && result["level"] == "error");
        assert_eq!(driver["rules"][result["ruleIndex"].as_u64().unwrap() as usize]["id"], result["ruleId"]);
    }
    let line = |index: usize| {
        let place = &results[index]["locations"][0]["physicalLocation"];
        let text = std::fs::read_to_string(place["artifactLocation"]["uri"].as_str().unwrap()).unwrap();
        text.lines().nth(place["region"]["startLine"].as_u64().unwrap() as usize - 1).unwrap().to_owned()
    };
    assert!(line(0).contains("amount &lt; 1000") && line(1).contains("items &gt; 20"));
    assert_eq!(results[3]["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "no%20such.pnml");
}

#[test]
fn sarif_describes_its_rules_and_keeps_its_fingerprints_when_lines_move() {
    let sarif = |text: String| pipe(text, &["soundness", "-", "--format", "sarif"]).json()["runs"][0].clone();
    let text = sample("road-fines.pnml");
    let (before, after) = (sarif(text.clone()), sarif(text.replacen("<pnml", "\n\n<pnml", 1)));
    for rule in before["tool"]["driver"]["rules"].as_array().unwrap() {
        assert!(rule["fullDescription"]["text"].is_string() && rule["help"]["text"].is_string(), "{rule}");
    }
    let fingerprints = |run: &Json| -> BTreeSet<String> {
        run["results"]
            .as_array()
            .unwrap()
            .iter()
            .map(|result| result["partialFingerprints"].to_string())
            .collect()
    };
    assert_eq!(fingerprints(&before).len(), before["results"].as_array().unwrap().len());
    assert_eq!(fingerprints(&before), fingerprints(&after));
    let region = &before["results"][0]["locations"][0]["physicalLocation"]["region"];
    let [line, start, end] =
        ["endLine", "startColumn", "endColumn"].map(|key| region[key].as_u64().unwrap() as usize - 1);
    assert_eq!(&text.lines().nth(line).unwrap()[start..end], "dismissal == 0");
}
