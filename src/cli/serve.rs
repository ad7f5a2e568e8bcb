//! `netland serve`: the API, the explorer, and by default the workers too.

use super::Outcome;
use super::service::{self, SettingsArgs};
use crate::http::Routes;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    settings: SettingsArgs,
}

pub fn run(args: Args) -> Outcome {
    let settings = args.settings.load()?;
    settings.check_access()?;
    service::run(&settings, Routes::All)
}
