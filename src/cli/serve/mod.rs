//! `serve`: the workbench. The page keeps the open document, and sends it with each question.

mod answers;
mod conformance;
mod draft;
mod failure;
mod fields;
mod http;
mod outline;
mod repairs;
#[cfg(test)]
mod schema;
mod store;
mod token_game;
mod workbench;

use std::ffi::OsString;
use std::io::IsTerminal;
use std::net::{Ipv4Addr, TcpListener};

use self::workbench::Workbench;
use super::arguments::Serve;
use super::console::{Console, Status, usage};
use super::settings::Settings;
use crate::{Error, ErrorCode};

pub fn run(
    arguments: &Serve,
    words: &[OsString],
    settings: Settings,
    console: &Console,
) -> Result<Status, Error> {
    console.end_progress();
    if let Some(file) = arguments.file.as_ref().filter(|file| !file.is_file()) {
        let error = usage(
            "this is no file that can be followed",
            "name a net's file, or none and drop one on the page",
        );
        return Err(error.in_file(&file.display().to_string()));
    }
    let failed = |error: std::io::Error| {
        Error::new(
            ErrorCode::Io,
            format!("cannot serve the workbench: {error}"),
            "name another --port, or none",
        )
    };
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, arguments.port)).map_err(failed)?;
    let gate = http::Gate::new(listener.local_addr().map_err(failed)?.port()).map_err(failed)?;
    console.out(format!("{}\n", gate.address()).as_bytes());
    console.err("The workbench is at this address until you press Ctrl-C.\n");
    if !arguments.no_open && std::io::stdout().is_terminal() {
        // If no browser starts, the user can still open the printed address.
        _ = open::that_detached(gate.address());
    }
    let workbench = Workbench::new(arguments.file.clone(), fields::given_in(words), settings.options.log);
    http::serve(listener, gate, workbench).map_err(failed)?;
    Ok(Status::Success)
}
