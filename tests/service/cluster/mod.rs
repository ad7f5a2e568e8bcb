//! Several processes on PostgreSQL and S3. `.ci/cluster.sh` starts those servers and runs these.

mod chaos;
mod connections;
mod fake_s3;
mod relay;
mod replicas;
mod stores;
mod users;

use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};

use relay::Relay;
use serde_json::Value;

use crate::app::{Builder, TestApp, eventually};
use crate::durability::tiny_network;

/// One test at a time has the servers, since some stop them.
static SERVERS: Mutex<()> = Mutex::new(());

fn variable(name: &str) -> String {
    std::env::var(name).unwrap_or_else(|_| panic!("{name} is not set; run .ci/cluster.sh"))
}

fn psql(url: &str, sql: &str) -> String {
    let output = Command::new("psql").args([url, "-XAtc", sql]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// A database of its own, and a line to S3 that can be cut.
struct Cluster {
    database_url: String,
    s3: Relay,
    _servers: MutexGuard<'static, ()>,
}

impl Cluster {
    fn new() -> Self {
        let servers = SERVERS.lock().unwrap_or_else(PoisonError::into_inner);
        let (url, name) = (variable("TEST_DATABASE_URL"), uuid::Uuid::new_v4().simple());
        psql(&url, &format!("CREATE DATABASE test_{name}"));
        Self {
            database_url: format!("{}/test_{name}", url.rsplit_once('/').unwrap().0),
            s3: Relay::to(variable("TEST_S3_ENDPOINT").trim_start_matches("http://")),
            _servers: servers,
        }
    }

    fn settings(&self) -> [(&'static str, String); 6] {
        [
            ("database_url", self.database_url.clone()),
            ("blob_url", "s3://netland/cluster".into()),
            ("s3_endpoint", format!("http://{}", self.s3.address)),
            ("s3_access_key_id", "dummy".into()),
            ("s3_secret_access_key", "dummy-secret".into()),
            ("lease_seconds", "3".into()),
        ]
    }

    fn member(&self) -> Builder {
        self.settings().iter().fold(TestApp::builder(), |app, (key, value)| app.set(key, value))
    }

    fn api(&self) -> TestApp {
        self.member().set("workers", "0").start()
    }

    fn worker(&self) -> TestApp {
        self.member().command("worker").start()
    }

    fn without_database(&self, during: impl FnOnce()) {
        struct Restart;
        impl Drop for Restart {
            fn drop(&mut self) {
                control_postgres(&["start"]);
            }
        }
        control_postgres(&["stop", "--mode", "immediate"]);
        let _restart = Restart;
        during();
    }
}

fn control_postgres(args: &[&str]) {
    assert!(Command::new(variable("TEST_POSTGRES_CTL")).args(args).status().unwrap().success());
}

fn wait_until_ready(app: &TestApp) {
    eventually("the replica is ready", || (app.get("/readyz").status == 200).then_some(()));
}

fn items(app: &TestApp, list: &str) -> Vec<Value> {
    app.get(&format!("{list}?limit=10000")).ok()["items"].as_array().unwrap().clone()
}
