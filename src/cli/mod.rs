//! The `dpn-verify` command. Nothing else in the crate prints.

mod arguments;
mod certificate;
mod check;
mod console;
mod files;
mod model;
mod parallel;
mod serve;
mod settings;
mod soundness;

use std::ffi::OsString;

use crate::Error;
use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Command};
use self::console::{Console, Status};

/// Runs the command with these words, of which the first is its name. Returns the exit code.
pub fn main(words: Vec<OsString>) -> u8 {
    let arguments = Arguments::parse_from(&words);
    let console = Console::new(&arguments.shared, &words, !arguments.command.output_files().is_empty());
    let status =
        run(&arguments, &console).unwrap_or_else(|error| console.fail(&error, arguments.command.file()));
    console.exit_code(status)
}

fn run(arguments: &Arguments, console: &Console) -> Result<Status, Error> {
    arguments.command.output_files().into_iter().try_for_each(files::protect_read_only)?;
    let mut settings = settings::Settings::new(&arguments.shared, console)?;
    if arguments.command.is_batch() {
        settings.options.cancellation = console.cancellation_on_close();
        settings.reading.cancellation.clone_from(&settings.options.cancellation);
    }
    let is_verdict = matches!(arguments.command, Command::Soundness(_) | Command::Check(_));
    if console.format.is_document() && !is_verdict {
        return Ok(console.complain(&console::usage(
            "this format is for `soundness` and `check` only",
            "use --format text or --format json",
        )));
    }
    match &arguments.command {
        Command::Soundness(own) => soundness::run(own, &settings, console),
        Command::Check(own) => check::run(own, settings, console),
        Command::Info { file } => model::info(file, &settings, console),
        Command::Convert(own) => model::convert(own, &settings, console),
        Command::Replay { file, result } => model::replay(file, result, &settings, console),
        Command::Repair(own) => model::repair(own, &settings, console),
        Command::Serve(own) => serve::run(own, settings, console),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "dpn-verify", &mut script);
            console.out(&script);
            Ok(Status::Success)
        }
        Command::Man => {
            console.out(&manual().map_err(|error| {
                console::usage(&format!("cannot write the manual: {error}"), "use --help")
            })?);
            Ok(Status::Success)
        }
    }
}

/// One page, with a section per command.
fn manual() -> std::io::Result<Vec<u8>> {
    let mut page = Vec::new();
    clap_mangen::Man::new(Arguments::command().disable_help_subcommand(true)).render(&mut page)?;
    for command in Arguments::command().get_subcommands() {
        let own = clap_mangen::Man::new(command.clone());
        let mut section = Vec::new();
        own.render_synopsis_section(&mut section)?;
        own.render_description_section(&mut section)?;
        own.render_options_section(&mut section)?;
        let section = String::from_utf8_lossy(&section).replace("\n.SH ", "\n.SS ");
        page.extend(format!(".SH {}\n{section}", command.get_name().to_uppercase()).bytes());
    }
    Ok(page)
}
