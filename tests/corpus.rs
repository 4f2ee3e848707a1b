//! The public nets, from the folder that `DPN_CORPUS` names. Without it these tests show as ignored.

use std::path::{Path, PathBuf};
use std::process::Command;

use libtest_mimic::{Arguments, Trial};
use serde_json::{Value as Json, json};

const REPAIRABLE: [&str; 9] = [
    "road-fines-normative.pnml",
    "road-fines-mined.pnmlx",
    "auction.pnmlx",
    "casino.pnmlx",
    "livelock.pnmlx",
    "loan.pnmlx",
    "whiteboard-transfer.pnmlx",
    "package-handling.pnmlx",
    "melanoma.pnml",
];

/// Each with the most guards that loosening may change.
const LOOSENED: [(&str, usize); 9] = [
    ("auction.pnmlx", 1),
    ("casino.pnmlx", 1),
    ("livelock.pnmlx", 1),
    ("loan.pnmlx", 1),
    ("road-fines-mined.pnmlx", 1),
    ("whiteboard-transfer.pnmlx", 1),
    ("road-fines-normative.pnml", 2),
    ("credit-request.pnmlx", 2),
    ("package-handling.pnmlx", 3),
];

fn output(command: &str, file: &Path, arguments: &[&str]) -> Vec<u8> {
    Command::new(env!("CARGO_BIN_EXE_dpn-verify"))
        .arg(command)
        .arg(file)
        .args(arguments)
        .args(["--format", "json"])
        .output()
        .unwrap()
        .stdout
}

fn run(command: &str, file: &Path, arguments: &[&str]) -> Json {
    serde_json::from_slice(&output(command, file, arguments)).unwrap()
}

fn stored(bytes: &[u8]) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    file
}

fn snapshot(name: &str, text: String) {
    insta::with_settings!({snapshot_path => "../snapshots/corpus", prepend_module_to_snapshot => false, omit_expression => true}, {
        insta::assert_snapshot!(name.replace(['/', '.'], "-"), text);
    });
}

fn word(truth: &Json, [yes, no]: [&'static str; 2]) -> &'static str {
    if truth == true { yes } else { no }
}

fn assert_verdict(result: &Json, row: &Json) {
    assert_eq!(result["verdict"], word(&row["sound"], ["sound", "unsound"]));
    for check in ["no_deadlock", "proper_completion"].into_iter().filter(|check| !row[check].is_null()) {
        assert_eq!(result["checks"][check]["result"], word(&row[check], ["holds", "fails"]), "{check}");
    }
    if let Some(expected) = row["dead_transitions"].as_array() {
        let dead = &result["checks"]["no_dead_transitions"];
        let found = dead["transitions"].as_array().cloned().unwrap_or_default();
        assert!(
            dead["reason"].is_null()
                && found.len() == expected.len()
                && expected.iter().all(|id| found.contains(id)),
            "{dead}"
        );
    }
}

fn soundness(corpus: &Path, row: &Json) {
    let (name, flags) = (
        row["file"].as_str().unwrap(),
        row["args"].as_array().unwrap().iter().map(|flag| flag.as_str().unwrap()).collect::<Vec<_>>(),
    );
    let (file, with) = (corpus.join(name), |more: &[&'static str]| [&flags[..], more].concat());
    let result = run("soundness", &file, &flags);
    assert_verdict(&result, row);
    assert_verdict(&run("soundness", &file, &with(&["--no-reduction"])), row);
    assert_eq!(
        run(
            "replay",
            &file,
            &[&flags[..], &[stored(result.to_string().as_bytes()).path().to_str().unwrap()]].concat()
        )["valid"],
        true
    );
    assert_verdict(
        &run("soundness", stored(&output("convert", &file, &with(&["--to", "pnml"]))).path(), &[]),
        row,
    );
    let text = stored(&output("convert", &file, &with(&["--to", "dpn"])));
    assert_verdict(&run("soundness", text.path(), &[]), row);
    assert_verdict(
        &run("soundness", stored(&output("convert", text.path(), &["--to", "pnml"])).path(), &[]),
        row,
    );
    if !row["relaxed_sound"].is_null() {
        assert_eq!(
            run("soundness", &file, &with(&["--notion", "relaxed"]))["verdict"],
            word(&row["relaxed_sound"], ["sound", "unsound"])
        );
    }
    if let Some(markings) = row["markings"].as_u64() {
        assert_eq!(
            run("info", &file, &with(&["--max-markings", "200000"]))["reachable"],
            json!({"markings": markings, "edges": row["edges"]})
        );
        if markings < 5000 {
            assert_verdict(
                &run("soundness", stored(&output("convert", &file, &with(&["--to", "ddsa"]))).path(), &[]),
                row,
            );
        }
    }
    let checks = result["checks"].as_object().unwrap().iter().map(|(check, own)| {
        format!(
            "\n{check}: {} {}",
            own["result"],
            own.get("transitions").or(own.get("stuck_markings")).unwrap_or(&json!([]))
        )
    });
    snapshot(
        name,
        result["verdict"].as_str().unwrap().to_owned()
            + &checks.collect::<String>().replace(" []", "").replace('"', ""),
    );
}

fn properties(corpus: &Path, name: &str, rows: &[Json]) {
    let (file, mut lines) = (corpus.join(name), Vec::new());
    let ddsa = stored(&output("convert", &file, &["--to", "ddsa"]));
    for row in rows {
        let (property, expected) =
            (row["property"].as_str().unwrap(), word(&row["holds"], ["holds", "fails"]));
        let result = run("check", &file, &[property]);
        assert_eq!(result["result"], expected, "{property}");
        assert_eq!(run("check", ddsa.path(), &[property])["result"], expected, "{property} on the DDSA");
        assert_eq!(run("check", &file, &[property, "--map"])["result"], expected, "{property} with its map");
        let steps =
            result["witness"]["steps"].as_array().map(|steps| format!(" after {} steps", steps.len()));
        lines.push(format!(
            "{property}: {}{}",
            result["result"].as_str().unwrap(),
            steps.unwrap_or_default()
        ));
    }
    snapshot(&format!("properties-{name}"), lines.join("\n"));
}

/// A result, or an error with its cause; where a flag helps, the error names it.
fn dialect(file: &Path) {
    let result = run("soundness", file, &["--max-markings", "20000"]);
    let flag = match result["error"]["code"].as_str() {
        None => {
            return assert!(
                result["verdict"] != "unknown"
                    || result["reason"].as_str().unwrap().contains("--max-markings"),
                "{result}"
            );
        }
        Some("no-initial-marking") => "--initial",
        Some("no-final-marking") => "--final",
        Some("several-nets") => {
            return assert!(result["error"]["remedy"].as_str().unwrap().contains("--net"));
        }
        Some(_) => panic!("{result}"),
    };
    assert!(
        result["error"]["remedy"].as_str().unwrap().contains(flag)
            && run("info", file, &[])["error"].is_null()
    );
}

fn repair(file: &Path) {
    let repaired = stored(b"");
    let report = run("repair", file, &["-o", repaired.path().to_str().unwrap()]);
    assert_eq!(
        (&report["result"], &run("soundness", repaired.path(), &[])["verdict"]),
        (&json!("repaired"), &json!("sound"))
    );
    if file.ends_with("road-fines-normative.pnml") {
        let changed: Vec<&Json> =
            report["changes"].as_array().unwrap().iter().map(|change| &change["name"]).collect();
        assert_eq!(
            (changed, &report["removed"]),
            (vec![&json!("Appeal to Judge"), &json!("Send Appeal to Prefecture")], &json!([]))
        );
    }
}

fn loosened(file: &Path, most_guards: usize) {
    let repaired = stored(b"");
    let report = run("repair", file, &["--strategy", "loosen", "-o", repaired.path().to_str().unwrap()]);
    assert!(
        report["changes"].as_array().unwrap().len() <= most_guards && report["removed"] == json!([]),
        "{report}"
    );
    assert_eq!(run("soundness", repaired.path(), &[])["verdict"], "sound");
}

fn logs(corpus: &Path) {
    let net = corpus.join("benchmarks/road-fines-normative.pnml");
    let with = |command: &str, log: &str, flags: &[&str]| {
        run(command, &net, &[&["--log", corpus.join("logs").join(log).to_str().unwrap()], flags].concat())
    };
    let (large, observed) =
        ("road-fines-3001.xes.gz", ["--values", "observed", "--strategy", "best", "--dry-run"]);
    assert_eq!(
        with("soundness", large, &[])["log"],
        json!({"cases": 3001, "finished": 2420, "open": 501, "stuck": 3, "deviating": 77})
    );
    let delay = ["--bind", "delaySend=hours since \"Create Fine\""];
    assert_eq!(with("soundness", large, &delay)["log"]["deviating"], 1022);
    // The rule and the alignments find the late fines in different ways.
    let (log, rule) =
        (corpus.join("logs").join(large), stored(b"absence(\"Send Fine\" when delaySend >= 2160)"));
    let files = [log.to_str().unwrap(), "--properties", rule.path().to_str().unwrap()];
    let judged = run("conform", &net, &[&files[..], &delay, &["--incomplete"]].concat());
    assert_eq!([&judged["rules"][0]["violating"], &judged["deviations"][0]["cases"]], [987, 987]);
    for small in ["road-fines-100.xes.gz", "road-fines-100.csv"] {
        assert_eq!(
            with("soundness", small, &[])["log"],
            json!({"cases": 100, "finished": 75, "open": 24, "stuck": 0, "deviating": 1})
        );
    }
    let read = dpn_verify::Net::load(&net).unwrap();
    let dead: Vec<&str> = read
        .transitions()
        .iter()
        .filter(|own| ["Inv4", "Inv6"].contains(&own.name()))
        .map(|own| own.id())
        .collect();
    assert_eq!(
        with("soundness", large, &observed[..2])["checks"]["no_dead_transitions"]["transitions"],
        json!(dead)
    );
    assert_eq!(with("repair", large, &observed)["log"], json!({"stuck": 3, "freed": 3}));
}

fn reports(benchmarks: &Path) {
    let text = |name: &str| {
        let done = Command::new(env!("CARGO_BIN_EXE_dpn-verify"))
            .current_dir(benchmarks)
            .args(["soundness", name])
            .output()
            .unwrap();
        String::from_utf8(done.stdout).unwrap()
    };
    let melanoma = text("melanoma.pnml");
    assert!(
        melanoma.lines().count() <= 60 && melanoma.lines().all(|line| line.chars().count() <= 100),
        "{melanoma}"
    );
    assert!(
        text("gambling.pnmlx").contains("UNSOUND") && !text("gambling.pnmlx").contains("dpn-verify repair")
    );
    assert!(text("order-discovered.pnml").contains("--strategy best"));
    let result = |name: &str, flags: &[&str]| {
        run("repair", &benchmarks.join(name), &[&["--dry-run"], flags].concat())["result"].take()
    };
    assert_eq!(result("order-discovered.pnml", &["--strategy", "best"]), "repaired");
    assert_eq!(result("gambling.pnmlx", &[]), "impossible");
    assert_eq!(
        result("../dialects/dpn-repair/credit_load_dpn.pnml", &["--unprimed-writes", "new"]),
        "impossible"
    );
}

/// The IBM models stand in folders by their published verdict.
fn industrial(archive: &Path) {
    let folder = tempfile::tempdir().unwrap();
    assert!(
        Command::new("tar").arg("-xf").arg(archive).arg("-C").arg(folder.path()).status().unwrap().success()
    );
    let folders = [
        ("ibm-sound", &["sound"][..], 420),
        ("ibm-unsound", &["unsound"], 511),
        ("sap", &["sound", "unsound"], 295),
    ];
    for (name, verdicts, count) in folders {
        let results = lines(&output("soundness", &folder.path().join(name), &["--final", "sinks"]));
        let is_other = |result: &&Json| !verdicts.iter().any(|&verdict| result["verdict"] == verdict);
        let others: Vec<&Json> = results.iter().filter(is_other).map(|result| &result["file"]).collect();
        assert_eq!((results.len(), others), (count, Vec::new()));
    }
}

fn lines(output: &[u8]) -> Vec<Json> {
    serde_json::Deserializer::from_slice(output).into_iter().map(Result::unwrap).collect()
}

/// The limit only keeps the test short, so nothing but a few quick answers is demanded.
fn contest(folder: &Path, name: &str, expected: &Json) {
    let (net, formulas) = (folder.join(format!("{name}.pnml.gz")), folder.join(format!("{name}.ctl")));
    let mut results =
        lines(&output("check", &net, &["--properties", formulas.to_str().unwrap(), "--timeout", "2"]));
    results.push(run("check", &net, &["--template", "dead-transitions", "--timeout", "2"]));
    let truths = expected["holds"].as_array().unwrap();
    assert_eq!(results.len(), truths.len() + 1);
    for (result, truth) in results.iter().zip(truths.iter().chain([&expected["no_dead_transitions"]])) {
        if !truth.is_null() {
            assert_ne!(result["result"], word(truth, ["fails", "holds"]), "{}", result["property"]);
        }
    }
    assert!(2 * results.iter().filter(|result| result["result"] == "unknown").count() < results.len());
    let all: String = results.iter().map(|result| format!("{result}\n")).collect();
    assert_eq!(run("replay", &net, &[stored(all.as_bytes()).path().to_str().unwrap()])["valid"], true);
}

/// Every case gets its expected cost, and replay calls just those of cost 0 finished.
fn conformance(folder: &Path, pair: &Json) {
    let [net, log] = ["net", "log"].map(|key| folder.join(pair[key].as_str().unwrap()));
    let log = log.to_str().unwrap();
    let aligned = run("conform", &net, &[log, "--cases", "--timeout", "600"]);
    let replayed = run("soundness", &net, &["--log", log, "--cases", "--timeout", "600"]);
    assert_eq!((&aligned["log"]["undecided"], &replayed["log"]["undecided"]), (&json!(0), &Json::Null));
    let mut compared = 0;
    for (case, replayed) in
        aligned["cases"].as_array().unwrap().iter().zip(replayed["cases"].as_array().unwrap())
    {
        assert_eq!(case["cost"] == 0, replayed["class"] == "finished", "{}", case["id"]);
        if let Some(cost) = pair["costs"].get(case["id"].as_str().unwrap()) {
            assert_eq!(case["cost"], *cost, "{}", case["id"]);
            compared += 1;
        }
    }
    assert_eq!(compared, pair["costs"].as_object().unwrap().len());
    let faults = replayed["checks"]["no_deadlock"]["stuck"].as_array().into_iter().flatten();
    assert_eq!(
        json!(faults.map(|fault| fault["cases"].as_u64().unwrap()).sum::<u64>()),
        replayed["log"]["stuck"]
    );
}

fn trial(name: String, test: impl FnOnce() + Send + 'static) -> Trial {
    Trial::test(name, || {
        test();
        Ok(())
    })
}

fn trials(corpus: PathBuf) -> Vec<Trial> {
    let corpus: &'static Path = corpus.leak();
    let expected: Json =
        serde_json::from_slice(&std::fs::read(corpus.join("expected.json")).unwrap()).unwrap();
    let (rows, file) = (
        |list: &str| expected[list].as_array().unwrap().clone(),
        |row: &Json| row["file"].as_str().unwrap().to_owned(),
    );
    let mut trials: Vec<Trial> = rows("soundness")
        .into_iter()
        .map(|row| trial(format!("soundness {}", file(&row)), move || soundness(corpus, &row)))
        .collect();
    for own in rows("properties").chunk_by(|a, b| a["file"] == b["file"]).map(<[Json]>::to_vec) {
        trials.push(trial(format!("properties {}", file(&own[0])), move || {
            properties(corpus, &file(&own[0]), &own)
        }));
    }
    for path in walkdir::WalkDir::new(corpus.join("dialects"))
        .sort_by_file_name()
        .into_iter()
        .map(|entry| entry.unwrap().into_path())
        .filter(|path| path.is_file())
    {
        trials.push(trial(format!("dialect {}", path.strip_prefix(corpus).unwrap().display()), move || {
            dialect(&path)
        }));
    }
    trials.extend(
        REPAIRABLE.map(|name| {
            trial(format!("repair {name}"), move || repair(&corpus.join("benchmarks").join(name)))
        }),
    );
    for (name, most) in LOOSENED {
        trials.push(trial(format!("loosen {name}"), move || {
            loosened(&corpus.join("benchmarks").join(name), most)
        }));
    }
    trials.push(trial("logs of road fines".to_owned(), move || logs(corpus)));
    let pairs: Vec<Json> =
        serde_json::from_slice(&std::fs::read(corpus.join("conformance/expected.json")).unwrap()).unwrap();
    for pair in pairs {
        trials.push(trial(format!("conformance {}", pair["net"].as_str().unwrap()), move || {
            conformance(&corpus.join("conformance"), &pair)
        }));
    }
    trials.push(trial("reports for people".to_owned(), move || reports(&corpus.join("benchmarks"))));
    let of_contest: serde_json::Map<String, Json> =
        serde_json::from_slice(&std::fs::read(corpus.join("contest/expected.json")).unwrap()).unwrap();
    for (name, expected) in of_contest {
        trials.push(trial(format!("contest {name}"), move || {
            contest(&corpus.join("contest"), &name, &expected)
        }));
    }
    let lazy = move || {
        assert_eq!(
            run("soundness", &corpus.join("benchmarks/gambling.pnmlx"), &["--notion", "relaxed-lazy"])["verdict"],
            "sound"
        )
    };
    trials.push(trial("industrial models".to_owned(), move || industrial(&corpus.join("industrial.tar.xz"))));
    trials.push(trial("gambling is relaxed-lazy sound".to_owned(), lazy));
    trials
}

fn main() {
    let skipped = || {
        vec![
            Trial::test("the corpus: set DPN_CORPUS to its folder", || Err("DPN_CORPUS is not set".into()))
                .with_ignored_flag(true),
        ]
    };
    libtest_mimic::run(
        &Arguments::from_args(),
        std::env::var_os("DPN_CORPUS").map_or_else(skipped, |folder| trials(folder.into())),
    )
    .exit();
}
