//! Timing whole processes, and printing what that gives.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

pub const BINARY: &str = env!("CARGO_BIN_EXE_dpn-verify");
/// Seconds that the other tools get.
const CAP: f64 = 20.0;

#[derive(Clone, Copy)]
pub struct Cost {
    pub milliseconds: f64,
    /// In runs of `--version` that took turns with the measured ones.
    pub ratio: f64,
    pub megabytes: f64,
}

pub fn once(program: &str, arguments: &[&str]) -> (f64, Option<i32>) {
    let started = Instant::now();
    let status =
        Command::new(program).args(arguments).stdout(Stdio::null()).stderr(Stdio::null()).status().unwrap();
    (started.elapsed().as_secs_f64() * 1000.0, status.code())
}

pub fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

pub fn measure(arguments: &[&str], expected: i32) -> Cost {
    let (started, mut times, mut baseline) = (Instant::now(), Vec::new(), Vec::new());
    while times.len() < 3 || (times.len() < 101 && started.elapsed() < Duration::from_millis(500)) {
        let (time, code) = once(BINARY, arguments);
        assert_eq!(code, Some(expected), "{arguments:?}");
        times.push(time);
        baseline.extend((0..if time > 50.0 { 9 } else { 1 }).map(|_| once(BINARY, &["--version"]).0));
    }
    crate::other_build::compare(arguments);
    // A child's peak starts at its parent's, so a fresh, small parent takes it.
    let peak =
        Command::new(std::env::current_exe().unwrap()).arg("--peak").args(arguments).output().unwrap().stdout;
    let milliseconds = median(times);
    Cost {
        milliseconds,
        ratio: milliseconds / median(baseline),
        megabytes: String::from_utf8(peak).unwrap().trim().parse::<f64>().unwrap() / 1e6,
    }
}

impl std::fmt::Display for Cost {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:.1} | {:.1} | {:.0}", self.milliseconds, self.ratio, self.megabytes)
    }
}

/// One run of another tool, in milliseconds; `Err` with the time spent if it gave no verdict.
pub fn other(program: &str, arguments: &[&str], expected: i32) -> Result<f64, f64> {
    let (time, code) = once("timeout", &[&[&CAP.to_string(), program], arguments].concat());
    assert_ne!(code, Some(1 - expected), "{program} disagrees on {arguments:?}");
    if code == Some(expected) { Ok(time) } else { Err(time) }
}

pub fn beside(time: Option<Result<f64, f64>>, ours: Cost) -> String {
    match time {
        Some(Ok(time)) => format!("{time:.0} | {:.0}", time / ours.milliseconds),
        Some(Err(time)) => format!("> {time:.0} | > {:.0}", time / ours.milliseconds),
        None => " | ".to_owned(),
    }
}

pub fn head(title: &str, columns: &[&str]) {
    println!("\n### {title}\n\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

/// The median time of `--version` just now, in milliseconds.
pub fn unit() -> f64 {
    median((0..41).map(|_| once(BINARY, &["--version"]).0).collect())
}

pub fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max)
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}
