//! What the commands that open the store have in common.

use std::path::PathBuf;

use crate::settings::{Settings, SettingsError, Sources};

#[derive(clap::Args)]
pub struct SettingsArgs {
    /// The address to listen on [default: 127.0.0.1:8080]
    #[arg(long, value_name = "ADDRESS:PORT")]
    bind: Option<String>,
    /// Where networks, jobs and maps are kept [default: netland-data]
    #[arg(long, value_name = "DIR")]
    data_dir: Option<String>,
    /// Fits that run at once [default: 1]
    #[arg(long, value_name = "N")]
    workers: Option<String>,
    /// A TOML file of settings; NETLAND_* variables and flags override it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Any setting, such as cors_origins=http://localhost:5173; `netland defaults` lists them
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    set: Vec<(String, String)>,
}

fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("write it as KEY=VALUE")?;
    Ok((key.trim().replace('-', "_"), value.to_owned()))
}

impl SettingsArgs {
    pub fn load(&self) -> Result<Settings, SettingsError> {
        let named =
            [("bind", &self.bind), ("data_dir", &self.data_dir), ("workers", &self.workers)];
        let named = named.into_iter().filter_map(|(key, value)| Some((key.into(), value.clone()?)));
        let variables = std::env::vars_os().map(|(name, value)| {
            (name.to_string_lossy().into_owned(), value.to_string_lossy().into_owned())
        });
        Sources {
            file: self.config.clone(),
            variables: variables.collect(),
            flags: self.set.iter().cloned().chain(named).collect(),
        }
        .load()
    }
}
