//! TLS, a pooler, and a database that refuses.

use serde_json::json;

use super::*;

#[test]
#[ignore = "needs PostgreSQL and S3"]
fn both_connections_work_over_tls_and_check_the_certificate() {
    let (cluster, authority) = (Cluster::new(), variable("TEST_AUTHORITY"));
    let checked = format!("{}?sslmode=verify-full", cluster.database_url);
    assert!(cluster.member().set("database_url", &checked).refusal().contains("sslrootcert"));
    let member = || {
        let member = cluster.member().set("s3_endpoint", &variable("TEST_S3_TLS_ENDPOINT"));
        member.set("database_url", &format!("{checked}&sslrootcert={authority}"))
    };
    assert!(member().refusal().contains("certificate"));
    let [one, other] = [(); 2].map(|()| member().variable("SSL_CERT_FILE", &authority).start());
    let map = one.fit(&tiny_network(&one), json!({"landmarks": 2}));
    other.get(&format!("/maps/{map}/nodes")).ok();
}

#[test]
#[ignore = "needs PostgreSQL and S3"]
fn pgbouncer_is_told_what_it_needs_and_then_works() {
    let cluster = Cluster::new();
    let name = cluster.database_url.rsplit_once('/').unwrap().1;
    let through =
        |pooler| cluster.member().set("database_url", &format!("{}/{name}", variable(pooler)));
    assert!(through("TEST_DEFAULT_POOLER").refusal().contains("ignore_startup_parameters"));
    let app = through("TEST_PREPARED_POOLER").start();
    app.zoom(&app.fit(&tiny_network(&app), json!({"landmarks": 2})), 0);
}

#[test]
#[ignore = "needs PostgreSQL and S3"]
fn a_role_without_rights_is_told_what_to_grant() {
    let cluster = Cluster::new();
    let role = cluster.database_url.rsplit_once('/').unwrap().1;
    psql(
        &cluster.database_url,
        &format!("CREATE ROLE {role} LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC"),
    );
    let url = cluster.database_url.replace("netland@", &format!("{role}@"));
    let member = || cluster.member().set("database_url", &url);
    assert!(member().refusal().contains("GRANT USAGE, CREATE ON SCHEMA public"));
    psql(&cluster.database_url, &format!("GRANT USAGE, CREATE ON SCHEMA public TO {role}"));
    tiny_network(&member().start());
}

#[test]
#[ignore = "needs PostgreSQL and S3"]
fn a_replica_is_unready_while_the_database_is_read_only() {
    let cluster = Cluster::new();
    let (api, name) = (cluster.api(), cluster.database_url.rsplit_once('/').unwrap().1);
    let admin = |sql: String| psql(&variable("TEST_DATABASE_URL"), &sql);
    admin(format!("ALTER DATABASE {name} SET default_transaction_read_only = on"));
    admin(format!(
        "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{name}'"
    ));
    eventually("it says so", || api.get("/readyz").text().contains("read-only").then_some(()));
    admin(format!("ALTER DATABASE {name} RESET ALL"));
    wait_until_ready(&api);
}
