//! `netland serve`: the API, the explorer, and by default the workers too.

use std::io;

use tempfile::TempDir;

use super::Outcome;
use super::service::{self, Lifetime, SettingsArgs};
use crate::http::Routes;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    settings: SettingsArgs,
    /// For a program that starts the server: print the address, and stop when standard input closes
    #[arg(long)]
    attached: bool,
    /// Keep the data in a new temporary folder, which is deleted when the server stops
    #[arg(long, conflicts_with = "data_dir")]
    temporary: bool,
}

pub fn run(args: Args) -> Outcome {
    let mut settings = args.settings.load()?;
    settings.check_access()?;
    let folder = args.temporary.then(private_folder).transpose().map_err(|error| {
        format!("Cannot make a temporary folder: {error}. Set TMPDIR, or give --data-dir.")
    })?;
    if let Some(folder) = &folder {
        settings.data_dir = folder.path().into();
    }
    let lifetime = if args.attached { Lifetime::Attached } else { Lifetime::UntilSignal };
    service::run(&settings, Routes::All, lifetime)
}

fn private_folder() -> io::Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    builder.prefix("netland-").tempdir()
}
