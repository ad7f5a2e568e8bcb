//! The command line: one file per command.

use std::process::ExitCode;

/// Runs the `netland` command with this process's arguments.
pub fn run() -> ExitCode {
    ExitCode::SUCCESS
}
