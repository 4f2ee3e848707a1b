//! Event logs as different tools save them, and what becomes of their cases.

use serde_json::{Value as Json, json};

use crate::draft::Draft;
use crate::server::Server;
use crate::support::{Output, gzipped, note_codes, pipe, run, sample, snapshot};

const ORDER: &str = "pnml-samples/order.pnml";

fn with_log(log: impl AsRef<[u8]>, flags: &[&str]) -> Output {
    pipe(log, &[&["soundness", ORDER, "--log", "-", "--cases", "--format", "json"], flags].concat())
}

fn classes(result: &Json) -> Vec<String> {
    let text = |case: &Json| {
        format!("{} {} {}", case["id"].as_str().unwrap(), case["class"].as_str().unwrap(), case["event"])
    };
    result["cases"].as_array().unwrap_or_else(|| panic!("{result}")).iter().map(text).collect()
}

fn xes(cases: &[(&str, &[(&str, &str)])]) -> String {
    let mut text = String::from(
        "<log xmlns='http://www.xes-standard.org/'><global scope='event'><string key='concept:name' value='x'/></global>\n",
    );
    for (id, events) in cases {
        text += &format!("<trace><string key='concept:name' value='{id}'/>\n");
        for (activity, attributes) in *events {
            text += &format!("<event><string key='concept:name' value='{activity}'/>{attributes}</event>\n");
        }
        text += "</trace>\n";
    }
    text + "</log>"
}

#[test]
fn every_spelling_of_one_log_gives_the_same_classes() {
    let pm4py = ",concept:name,time:timestamp,amount,case:concept:name\n0,Approve at once,2024-02-01 09:00:00+01:00,,Jörg\n1,Place order,2024-01-13 09:00:00+01:00,999.5,Jörg\n2,Place order,2024-01-14 09:00:00+01:00,1000.0,B\n3,Approve at once,2024-01-15 09:00:00+01:00,nan,B\n";
    let disco = "Case ID,Activity,Complete Timestamp,amount\r\nJörg,Approve at once,2024/02/01 09:00:00.000,\r\nJörg,Place order,2024/01/13 09:00:00.000,999.5\r\nB,Place order,2024/01/14 09:00:00.000,\"1,000\"\r\n";
    let german = "Bestellungen 2024;;;\n;;;\nCase;Activity;Timestamp;amount\nJörg;Approve at once;01.02.2024 09:00;\nJörg;Place order;13.01.2024 09:00;999,5\n;;;\nB;Place order;14.01.2024 09:00;1.000,00\n";
    let american = "case\tactivity\ttime\tamount\nJörg\tApprove at once\t2/1/2024 9:00 AM\t\nJörg\tPlace order\t1/13/2024 9:00 PM\t999.5\nB\tPlace order\t1/14/2024 9:00 AM\t1000\n";
    let untimed = "case,activity,amount\nJörg,Place order,999.5\nB,Place order,1000\nJörg,Approve at once,\n";
    let typed =
        "CASE,Activity,Amount\nJörg,Place\u{a0}order,999.5\nB,Place order,1000\nJörg,Approve at once ,\n";
    let nested = "<float key='amount' value='999.5'><float key='amount' value='1000'/></float>";
    let xes = xes(&[
        ("Jörg", &[("Place order", nested), ("Approve at once", "")]),
        ("B", &[("Place order", "<int key='amount' value='1000'/>")]),
    ]);
    let wide = format!("\u{feff}{american}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let legacy = encoding_rs::WINDOWS_1252.encode(german).0.into_owned();
    let texts = [pm4py, disco, german, american, untimed, typed, &xes].map(|text| text.as_bytes().to_vec());
    for log in texts.into_iter().chain([gzipped(&xes), wide, legacy]) {
        assert_eq!(
            classes(&with_log(&log, &[]).json()),
            ["Jörg open 2", "B stuck 1"],
            "{}",
            String::from_utf8_lossy(&log)
        );
    }
}

#[test]
fn flags_name_the_columns() {
    let log = "Nr;Was;Wann\n1;Ask manager;2\n1;Place order;1\n";
    let flags = ["--case-column", "Nr", "--activity-column", "Was", "--time-column", "Wann"];
    assert_eq!(classes(&with_log(log, &flags).json()), ["1 open 2"]);
    assert_eq!(classes(&with_log(log, &flags[..4]).json()), ["1 deviating 1"]);
}

#[test]
fn dates_that_can_be_read_both_ways_get_a_note() {
    let has_note = |day: &str| {
        note_codes(&with_log(format!("case,activity,time\n1,Place order,{day}/02/2024\n"), &[]).json())
            .contains(&"log-dates")
    };
    assert_eq!([has_note("01"), has_note("13")], [true, false]);
}

#[test]
fn a_bad_log_exits_2_with_its_line_and_cause() {
    let logs = [
        "".to_owned(),
        "who,activity\n1,Place order\n".to_owned(),
        "case,activity,amount\n1,Place order,5\n2,Place order,much\n".to_owned(),
        "case,activity,time\n1,Place order,yesterday\n".to_owned(),
        "case,activity\n1,Place order,5\n".to_owned(),
        "case,activity\n1,\n".to_owned(),
        "<log>\n<trace>\n<event/>\n</trace></log>".to_owned(),
        xes(&[("1", &[("Place order", "")])]).replace("</trace>", "</case>"),
        sample("order.pnml"),
    ];
    let errors = logs.map(|log| pipe(log, &["soundness", ORDER, "--log", "-"]));
    assert!(errors.iter().all(|output| output.code == 2 && output.out.is_empty()));
    snapshot("errors-in-a-log", &errors.map(|output| output.err).join("\n"));
}

#[test]
fn names_that_are_not_shared_get_the_nearest_one() {
    let result = with_log("case,activity,amuont\n1,Place ordre,5\n", &[]).json();
    let notes = result["notes"].to_string();
    assert!(
        notes.contains("`Place ordre` (nearest: `Place order`)")
            && notes.contains("`amount` (nearest: `amuont`)"),
        "{notes}"
    );
}

#[test]
fn faults_are_ordered_by_their_cases() {
    let result = run(&[
        "soundness",
        "pnml-samples/road-fines.pnml",
        "--log",
        "docs/road-fines.csv",
        "--format",
        "json",
    ])
    .json();
    assert_eq!(result["log"], json!({"cases": 6, "finished": 3, "open": 1, "stuck": 1, "deviating": 1}));
    let stuck = result["checks"]["no_deadlock"]["stuck"].as_array().unwrap();
    let cases: Vec<Json> = stuck.iter().map(|own| json!([own["cases"], own["example_cases"]])).collect();
    assert_eq!(cases, [json!([1, ["F3"]]), json!([0, []])]);
}

#[test]
fn a_case_with_too_many_runs_is_counted_apart() {
    let mut draft = Draft::new();
    draft.step("start", "p", "").step("p", "p q", "").step("q", "", "").step("p", "end", "");
    let net = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&net, draft.pnml().replace("id=\"t1\"", "id=\"t1\" invisible=\"true\"")).unwrap();
    let result = pipe(
        "case,activity\n1,t0\n1,t3\n1,t3\n",
        &["soundness", net.path().to_str().unwrap(), "--log", "-", "--format", "json"],
    )
    .json();
    assert_eq!(
        result["log"],
        json!({"cases": 1, "finished": 0, "open": 0, "stuck": 0, "deviating": 0, "undecided": 1})
    );
}

#[test]
fn no_output_replaces_the_log() {
    let log = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&log, "case,activity\n").unwrap();
    let path = log.path().to_str().unwrap();
    for command in [
        &["soundness", ORDER, "--xes"][..],
        &["repair", ORDER, "-o"],
        &["convert", ORDER, "--to", "pnml", "-o"],
    ] {
        assert_eq!(run(&[command, &[path, "--log", path]].concat()).code, 2);
    }
    assert_eq!(std::fs::read_to_string(log).unwrap(), "case,activity\n");
}

#[test]
fn witnesses_replace_only_a_log_of_witnesses() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    for (name, log) in [("cases.xml", xes(&[("1", &[])])), ("cases.csv", "case,activity\n".to_owned())] {
        std::fs::write(path(name), &log).unwrap();
        let output = run(&["soundness", ORDER, "--xes", &path(name)]);
        assert!(output.code == 2 && output.err.contains("is an event log"), "{}", output.err);
        assert_eq!(std::fs::read_to_string(path(name)).unwrap(), log);
    }
    let write = || run(&["soundness", ORDER, "--xes", &path("own.xes")]).code;
    assert_eq!([write(), write()], [1, 1]);
}

#[test]
fn other_cells_show_which_mark_is_decimal() {
    let read = |separator: &str, amounts: [&str; 2]| {
        let log = format!(
            "case;activity;amount\nA;Place order;\"{}\"\nB;Place order;\"{}\"\n",
            amounts[0], amounts[1]
        );
        let result = with_log(log.replace(';', separator), &[]).json();
        (classes(&result)[0] == "A stuck 1", note_codes(&result).contains(&"log-numbers"))
    };
    for separator in [";", "\t", ","] {
        assert_eq!(read(separator, ["1.000", "999,5"]), (true, false));
        assert_eq!(read(separator, ["1,000", "999.5"]), (true, false));
        assert_eq!(read(separator, ["1.000", "999.5"]), (false, false));
        assert_eq!(read(separator, ["1,000", "1.234,50"]), (false, false));
    }
    assert_eq!(read(";", ["1.000", "7"]), (false, true));
    assert_eq!(read(",", ["1,000", "7"]), (true, true));
}

#[test]
fn events_are_ordered_by_all_that_their_times_say() {
    for log in [
        "case,activity,time\n1,Ask manager,2024-01-02 09:00:00.000200+01:00\n1,Place order,2024-01-02 09:00:00.0001+01:00\n",
        "case,activity,Date,Time\n1,Ask manager,14.01.2024,08:00\n1,Place order,13.01.2024,09:00\n",
    ] {
        assert_eq!(classes(&with_log(log, &[]).json()), ["1 open 2"], "{log}");
    }
}

#[test]
fn what_a_log_has_and_the_replay_does_not_use_gets_a_note() {
    let started = "<string key='lifecycle:transition' value='start'/>";
    for (log, expected) in [
        ("case,activity,Wann\n1,Place order,2024-01-02 09:00\n", "--time-column Wann"),
        ("case,activity,case:amount\n1,Place order,1000\n", "attributes of the case"),
        ("case,activity,lifecycle:transition\n1,Place order,start\n", "--lifecycle complete"),
        (&xes(&[("1", &[("Place order", started)])]), "--lifecycle complete"),
    ] {
        let notes = with_log(log, &[]).json()["notes"].to_string();
        assert!(notes.contains(expected), "{notes}");
    }
}

/// The same log with each separator and line end, and gzipped.
fn spellings(log: &str) -> Vec<Vec<u8>> {
    let with_separators = [",", ";", "\t", "|"].map(|separator| log.replace(',', separator));
    let texts = with_separators.iter().flat_map(|log| ["\n", "\r\n", "\r"].map(|end| log.replace('\n', end)));
    texts.map(String::into_bytes).chain([gzipped(log)]).collect()
}

#[test]
fn a_quote_that_is_never_closed_exits_2() {
    let output = run(&["soundness", ORDER, "--log", "tests/cases/faults/open-quote.csv"]);
    assert!(output.code == 2 && output.out.is_empty());
    snapshot("open-quote-in-a-log", &output.err);
}

#[test]
fn a_stray_quote_is_reported_where_it_opens() {
    let never = "this quote is never closed";
    for (log, line, column, message) in [
        ("\"case,activity\n1,Ship\n", 1, 1, never),
        ("Title\n\ncase,\"activity\n1,Ship\n", 3, 6, never),
        ("case,activity,\"note\n1,Ship,\n", 1, 15, never),
        ("case,activity\n\"1,Ship\n2,Ship\n", 2, 1, never),
        ("case,activity,note\n1,Ship,\n\n2,Ship,\"", 4, 8, never),
        ("case,activity,note\n1,Ship,\"a\"\"\n2,Ship,\"\"\n", 2, 8, never),
        ("case,activity,a,b\n1,Ship,\"x\ny\",\"z\n2,Ship,,\n", 3, 4, never),
        ("case,activity,note\n1,Ship,\"rush\n2,Ship,\n3,Ship,\"late\"\n", 2, 8, "of a cell, in line 4"),
        ("case,activity,note\n1,Ship,\"rush\n2,Ship,5\" disk\n", 2, 8, "of a cell, in line 3"),
        ("case,activity,\"note\n1,Ship,\"late\"\n", 1, 15, "of a cell, in line 2"),
        ("case,activity,a,b\n1,Ship,\"x,\"y\"\n", 2, 8, "of a cell, in line 2"),
    ] {
        for spelling in spellings(log) {
            let error = &with_log(&spelling, &[]).json()["error"];
            let shown = format!("{:?}: {error}", String::from_utf8_lossy(&spelling));
            assert_eq!([&error["line"], &error["column"]], [line, column], "{shown}");
            assert!(error["message"].as_str().unwrap().ends_with(message), "{shown}");
        }
    }
}

#[test]
fn quotes_that_lose_nothing_are_read() {
    let log = "\"Orders\n\"a\nnote\",case,activity,amount\n\"two\n\nlines, \"\"quoted\"\"\",A,Place order,5\n5\" disk,A,Approve at once,\n\"Rush\" order,\"B\",\"Place order\" ,\"1000\"";
    for spelling in spellings(log) {
        let result = with_log(spelling, &[]).json();
        assert_eq!(classes(&result), ["A open 2", "B stuck 1"]);
        assert!(!note_codes(&result).contains(&"log-quotes"));
    }
}

#[test]
fn rows_between_two_stray_quotes_get_a_warning() {
    for spelling in spellings("case,activity,note\n1,Place order,\"rush\n2,Place order,\n3,Place order,5\"\n")
    {
        let output = with_log(spelling, &[]);
        assert!(
            output.err.contains("warning[log-quotes]") && output.err.contains("line 2"),
            "{}",
            output.err
        );
    }
}

#[test]
fn a_fault_has_its_line_whatever_ends_the_lines() {
    let csv = "\nTitle\ncase,activity,note\n1,Ship,\"a\nb\"\n\n2,,\n";
    for log in [csv, "\n<log>\n\n<trace>\n<!--\n-->\n<event/>\n"] {
        for spelling in spellings(log) {
            assert_eq!(with_log(spelling, &[]).json()["error"]["line"], 7, "{log}");
        }
    }
}

#[test]
fn lifecycles_are_dropped_by_a_flag_or_matched_with_the_labels() {
    let log = std::fs::read("tests/cases/logs/start-complete.xes").unwrap();
    assert_eq!(classes(&with_log(log, &["--lifecycle", "complete"]).json()), ["1 stuck 1"]);
    let [net, log] = ["tests/cases/logs/plus.pnml", "tests/cases/logs/plus-complete.xes"];
    assert_eq!(run(&["soundness", net, "--log", log, "--format", "json"]).json()["log"]["finished"], 1);
}

#[test]
fn the_workbench_takes_a_log_of_any_format() {
    let server = Server::start(&[ORDER]);
    let mxml = b"<WorkflowLog><Process><ProcessInstance/></Process></WorkflowLog>".to_vec();
    let saved = |name| (name, std::fs::read(format!("tests/cases/logs/{name}")).unwrap());
    for (name, bytes) in [saved("pandas.xlsx"), saved("polars.parquet"), ("log.xml", mxml)] {
        let upload: Json = serde_json::from_slice(&server.call("POST", "/upload", &bytes)).unwrap();
        for name in [name, "download"] {
            let answer = server.ask("role", &json!({"net": {"id": upload, "name": name}}));
            assert_eq!(answer["role"], "log", "{answer}");
        }
    }
}
