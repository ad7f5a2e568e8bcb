//! `netland worker`: runs a cluster's jobs, and answers only probes and `/metrics`.

use super::Outcome;
use super::service::{self, Lifetime, SettingsArgs};
use crate::http::Routes;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    settings: SettingsArgs,
}

pub fn run(args: Args) -> Outcome {
    let settings = args.settings.load()?;
    if settings.database_url.is_none() {
        return Err("A worker takes its jobs from PostgreSQL, so set `database_url`. On one machine, `netland serve` runs the jobs itself.".into());
    }
    if settings.workers == 0 {
        return Err("`workers` is 0, so this worker would run nothing. Give 1 or more.".into());
    }
    service::run(&settings, Routes::Probes, Lifetime::UntilSignal)
}
