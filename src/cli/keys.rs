//! `netland keys`: adds, lists and withdraws keys, even while a server runs.

use chrono::{DateTime, SecondsFormat, Utc};
use uuid::Uuid;

use super::Outcome;
use super::service::{self, SettingsArgs};
use crate::http::checked_name;
use crate::store::{KeyRecord, Page, Store};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Make a key for a user, and print it this once
    Add {
        user: String,
        /// What the key is for
        #[arg(long)]
        name: Option<String>,
        #[command(flatten)]
        settings: SettingsArgs,
    },
    /// List the keys and shares, newest first, with tabs between the columns
    List {
        #[command(flatten)]
        settings: SettingsArgs,
    },
    /// Withdraw a key or a share, on every replica at once
    Withdraw {
        /// As `netland keys list` shows it
        id: Uuid,
        #[command(flatten)]
        settings: SettingsArgs,
    },
}

pub fn run(Args { action }: Args) -> Outcome {
    let (Action::Add { settings, .. }
    | Action::List { settings }
    | Action::Withdraw { settings, .. }) = &action;
    let settings = settings.load()?;
    service::block_on(&settings, async {
        let store = Store::open_beside_server(&settings.store()).await?;
        let outcome = perform(&store, action).await;
        store.close().await;
        outcome
    })
}

async fn perform(store: &Store, action: Action) -> Outcome {
    match action {
        Action::Add { user, name, .. } => {
            let name = name.as_deref().map(checked_name).transpose()?;
            let key = store.add_user_key(user, name).await?;
            eprintln!("Made key {}. It is shown this once:", key.record.id);
            println!("{}", key.secret);
        }
        Action::List { .. } => {
            println!("id\tuser\tname\tshared map\tmade\texpires");
            for key in store.keys(None, Page { limit: usize::MAX, offset: 0 }).await?.items {
                println!("{}", cells(key).map(Option::unwrap_or_default).join("\t"));
            }
        }
        Action::Withdraw { id, .. } => {
            store
                .withdraw_key(id)
                .await
                .map_err(|failure| failure.detail.replace("`GET /keys`", "`netland keys list`"))?;
            println!("Withdrew key {id}.");
        }
    }
    Ok(())
}

fn cells(key: KeyRecord) -> [Option<String>; 6] {
    let moment = |time: DateTime<Utc>| time.to_rfc3339_opts(SecondsFormat::Secs, true);
    let (id, map) = (key.id.to_string(), key.map.map(|map| map.to_string()));
    [Some(id), key.user, key.name, map, Some(moment(key.created_at)), key.expires_at.map(moment)]
}
