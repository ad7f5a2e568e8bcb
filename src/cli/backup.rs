//! `netland backup`: copies a data folder, even while a server uses it.

use std::path::PathBuf;

use super::Outcome;
use super::service::{self, SettingsArgs};
use crate::store::{self, BackedUp};

#[derive(clap::Args)]
pub struct Args {
    /// A folder that does not exist yet. To restore, serve it or a copy of it with --data-dir
    destination: PathBuf,
    #[command(flatten)]
    settings: SettingsArgs,
}

pub fn run(args: Args) -> Outcome {
    let settings = args.settings.load()?;
    if settings.database_url.is_some() || settings.blob_url.is_some() {
        return Err("This command copies a data folder. Back up PostgreSQL and S3 with their own tools, as docs/storage.md describes.".into());
    }
    service::block_on(&settings, async {
        let stop = service::stop_on_signal()?;
        let BackedUp { blobs, unknown } =
            store::back_up(&settings.data_dir, &args.destination, &stop).await?;
        println!("Backed up {blobs} blob(s) and the database to {}.", args.destination.display());
        if unknown > 0 {
            eprintln!(
                "warning: {unknown} blob(s) that the database does not know were left out. If networks or maps are missing, run `netland recover`."
            );
        }
        Ok(())
    })
}
