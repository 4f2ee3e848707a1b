//! The flags that every command accepts. `help::applies` says which commands show each.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueHint};

use super::{Algorithm, Backend, Format, Lifecycle, Strings, UnprimedWrites, Values, Writers};
use crate as library;
use crate::base::text::shell_quoted;

#[derive(Args)]
pub struct Shared {
    /// How results are written; junit is for soundness, check and conform, sarif and xes for the first two, csv for conform
    #[arg(long, global = true, default_value = "text", help_heading = "Output")]
    pub format: Format,
    /// Show every stuck marking, with all steps and values
    #[arg(long, global = true, help_heading = "Output")]
    pub all: bool,
    /// List each case of the log
    #[arg(long, global = true, help_heading = "Output")]
    pub cases: bool,
    /// Say on standard error which method settled which question, and at what cost
    #[arg(long, short, global = true, help_heading = "Output")]
    pub verbose: bool,
    /// An initial value; `any` frees, `zero` zeroes and `unset` unsets all that the file leaves open. Repeatable
    #[arg(long, global = true, value_name = "NAME=VALUE|any|zero|unset", help_heading = "Reading", value_parser = parsed::<library::Init>)]
    pub init: Vec<library::Init>,
    /// Whether a string can be anything, or only a literal that guards compare it with
    #[arg(long, global = true, default_value = "any", help_heading = "Reading")]
    pub strings: Strings,
    /// The initial marking, as in 'p1,p2=2'
    #[arg(long, global = true, value_name = "MARKING", help_heading = "Reading")]
    pub initial: Option<String>,
    /// A final marking, repeatable; or `sinks` for any tokens on sink places
    #[arg(long = "final", global = true, value_name = "MARKING", help_heading = "Reading")]
    pub finals: Vec<String>,
    /// The net to read from a file with several
    #[arg(long, global = true, value_name = "ID", help_heading = "Reading")]
    pub net: Option<String>,
    /// Which value a written variable's bare name means in a file without primes
    #[arg(long, global = true, value_name = "VALUE", help_heading = "Reading")]
    pub unprimed_writes: Option<UnprimedWrites>,
    /// A condition without primes that holds whenever its variables are written. Repeatable
    #[arg(long, global = true, value_name = "CONDITION", help_heading = "Real data", value_hint = ValueHint::Other)]
    pub assume: Vec<String>,
    /// An event log in XES, MXML, CSV, xlsx or Parquet, whose cases are replayed
    #[arg(long, global = true, value_name = "FILE", help_heading = "Real data")]
    pub log: Option<PathBuf>,
    /// Whether transitions write any values, or only those that the log shows
    #[arg(long, global = true, default_value = "any", help_heading = "Real data")]
    pub values: Values,
    /// Whether transitions write only what the file says, or also what the events of their labels carry
    #[arg(long, global = true, default_value = "declared", help_heading = "Real data")]
    pub writers: Writers,
    /// Where the log has a variable's values: another attribute, `time`, or a delay such as 'hours since "Order"'. Repeatable
    #[arg(long, global = true, value_name = "VARIABLE=SOURCE", help_heading = "Real data", value_hint = ValueHint::Other, value_parser = parsed::<library::Binding>)]
    pub bind: Vec<library::Binding>,
    /// The column of a log that tells the cases apart
    #[arg(long, global = true, value_name = "NAME", help_heading = "Real data")]
    pub case_column: Option<String>,
    /// The column, attribute or classifier of a log with the activity
    #[arg(long, global = true, value_name = "NAME", help_heading = "Real data")]
    pub activity_column: Option<String>,
    /// The column or attribute of a log by which events are ordered
    #[arg(long, global = true, value_name = "NAME", help_heading = "Real data")]
    pub time_column: Option<String>,
    /// Whether all events of a log count, or only those that complete an activity
    #[arg(long, global = true, default_value = "all", help_heading = "Real data")]
    pub lifecycle: Lifecycle,
    /// The time for reading a file, and again for each result; `inf` for no limit
    #[arg(long, global = true, value_name = "SECONDS", default_value = "30", help_heading = "Engine", value_parser = seconds)]
    pub timeout: Duration,
    /// The most markings to explore [default: 5000000; for info 20000]
    #[arg(long, global = true, value_name = "N", help_heading = "Engine")]
    pub max_markings: Option<NonZeroUsize>,
    /// The most memory that the work may take
    #[arg(long, global = true, value_name = "MEGABYTES", default_value = "4096", help_heading = "Engine")]
    pub max_memory: usize,
    /// Explore every interleaving
    #[arg(long, global = true, help_heading = "Engine")]
    pub no_reduction: bool,
    /// Use only these methods, as in 'listing,walks' [default: all]
    #[arg(long, global = true, value_name = "NAMES", value_delimiter = ',', help_heading = "Engine", value_parser = parsed::<library::Method>)]
    pub methods: Option<Vec<library::Method>>,
    /// One backward fixpoint, or the paper's product automaton per control state
    #[arg(long, global = true, default_value = "fixpoint", help_heading = "Engine")]
    pub algorithm: Algorithm,
    /// How sets of values are held; z3 needs the cargo feature z3
    #[arg(long, global = true, default_value = "diagrams", help_heading = "Engine")]
    pub backend: Backend,
}

fn parsed<T: std::str::FromStr<Err = library::Error>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error: library::Error| error.remedy().to_owned())
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse::<f64>()
        .ok()
        .filter(|&seconds| seconds >= 0.0)
        .ok_or("give a number of seconds, such as 0.5 or 60")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

impl Shared {
    pub fn columns(&self) -> library::LogColumns {
        library::LogColumns {
            case: self.case_column.clone(),
            activity: self.activity_column.clone(),
            time: self.time_column.clone(),
            lifecycle: self.lifecycle.into(),
        }
    }

    /// The flags that change how a net is read, as they were given and quoted for a shell.
    pub fn reading_flags(words: &[OsString]) -> String {
        const FLAGS: &[&str] = &[
            "--init",
            "--strings",
            "--initial",
            "--final",
            "--net",
            "--unprimed-writes",
            "--assume",
            "--log",
            "--values",
            "--writers",
            "--bind",
            "--case-column",
            "--activity-column",
            "--time-column",
            "--lifecycle",
        ];
        let mut words = words.iter().map(|word| word.to_string_lossy().into_owned());
        let mut kept = Vec::new();
        while let Some(word) = words.next() {
            if FLAGS.contains(&word.split('=').next().unwrap_or_default()) {
                let value = if word.contains('=') { None } else { words.next() };
                kept.extend([Some(word), value].iter().flatten().map(|word| shell_quoted(word).into_owned()));
            }
        }
        kept.join(" ")
    }
}
