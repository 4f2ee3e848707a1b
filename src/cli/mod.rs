//! The `dpn-verify` command. Nothing else in the crate prints.

mod arguments;
mod certificate;
mod check;
mod conform;
mod console;
mod files;
mod help;
mod model;
mod parallel;
mod serve;
mod settings;
mod soundness;

use std::ffi::OsString;

use crate::Error;
use clap::FromArgMatches;
use clap::error::ErrorKind;

use self::arguments::{Arguments, Command};
use self::console::{Console, Status};

/// Runs the command line `words`, whose first word is the program's name, and returns the exit code.
pub fn main(words: Vec<OsString>) -> u8 {
    let mut arguments = Arguments::from_arg_matches(&help::parser().get_matches_from(&words))
        .unwrap_or_else(|error| error.exit());
    if let Command::Conform(conform) = &arguments.command
        && arguments.shared.log.replace(conform.cases_from.clone()).is_some()
    {
        help::parser().error(ErrorKind::ArgumentConflict, "`conform` takes one log; leave out --log").exit();
    }
    let console = Console::new(&arguments.shared, &words, !arguments.command.output_files().is_empty());
    let status = run(&arguments, &words, &console)
        .unwrap_or_else(|error| console.fail(&error, arguments.command.file()));
    console.exit_code(status)
}

fn run(arguments: &Arguments, words: &[OsString], console: &Console) -> Result<Status, Error> {
    arguments.command.output_files().into_iter().try_for_each(files::protect_read_only)?;
    let mut settings = settings::Settings::new(&arguments.shared, console)?;
    if arguments.command.is_batch() {
        settings.options.cancellation = console.cancellation_on_close();
        settings.reading.cancellation.clone_from(&settings.options.cancellation);
    }
    if let Some(commands) = console.format.other_commands(&arguments.command) {
        return Ok(console.report_error(&console::usage(
            &format!("this format is for {commands} only"),
            "use --format text or --format json",
        )));
    }
    match &arguments.command {
        Command::Soundness(command) => soundness::run(command, &settings, console),
        Command::Check(command) => check::run(command, settings, console),
        Command::Conform(command) => conform::run(command, &settings, console),
        Command::Info { file } => model::info(file, &settings, console),
        Command::Convert(command) => model::convert(command, &settings, console),
        Command::Replay { file, result } => model::replay(file, result, &settings, console),
        Command::Repair(command) => model::repair(command, &settings, console),
        Command::Serve(command) => serve::run(command, words, settings, console),
        Command::Completions { shell } => {
            console.out(&help::completions(*shell));
            Ok(Status::Success)
        }
        Command::Man => {
            console.out(&help::manual().map_err(|error| {
                console::usage(&format!("cannot write the manual: {error}"), "use --help")
            })?);
            Ok(Status::Success)
        }
    }
}
