//! Workers die and stall, and the servers behind them go away.

use std::collections::HashSet;

use rustix::process::Signal;
use serde_json::json;

use super::*;
use crate::app::id_of;

const JOBS: usize = 100;
/// Jobs share parameters, so that the single server has fewer fits to repeat.
const VARIANTS: usize = 10;

fn params(job: usize) -> Value {
    json!({"landmarks": 2, "seed": job % VARIANTS, "alpha_x": (job % VARIANTS) as f64 / 10.0})
}

fn theta(app: &TestApp, map: &str) -> Value {
    app.get(&format!("/maps/{map}/theta")).ok()
}

fn wait_for_stage(api: &TestApp, jobs: &[Value], stage: &str) {
    let reached =
        |job| api.get(&format!("/jobs/{}", id_of(job))).ok()["progress"]["stage"] == stage;
    eventually("the jobs reach their stage", || jobs.iter().all(reached).then_some(()));
}

#[test]
#[ignore = "needs PostgreSQL and S3"]
fn every_job_ends_with_one_map_that_equals_a_single_servers() {
    let cluster = Cluster::new();
    let apis = [cluster.api(), cluster.api()];
    let network = tiny_network(&apis[0]);
    // A replica reads the network to check a job, and must have it before S3 is cut off.
    apis[1].get(&format!("/networks/{network}/nodes")).ok();
    let submit = |job: usize| apis[job % 2].submit(&network, params(job));

    let (mut killed, paused) = (cluster.worker(), cluster.worker());

    // With S3 cut off, each worker sticks at one job: first before it has the network, and the
    // next time with a finished θ in hand.
    let mut jobs = Vec::new();
    cluster.s3.cut_during(|| {
        jobs.extend((0..2).map(submit));
        wait_for_stage(&apis[0], &jobs, "load");
    });
    jobs.iter().for_each(|job| drop(apis[0].finish(job)));
    cluster.s3.cut_during(|| {
        jobs.extend((2..40).map(submit));
        wait_for_stage(&apis[0], &jobs[2..4], "store");
        killed.kill();
        paused.signal(Signal::STOP);
    });
    let orphans = jobs[2..4].to_vec();
    killed.restart();
    jobs.extend((40..60).map(submit));
    // The paused worker's job can end only if its lease runs out and the other takes it.
    let orphans_maps = || -> Vec<String> {
        let version = |map| apis[0].get(&format!("/maps/{map}")).header("etag").to_owned();
        orphans.iter().map(|job| version(apis[0].finish(job))).collect()
    };
    let before_waking = orphans_maps();
    paused.signal(Signal::CONT);

    jobs.extend((60..80).map(submit));
    cluster.without_database(|| {
        assert_eq!(apis[0].get("/readyz").status, 503);
        assert_eq!(apis[0].get("/healthz").status, 200);
        let refused = apis[1].post("/maps", json!({"network": network}));
        assert!(refused.status == 503 && !refused.header("retry-after").is_empty());
    });
    apis.iter().chain([&killed, &paused]).for_each(wait_until_ready);
    jobs.extend((80..JOBS).map(submit));

    let single = TestApp::start();
    let example = tiny_network(&single);
    let expected: Vec<_> =
        (0..VARIANTS).map(|job| theta(&single, &single.fit(&example, params(job)))).collect();
    assert!(expected[0] != expected[1], "jobs that were mixed up would go unnoticed");
    let mut maps = HashSet::new();
    for (index, job) in jobs.iter().enumerate() {
        let other = &apis[(index + 1) % 2];
        let map = other.finish(job);
        assert!(theta(other, &map) == expected[index % VARIANTS], "job {index} has another θ");
        maps.insert(map);
    }
    assert_eq!(maps.len(), JOBS);
    assert_eq!(items(&apis[0], "/maps").iter().map(id_of).collect::<HashSet<_>>(), maps);
    assert_eq!(orphans_maps(), before_waking);
    let moved = psql(&cluster.database_url, "SELECT COUNT(*) FROM jobs WHERE attempt > 1");
    assert!(moved.trim().parse::<usize>().unwrap() >= orphans.len());
}

#[test]
#[ignore = "needs PostgreSQL and S3"]
fn requests_get_503_and_jobs_wait_while_the_blob_store_is_away() {
    let cluster = Cluster::new();
    let (api, cold, worker) = (cluster.api(), cluster.api(), cluster.worker());
    let network = tiny_network(&api);
    let mut job = Value::Null;
    cluster.s3.cut_during(|| {
        job = api.submit(&network, params(0));
        assert_eq!((api.get("/readyz").status, worker.get("/readyz").status), (503, 503));
        assert_eq!(api.request("POST", "/networks/example").send().status, 503);
        assert_eq!(cold.get(&format!("/networks/{network}/nodes")).status, 503);
        assert_eq!(api.get(&format!("/jobs/{}?wait=1", id_of(&job))).ok()["status"], "running");
    });
    wait_until_ready(&api);
    theta(&cold, &cold.finish(&job));
    assert_eq!(items(&api, "/networks").len(), 1);
}
