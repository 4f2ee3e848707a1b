//! Running the binary, and short ways to ask the library.

use std::io::Write;
use std::process::{Command, Stdio};

use dpn_verify::{Net, Notion, Outcome, ReadOptions, Report, Verifier};
use serde_json::Value as Json;

pub struct Output {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Output {
    pub fn json(&self) -> Json {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("no JSON: {}{}", self.out, self.err))
    }
}

impl From<std::process::Output> for Output {
    fn from(output: std::process::Output) -> Self {
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Self { code: output.status.code().unwrap_or_else(|| panic!("it crashed: {err}")), out, err }
    }
}

pub fn binary() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_dpn-verify"));
    command.env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
    command
}

/// Runs the binary with `input` on standard input.
pub fn pipe(input: impl AsRef<[u8]>, arguments: &[&str]) -> Output {
    let mut child = binary()
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // It may end before it has read everything.
    _ = child.stdin.take().unwrap().write_all(input.as_ref());
    child.wait_with_output().unwrap().into()
}

pub fn run(arguments: &[&str]) -> Output {
    pipe("", arguments)
}

pub fn gzipped(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut zipper = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    zipper.write_all(bytes.as_ref()).unwrap();
    zipper.finish().unwrap()
}

pub fn sample(name: &str) -> String {
    std::fs::read_to_string(format!("pnml-samples/{name}")).unwrap()
}

pub fn load(text: impl Into<Vec<u8>>) -> Net {
    Net::from_bytes("net", text, &ReadOptions::default()).unwrap_or_else(|error| panic!("{error}"))
}

/// The classical result, whose witnesses have been fired.
pub fn soundness(text: impl Into<Vec<u8>>) -> Json {
    let net = load(text);
    let result = Verifier::new(&net).soundness(Notion::Classical).unwrap().to_json();
    assert!(net.replay("result", result.as_str()).unwrap().is_valid());
    serde_json::from_str(&result).unwrap()
}

#[track_caller]
pub fn holds(text: &str, property: &str) -> bool {
    let net = load(text);
    let answer = Verifier::new(&net).check(property).unwrap_or_else(|error| panic!("{error}"));
    assert_ne!(answer.outcome(), Outcome::Unknown, "{:?}", answer.reason());
    answer.outcome() == Outcome::Holds
}

pub fn note_codes(result: &Json) -> Vec<&str> {
    result["notes"].as_array().unwrap().iter().map(|note| note["code"].as_str().unwrap()).collect()
}

pub fn snapshot(name: &str, text: &str) {
    insta::with_settings!({snapshot_path => "../../snapshots", prepend_module_to_snapshot => false, omit_expression => true}, {
        insta::assert_snapshot!(name, text);
    });
}
