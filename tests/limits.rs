//! Every command on every net of a folder, under a cap of 2 GB on the address space.
//!
//! `DPN_NETS` names the folder. Nets without a verdict run to the time limit, so this is too slow for every change.

use std::path::Path;
use std::process::Command;

use libtest_mimic::{Arguments, Failed, Trial};

const CAP_KILOBYTES: u32 = 2 << 20;

/// `PAGE` stands for a file to write.
const COMMANDS: [&[&str]; 10] = [
    &["soundness", "--html", "PAGE"],
    &["check", "E F final", "--map", "--html", "PAGE"],
    &["check", "A G E F final", "--map"],
    &["check", "--template", "weak-soundness", "--html", "PAGE"],
    &["info"],
    &["convert", "--to", "ddsa"],
    &["convert", "--to", "pnml"],
    &["convert", "--to", "svg"],
    &["repair", "--dry-run"],
    &["repair", "--dry-run", "--strategy", "best"],
];

fn stays_within_limits(net: &Path, command: &[&str]) -> Result<(), Failed> {
    let folder = tempfile::tempdir()?;
    let page = folder.path().join("page.html");
    let output = Command::new("sh")
        .args(["-c", &format!("ulimit -v {CAP_KILOBYTES} && exec \"$0\" \"$@\"")])
        .args([env!("CARGO_BIN_EXE_dpn-verify"), command[0]])
        .arg(net)
        .args(command[1..].iter().map(|&word| if word == "PAGE" { page.as_os_str() } else { word.as_ref() }))
        .output()?;
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    let has_failed = match output.status.code() {
        Some(0 | 1) => text.contains("(--timeout)"),
        Some(2 | 3) => text.contains("internal check"),
        _ => true,
    };
    if has_failed { Err(format!("{}\n{text}", output.status).into()) } else { Ok(()) }
}

fn main() {
    let mut trials = Vec::new();
    if let Some(folder) = std::env::var_os("DPN_NETS") {
        let files = walkdir::WalkDir::new(folder)
            .sort_by_file_name()
            .into_iter()
            .map(|entry| entry.unwrap().into_path());
        for net in files.filter(|path| path.extension().is_some_and(|extension| extension == "pnml")) {
            trials.extend(COMMANDS.map(|command| {
                let net = net.clone();
                Trial::test(format!("{} {}", net.display(), command.join(" ")), move || {
                    stays_within_limits(&net, command)
                })
            }));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
