//! Every row of the tables beside the build that `DPN_OTHER_BINARY` names, such as the last release.

use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use wait4::Wait4;

use crate::measure::{BINARY, geometric_mean, head};

/// A row that takes more than this multiple of the other build's time is listed.
const TOLERANCE: f64 = 1.1;
const TIME_PER_ROW: Duration = Duration::from_millis(200);
/// Other load only adds time, so a row beyond the tolerance gets more runs to show its least time.
const TIME_PER_SLOW_ROW: Duration = Duration::from_secs(4);

struct Row {
    table: String,
    command: String,
    ratio: f64,
}

static ROWS: Mutex<Vec<Row>> = Mutex::new(Vec::new());

/// The time on all cores, and the exit code.
fn processor_time(program: &str, arguments: &[&str]) -> (Duration, Option<i32>) {
    #[allow(clippy::zombie_processes, reason = "wait4 reaps it")]
    let mut child =
        Command::new(program).args(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let done = child.wait4().unwrap();
    (done.rusage.utime + done.rusage.stime, done.status.code())
}

/// Records our least processor time over that of the other build, with the runs taking turns. A command that the
/// other build refuses is left out.
pub fn compare(arguments: &[&str]) {
    let Ok(other) = std::env::var("DPN_OTHER_BINARY") else { return };
    let (started, mut ours, mut theirs) = (Instant::now(), Duration::MAX, Duration::MAX);
    let ratio = loop {
        let (time, code) = processor_time(&other, arguments);
        if code == Some(2) {
            return;
        }
        theirs = theirs.min(time);
        ours = ours.min(processor_time(BINARY, arguments).0);
        let ratio = ours.div_duration_f64(theirs);
        if started.elapsed() > if ratio > TOLERANCE { TIME_PER_SLOW_ROW } else { TIME_PER_ROW } {
            break ratio;
        }
    };
    let short = |argument: &&str| match Path::new(argument).file_name() {
        Some(name) if Path::new(argument).exists() => name.to_string_lossy().into_owned(),
        _ => argument.chars().take(40).collect(),
    };
    let command = arguments.iter().map(short).collect::<Vec<_>>().join(" ");
    ROWS.lock().unwrap().push(Row { table: String::new(), command, ratio });
}

/// Gives the rows since the last call to `table`.
pub fn finish_table(table: &str) {
    for row in ROWS.lock().unwrap().iter_mut().filter(|row| row.table.is_empty()) {
        table.clone_into(&mut row.table);
    }
}

pub fn print() {
    let rows = ROWS.lock().unwrap();
    if rows.is_empty() {
        return;
    }
    head("Processor time over that of the other build", &["Table", "Rows", "Mean", "Over a tenth slower"]);
    for table in rows.chunk_by(|a, b| a.table == b.table) {
        let ratios: Vec<f64> = table.iter().map(|row| row.ratio).collect();
        let slower: Vec<String> = table
            .iter()
            .filter(|row| row.ratio > TOLERANCE)
            .map(|row| format!("`{}`: {:.2}", row.command, row.ratio))
            .collect();
        println!(
            "| {} | {} | {:.2} | {} |",
            table[0].table,
            table.len(),
            geometric_mean(&ratios),
            slower.join("; ")
        );
    }
}
