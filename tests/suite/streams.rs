//! Input that is huge, endless or stalled, and output that is closed or read-only.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Stdio};
use std::time::Duration;

use dpn_verify::{Cancellation, EventLog, LogColumns, Net, Notion, Options, Verifier};
use serde_json::{Value as Json, json};

use crate::server::Server;
use crate::support::{Output, binary, gzipped, note_codes, pipe, run, sample};

const ORDER: &str = "pnml-samples/order.pnml";
const SOUND: &str = "pnml-samples/parallel-checks.pnml";
const EVENT: &str = "<event><string key='concept:name' value='Place order'/></event>";

/// A small gzip file that unpacks to `before`, about so many megabytes of `filler`, and `after`.
fn inflated(before: &str, filler: &str, megabytes: usize, after: &str) -> Vec<u8> {
    let megabyte = gzipped(filler.repeat((1_usize << 20).div_ceil(filler.len())));
    [gzipped(before), megabyte.repeat(megabytes), gzipped(after)].concat()
}

fn replayed(log: impl AsRef<[u8]>, flags: &[&str]) -> Json {
    pipe(log, &[&["soundness", ORDER, "--log", "-", "--format", "json"], flags].concat()).json()
}

#[track_caller]
fn assert_incomplete(result: &Json, flag: &str) {
    assert!(
        note_codes(result).contains(&"log-incomplete") && result["notes"].to_string().contains(flag),
        "{result}"
    );
}

fn spawn(arguments: &[&str]) -> Child {
    let mut command = binary();
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command.spawn().unwrap()
}

fn with_closed_output(arguments: &[&str]) -> Output {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    binary().args(arguments).stdout(writer).stderr(Stdio::piped()).output().unwrap().into()
}

fn path_in(folder: &tempfile::TempDir, name: &str) -> String {
    folder.path().join(name).to_str().unwrap().to_owned()
}

#[test]
fn blank_lines_take_no_memory_and_are_counted() {
    let trace = format!("<trace>{EVENT}</trace></log>");
    for (before, filler, after) in [
        ("", " \n", "case,activity\n1,Place order\n"),
        ("case,activity\r\n", "\r\n", "1,Place order\r\n"),
        ("", " \r", &format!("<log>{trace}")),
        ("<log>", "\t\n", &trace),
    ] {
        let result = replayed(inflated(before, filler, 17, after), &["--max-memory", "1"]);
        assert_eq!(result["log"]["cases"], 1, "{result}");
        let faulty = after.replace("Place order", "\"").replace("concept:name", "other");
        let lines = 17 * (1 << 19) + before.matches('\n').count() + after.lines().count();
        assert_eq!(replayed(inflated(before, filler, 17, &faulty), &[])["error"]["line"], lines, "{after}");
    }
    assert_eq!(replayed(inflated("", "\n", 17, ""), &[])["error"]["message"], "the log is empty");
}

#[test]
fn a_row_or_tag_is_limited_whatever_it_is_made_of() {
    for (before, filler, code) in [
        ("case,activity\n1,\"", "\n", "malformed"),
        ("case,activity\n1,", "<", "too-large"),
        ("case,activity\n1,", "\"\n\",", "too-large"),
        ("<log>\n<!--", "<\n", "too-large"),
        ("<log>\n<![CDATA[", "\n", "too-large"),
        ("<log>\n<?target ", "\n", "too-large"),
        ("<log>\n<trace", "\n", "too-large"),
        ("<log>\n<string value='", "\r", "too-large"),
        ("<log>\ntext", "\n", "too-large"),
        ("<log>\n&", "\n", "too-large"),
        ("\n<!DOCTYPE log [", "\n", "too-large"),
    ] {
        let log = inflated(before, filler, 100, "");
        let error = &replayed(&log, &[])["error"];
        assert_eq!((&error["code"], &error["line"]), (&json!(code), &json!(2)), "{before}");
        assert!(error["message"].as_str().unwrap().contains("16 MB"), "{error}");
        assert_incomplete(&replayed(&log, &["--max-memory", "2"]), "--max-memory");
    }
}

#[test]
fn open_elements_are_limited() {
    for element in ["<a>".to_owned(), format!("<{}>", "a".repeat(5000))] {
        assert_eq!(replayed(inflated("<log>", &element, 1, ""), &[])["error"]["code"], "too-large");
    }
}

#[test]
fn all_that_a_log_makes_us_keep_counts_against_the_memory_limit() {
    let long = "x".repeat(5000);
    let many = |part: &dyn Fn(usize) -> String| (0..500).map(part).collect::<String>();
    let named = |name: String| format!("<string key='concept:name' value='{name}'/>");
    for (before, body) in [
        ("case,activity\n", many(&|index| format!("{index}{long},Ship\n"))),
        ("case,activity\n", many(&|index| format!("1,{index}{long}\n"))),
        ("case,activity,amount\n", many(&|index| format!("1,Ship,{index}{}\n", "1".repeat(5000)))),
        ("<log><trace>", EVENT.repeat(50_000)),
        ("<log><trace><event>", "<int key='amount' value='1'/>".repeat(50_000)),
        ("<log>", many(&|index| format!("<trace>{}</trace>", named(format!("{index}{long}"))))),
        (
            "<log>",
            many(&|index| format!("<trace><event>{}</event></trace>", named(format!("{index}{long}")))),
        ),
        ("<log>", many(&|index| format!("<trace><int key='{index}{long}' value='1'/></trace>"))),
        ("<log>", "<trace/>".repeat(50_000)),
    ] {
        let result = replayed(gzipped(before.to_owned() + &body), &["--max-memory", "1"]);
        assert_incomplete(&result, "the memory limit of 1 MB");
    }
}

#[test]
fn observed_values_count_against_the_memory_limit() {
    let long = "x".repeat(5000);
    let traces = (0..500).map(|index| format!("<trace><string key='lender' value='{index}{long}'/></trace>"));
    let log = gzipped(format!("<log>{}</log>", traces.collect::<String>()));
    let flags = ["--log", "-", "--values", "observed", "--max-memory", "1"];
    let output = pipe(log, &[&["info", "pnml-samples/credit-approval.pnml"][..], &flags].concat());
    assert!(output.code == 3 && output.err.contains("--max-memory"), "{}", output.err);
}

#[test]
fn skipping_blank_lines_sees_the_time_limit_and_cancellation() {
    let net = Net::load(ORDER).unwrap();
    for before in ["", "case,activity\n", "<log>"] {
        let log = inflated(before, "\n", 10_000, "<faulty");
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, &log).unwrap();
        let path = file.path().to_str().unwrap();
        let result = run(&["soundness", ORDER, "--log", path, "--timeout", "0.1", "--format", "json"]).json();
        assert_incomplete(&result, "--timeout");

        let mut options = Options::default();
        options.log = Some(EventLog::from_bytes("log", log, LogColumns::default()));
        let cancellation = options.cancellation.insert(Cancellation::default()).clone();
        std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(100));
            cancellation.cancel();
        });
        let result = Verifier::with_options(&net, options).soundness(Notion::Classical).unwrap();
        assert!(result.notes().iter().any(|note| note.message.contains("cancelled")), "{before}");
    }
}

#[test]
fn the_workbench_survives_a_log_that_unpacks_to_gigabytes() {
    let server = Server::start(&[ORDER]);
    let upload = server.call("POST", "/upload", &inflated("<log><!--", "\n", 5000, ""));
    let log = json!({"id": serde_json::from_slice::<Json>(&upload).unwrap(), "name": "log.xes.gz"});
    let reply = server.ask("soundness", &json!({"net": server.file(), "log": log}));
    assert!(reply["logFailure"]["message"].as_str().unwrap().contains("16 MB"), "{}", reply["logFailure"]);
    assert_eq!(server.ask("soundness", &json!({"net": server.file()}))["verdict"], "unsound");
}

/// Commands that read the input that is named last.
const READERS: [&[&str]; 6] = [
    &["soundness"],
    &["info"],
    &["repair", "--dry-run"],
    &["replay", ORDER],
    &["soundness", ORDER, "--log"],
    &["info", ORDER, "--values", "observed", "--log"],
];

#[track_caller]
fn assert_gives_up(command: &[&str], input: &str) {
    let mut child = spawn(&[command, &[input, "--timeout", "0"]].concat());
    let mut stalled = child.stdin.take().unwrap();
    _ = stalled.write_all(b"<");
    let output = Output::from(child.wait_with_output().unwrap());
    assert!(
        output.code == 3 && output.err.contains("the input has not ended"),
        "{command:?}: {}",
        output.err
    );
}

#[test]
fn stalled_standard_input_ends_at_the_time_limit() {
    for command in READERS {
        assert_gives_up(command, "-");
    }
}

#[test]
fn stalled_properties_end_at_the_time_limit() {
    assert_gives_up(&["check", ORDER, "--properties"], "-");
}

#[cfg(unix)]
fn fifo_in(folder: &tempfile::TempDir) -> String {
    let path = path_in(folder, "fifo");
    assert!(std::process::Command::new("mkfifo").arg(&path).status().unwrap().success());
    path
}

#[test]
#[cfg(unix)]
fn a_fifo_without_a_writer_ends_at_the_time_limit() {
    let folder = tempfile::tempdir().unwrap();
    let fifo = fifo_in(&folder);
    for command in READERS {
        assert_gives_up(command, &fifo);
    }
}

#[test]
fn a_slow_pipe_is_read_whole() {
    let mut child = spawn(&["soundness", ORDER, "--log", "-", "--format", "json"]);
    let mut input = child.stdin.take().unwrap();
    for part in ["case,act", "ivity\n1,Place", " order\n", "2,Place order"] {
        input.write_all(part.as_bytes()).unwrap();
        std::thread::sleep(Duration::from_millis(200));
    }
    drop(input);
    assert_eq!(Output::from(child.wait_with_output().unwrap()).json()["log"]["open"], 2);
}

#[test]
fn a_piped_log_counts_against_the_memory_limit() {
    let output = pipe("\n".repeat(2 << 20), &["soundness", ORDER, "--log", "-", "--max-memory", "1"]);
    assert!(output.code == 3 && output.err.contains("save the log to a file"), "{}", output.err);
}

#[test]
fn cases_and_a_certificate_keep_their_place_and_spelling_in_json() {
    let folder = tempfile::tempdir().unwrap();
    let flags = ["--cases", "--format", "json", "--certificate", &path_in(&folder, "proof.smt2")];
    let log = "case,activity,amount\n\"a\"\"é\",Place order,1000\n";
    let output = pipe(log, &[&["soundness", ORDER, "--log", "-"][..], &flags].concat());
    let cases = r#"},"cases":[{"id":"a\"é","class":"stuck","event":1,"activity":"Place order"}],"notes":["#;
    assert!(output.out.contains(cases), "{}", output.out);
    assert!(output.out.contains(r#"],"certificate":{"state":"written","message":"#), "{}", output.out);
    assert_eq!(output.out, format!("{}\n", output.json()));
}

#[test]
fn a_result_is_printed_before_later_files_are_done() {
    let mut child = spawn(&["soundness", SOUND, "-", ORDER, "--format", "json"]);
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut next = || {
        let result: Json = serde_json::from_str(&lines.next().unwrap().unwrap()).unwrap();
        format!("{} {}", result["file"].as_str().unwrap(), result["verdict"].as_str().unwrap())
    };
    assert_eq!(next(), format!("{SOUND} sound"));
    child.stdin.take().unwrap().write_all(sample("order.pnml").as_bytes()).unwrap();
    assert_eq!([next(), next()], ["- unsound".to_owned(), format!("{ORDER} unsound")]);
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
#[cfg(unix)]
fn closing_the_output_stops_the_work_and_keeps_the_worst_code() {
    for (first, code) in [(SOUND, 3), (ORDER, 1)] {
        // Standard input stays open, so only the closed output can end this.
        let mut child = spawn(&["soundness", first, "-", "--format", "json", "--timeout", "inf"]);
        let _stalled = child.stdin.take();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
        let output = Output::from(child.wait_with_output().unwrap());
        assert_eq!((output.code, output.err.as_str()), (code, ""));
    }
}

#[test]
fn properties_that_were_cut_short_do_not_exit_0() {
    let folder = tempfile::tempdir().unwrap();
    let rules = path_in(&folder, "rules.ctl");
    let lines: String = (0..50).map(|bound| format!("p{bound}: E F amount > {bound}\n")).collect();
    std::fs::write(&rules, lines).unwrap();
    assert_eq!(with_closed_output(&["check", ORDER, "--properties", &rules]).code, 3);
    let page = path_in(&folder, "page.html");
    assert_eq!(with_closed_output(&["check", ORDER, "--properties", &rules, "--html", &page]).code, 0);
    assert!(std::fs::read_to_string(page).unwrap().contains("p49"));
}

#[test]
fn files_are_written_whole_though_the_output_is_closed() {
    let folder = tempfile::tempdir().unwrap();
    let [closed, open] = ["closed.xes", "open.xes"].map(|name| path_in(&folder, name));
    let command = ["soundness", SOUND, ORDER, "pnml-samples/livelock.pnml", "--xes"];
    assert_eq!(with_closed_output(&[&command[..], &[&closed]].concat()).code, 1);
    assert_eq!(run(&[&command[..], &[&open]].concat()).code, 1);
    assert_eq!(std::fs::read_to_string(closed).unwrap(), std::fs::read_to_string(open).unwrap());
}

fn make_read_only(path: &Path) {
    let mut permissions = std::fs::metadata(path).unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(path, permissions).unwrap();
}

#[test]
fn no_output_replaces_a_read_only_file() {
    let folder = tempfile::tempdir().unwrap();
    let kept = path_in(&folder, "kept");
    std::fs::write(&kept, "precious").unwrap();
    make_read_only(Path::new(&kept));
    let soundness = ["--html", "--svg", "--xes", "--certificate"].map(|flag| vec!["soundness", ORDER, flag]);
    let check = ["--html", "--automata", "--xes", "--certificate"]
        .map(|flag| vec!["check", ORDER, "E F final", flag]);
    let convert = ["pnml", "ddsa", "dot", "svg"].map(|format| vec!["convert", ORDER, "--to", format, "-o"]);
    for command in [&soundness[..], &check, &convert, &[vec!["repair", ORDER, "-o"]]].concat() {
        let output = run(&[&command[..], &[&kept]].concat());
        assert!(output.code == 2 && output.out.is_empty() && output.err.contains("read-only"), "{command:?}");
    }
    assert_eq!(run(&["repair", ORDER, "--dry-run", "-o", &kept]).code, 0);
    assert_eq!(std::fs::read_to_string(kept).unwrap(), "precious");
}
