//! The OpenAPI document in the repository is the one that the server gives.

use crate::app::TestApp;

#[test]
fn the_committed_document_is_current() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/openapi/openapi.json");
    let text = format!("{:#}\n", TestApp::start().get("/openapi.json").ok());
    if std::env::var_os("UPDATE_OPENAPI").is_some() {
        std::fs::write(path, &text).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == text,
        "openapi/openapi.json has drifted; run `UPDATE_OPENAPI=1 cargo test --test service openapi`"
    );
}
