//! `netland recover`: takes back the networks and maps that the database has lost.

use super::Outcome;
use super::service::{self, SettingsArgs};
use crate::store::{Recovered, Store};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    settings: SettingsArgs,
}

pub fn run(args: Args) -> Outcome {
    let settings = args.settings.load()?;
    service::block_on(&settings, async {
        let store = Store::open_for_recovery(&settings.store()).await?;
        let recovered = store.recover_blobs().await;
        store.close().await;
        let Recovered { networks, maps, left } = recovered?;
        println!("Recovered {networks} network(s) and {maps} map(s).");
        if left > 0 {
            println!(
                "{left} blob(s) stay in `set-aside`: each is damaged, a second copy, or part of a network or map that was not found."
            );
        }
        Ok(())
    })
}
