//! The command line: one file per command.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod allocator;
mod backup;
mod defaults;
mod generate;
mod health;
mod keys;
mod licenses;
mod map;
mod migrate;
mod recover;
mod serve;
mod service;
mod update;
mod worker;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// An error is printed for the user, so its text names the cause and the cure.
type Outcome = Result<(), Box<dyn std::error::Error>>;

/// Turns a network into a map of the roles that its nodes play.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten, next_help_heading = "With no command, it serves")]
    serve: serve::Args,
}

#[derive(Subcommand)]
enum Command {
    /// Serve the API and the explorer
    Serve(serve::Args),
    /// Map a network from files, with no server
    Map(Box<map::Args>),
    /// Send new links and nodes to a map on a server, with the key in NETLAND_KEY
    Update(update::Args),
    /// Write a synthetic network with planted roles
    Generate(generate::Args),
    /// Add, list and withdraw the keys of users and shares
    Keys(keys::Args),
    /// Copy a data folder, even while a server uses it
    Backup(backup::Args),
    /// Take back the networks and maps that an older or lost database does not know
    Recover(recover::Args),
    /// Run a cluster's jobs, and serve no API
    Worker(worker::Args),
    /// Copy a data folder into a cluster, with every id unchanged
    Migrate(migrate::Args),
    /// Exit with 0 if the server that these settings describe is up
    Health(health::Args),
    /// Print every setting with its default, as a file for --config
    Defaults,
    /// Print the licences of netland and of all that is built into it
    Licenses,
}

/// Runs the `netland` command with this process's arguments.
pub fn run() -> ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    allocator::limit_arenas();
    let cli = Cli::parse();
    let outcome = match cli.command.unwrap_or(Command::Serve(cli.serve)) {
        Command::Serve(args) => serve::run(args),
        Command::Map(args) => map::run(*args),
        Command::Update(args) => update::run(args),
        Command::Generate(args) => generate::run(args),
        Command::Keys(args) => keys::run(args),
        Command::Backup(args) => backup::run(args),
        Command::Recover(args) => recover::run(args),
        Command::Worker(args) => worker::run(args),
        Command::Migrate(args) => migrate::run(args),
        Command::Health(args) => health::run(args),
        Command::Defaults => defaults::run(),
        Command::Licenses => licenses::run(),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
