//! Help, completions and the manual page. Every command accepts all shared flags, but shows only those that it uses.

use clap::{Arg, Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;

use super::arguments::Arguments;

pub const ENGINE_HEADING: &str = "Engine";

/// Whether a shared flag has an effect on the command of this name.
fn applies(flag: &Arg, command: &str) -> bool {
    let commands: &[&str] = match flag.get_long().unwrap_or_default() {
        "cases" => &["soundness", "conform"],
        "log" | "values" | "assume" => {
            &["soundness", "check", "info", "convert", "replay", "repair", "serve"]
        }
        "algorithm" => &["soundness", "check", "repair", "serve"],
        "all" => &["soundness", "check", "conform", "info", "repair"],
        "format" => &["soundness", "check", "conform", "info", "replay", "repair"],
        "verbose" => &["soundness", "check", "info", "convert", "repair"],
        "max-markings" | "no-reduction" | "methods" | "backend" => {
            &["soundness", "check", "info", "convert", "repair", "serve"]
        }
        _ => &["soundness", "check", "conform", "info", "convert", "replay", "repair", "serve"],
    };
    commands.contains(&command)
}

fn shared_flags(program: &Command) -> Vec<Arg> {
    program.get_arguments().filter(|flag| flag.is_global_set()).cloned().collect()
}

/// The command line as it is parsed.
pub fn parser() -> Command {
    let program = Arguments::command();
    let flags = shared_flags(&program);
    // A command's own copy of a global flag takes the place of the one that it would inherit.
    program.mut_args(|flag| flag.hide(true)).mut_subcommands(|command| {
        let name = command.get_name().to_owned();
        command.args(flags.iter().map(|flag| {
            let is_for_engine = flag.get_help_heading() == Some(ENGINE_HEADING);
            flag.clone().hide(!applies(flag, &name)).hide_short_help(is_for_engine)
        }))
    })
}

pub fn completions(shell: Shell) -> Vec<u8> {
    // The generators also offer hidden flags, so those that do not apply are left out altogether.
    let program = Arguments::command().mut_args(|flag| flag.global(false));
    let flags: Vec<Arg> = program.get_arguments().cloned().collect();
    let mut program = program.mut_subcommands(|command| {
        let name = command.get_name().to_owned();
        command.args(flags.iter().filter(|flag| applies(flag, &name)))
    });
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut program, "dpn-verify", &mut script);
    script
}

/// The manual page. It describes the shared flags once, and each command's section names those that apply.
pub fn manual() -> std::io::Result<Vec<u8>> {
    let program = Arguments::command().disable_help_subcommand(true);
    let flags = shared_flags(&program);
    let mut page = Vec::new();
    Man::new(program.clone()).render(&mut page)?;
    for command in program.get_subcommands() {
        let (name, manual) = (command.get_name(), Man::new(command.clone()));
        let mut section = Vec::new();
        manual.render_synopsis_section(&mut section)?;
        manual.render_description_section(&mut section)?;
        manual.render_options_section(&mut section)?;
        let section = String::from_utf8_lossy(&section).replace("\n.SH ", "\n.SS ");
        page.extend(format!(".SH {}\n{section}", name.to_uppercase()).bytes());
        let shared: Vec<String> = flags
            .iter()
            .filter(|flag| applies(flag, name))
            .filter_map(Arg::get_long)
            .map(|long| format!("\\fB--{long}\\fR").replace('-', "\\-"))
            .collect();
        if !shared.is_empty() {
            page.extend(format!(".SS \"SHARED OPTIONS\"\n{}\n", shared.join(", ")).bytes());
        }
    }
    Ok(page)
}
