//! The command line: one file per command.

mod defaults;
mod health;
mod map;
mod service;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// An error is printed for the user, so its text names the cause and the cure.
type Outcome = Result<(), Box<dyn std::error::Error>>;

/// Turns a network into a map of the roles that its nodes play.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Map a network from files, with no server
    Map(Box<map::Args>),
    /// Exit with 0 if the server that these settings describe is up
    Health(health::Args),
    /// Print every setting with its default, as a file for --config
    Defaults,
}

/// Runs the `netland` command with this process's arguments.
pub fn run() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Map(args) => map::run(*args),
        Command::Health(args) => health::run(args),
        Command::Defaults => defaults::run(),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
