//! What is done through one replica shows through another.

use std::thread;

use serde_json::json;

use super::*;
use crate::app::{id_of, netland};

#[test]
#[ignore = "needs PostgreSQL and S3"]
fn any_replica_answers_for_any_job_or_map() {
    let cluster = Cluster::new();
    let members = [(); 2].map(|()| cluster.member().set("workers", "0"));
    let [one, other] = thread::scope(|scope| {
        members.map(|member| scope.spawn(|| member.start())).map(|start| start.join().unwrap())
    });
    let network = tiny_network(&one);
    let canceled = id_of(&one.submit(&network, json!({})));
    other.post(&format!("/jobs/{canceled}/cancel"), json!({})).ok();
    assert_eq!(one.get(&format!("/jobs/{canceled}?wait=30")).ok()["status"], "canceled");

    let job = one.submit(&network, json!({"landmarks": 2}));
    let events = other.begin(&format!("GET /jobs/{}/events", id_of(&job)), "");
    let worker = cluster.worker();
    assert!(std::io::read_to_string(events).unwrap().contains(r#""status":"succeeded""#));
    assert_eq!(worker.get("/networks").status, 404);
    let map = other.finish(&job);

    let [child, same] = thread::scope(|scope| {
        [&one, &other].map(|api| scope.spawn(|| api.zoom(&map, 0))).map(|zoom| zoom.join().unwrap())
    });
    assert_eq!(child, same);
    assert_eq!(items(&one, "/jobs").iter().filter(|job| job["kind"] == "zoom").count(), 1);

    let path = format!("/maps/{child}");
    let cached = other.get(&path);
    one.patch(&format!("/maps/{map}/landmarks/1"), json!({"name": "Renamed"})).ok();
    let fresh = other.request("GET", &path).header("if-none-match", cached.header("etag")).send();
    assert_eq!(fresh.ok()["landmarks"][1]["name"], "Renamed");

    assert_eq!(one.delete(&format!("/networks/{network}")).status, 204);
    assert_eq!(other.get(&path).status, 404);
}

#[test]
#[ignore = "needs PostgreSQL and S3"]
fn migrate_copies_a_folder_with_every_id_unchanged() {
    let cluster = Cluster::new();
    let mut single = TestApp::start();
    let map = single.fit(&tiny_network(&single), json!({"landmarks": 2}));
    let child = single.zoom(&map, 0);
    single.patch(&format!("/maps/{map}/landmarks/1"), json!({"name": "Renamed"})).ok();
    let paths = ["/networks", "/jobs", "/maps", &format!("/maps/{child}/theta")].map(str::to_owned);
    let answers = |app: &TestApp| -> Vec<Value> {
        paths.iter().chain([&format!("/maps/{child}")]).map(|path| app.get(path).ok()).collect()
    };
    let expected = answers(&single);

    let mut migrate = netland();
    migrate.args(["migrate", "--data-dir"]).arg(single.data_dir());
    migrate.args(cluster.settings().map(|(key, value)| format!("--set={key}={value}")));
    let refused = migrate.output().unwrap();
    assert!(String::from_utf8_lossy(&refused.stderr).contains("in use"), "{refused:?}");
    single.kill();
    for said in ["1 network(s), 2 map(s) and 2 job(s)", "0 network(s), 0 map(s) and 0 job(s)"] {
        let done = migrate.output().unwrap();
        assert!(done.status.success() && String::from_utf8_lossy(&done.stdout).contains(said));
    }
    assert!(answers(&cluster.api()) == expected);
    single.restart();
    assert!(answers(&single) == expected);
}
