//! Prometheus figures for the queue, for job times and for the cache.

use std::sync::atomic::Ordering;
use std::time::Duration;

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use super::Jobs;
use crate::store::{JobKind, JobStatus};

type Labels<const N: usize> = [(&'static str, &'static str); N];

pub struct Metrics {
    jobs: Family<Labels<1>, Gauge>,
    durations: Family<Labels<2>, Histogram, fn() -> Histogram>,
    cache_bytes: Gauge,
    cache_hits: Counter,
    cache_misses: Counter,
}

impl Default for Metrics {
    fn default() -> Self {
        // From 10 ms to three quarters of an hour.
        let histogram = || Histogram::new(exponential_buckets(0.01, 4.0, 10));
        Self {
            jobs: Family::default(),
            durations: Family::new_with_constructor(histogram),
            cache_bytes: Gauge::default(),
            cache_hits: Counter::default(),
            cache_misses: Counter::default(),
        }
    }
}

impl Metrics {
    pub fn observe(&self, kind: JobKind, status: JobStatus, duration: Duration) {
        let labels = [("kind", kind.name()), ("status", status.name())];
        self.durations.get_or_create(&labels).observe(duration.as_secs_f64());
    }
}

impl Jobs {
    pub fn register_metrics(&self, registry: &mut Registry) {
        let Metrics { jobs, durations, cache_bytes, cache_hits, cache_misses } = &self.0.metrics;
        registry.register("netland_jobs", "Unfinished jobs, on all replicas", jobs.clone());
        registry.register(
            "netland_job_duration_seconds",
            "How long jobs ran in this process",
            durations.clone(),
        );
        registry.register("netland_cache_bytes", "Cached networks and maps", cache_bytes.clone());
        registry.register("netland_cache_hits", "Reads from the cache", cache_hits.clone());
        registry.register("netland_cache_misses", "Reads of a blob", cache_misses.clone());
    }

    /// Call it before each scrape. With the database away, the queue's figures are left out.
    pub async fn refresh_metrics(&self) {
        let (metrics, usage) = (&self.0.metrics, self.0.store.cache_usage());
        metrics.cache_bytes.set(usage.bytes as i64);
        metrics.cache_hits.inner().store(usage.hits, Ordering::Relaxed);
        metrics.cache_misses.inner().store(usage.misses, Ordering::Relaxed);
        for status in [JobStatus::Queued, JobStatus::Running] {
            let Ok(count) = self.0.store.count_jobs(status).await else {
                return metrics.jobs.clear();
            };
            metrics.jobs.get_or_create(&[("status", status.name())]).set(count as i64);
        }
    }
}
