//! The commands and their own flags.

mod shared;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum, ValueHint};

pub use self::shared::Shared;
use crate as library;

/// Mirrors an enum of the library, which knows nothing of clap.
macro_rules! choices {
    ($($name:ident { $($(#[$doc:meta])* $variant:ident),* })*) => {$(
        #[derive(Clone, Copy, ValueEnum)]
        pub enum $name {
            $($(#[$doc])* $variant),*
        }

        impl From<$name> for library::$name {
            fn from(choice: $name) -> Self {
                match choice {
                    $($name::$variant => Self::$variant),*
                }
            }
        }
    )*};
}

choices! {
    Lifecycle { All, Complete }
    Notion {
        /// No deadlock, proper completion and no dead transitions
        Classical,
        /// No deadlock and proper completion
        Weak,
        /// Every transition fires in some run that finishes
        Relaxed,
        /// As relaxed, with leftover tokens allowed
        RelaxedLazy,
        /// Some run finishes
        Easy
    }
    Strategy {
        /// Every run of the result is a run of the input
        Tighten,
        /// Every run of the input is a run of the result
        Loosen,
        /// Either way; the smallest change wins
        Best
    }
    Template { NoDeadlock, WeakSoundness, DeadTransitions }
    Runs {
        /// Those that end in a final or a stuck configuration
        Complete,
        /// Those that end in a final configuration
        Final
    }
    Strings { Any, Mentioned }
    UnprimedWrites { Old, New }
    Algorithm { Fixpoint, Product }
    Backend { Diagrams, Z3 }
    Subject { Net, Ddsa }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Junit,
    Sarif,
    Xes,
    Csv,
}

impl Format {
    /// Whether all results go into one document.
    pub fn is_document(self) -> bool {
        matches!(self, Self::Junit | Self::Sarif | Self::Xes)
    }

    /// If `command` does not have this format, the commands that do.
    pub fn other_commands(self, command: &Command) -> Option<&'static str> {
        match (self, command) {
            (Self::Text | Self::Json, _)
            | (Self::Junit | Self::Sarif | Self::Xes, Command::Soundness(_) | Command::Check(_))
            | (Self::Junit | Self::Csv, Command::Conform(_)) => None,
            (Self::Junit, _) => Some("`soundness`, `check` and `conform`"),
            (Self::Sarif | Self::Xes, _) => Some("`soundness` and `check`"),
            (Self::Csv, _) => Some("`conform`"),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Values {
    Any,
    Observed,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Writers {
    Declared,
    Observed,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Target {
    /// The marking graph as JSON
    Ddsa,
    /// A clean file in ProM's dialect
    Pnml,
    /// The text format
    Dpn,
    /// A picture for Graphviz
    Dot,
    /// A picture that needs no other tool
    Svg,
}

const EXAMPLES: &str = "\
Examples:
  dpn-verify soundness net.pnml
  dpn-verify soundness models/ --format junit
  dpn-verify check net.pnml 'A G (final -> paid >= amount)'
  dpn-verify conform net.pnml log.xes
  dpn-verify repair net.pnml -o sound.pnml
  dpn-verify serve net.pnml

`dpn-verify COMMAND -h` lists the flags of a command, and --help adds those of the engine, such as --timeout.

Exit codes:
  0  sound, the property holds, or the log conforms
  1  unsound, the property fails, or the log deviates
  2  bad usage or bad input
  3  unknown";

/// Exact soundness and CTL*_f verification of Data Petri nets
#[derive(Parser)]
#[command(name = "dpn-verify", version, after_help = EXAMPLES, max_term_width = 110)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Subcommand)]
pub enum Command {
    /// Tell whether nets are sound, and if not, where, for which data and by which run
    #[command(
        after_help = "Examples:\n  dpn-verify soundness net.pnml --html report.html\n  dpn-verify soundness net.pnml --notion weak --init amount=100\n  dpn-verify soundness models/ --format sarif"
    )]
    Soundness(Soundness),
    /// Check a CTL*_f property, a template or a file of properties
    #[command(
        after_help = "Examples:\n  dpn-verify check net.pnml 'A G (<\"Open loan\"> true -> approved)'\n  dpn-verify check net.pnml 'E F final' --map\n  dpn-verify check net.pnml --template dead-transitions\n  dpn-verify check net.pnml --properties rules.ctl"
    )]
    Check(Check),
    /// Align the cases of an event log with a net, and tell which deviate, where and why
    #[command(
        after_help = "Examples:\n  dpn-verify conform net.pnml log.xes\n  dpn-verify conform net.pnml log.csv --incomplete --min-fitness 0.9"
    )]
    Conform(Conform),
    /// Show what was read and assumed, the sizes, and whether verification is sure to end
    #[command(after_help = "Example:\n  dpn-verify info net.pnml")]
    Info {
        /// PNML, the text format or DDSA JSON; - for standard input
        file: PathBuf,
    },
    /// Write a clean PNML file, the text format, the DDSA or a picture
    #[command(
        after_help = "Examples:\n  dpn-verify convert net.pnml --to svg -o net.svg\n  dpn-verify convert net.pnml --to dot --graph ddsa"
    )]
    Convert(Convert),
    /// Fire the witnesses of a stored result step by step
    #[command(
        after_help = "Example:\n  dpn-verify soundness net.pnml --format json | dpn-verify replay net.pnml -"
    )]
    Replay {
        /// PNML, the text format or DDSA JSON; - for standard input
        file: PathBuf,
        /// The output of --format json; - for standard input
        result: PathBuf,
    },
    /// Make a net sound by changing its guards
    #[command(
        after_help = "Examples:\n  dpn-verify repair net.pnml --strategy best --dry-run\n  dpn-verify repair net.pnml -o sound.pnml"
    )]
    Repair(Repair),
    /// Edit guards in the browser, and watch the verdict change
    #[command(
        after_help = "Examples:\n  dpn-verify serve\n  dpn-verify serve net.pnml --port 8080 --no-open"
    )]
    Serve(Serve),
    /// Print a completion script for a shell
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    Man,
}

impl Command {
    /// The model file that the command reads, if there is exactly one.
    pub fn file(&self) -> Option<&Path> {
        match self {
            Self::Check(Check { file, .. })
            | Self::Conform(Conform { file, .. })
            | Self::Info { file }
            | Self::Convert(Convert { file, .. })
            | Self::Replay { file, .. }
            | Self::Repair(Repair { file, .. }) => Some(file),
            Self::Serve(Serve { file, .. }) => file.as_deref(),
            Self::Soundness(_) | Self::Completions { .. } | Self::Man => None,
        }
    }

    /// The files that the command is asked to write, without standard output (`-`).
    pub fn output_files(&self) -> Vec<&Path> {
        let paths = match self {
            Self::Soundness(Soundness { exports, proof, svg: drawing, .. })
            | Self::Check(Check { exports, proof, automata: drawing, .. }) => {
                vec![&exports.html, &exports.xes, &proof.certificate, drawing]
            }
            Self::Convert(Convert { output, .. }) | Self::Repair(Repair { output, dry_run: false, .. }) => {
                vec![output]
            }
            Self::Conform(conform) => vec![&conform.html],
            _ => Vec::new(),
        };
        paths.into_iter().filter_map(Option::as_deref).filter(|&path| path != Path::new("-")).collect()
    }

    /// Whether the command may print several results, so that its output may be closed early, as by `head`.
    pub fn is_batch(&self) -> bool {
        match self {
            Self::Soundness(soundness) => soundness.is_batch(),
            Self::Check(check) => check.properties.is_some(),
            _ => false,
        }
    }
}

#[derive(Args)]
pub struct Soundness {
    /// PNML, the text format or DDSA JSON, or folders of them; - for standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// What "sound" is to mean
    #[arg(long, default_value = "classical")]
    pub notion: Notion,
    #[command(flatten)]
    pub exports: Exports,
    /// Draw the net with its faults marked
    #[arg(long, value_name = "FILE")]
    pub svg: Option<PathBuf>,
    #[command(flatten)]
    pub proof: Proof,
}

impl Soundness {
    pub fn is_batch(&self) -> bool {
        self.files.len() > 1 || self.files.iter().any(|path| path.is_dir())
    }
}

#[derive(Args)]
pub struct Proof {
    /// Write a proof of the verdict that any SMT solver can check
    #[arg(long, value_name = "FILE")]
    pub certificate: Option<PathBuf>,
    /// Check that proof with Z3 (needs the cargo feature z3)
    #[arg(long)]
    pub certify: bool,
}

#[derive(Args)]
pub struct Exports {
    /// Write a page that shows the result on the net
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Write the witnesses as an event log
    #[arg(long, value_name = "FILE")]
    pub xes: Option<PathBuf>,
}

#[derive(Args)]
#[command(group(ArgGroup::new("question").required(true)), override_usage = "dpn-verify check [OPTIONS] <FILE> <PROPERTY | --template <NAME> | --properties <FILE>>")]
pub struct Check {
    /// PNML, the text format or DDSA JSON; - for standard input
    pub file: PathBuf,
    /// A CTL*_f formula, such as 'A G E F final'
    #[arg(group = "question", value_hint = ValueHint::Other)]
    pub property: Option<String>,
    /// A ready-made question
    #[arg(long, group = "question", value_name = "NAME")]
    pub template: Option<Template>,
    /// A file with one `name: formula` per line
    #[arg(long, group = "question", value_name = "FILE")]
    pub properties: Option<PathBuf>,
    /// The runs that A and E range over
    #[arg(long, default_value = "complete")]
    pub runs: Runs,
    /// Show, per marking, the values for which the property holds
    #[arg(long)]
    pub map: bool,
    /// Write the NFAs, and with --algorithm product the product automata, as DOT
    #[arg(long, value_name = "FILE")]
    pub automata: Option<PathBuf>,
    #[command(flatten)]
    pub proof: Proof,
    #[command(flatten)]
    pub exports: Exports,
}

#[derive(Args)]
pub struct Convert {
    /// PNML, the text format or DDSA JSON; - for standard input
    pub file: PathBuf,
    /// The format to write
    #[arg(long, value_name = "FORMAT")]
    pub to: Target,
    /// What a picture shows
    #[arg(long, default_value = "net")]
    pub graph: Subject,
    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Repair {
    /// PNML or the text format; - for standard input
    pub file: PathBuf,
    /// Where the sound net goes; - for standard output
    #[arg(short, long, value_name = "OUT", required_unless_present = "dry_run")]
    pub output: Option<PathBuf>,
    /// Show the changes, and write nothing
    #[arg(long)]
    pub dry_run: bool,
    /// How guards may change
    #[arg(long, default_value = "tighten")]
    pub strategy: Strategy,
    /// Leave the guard of this transition alone. Repeatable
    #[arg(long, value_name = "TRANSITION")]
    pub keep: Vec<String>,
    /// Take this one of the repairs that are listed
    #[arg(long, value_name = "N", default_value = "1")]
    pub pick: NonZeroUsize,
    /// Leave transitions that can never fire in the net
    #[arg(long)]
    pub keep_dead: bool,
}

#[derive(Args)]
pub struct Conform {
    /// PNML, the text format or DDSA JSON; - for standard input
    pub file: PathBuf,
    /// The event log; - for standard input
    #[arg(value_name = "LOG")]
    pub cases_from: PathBuf,
    /// Let a case end wherever it could still finish
    #[arg(long)]
    pub incomplete: bool,
    /// Pass if the mean fitness is at least this, although some cases deviate
    #[arg(long, value_name = "0..1", value_parser = share)]
    pub min_fitness: Option<f64>,
    /// Rules to judge on each case, one `name: formula` per line
    #[arg(long, value_name = "FILE")]
    pub properties: Option<PathBuf>,
    /// Write a page with frequencies and deviations on the net, and cases to step through
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
}

fn share(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|share| (0.0..=1.0).contains(share))
        .ok_or("give a number from 0 to 1, such as 0.9")
}

#[derive(Args)]
pub struct Serve {
    /// A net to open, and to follow when it changes
    pub file: Option<PathBuf>,
    /// What "sound" is to mean
    #[arg(long, default_value = "classical")]
    pub notion: Notion,
    /// The port on 127.0.0.1; 0 takes a free one
    #[arg(long, default_value = "0")]
    pub port: u16,
    /// Only print the address, and start no browser
    #[arg(long)]
    pub no_open: bool,
}
