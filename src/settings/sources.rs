//! Lays a file, environment variables and flags over the defaults.

use std::path::PathBuf;

use config::{Config, ConfigError, File, FileFormat, Source};

use super::{Settings, SettingsError};

pub const DEFAULTS: &str = include_str!("../../config/default.toml");
const PREFIX: &str = "NETLAND_";
const FILE_VARIABLE: &str = "NETLAND_CONFIG";

/// What overrides the defaults, from the weakest to the strongest.
#[derive(Debug, Default)]
pub struct Sources {
    pub file: Option<PathBuf>,
    /// The whole environment.
    pub variables: Vec<(String, String)>,
    pub flags: Vec<(String, String)>,
}

impl Sources {
    pub fn load(&self) -> Result<Settings, SettingsError> {
        let defaults = File::from_str(DEFAULTS, FileFormat::Toml);
        let mut known: Vec<String> = defaults.collect()?.into_keys().collect();
        known.sort();
        let require_known = |key: &str, place: &str| match known.iter().any(|name| name == key) {
            true => Ok(()),
            false => Err(SettingsError(format!(
                "{place} names `{key}`, which is not a setting. Remove it, or choose from: {}.",
                known.join(", ")
            ))),
        };

        let mut layers = Config::builder().add_source(defaults);
        if let Some(path) = self.file_path() {
            let place = path.display().to_string();
            let unreadable = |error: &dyn std::error::Error| {
                SettingsError(format!("Cannot read the settings in {place}: {error}"))
            };
            let text = std::fs::read_to_string(&path).map_err(|error| unreadable(&error))?;
            let file = File::from_str(&text, FileFormat::Toml);
            for key in file.collect().map_err(|error| unreadable(&error))?.keys() {
                require_known(key, &place)?;
            }
            layers = layers.add_source(file);
        }
        for (name, value) in &self.variables {
            if let Some(key) = setting_of(name) {
                require_known(&key, &format!("The variable {name}"))?;
                layers = layers.set_override(key, value.as_str())?;
            }
        }
        for (key, value) in &self.flags {
            require_known(key, "--set")?;
            layers = layers.set_override(key, value.as_str())?;
        }
        let settings: Settings = layers.build()?.try_deserialize()?;
        settings.check_ranges()?;
        Ok(settings)
    }

    fn file_path(&self) -> Option<PathBuf> {
        let named =
            self.variables.iter().find(|(name, path)| name == FILE_VARIABLE && !path.is_empty());
        self.file.clone().or(named.map(|(_, path)| path.into()))
    }
}

fn setting_of(variable: &str) -> Option<String> {
    let key = variable.strip_prefix(PREFIX)?.to_lowercase();
    // Kubernetes describes a service named netland in variables such as NETLAND_SERVICE_HOST.
    let describes_a_service = key.split('_').any(|word| ["service", "port"].contains(&word));
    (variable != FILE_VARIABLE && !describes_a_service).then_some(key)
}

impl From<ConfigError> for SettingsError {
    fn from(error: ConfigError) -> Self {
        Self(format!("A setting cannot be used: {error}."))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Size;

    fn pairs(pairs: &[(&str, &str)]) -> Vec<(String, String)> {
        pairs.iter().map(|&(name, value)| (name.into(), value.into())).collect()
    }

    fn load(
        file: &str,
        variables: &[(&str, &str)],
        flags: &[(&str, &str)],
    ) -> Result<Settings, String> {
        let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
        std::fs::write(&path, file).unwrap();
        let sources = Sources {
            file: Some(path.to_path_buf()),
            variables: pairs(variables),
            flags: pairs(flags),
        };
        sources.load().map_err(|error| error.to_string())
    }

    #[test]
    fn later_sources_win() {
        let file = "workers = 2\nmax_tries = 2\nmax_zooms = 2\ncache_size = 4096\nthreads = 3";
        let variables = [("NETLAND_MAX_TRIES", "7"), ("NETLAND_MAX_ZOOMS", "7"), ("HOME", "/")];
        let settings = load(file, &variables, &[("max_zooms", "9")]).unwrap();
        assert_eq!((settings.workers, settings.max_tries, settings.max_zooms), (2, 7, 9));
        assert_eq!((settings.cache_size, settings.threads), (Some(Size(4096)), Some(3)));
        assert_eq!(settings.bind.to_string(), "127.0.0.1:8080");
    }

    #[test]
    fn variables_hold_lists_and_keys_verbatim() {
        let variables = [
            ("NETLAND_CORS_ORIGINS", "http://a.example, http://b.example"),
            ("NETLAND_WRITE_KEY", "0070"),
        ];
        let settings = load("", &variables, &[]).unwrap();
        assert_eq!(settings.cors_origins.len(), 2);
        assert!(!format!("{settings:?}").contains("0070"));
        assert_eq!(settings.write_key.unwrap().reveal(), "0070");
    }

    #[test]
    fn a_mistake_is_named() {
        for (outcome, named) in [
            (load("wrokers = 2", &[], &[]), "`wrokers`"),
            (load("", &[("NETLAND_WRTE_KEY", "x")], &[]), "NETLAND_WRTE_KEY"),
            (load("", &[], &[("nope", "1")]), "`nope`"),
            (load("workers = -1", &[], &[]), "`workers`"),
            (load("", &[("NETLAND_BIND", "8080")], &[]), "`bind`"),
            (load("", &[], &[("cache_size", "big")]), "`cache_size`"),
            (load("lease_seconds = 0", &[], &[]), "`lease_seconds`"),
            (load("workers = ", &[], &[]), "line 1"),
        ] {
            let message = outcome.unwrap_err();
            assert!(message.contains(named), "{message}");
        }
    }

    #[test]
    fn what_kubernetes_injects_is_not_a_mistake() {
        let variables =
            [("NETLAND_PORT", "tcp://10.0.0.1:80"), ("NETLAND_API_SERVICE_HOST", "10.0.0.1")];
        assert!(load("", &variables, &[]).is_ok());
    }
}
