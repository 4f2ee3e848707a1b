//! The `dpn-verify` command.

fn main() -> std::process::ExitCode {
    dpn_verify::cli::main(std::env::args_os().collect()).into()
}
