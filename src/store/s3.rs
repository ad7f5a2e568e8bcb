//! The client for an S3-compatible store.

use std::sync::Arc;
use std::time::Duration;

use object_store::aws::{AmazonS3Builder, AmazonS3ConfigKey as Key};
use object_store::path::Path;
use object_store::{ClientConfigKey, RetryConfig};
use uuid::Uuid;

use super::aws_profile::Profile;
use super::blobs::Blobs;
use super::transfer::LONGEST_REQUEST;
use super::{OpenError, S3Config};

pub fn open(url: &str, config: &S3Config, store: Uuid) -> Result<Blobs, OpenError> {
    let place = url.strip_prefix("s3://").unwrap_or_default();
    let (bucket, prefix) = place.split_once('/').unwrap_or((place, ""));
    let (false, Ok(prefix)) = (bucket.is_empty(), Path::parse(prefix)) else {
        return Err(OpenError(
            "`blob_url` must look like s3://bucket or s3://bucket/prefix. Leave it unset to keep blobs in the data folder.".into(),
        ));
    };
    // It fails only if a provider is installed already.
    #[expect(deprecated, reason = "ring lacks post-quantum key exchange, but builds far sooner")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let objects = configure(AmazonS3Builder::from_env(), config, Profile::from_env())?;
    let objects = objects.with_bucket_name(bucket).build();
    let objects = objects.map_err(|error| OpenError(format!("Cannot set up S3: {error}.")))?;
    Ok(Blobs::new(Arc::new(objects), prefix, store))
}

fn configure(
    mut builder: AmazonS3Builder,
    config: &S3Config,
    profile: Option<Profile>,
) -> Result<AmazonS3Builder, OpenError> {
    for (key, value) in [
        (Key::S3Endpoint, &config.endpoint),
        (Key::Region, &config.region),
        (Key::AccessKeyId, &config.access_key_id),
        (Key::SecretAccessKey, &config.secret_access_key),
    ] {
        if let Some(value) = value {
            builder = builder.with_config(key, value);
        }
    }
    if let Some(profile) = profile {
        builder = with_profile(builder, &profile, config)?;
    }
    if builder.get_config_value(&Key::AccessKeyId).is_none() && !config.ambient_credentials {
        return Err(OpenError(
            "`blob_url` is set, but there is no S3 key. Set `s3_access_key_id` and `s3_secret_access_key`, or set `s3_ambient_credentials` to use this machine's cloud identity.".into(),
        ));
    }
    let endpoint =
        [Key::S3Endpoint, Key::Endpoint].iter().find_map(|key| builder.get_config_value(key));
    let plain = endpoint.as_ref().is_some_and(|url| url.starts_with("http://"));
    if !plain && endpoint.is_some_and(|url| !url.starts_with("https://")) {
        return Err(OpenError("`s3_endpoint` must start with https:// or http://.".into()));
    }
    // A request should soon learn that the store is away. Jobs try again by themselves.
    let retry = RetryConfig {
        max_retries: 3,
        retry_timeout: Duration::from_secs(10),
        ..Default::default()
    };
    // The client's limit covers a whole request, so it must suit the largest on a slow link.
    if std::env::var_os("AWS_TIMEOUT").is_none() {
        let longest = format!("{}s", LONGEST_REQUEST.as_secs());
        builder = builder.with_config(Key::Client(ClientConfigKey::Timeout), longest);
    }
    Ok(builder
        .with_allow_http(plain)
        .with_retry(retry)
        // Every store can delete one object, and not every store many.
        .with_disable_bulk_delete(true)
        .with_config(Key::Client(ClientConfigKey::ConnectTimeout), "3s"))
}

/// A profile fills in what settings and variables leave unset, unless they hold a key.
fn with_profile(
    mut builder: AmazonS3Builder,
    profile: &Profile,
    config: &S3Config,
) -> Result<AmazonS3Builder, OpenError> {
    let name = &profile.name;
    if builder.get_config_value(&Key::AccessKeyId).is_some() {
        tracing::warn!(name, "AWS_PROFILE is not used, since an S3 key is set");
    } else if profile.has_usable_key() {
        for (key, field) in [
            (Key::AccessKeyId, "aws_access_key_id"),
            (Key::SecretAccessKey, "aws_secret_access_key"),
            (Key::Token, "aws_session_token"),
            (Key::Region, "region"),
            (Key::Endpoint, "endpoint_url"),
        ] {
            if let (None, Some(value)) = (builder.get_config_value(&key), profile.get(field)) {
                builder = builder.with_config(key, value);
            }
        }
    } else if config.ambient_credentials {
        tracing::warn!(name, "AWS_PROFILE has no key, so this machine's cloud identity is used");
    } else {
        return Err(OpenError(format!(
            "AWS_PROFILE is {name:?}, but ~/.aws/credentials and ~/.aws/config hold no plain key for it; netland does not log in by SSO, a role or a process. Set `s3_access_key_id` and `s3_secret_access_key`, or the variables that `aws configure export-credentials --format env` prints."
        )));
    }
    Ok(builder)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_metadata_service_is_opt_in() {
        let refusal = configure(AmazonS3Builder::new(), &S3Config::default(), None).unwrap_err();
        assert!(refusal.0.contains("ambient_credentials"), "{refusal}");
        let ambient = S3Config { ambient_credentials: true, ..S3Config::default() };
        assert!(configure(AmazonS3Builder::new(), &ambient, None).is_ok());
    }

    #[test]
    fn the_parts_in_flight_have_time_at_one_megabit_a_second() {
        let keyed = S3Config { access_key_id: Some("dummy".into()), ..S3Config::default() };
        let builder = configure(AmazonS3Builder::new(), &keyed, None).unwrap();
        let limit = builder.get_config_value(&Key::Client(ClientConfigKey::Timeout)).unwrap();
        assert!(limit.trim_end_matches('s').parse::<u64>().unwrap() > 8 * 64, "{limit}");
    }
}
