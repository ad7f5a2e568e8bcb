//! The chores that every process does in the background. The store logs what fails, and the next
//! round tries again.

use std::time::Duration;

use tokio::time::sleep;

use super::Jobs;

const SLOWEST_LEASE_CHECK: Duration = Duration::from_secs(5);
const TIDY_INTERVAL: Duration = Duration::from_secs(60);
const CLEANUP_INTERVAL: Duration = Duration::from_secs(3600);

impl Jobs {
    pub(super) async fn upkeep(self) {
        tokio::select! {
            () = self.watch_leases() => {}
            () = self.tidy() => {}
            () = self.clean_up() => {}
            () = self.0.stopping.cancelled() => {}
        }
    }

    async fn watch_leases(&self) {
        let (store, config) = (&self.0.store, &self.0.config);
        let interval = SLOWEST_LEASE_CHECK.min(config.lease / 4);
        loop {
            sleep(interval).await;
            match store.recover_expired(config.max_tries).await {
                Ok(expired) => self.recovered(&expired),
                // While the database is away nobody can renew, so give the living time to.
                Err(_) => {
                    while store.check_database().await.is_err() {
                        sleep(interval).await;
                    }
                    sleep(config.lease).await;
                }
            }
        }
    }

    async fn tidy(&self) {
        loop {
            sleep(TIDY_INTERVAL).await;
            let _ = self.0.store.forget_old_jobs(self.0.config.kept_jobs).await;
            let _ = self.0.store.mark_withdrawals().await;
            let _ = self.0.store.restore_reserve().await;
        }
    }

    async fn clean_up(&self) {
        loop {
            sleep(CLEANUP_INTERVAL).await;
            let _ = self.0.store.clean_up().await;
        }
    }
}
