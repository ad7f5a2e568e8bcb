//! `netland migrate`: copies a data folder into a cluster, with every id unchanged.

use super::Outcome;
use super::service::{self, SettingsArgs};
use crate::store::{Copied, Store, StoreConfig};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    settings: SettingsArgs,
}

pub fn run(args: Args) -> Outcome {
    let settings = args.settings.load()?;
    if settings.database_url.is_none() {
        return Err("There is nowhere to copy to. Set `database_url` and `blob_url` as the cluster has them, and name the folder to copy with --data-dir.".into());
    }
    service::block_on(&settings, async {
        let source = Store::open_existing(&settings.data_dir).await?;
        let copied = copy(&source, &settings.store()).await;
        source.close().await;
        report(&copied?)
    })
}

async fn copy(source: &Store, target: &StoreConfig) -> Result<Copied, Box<dyn std::error::Error>> {
    let target = Store::open(target).await?;
    let copied = source.copy_to(&target).await;
    target.close().await;
    Ok(copied
        .map_err(|failure| format!("{failure} Running this command again goes on from here."))?)
}

fn report(Copied { networks, maps, jobs, damaged }: &Copied) -> Outcome {
    println!("Copied {networks} network(s), {maps} map(s) and {jobs} job(s).");
    if damaged.is_empty() {
        return Ok(());
    }
    let ids: Vec<String> = damaged.iter().map(ToString::to_string).collect();
    Err(format!(
        "These were damaged in the folder, and are so in the cluster too: {}. Delete them there, and make them again.",
        ids.join(", ")
    )
    .into())
}
