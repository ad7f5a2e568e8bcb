//! Exports from the API, and `netland map`.

use std::fs;
use std::path::Path;
use std::process::Output;

use serde_json::{Value, json};

use crate::app::{TestApp, netland};
use crate::questions::ward;

const EXAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/department");

fn map_example(folder: &Path, flags: &str) -> Output {
    let (edges, nodes) = (format!("{EXAMPLE}/edges.csv"), format!("{EXAMPLE}/nodes.csv"));
    let mut command = netland();
    command.current_dir(folder).args(["map", &edges, "--nodes", &nodes]).args(flags.split(' '));
    command.output().unwrap()
}

#[test]
fn every_format_is_served_under_the_users_names() {
    let app = TestApp::start();
    let (map, _) = ward(&app, "name=Ward%20%227%22");
    let export = |query: &str| app.get(&format!("{map}/export?{query}"));
    let etag = export("format=svg").header("etag").to_owned();
    app.patch(&format!("{map}/landmarks/0"), json!({"name": "Renamed"})).ok();
    assert_ne!(export("format=svg").header("etag"), etag);

    for (format, media_type, sign) in [
        ("svg", "image/svg+xml", "Renamed"),
        ("png", "image/png", "PNG"),
        ("html", "text/html", "Renamed"),
        ("csv", "text/csv", "Renamed"),
        ("graphml", "application/graphml+xml", "Renamed"),
        ("gexf", "application/gexf+xml", "Renamed"),
        ("npz", "application/zip", "X.npy"),
        ("xlsx", "application/vnd.openxmlformats", "sheet1.xml"),
        ("parquet", "application/vnd.apache.parquet", "landmark_name"),
    ] {
        let reply = export(&format!("format={format}"));
        assert!(reply.header("content-type").starts_with(media_type), "{format}");
        assert!(reply.header("content-disposition").ends_with(&format!("\"Ward-7-map.{format}\"")));
        assert!(String::from_utf8_lossy(&reply.bytes).contains(sign), "{format}");
    }
    assert_eq!(export("format=gexf&content=network").text().matches("<edge ").count(), 240);
    assert!(export("format=pdf").problem(422, "invalid_parameter").contains("svg"));
    assert!(
        export("format=png&content=network").problem(422, "invalid_parameter").contains("gexf")
    );
}

#[test]
fn a_zooms_files_say_what_was_zoomed() {
    let app = TestApp::start();
    let (root, _) = ward(&app, "name=Ward");
    let zoom = app.zoom(root.trim_start_matches("/maps/"), 0);
    let export = || app.get(&format!("/maps/{zoom}/export?format=svg"));
    let etag = export().header("etag").to_owned();
    app.patch(&format!("{root}/landmarks/0"), json!({"name": "Café staff"})).ok();
    let reply = export();
    assert_ne!(reply.header("etag"), etag);
    assert!(reply.text().contains("<title>A map of Ward, zoomed into “Café staff”</title>"));
    assert!(reply.header("content-disposition").ends_with("Ward-zoom1-Caf%C3%A9-staff-map.svg"));
    let untyped = app.get(&format!("{root}/export?format=svg&type=x"));
    assert!(untyped.problem(422, "invalid_parameter").contains("no types"));
}

#[test]
fn the_command_line_and_the_api_make_the_same_map() {
    let folder = tempfile::tempdir().unwrap();
    let output =
        map_example(folder.path(), "-k 4 --ignore years,track --seed 3 --zoom 0 --threads 1");
    let summary = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success() && summary.contains("Fitted 5 landmarks"), "{summary}");
    let read = |name: &str| fs::read_to_string(folder.path().join("edges-map").join(name)).unwrap();
    let written: Value = serde_json::from_str(&read("map.json")).unwrap();

    let app = TestApp::start();
    let (network, params) =
        (app.example(), json!({"landmarks": 4, "ignore": ["years", "track"], "seed": 3}));
    let map = format!("/maps/{}", app.zoom(&app.fit(&network, params), 0));
    let served = app.get(&map).ok();
    for field in ["attributes", "landmarks", "roads", "fit"] {
        assert_eq!(written[field], served[field], "{field}");
    }
    assert_eq!(read("locations.csv"), app.get(&format!("{map}/export?format=csv")).text());
    let name = app.get(&format!("/networks/{network}")).ok()["name"].clone();
    let picture = app.get(&format!("{map}/export?format=svg")).text();
    assert_eq!(
        read("map.svg"),
        picture.replace(&format!("of {}", name.as_str().unwrap()), "of edges")
    );
    let hash = app.get(&format!("/networks/{network}")).ok()["content_hash"].clone();
    assert!(read("report.html").contains(hash.as_str().unwrap()));
}

#[test]
fn the_command_line_names_what_is_wrong() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("file"), "").unwrap();
    for (flags, words) in [
        ("-k 65", "1 to 64"),
        ("--ignore height", "position"),
        ("--kinds years:colour", "column:kind"),
        ("--source sender", "sender"),
        ("-k 2 --zoom 2", "0 to 1"),
        ("-k 2 --rename 2=Staff", "0 to 1"),
        ("--output file", "--output"),
    ] {
        let output = map_example(folder.path(), flags);
        let complaint = String::from_utf8(output.stderr).unwrap();
        assert!(!output.status.success() && complaint.contains(words), "{flags}: {complaint}");
    }
}

#[test]
fn the_command_line_never_overwrites_its_input() {
    let folder = tempfile::tempdir().unwrap();
    let (input, links) = (folder.path().join("locations.csv"), "source,target\na,b\nb,c\n");
    fs::write(&input, links).unwrap();
    let output = netland().arg("map").arg(&input).arg("-o").arg(folder.path()).output().unwrap();
    assert!(!output.status.success());
    assert_eq!(fs::read_to_string(input).unwrap(), links);
}

#[test]
fn a_chain_of_suppliers_is_drawn_in_layers() {
    let app = TestApp::start();
    let links =
        (0..60).flat_map(|a| (0..80).map(move |b| (a, b))).filter(|(a, b)| a / 20 + 1 == b / 20);
    let links: String = links.map(|(a, b)| format!("n{a},n{b}\n")).collect();
    let file = format!("source,target\n{links}");
    let network = app.upload(&[("edges", "chain.csv", file.as_bytes())], "directed=true").ok();
    let map =
        format!("/maps/{}", app.fit(network["id"].as_str().unwrap(), json!({"landmarks": 4})));
    let layers = app.get(&map).ok()["layers"].take();
    let picture = app.get(&format!("{map}/export?format=svg")).text();
    let mut heights = Vec::new();
    for level in 0..4 {
        let k = app.get(&format!("{map}/nodes/n{}", 20 * level)).ok()["landmark"].as_u64().unwrap();
        assert_eq!(layers["rows"][k as usize], level);
        let disc = picture.split_once(&format!("id=\"landmark-{k}\"")).unwrap().1;
        heights.push(disc.split('"').nth(3).unwrap().parse::<f64>().unwrap());
    }
    assert!(heights.is_sorted_by(|a, b| a < b) && picture.contains("In layers: 100%"));
    assert!(
        !app.get(&format!("{map}/export?format=svg&layers=false")).text().contains("In layers")
    );
    app.get(&format!("{map}/export?format=csv&layers=false")).problem(422, "invalid_parameter");
}
