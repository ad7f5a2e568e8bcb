//! What every handler is given.

use std::ops::Deref;
use std::sync::Arc;

use super::map_cache::MapCache;
use super::metrics::Metrics;
use crate::jobs::Jobs;
use crate::settings::Settings;
use crate::store::Store;

/// Cheap to clone.
#[derive(Clone)]
pub struct App(Arc<Shared>);

pub struct Shared {
    pub settings: Settings,
    pub store: Store,
    pub jobs: Jobs,
    pub metrics: Metrics,
    pub map_cache: MapCache,
}

impl App {
    pub fn new(settings: Settings, store: Store, jobs: Jobs) -> Self {
        let metrics = Metrics::new(&jobs);
        Self(Arc::new(Shared { settings, store, jobs, metrics, map_cache: MapCache::new() }))
    }

    /// How clients reach `path`, which starts with a slash.
    pub fn url(&self, path: &str) -> String {
        match &self.settings.public_url {
            Some(public) => format!("{public}{path}"),
            None => path.to_owned(),
        }
    }
}

impl Deref for App {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}
