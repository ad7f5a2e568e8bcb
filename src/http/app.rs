//! What every handler is given. The router's state keeps the store to itself, so a handler reaches it
//! only through an [`App`], which is scoped by the request's caller.

use std::ops::Deref;
use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::Extensions;
use axum::http::request::Parts;

use super::map_cache::MapCache;
use super::metrics::Metrics;
use super::problem::{Problem, Reply};
use crate::jobs::Jobs;
use crate::settings::Settings;
use crate::store::{Caller, Store};

/// The router's state. Cheap to clone.
#[derive(Clone)]
pub struct Service(Arc<Shared>);

pub struct Shared {
    pub settings: Settings,
    pub metrics: Metrics,
    pub map_cache: MapCache,
    unscoped_store: Store,
    unscoped_jobs: Jobs,
}

impl Service {
    pub fn new(settings: Settings, store: Store, jobs: Jobs) -> Self {
        Self(Arc::new(Shared {
            settings,
            metrics: Metrics::new(&jobs),
            map_cache: MapCache::new(),
            unscoped_store: store,
            unscoped_jobs: jobs,
        }))
    }

    pub fn app_for(&self, caller: Caller) -> App {
        let store = self.unscoped_store.scoped(caller);
        let jobs = self.unscoped_jobs.scoped(store.clone());
        App { service: self.clone(), store, jobs }
    }

    pub async fn identify(&self, key: &str) -> Reply<Caller> {
        Ok(self.unscoped_store.identify(key).await?)
    }

    pub async fn check_storage(&self, with_blobs: bool) -> Reply<()> {
        let store = &self.unscoped_store;
        Ok(if with_blobs { store.check().await } else { store.check_database().await }?)
    }

    pub async fn metrics_text(&self) -> Reply<String> {
        self.unscoped_jobs.refresh_metrics().await;
        self.metrics.encode().map_err(Problem::internal)
    }

    /// How clients reach `path`, which starts with a slash.
    pub fn url(&self, path: &str) -> String {
        match &self.settings.public_url {
            Some(public) => format!("{public}{path}"),
            None => path.to_owned(),
        }
    }
}

impl Deref for Service {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}

/// The service as one request's caller finds it. Cheap to clone.
#[derive(Clone)]
pub struct App {
    service: Service,
    pub store: Store,
    pub jobs: Jobs,
}

impl App {
    /// The one that admission left with the request.
    pub fn of(extensions: &Extensions) -> Reply<Self> {
        extensions.get().cloned().ok_or_else(|| Problem::internal("a request was not admitted"))
    }
}

impl FromRequestParts<Service> for App {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &Service) -> Reply<Self> {
        Self::of(&parts.extensions)
    }
}

impl Deref for App {
    type Target = Service;

    fn deref(&self) -> &Service {
        &self.service
    }
}
