//! What is done through one replica shows through another.

use std::path::Path;
use std::process::Output;
use std::thread;

use serde_json::json;

use super::*;
use crate::app::{eventually, id_of, netland};
use crate::durability::{check_fixture, copy_folder, fixture};
use crate::everything::{Everything, SECRET};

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
fn updates_through_two_replicas_all_land() {
    use crate::updates::{content, first_map, latest, network_of, send_year};

    let cluster = Cluster::new();
    let (apis, _workers) = ([cluster.api(), cluster.api()], [cluster.worker(), cluster.worker()]);
    let first = first_map(&apis[0]);
    let upload = id_of(&network_of(&apis[0], &first));
    let jobs = thread::scope(|scope| {
        let (apis, first) = (&apis, &first);
        let send =
            |year: usize| scope.spawn(move || send_year(&apis[year % 2], first, year, "keep=2"));
        [2021, 2022, 2023, 2024].map(send).map(|sent| sent.join().unwrap())
    });
    jobs.iter().for_each(|job| drop(apis[0].finish(job)));
    let newest = latest(&apis[1], &first);
    let stored = content(&apis[0], &newest);
    assert_eq!((&stored[0]["edition"], &stored[7]["nodes"]), (&json!(4), &json!(102)));
    assert_eq!((content(&apis[1], &newest), items(&apis[1], "/maps").len()), (stored, 2));
    assert_eq!(apis[1].delete(&format!("/networks/{upload}")).status, 204);
    assert_eq!(psql(&cluster.database_url, "TABLE networks; TABLE maps").trim(), "");
}

#[test]
#[ignore = "needs PostgreSQL and S3"]
fn deleting_an_atlas_spares_the_one_that_an_update_is_building_on_it() {
    use crate::updates::{first_map, send_year};

    let cluster = Cluster::new();
    let (api, _worker) = (cluster.api(), cluster.worker());
    let first = first_map(&api);
    api.finish(&api.post(&format!("/maps/{first}/atlas"), json!({})).ok());
    let second = api.finish(&send_year(&api, &first, 2021, "keep=1"));
    let sql = |statement: &str| psql(&cluster.database_url, statement);
    sql("CREATE FUNCTION linger() RETURNS trigger LANGUAGE plpgsql
            AS 'BEGIN PERFORM pg_sleep(2); RETURN NEW; END';
        CREATE TRIGGER linger BEFORE UPDATE OF atlas_bases ON maps
            FOR EACH ROW WHEN (NEW.atlas_bases IS NOT NULL) EXECUTE FUNCTION linger()");
    let job = send_year(&api, &first, 2022, "");
    eventually("the edition is being stored", || {
        let sleeping = sql("SELECT pid FROM pg_stat_activity
            WHERE wait_event = 'PgSleep' AND datname = current_database()");
        (!sleeping.trim().is_empty()).then_some(())
    });
    assert_eq!(api.delete(&format!("/maps/{second}/atlas")).status, 204);
    let third = api.finish(&job);
    assert_eq!(cluster.api().get(&format!("/maps/{third}/atlas/nodes")).ok()["total"], 96);
}

#[test]
#[ignore = "needs PostgreSQL and S3"]
fn every_kind_of_job_ends_as_on_a_single_server_and_is_erased_with_its_network() {
    let cluster = Cluster::new();
    let (one, other, _worker) = (cluster.api(), cluster.api(), cluster.worker());
    let (stored, single) = (Everything::store(&one), TestApp::start());
    assert!(stored.answers(&other) == stored.answers(&one));
    assert!(stored.results(&other) == Everything::store(&single).results(&single));

    let rows = || psql(&cluster.database_url, "TABLE maps; TABLE jobs; TABLE deleted_blobs");
    assert!(rows().contains(SECRET));
    let jobs = items(&one, "/jobs");
    assert_eq!(other.delete(&format!("/networks/{}", stored.network)).status, 204);
    assert_eq!((rows().contains(SECRET), rows().lines().count()), (false, jobs.len()));
    assert_eq!(items(&one, "/jobs"), jobs);
}

pub fn migrate(data_dir: &Path, cluster: &Cluster) -> Output {
    let settings = cluster.settings().map(|(key, value)| format!("--set={key}={value}"));
    netland().args(["migrate", "--data-dir"]).arg(data_dir).args(settings).output().unwrap()
}

#[test]
#[ignore = "needs PostgreSQL and S3"]
fn migrate_copies_a_folder_with_every_id_unchanged() {
    let cluster = Cluster::new();
    let mut single = TestApp::start();
    let stored = Everything::store(&single);
    let expected = stored.answers(&single);

    let refused = migrate(single.data_dir(), &cluster);
    assert!(String::from_utf8_lossy(&refused.stderr).contains("in use"), "{refused:?}");
    single.kill();
    for said in ["1 network(s), 6 map(s) and 8 job(s)", "0 network(s), 0 map(s) and 0 job(s)"] {
        let done = migrate(single.data_dir(), &cluster);
        assert!(done.status.success() && String::from_utf8_lossy(&done.stdout).contains(said));
    }
    assert!(stored.answers(&cluster.api()) == expected);
    single.restart();
    assert!(stored.answers(&single) == expected);
}

#[test]
#[ignore = "needs PostgreSQL and S3"]
fn a_database_of_each_earlier_format_is_upgraded() {
    let to_2 = "ALTER TABLE maps DROP COLUMN lost_labels, DROP COLUMN links_blob;
        DROP TABLE keys, grants, withdrawn;
        ALTER TABLE networks DROP COLUMN owner, DROP COLUMN family;
        ALTER TABLE maps DROP COLUMN line, DROP COLUMN edition, DROP COLUMN share;
        ALTER TABLE jobs DROP COLUMN owner, DROP COLUMN author, DROP COLUMN share;
        ALTER TABLE networks DROP COLUMN bases;
        ALTER TABLE maps DROP COLUMN bases, DROP COLUMN atlas_bases;
        ALTER TABLE jobs DROP COLUMN line, DROP COLUMN blob_id;
        ALTER TABLE networks DROP COLUMN ledger_blob, DROP COLUMN changed_at;";
    let to_1 = "DROP TABLE deleted_blobs;
        ALTER TABLE maps DROP COLUMN atlas_blob, DROP COLUMN region_labels;";
    for (format, downgrade) in [(1, [to_2, to_1].concat()), (2, to_2.into())] {
        let (cluster, folder) = (Cluster::new(), tempfile::tempdir().unwrap());
        // Rows and blobs are copied as they are, so only the tables must be put back.
        copy_folder(&fixture(format).join("data"), folder.path());
        assert!(migrate(folder.path(), &cluster).status.success());
        psql(&cluster.database_url, &format!("{downgrade} UPDATE store SET format = {format}"));

        let app = cluster.member().start();
        check_fixture(&app, format);
        let network = Everything::store(&app).network;
        assert_eq!(app.delete(&format!("/networks/{network}")).status, 204);
    }
}
