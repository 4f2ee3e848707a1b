//! The page's options. Each is a flag of the command, and the command's own parser reads it.

use std::ffi::OsString;

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, FromArgMatches};
use indexmap::IndexMap;
use serde::Serialize;

use crate::cli::arguments::{Arguments, Command, Shared};
use crate::cli::console::usage;
use crate::cli::help;
use crate::{Error, Notion};

/// The flags that the page shows, each with its label. None may name a path, since the page must not choose
/// what the server reads.
const LABELS: [(&str, &str); 22] = [
    ("notion", "Soundness"),
    ("initial", "Initial marking"),
    ("final", "Final markings"),
    ("init", "Initial values"),
    ("strings", "Strings"),
    ("unprimed-writes", "Unprimed writes"),
    ("net", "Which of the file's nets"),
    ("assume", "Assumptions"),
    ("values", "Written values"),
    ("writers", "Writers"),
    ("bind", "Bindings"),
    ("case-column", "Case column"),
    ("activity-column", "Activity column"),
    ("time-column", "Time column"),
    ("lifecycle", "Events that count"),
    ("timeout", "Time limit"),
    ("max-markings", "Most markings"),
    ("max-memory", "Memory limit"),
    ("no-reduction", "No reduction"),
    ("methods", "Methods"),
    ("algorithm", "Algorithm"),
    ("backend", "Back end"),
];

/// The text of each field by its flag, without dashes. A repeatable flag has one value per line, and a switch is
/// on if its text is not empty.
pub type Flags = IndexMap<String, String>;

/// How the page shows one flag.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "camelCase")]
pub struct Field {
    flag: &'static str,
    label: &'static str,
    help: String,
    /// The heading under which `--help` lists it.
    group: String,
    control: Control,
    choices: Vec<String>,
    default: String,
    /// Whether it is a setting of the engine, which says nothing about one net.
    is_for_engine: bool,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
enum Control {
    Switch,
    Choice,
    Line,
    Lines,
}

fn serve_flags() -> Vec<Arg> {
    help::parser()
        .find_subcommand("serve")
        .into_iter()
        .flat_map(|serve| serve.get_arguments())
        .cloned()
        .collect()
}

/// The shown flags in the order of the page, each with its label.
fn shown_flags() -> impl Iterator<Item = (&'static str, &'static str, Arg)> {
    let all = serve_flags();
    LABELS.into_iter().filter_map(move |(flag, label)| {
        Some((flag, label, all.iter().find(|argument| argument.get_long() == Some(flag))?.clone()))
    })
}

fn control(argument: &Arg) -> Control {
    match argument.get_action() {
        ArgAction::SetTrue => Control::Switch,
        ArgAction::Append => Control::Lines,
        _ if argument.get_possible_values().is_empty() => Control::Line,
        _ => Control::Choice,
    }
}

pub fn fields() -> Vec<Field> {
    let field = |(flag, label, argument): (_, _, Arg)| Field {
        flag,
        label,
        help: argument.get_help().map(ToString::to_string).unwrap_or_default(),
        group: argument.get_help_heading().unwrap_or_default().to_owned(),
        control: control(&argument),
        choices: argument.get_possible_values().iter().map(|value| value.get_name().to_owned()).collect(),
        default: argument.get_default_values().iter().map(|value| value.to_string_lossy()).collect(),
        is_for_engine: argument.get_help_heading() == Some(help::ENGINE_HEADING),
    };
    shown_flags().map(field).collect()
}

/// The fields that the command line `words` fills in.
pub fn given_in(words: &[OsString]) -> Flags {
    let matches = help::parser().try_get_matches_from(words).unwrap_or_default();
    let Some((_, serve)) = matches.subcommand() else { return Flags::new() };
    let given = |(flag, _, argument): (&str, _, Arg)| {
        let id = argument.get_id().as_str();
        if serve.value_source(id) != Some(ValueSource::CommandLine) {
            return None;
        }
        let values: Vec<_> = serve.get_raw(id)?.map(|value| value.to_string_lossy()).collect();
        Some((flag.to_owned(), values.join("\n")))
    };
    shown_flags().filter_map(given).collect()
}

/// Reads the fields as the command reads its flags.
pub fn parse(flags: &Flags) -> Result<(Shared, Notion), Error> {
    let mut words = vec!["dpn-verify".to_owned(), "serve".to_owned()];
    if !flags.is_empty() {
        for (flag, _, argument) in shown_flags() {
            let lines = flags.get(flag).into_iter().flat_map(|text| text.lines());
            words.extend(lines.map(str::trim).filter(|line| !line.is_empty()).map(|value| {
                match control(&argument) {
                    Control::Switch => format!("--{flag}"),
                    _ => format!("--{flag}={value}"),
                }
            }));
        }
    }
    let refusal = |error: clap::Error| {
        let value = error.get(clap::error::ContextKind::InvalidValue).map(ToString::to_string);
        let remedy = std::error::Error::source(&error).map(ToString::to_string);
        usage(
            &format!("`{}` cannot be used here", value.unwrap_or_default()),
            remedy.as_deref().unwrap_or("correct it, or leave the field empty"),
        )
    };
    let matches = help::parser().try_get_matches_from(words).map_err(refusal)?;
    let arguments = Arguments::from_arg_matches(&matches).map_err(refusal)?;
    let notion =
        if let Command::Serve(serve) = &arguments.command { serve.notion.into() } else { Notion::Classical };
    Ok((arguments.shared, notion))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_flag_of_serve_has_a_field_or_a_reason_not_to() {
        let shown: Vec<&str> = fields().iter().map(|field| field.flag).collect();
        let all = serve_flags();
        let listed = all.iter().filter(|argument| !argument.is_hide_set()).filter_map(Arg::get_long);
        let others: Vec<&str> = listed.filter(|flag| !shown.contains(flag)).collect();
        assert_eq!((others, shown.len()), (vec!["port", "no-open", "log"], LABELS.len()));
    }

    #[test]
    fn the_command_line_fills_the_fields_and_they_give_its_flags_again() {
        let words =
            ["dpn-verify", "--final=a", "serve", "--notion", "weak", "--no-reduction", "--assume", "x > 1"];
        let words: Vec<OsString> = words.iter().map(OsString::from).collect();
        let (shared, notion) = parse(&given_in(&words)).unwrap();
        assert_eq!((notion, shared.no_reduction), (Notion::Weak, true));
        assert_eq!((shared.finals, shared.assume), (vec!["a".to_owned()], vec!["x > 1".to_owned()]));
    }

    #[test]
    fn a_field_cannot_name_a_file() {
        let flags = [("log", "secret.csv"), ("assume", "x > 1\n--log=secret.csv")];
        let (shared, _) =
            parse(&flags.map(|(flag, text)| (flag.to_owned(), text.to_owned())).into()).unwrap();
        assert!(shared.log.is_none());
    }
}
