//! Stores that refuse or lack something, and where the key comes from. These need no real server.

use serde_json::json;

use super::*;
use crate::app::id_of;

fn on(endpoint: &str) -> Builder {
    TestApp::builder().set("blob_url", "s3://bucket").set("s3_endpoint", endpoint)
}

fn with_key(endpoint: &str) -> Builder {
    on(endpoint).set("s3_access_key_id", "dummy").set("s3_secret_access_key", "dummy-secret")
}

#[test]
fn a_refused_write_fails_its_job_and_frees_the_worker() {
    let (endpoint, bucket) = fake_s3::start();
    let app = with_key(&endpoint).start();
    let network = tiny_network(&app);
    bucket.lock().unwrap().refuses_writes = true;
    let job = format!("/jobs/{}?wait=50", id_of(&app.submit(&network, json!({"landmarks": 2}))));
    assert_eq!(app.get(&job).ok()["error"]["code"], "storage_refused");
    app.request("POST", "/networks/example").send().problem(503, "storage_refused");
    assert!(app.log().contains("AccessDenied"));
    bucket.lock().unwrap().refuses_writes = false;
    app.fit(&network, json!({"landmarks": 2}));
}

#[test]
fn a_store_with_no_bulk_delete_loses_its_blobs_too() {
    let (endpoint, bucket) = fake_s3::start();
    let app = with_key(&endpoint).start();
    let network = tiny_network(&app);
    app.fit(&network, json!({"landmarks": 2}));
    // The marker, the network, the map and their ledger.
    assert_eq!(bucket.lock().unwrap().objects.len(), 4);
    assert_eq!(app.delete(&format!("/networks/{network}")).status, 204);
    assert!(bucket.lock().unwrap().objects.keys().all(|key| key.ends_with("marker")));

    bucket.lock().unwrap().objects.clear();
    assert_eq!(["/readyz", "/readyz?blobs=false"].map(|path| app.get(path).status), [503, 200]);
}

#[test]
fn aws_profile_gives_the_key_and_the_region() {
    let ((endpoint, bucket), folder) = (fake_s3::start(), tempfile::tempdir().unwrap());
    let [config, credentials] = ["config", "credentials"].map(|name| folder.path().join(name));
    std::fs::write(&config, "[profile maps]\nregion = eu-north-1\n").unwrap();
    std::fs::write(
        &credentials,
        "[maps]\naws_access_key_id = dummy-maps\naws_secret_access_key = dummy\n",
    )
    .unwrap();
    let under = |profile| {
        let app = on(&endpoint).variable("AWS_CONFIG_FILE", config.to_str().unwrap());
        let app = app.variable("AWS_SHARED_CREDENTIALS_FILE", credentials.to_str().unwrap());
        // Should a fault make netland look for a cloud identity, it finds only the fake.
        app.variable("AWS_METADATA_ENDPOINT", &endpoint).variable("AWS_PROFILE", profile)
    };
    under("maps").start();
    let signed = bucket.lock().unwrap().authorization.clone();
    assert!(signed.contains("=dummy-maps/") && signed.contains("/eu-north-1/"), "{signed}");
    assert!(under("missing").refusal().contains("AWS_PROFILE"));
}
