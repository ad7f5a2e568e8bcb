//! Users and shares on PostgreSQL, through several replicas.

use serde_json::json;

use super::replicas::migrate;
use super::*;
use crate::scope::walk_every_route;
use crate::users::{
    as_ann, changes_of_access_hold_at_once, grant, share, status, storage_is_capped, team,
    users_take_turns,
};

#[test]
#[ignore = "needs PostgreSQL and S3"]
fn every_route_is_scoped_on_another_replica() {
    let cluster = Cluster::new();
    let [mut home, replica] = [(); 2].map(|()| team(cluster.member()).start());
    walk_every_route(&mut home, Some(&replica));
}

#[test]
#[ignore = "needs PostgreSQL and S3"]
fn a_withdrawal_holds_at_once_on_another_replica() {
    let cluster = Cluster::new();
    let (app, _, bob) = as_ann(cluster.member().set("workers", "0"));
    changes_of_access_hold_at_once(&app, &team(cluster.member()).set("workers", "0").start(), &bob);
}

#[test]
#[ignore = "needs PostgreSQL and S3"]
fn turns_and_storage_are_counted_across_the_cluster() {
    let cluster = Cluster::new();
    let limited = cluster.member().set("max_queued", "3").set("max_user_storage", "20kB");
    let ((mut app, ann, bob), mut worker) = (as_ann(limited.set("workers", "0")), None);
    users_take_turns(&mut app, [&ann, &bob], |_| worker = Some(cluster.worker()));
    for network in items(&app, "/networks") {
        app.delete(&format!("/networks/{}", crate::app::id_of(&network)));
    }
    app.use_key(&ann);
    storage_is_capped(&app, &bob);
}

#[test]
#[ignore = "needs PostgreSQL and S3"]
fn migrate_copies_owners_keys_and_grants_but_none_that_the_cluster_withdrew() {
    let cluster = Cluster::new();
    let (mut single, ann, bob) = as_ann(TestApp::builder());
    let network = tiny_network(&single);
    let map = single.fit(&network, json!({"landmarks": 2}));
    let (share_id, shared) = share(&single, &map);
    grant(&single, &network, "bob", "read");
    single.kill();
    assert!(migrate(single.data_dir(), &cluster).status.success());

    let mut app = team(cluster.member()).start();
    app.use_key(&ann);
    let statuses =
        || ["reader", &ann, &bob, &shared].map(|key| status(&app, key, &format!("/maps/{map}")));
    assert_eq!(statuses(), [404, 200, 200, 200]);
    app.delete(&format!("/keys/{share_id}"));
    app.delete(&format!("/networks/{network}/grants/bob"));
    assert!(migrate(single.data_dir(), &cluster).status.success());
    assert_eq!(statuses(), [404, 200, 404, 401]);
}
