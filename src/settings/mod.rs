//! The server's settings. `config/default.toml` describes each one.

mod sources;
mod values;

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use axum::http::HeaderName;
use serde::Deserialize;

pub use sources::{DEFAULTS, Sources};
pub use values::{AddressRange, AllowedOrigin, LogFormat, PublicUrl, Secret, Size};
use values::{automatic, list, optional, parsed, socket_address};

use crate::jobs::JobsConfig;
use crate::store::{S3Config, StoreConfig};

/// A day. Far longer timeouts would overflow the clock.
const MAX_SECONDS: u64 = 86_400;

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct SettingsError(String);

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    #[serde(deserialize_with = "socket_address")]
    pub bind: SocketAddr,
    pub data_dir: PathBuf,
    #[serde(deserialize_with = "optional")]
    pub public_url: Option<PublicUrl>,
    pub download_timeout_seconds: u64,
    pub shutdown_delay_seconds: u64,
    pub shutdown_timeout_seconds: u64,

    #[serde(deserialize_with = "optional")]
    pub write_key: Option<Secret>,
    #[serde(deserialize_with = "optional")]
    pub read_key: Option<Secret>,
    pub allow_anonymous: bool,
    #[serde(deserialize_with = "list")]
    pub cors_origins: Vec<AllowedOrigin>,
    #[serde(deserialize_with = "list")]
    pub trusted_proxies: Vec<AddressRange>,
    #[serde(deserialize_with = "optional")]
    pub user_header: Option<HeaderName>,
    pub rate_limit: u32,

    #[serde(deserialize_with = "parsed")]
    pub max_upload_size: Size,
    #[serde(deserialize_with = "parsed")]
    pub max_unpacked_size: Size,
    pub upload_timeout_seconds: u64,

    pub workers: usize,
    #[serde(deserialize_with = "automatic")]
    pub threads: Option<usize>,
    #[serde(deserialize_with = "automatic")]
    pub job_memory: Option<Size>,
    pub max_queued: usize,
    pub max_zooms: usize,
    pub max_share_zooms: usize,
    pub max_tries: u32,
    pub lease_seconds: u64,
    pub kept_jobs: usize,

    #[serde(deserialize_with = "automatic")]
    pub cache_size: Option<Size>,
    #[serde(deserialize_with = "optional")]
    pub max_user_storage: Option<Size>,
    #[serde(deserialize_with = "optional")]
    pub database_url: Option<Secret>,
    #[serde(deserialize_with = "optional")]
    pub blob_url: Option<String>,
    #[serde(deserialize_with = "optional")]
    pub s3_endpoint: Option<String>,
    #[serde(deserialize_with = "optional")]
    pub s3_region: Option<String>,
    #[serde(deserialize_with = "optional")]
    pub s3_access_key_id: Option<Secret>,
    #[serde(deserialize_with = "optional")]
    pub s3_secret_access_key: Option<Secret>,
    pub s3_ambient_credentials: bool,

    pub log_level: String,
    #[serde(deserialize_with = "parsed")]
    pub log_format: LogFormat,
}

impl Settings {
    /// Whether other machines can reach the server, directly or through a proxy.
    pub fn is_exposed(&self) -> bool {
        !self.bind.ip().to_canonical().is_loopback() || self.public_url.is_some()
    }

    pub fn has_key(&self) -> bool {
        self.write_key.is_some() || self.read_key.is_some()
    }

    /// Refuses to serve the API to more people than were asked for by name.
    pub fn check_access(&self) -> Result<(), SettingsError> {
        let [write_key, read_key] =
            [&self.write_key, &self.read_key].map(|key| key.as_ref().map(Secret::reveal));
        let fits_a_header = |key: &str| key.bytes().all(|byte| byte.is_ascii_graphic());
        let mistake = if self.has_key() && self.allow_anonymous {
            "`allow_anonymous` is on and a key is set. Remove one of them."
        } else if !self.has_key() && self.public_url.is_some() {
            "`public_url` requires a key. Set NETLAND_WRITE_KEY to a long random text, such as the \
             output of `openssl rand -hex 24`."
        } else if !self.has_key() && self.is_exposed() && !self.allow_anonymous {
            "A key is required off loopback. Set NETLAND_WRITE_KEY to a long random text, such as \
             the output of `openssl rand -hex 24`. To let in whoever reaches the port, set \
             NETLAND_ALLOW_ANONYMOUS=true."
        } else if !self.has_key() && self.cors_origins.contains(&AllowedOrigin::Any) {
            "`cors_origins` is \"*\" and no key is set, so any web page could read and delete \
             everything. List the origins, or set a key."
        } else if self.user_header.is_some()
            && (write_key.is_none() || self.trusted_proxies.is_empty())
        {
            "`user_header` requires `write_key`, which is the administrator's, and \
             `trusted_proxies`, the addresses from which the header is believed. Set both."
        } else if self.user_header.is_some() && self.cors_origins.contains(&AllowedOrigin::Any) {
            "`cors_origins` is \"*\" and `user_header` is set, so any web page could act for a user \
             who is signed in. List the origins."
        } else if write_key.is_some() && write_key == read_key {
            "`read_key` equals `write_key`, so every reader could write. Make them differ."
        } else if !write_key.into_iter().chain(read_key).all(fits_a_header) {
            "A key holds a character that a header cannot carry. Use ASCII with no spaces."
        } else {
            return Ok(());
        };
        Err(SettingsError(mistake.into()))
    }

    pub fn store(&self) -> StoreConfig {
        let reveal = |secret: &Option<Secret>| secret.as_ref().map(|text| text.reveal().to_owned());
        StoreConfig {
            data_dir: self.data_dir.clone(),
            database_url: reveal(&self.database_url),
            blob_url: self.blob_url.clone(),
            s3: S3Config {
                endpoint: self.s3_endpoint.clone(),
                region: self.s3_region.clone(),
                access_key_id: reveal(&self.s3_access_key_id),
                secret_access_key: reveal(&self.s3_secret_access_key),
                ambient_credentials: self.s3_ambient_credentials,
            },
            cache_bytes: self.cache_size.map(|size| size.0),
            user_bytes: self.max_user_storage.map(|size| size.0),
        }
    }

    pub fn jobs(&self) -> JobsConfig {
        JobsConfig {
            workers: self.workers,
            threads: self.threads,
            memory_bytes: self.job_memory.map(|size| size.0),
            max_queued: self.max_queued,
            max_zooms: self.max_zooms,
            max_share_zooms: self.max_share_zooms,
            max_tries: self.max_tries,
            lease: Duration::from_secs(self.lease_seconds),
            kept_jobs: self.kept_jobs,
        }
    }

    fn check_ranges(&self) -> Result<(), SettingsError> {
        let ranges = [
            ("download_timeout_seconds", self.download_timeout_seconds, 1..=MAX_SECONDS),
            ("shutdown_delay_seconds", self.shutdown_delay_seconds, 0..=MAX_SECONDS),
            ("shutdown_timeout_seconds", self.shutdown_timeout_seconds, 0..=MAX_SECONDS),
            ("upload_timeout_seconds", self.upload_timeout_seconds, 1..=MAX_SECONDS),
            ("lease_seconds", self.lease_seconds, 1..=MAX_SECONDS),
            ("rate_limit", self.rate_limit.into(), 0..=1_000_000),
            ("workers", self.workers as u64, 0..=1024),
            ("threads", self.threads.unwrap_or(1) as u64, 1..=4096),
            ("max_queued", self.max_queued as u64, 1..=1_000_000_000),
            ("max_tries", self.max_tries.into(), 1..=1000),
            ("kept_jobs", self.kept_jobs as u64, 1..=1_000_000_000),
        ];
        match ranges.into_iter().find(|(_, value, range)| !range.contains(value)) {
            None => Ok(()),
            Some((name, value, range)) => Err(SettingsError(format!(
                "`{name}` is {value}; give a whole number from {} to {}.",
                range.start(),
                range.end()
            ))),
        }
    }
}

#[cfg(test)]
impl Settings {
    pub fn with(flags: &[(&str, &str)]) -> Self {
        let flags = flags.iter().map(|&(key, value)| (key.into(), value.into())).collect();
        Sources { flags, ..Sources::default() }.load().unwrap()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exposed_server_needs_a_key_or_an_explicit_waiver() {
        let (open, proxied) = (("bind", "0.0.0.0:80"), ("public_url", "https://example.org"));
        let (key, waiver) = (("write_key", "secret"), ("allow_anonymous", "true"));
        let (named, proxy) = (("user_header", "X-User"), ("trusted_proxies", "10.0.0.1"));
        for (flags, allowed) in [
            (&[][..], true),
            (&[("bind", "[::1]:80")], true),
            (&[open], false),
            (&[proxied], false),
            (&[proxied, waiver], false),
            (&[open, key], true),
            (&[proxied, ("read_key", "secret")], true),
            (&[open, waiver], true),
            (&[open, key, waiver], false),
            (&[("cors_origins", "*")], false),
            (&[("cors_origins", "*"), key], true),
            (&[key, ("read_key", "secret")], false),
            (&[("write_key", "two words")], false),
            (&[named, proxy, key], true),
            (&[named, proxy], false),
            (&[named, key], false),
            (&[named, proxy, key, ("cors_origins", "*")], false),
        ] {
            assert_eq!(Settings::with(flags).check_access().is_ok(), allowed, "{flags:?}");
        }
    }
}
