//! Prints the tables of `docs/performance.md`. Every figure is of a whole process. `benches/run` sets it up.
//!
//! `DPN_CORPUS` names the public nets, `DPN_Z3_BINARY` a build with Z3, `DPN_PYTHON` a Python with pm4py, and
//! `DPN_OTHER_BINARY` a build to compare with. What is not named is left out. Arguments pick tables by name.

mod collections;
#[path = "../../tests/support/draft.rs"]
#[allow(dead_code, reason = "shared with the tests")]
mod draft;
#[path = "../../tests/support/everyday.rs"]
mod everyday;
#[path = "../../tests/support/families.rs"]
mod families;
mod generated;
mod layouts;
mod literature;
mod logs;
mod measure;
mod other_build;
#[path = "../../tests/support/process_tree.rs"]
mod process_tree;
#[path = "../../tests/support/server.rs"]
mod server;
mod workbench;

use std::path::PathBuf;
use std::process::{Command, Stdio};

use measure::BINARY;
use serde_json::Value as Json;
use wait4::Wait4;

fn main() {
    let mut arguments: Vec<String> = std::env::args().skip(1).collect();
    if let Some(("--peak", rest)) = arguments.split_first().map(|(first, rest)| (first.as_str(), rest)) {
        #[allow(clippy::zombie_processes, reason = "wait4 reaps it")]
        let mut child =
            Command::new(BINARY).args(rest).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        return println!("{}", child.wait4().unwrap().rusage.maxrss);
    }
    arguments.retain(|argument| argument != "--bench");
    let table = |name: &str, print: &dyn Fn()| {
        if arguments.is_empty() || arguments.iter().any(|argument| argument == name) {
            print();
            other_build::finish_table(name);
        }
    };
    println!("`--version` took {:.2} ms.", measure::unit());
    if let Some(corpus) = std::env::var_os("DPN_CORPUS").map(PathBuf::from) {
        let expected: Json =
            serde_json::from_slice(&std::fs::read(corpus.join("expected.json")).unwrap()).unwrap();
        let rows = |list: &str| expected[list].as_array().unwrap();
        table("paper", &|| literature::paper(&corpus, rows("properties")));
        table("public", &|| literature::soundness(&corpus, rows("soundness")));
        table("repair", &|| literature::repairs(&corpus, rows("soundness")));
        table("workbench", &|| workbench::edits(&corpus, rows("soundness")));
        table("conformance", &|| logs::public(&corpus));
        table("industrial", &|| collections::industrial(&corpus));
        table("contest", &|| collections::contest(&corpus));
    }
    table("arithmetic", &generated::arithmetic);
    table("logs", &logs::generated);
    table("families", &generated::soundness);
    table("parallel", &generated::properties);
    table("mined", &generated::mined);
    table("layouts", &layouts::pictures);
    other_build::print();
}
