//! The analyst's questions, over a ward whose roles are plain to see.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::app::{TestApp, id_of};
use crate::durability::{fixture, start_on_copy_of};

/// An id that a path cannot carry.
const DOTS: &str = "..";

/// Ten nurses who each link to most of thirty patients. `status` is fitted and `shift` ignored.
/// Returns the map's path, and the indices of the nurses' and the patients' landmarks.
pub fn ward(app: &TestApp, options: &str) -> (String, [u64; 2]) {
    let nurse = |n: usize| if n == 0 { DOTS.into() } else { format!("n{n}") };
    let (mut edges, mut nodes) =
        (String::from("source,target\n"), String::from("id,status,shift\n"));
    for n in 0..10 {
        nodes += &format!("{},nurse,night\n", nurse(n));
        edges.extend((0..30).filter(|p| (n + p) % 5 > 0).map(|p| format!("{},p{p}\n", nurse(n))));
    }
    nodes.extend((0..30).map(|p| format!("p{p},patient,day\n")));
    let parts =
        [("edges", "edges.csv", edges.as_bytes()), ("nodes", "nodes.csv", nodes.as_bytes())];
    let network = id_of(&app.upload(&parts, options).ok());
    let map = format!("/maps/{}", app.fit(&network, json!({"landmarks": 2, "ignore": ["shift"]})));
    let landmark = |id| app.get(&format!("{map}/nodes/{id}")).ok()["landmark"].as_u64().unwrap();
    let landmarks = ["n1", "p1"].map(landmark);
    (map, landmarks)
}

fn length(list: &Value) -> usize {
    list.as_array().unwrap().len()
}

#[test]
fn each_question_finds_the_planted_answer() {
    let app = TestApp::start();
    let (map, [nurses, patients]) = ward(&app, "");
    let get = |path: String| app.get(&format!("{map}/{path}")).ok();
    app.patch(&format!("{map}/landmarks/{patients}"), json!({"name": "The sick"})).ok();

    let profile = get(format!("landmarks/{nurses}?limit=3"));
    assert_eq!(profile["traits"][0]["attribute"], "status=nurse");
    assert_eq!(profile["traits"][1]["attribute"], "shift=night");
    assert_eq!((length(&profile["typical"]), &profile["degrees"]["median"]), (3, &json!(24)));
    assert!(profile["sentence"].as_str().unwrap().contains("to “The sick” (100%)"));

    let road = get(format!("roads/{patients}/{nurses}?limit=10&offset=235"));
    assert_eq!((&road["total"], length(&road["items"])), (&json!(240), 5));
    assert!(road["items"][0]["source"].as_str().unwrap().starts_with('p'));

    let explanation = get(format!("explanation?id={DOTS}"));
    assert_eq!(explanation["links"][patients as usize]["observed"], 24.0);
    assert_eq!(explanation["similar"][0]["id"], "n5");
    assert_eq!(get("nodes/p1/explanation".into()), get("explanation?id=p1".into()));

    assert_eq!(get(format!("outliers?landmark={nurses}"))["total"], 10);
    let comparison = get("compare?column=shift".into());
    assert_eq!(comparison["counts"][nurses as usize], json!([0, 10]));
    assert!(comparison["nmi"].as_f64().unwrap() > 0.999 && comparison["fitted"] == false);

    let scatter = get("scatter?color=shift".into());
    assert_eq!((&scatter["groups"], length(&scatter["points"])), (&json!(["day", "night"]), 40));
    assert_eq!(length(&get("graph".into())["links"]), 240);
    assert_eq!(length(&get("graph?limit=12".into())["nodes"]), 12);
}

#[test]
fn a_question_about_nothing_says_what_there_is() {
    let app = TestApp::start();
    let (map, _) = ward(&app, "");
    for (path, status, words) in [
        ("landmarks/2", 404, "from 0 to 1"),
        ("roads/0/2", 404, "from 0 to 1"),
        ("nodes/nobody/explanation", 404, "nobody"),
        ("outliers?landmark=2", 422, "0 to 1"),
        ("scatter?y=2", 422, "`y` is 2"),
        ("compare?column=age", 422, "shift"),
        ("scatter?color=age", 422, "shift"),
        ("graph?limit=5001", 422, "5000"),
    ] {
        let code = if status == 404 { "not_found" } else { "invalid_parameter" };
        let detail = app.get(&format!("{map}/{path}")).problem(status, code);
        assert!(detail.contains(words), "{path}: {detail}");
    }
}

#[test]
fn new_nodes_are_placed_by_links_or_values() {
    for (options, towards_nurses) in [("", "links"), ("directed=true", "incoming")] {
        let app = TestApp::start();
        let (map, [nurses, patients]) = ward(&app, options);
        let locate = |nodes| app.post(&format!("{map}/locate"), json!({"nodes": nodes}));
        let placed = locate(json!([
            {"id": "a", "links": ["p1", "p2", {"id": "p3", "weight": 2}]},
            {"id": "b", towards_nurses: ["n1", "n2", DOTS]},
            {"id": "c", "values": {"status": "Nurse", "shift": "day"}},
            {"id": "d"},
        ]))
        .ok();
        let landmarks =
            placed["items"].as_array().unwrap().iter().map(|item| item["landmark"].as_u64());
        assert!(landmarks.eq([Some(nurses), Some(patients), Some(nurses), None]), "{placed}");

        let [by_links, _, by_values, _] = &placed["items"].as_array().unwrap()[..] else {
            panic!()
        };
        assert!(
            by_links["similar"][0]["landmark"] == nurses
                && by_values["confidence"].as_f64() > Some(0.8),
            "{placed}"
        );
        assert!(by_links["notes"][0].as_str().unwrap().contains("the links' weights"));
        assert!(by_values["notes"][0].as_str().unwrap().contains("“shift”"));
        let porter = locate(json!([{"values": {"status": "porter"}}])).ok();
        assert!(
            porter["items"][0]["landmark"].is_null()
                && porter["notes"][0].as_str().unwrap().contains("“porter”")
        );

        let refusal = |nodes| locate(nodes).problem(422, "invalid_parameter");
        assert!(
            refusal(json!([{}, {"links": ["zed"]}])).contains(r#"`nodes[1].links` names "zed""#)
        );
        assert!(refusal(json!([{"values": {"age": 3}}])).contains(r#"names "age""#));
        assert!(refusal(json!([{"links": [{"id": "p1", "weight": -1}]}])).contains("weight"));
        assert!(refusal(json!([{"links": [{"id": "p1", "type": "mail"}]}])).contains("no types"));
    }
}

#[test]
fn the_maps_of_earlier_formats_answer_from_a_model() {
    for format in [1, 2] {
        let (app, _folder) = start_on_copy_of(&fixture(format).join("data"));
        for map in app.get("/maps").ok()["items"].as_array().unwrap() {
            let path = format!("/maps/{}", id_of(map));
            let get = |part: String| app.get(&format!("{path}/{part}")).ok();
            let typical = get("landmarks/0".into())["typical"][0].clone();
            let id = typical["id"].as_str().unwrap();
            let explanation = get(format!("explanation?id={id}"));
            // The fixture's queued job makes a map of one landmark.
            let is_argued = explanation["reasons"][0]["nats"].as_f64() > Some(0.0);
            assert!(is_argued || length(&explanation["shares"]) == 1, "{explanation}");
            assert!(length(&explanation["similar"]) > 0);
            assert!(get("outliers".into())["items"][0]["surprise"].as_f64() >= Some(0.0));

            // A copy of that node lands beside it.
            let network = format!("/networks/{}", map["network"].as_str().unwrap());
            let values = &app.get(&format!("{network}/nodes?id={id}")).ok()["items"][0]["values"];
            let edges = app.get(&format!("{network}/edges?limit=10000")).ok();
            let ends = |own: &str, other: &str| -> Vec<Value> {
                let links =
                    edges["items"].as_array().unwrap().iter().filter(|link| link[own] == id);
                links.map(|link| link[other].clone()).collect()
            };
            let copy = json!({"values": values, "links": ends("source", "target"), "incoming": ends("target", "source")});
            let placed =
                &app.post(&format!("{path}/locate"), json!({"nodes": [copy]})).ok()["items"][0];
            assert!(
                placed["landmark"] == 0 && placed["similar"][0]["similarity"].as_f64() > Some(0.7),
                "{placed}"
            );

            let roads = app.get(&path).ok()["roads"].clone();
            for road in roads.as_array().unwrap() {
                let listed = get(format!("roads/{}/{}", road["source"], road["target"]));
                assert_eq!(listed["total"], road["member_links"]);
            }
        }
    }
}

#[test]
fn the_command_line_places_a_table_of_newcomers() {
    let folder = tempfile::tempdir().unwrap();
    let table = "id;teaches;links;shoe\nann;yes;;41\nbob;;p001|p002;\ncy;;;\n";
    std::fs::write(folder.path().join("new.csv"), table).unwrap();
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/department");
    let output = std::process::Command::new(env!("CARGO_BIN_EXE_netland"))
        .args(["map", &format!("{example}/edges.csv"), "--nodes", &format!("{example}/nodes.csv")])
        .args(["--locate", "new.csv", "--output", "out", "--export", "csv"])
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(
        String::from_utf8_lossy(&output.stdout).contains("Placed 2 of 3 new nodes."),
        "{output:?}"
    );
    let written = std::fs::read_to_string(folder.path().join("out/newcomers.csv")).unwrap();
    let rows: Vec<&str> = written.lines().collect();
    assert!(rows[1].contains("Its “teaches” is yes") && rows[1].contains("“shoe”"), "{written}");
    assert!(rows[2].contains("neighbours") && rows[3].starts_with("cy,,,,"), "{written}");
}

fn ids(answer: &Value) -> BTreeSet<String> {
    serde_json::from_value(answer["ids"].clone()).unwrap()
}

#[test]
fn a_selection_is_profiled_listed_saved_and_drawn() {
    let app = TestApp::start();
    let map = format!("/maps/{}", app.fit(&app.example(), json!({"landmarks": 5})));
    let post = |route: &str, body: &Value| app.post(&format!("{map}/{route}"), body.clone());

    let values = app.get(&format!("{map}/values?column=position&q=lect")).ok();
    let Value::Object(lecturers) = &values["items"][0] else { panic!("{values}") };
    assert_eq!((&values["total"], &lecturers["value"]), (&json!(1), &json!("Lecturer")));
    let filter = json!({"position": ["Lecturer"]});
    let profile = post("selection", &json!({"filter": filter})).ok();
    assert_eq!(profile["size"], lecturers["nodes"]);
    assert_eq!(profile["traits"][0]["attribute"], "position=Lecturer");

    let around = json!({"nodes": ["p001"], "steps": 1, "except": ["p001"]});
    let neighbors = app.get(&format!("{map}/neighbors?id=p001&limit=1000")).ok();
    let neighbors = neighbors["items"].as_array().unwrap().iter();
    let neighbors: BTreeSet<String> =
        neighbors.map(|it| it["id"].as_str().unwrap().into()).collect();
    assert_eq!(ids(&post("selection/nodes", &around).ok()), neighbors);
    let table = post("selection/table", &around).text();
    let rows = table.lines().skip(1).map(|row| row.split(',').next().unwrap().to_owned());
    assert_eq!(rows.collect::<BTreeSet<_>>(), neighbors);

    let square = json!([{"region": "0", "polygon": [[0, 0], [1, 0], [1, 1], [0, 1]]}]);
    post("selection", &json!({"lassos": square})).problem(422, "invalid_parameter");
    app.finish(&app.request("POST", &format!("{map}/atlas")).send().ok());
    assert_eq!(
        ids(&post("selection/nodes", &json!({"lassos": square})).ok()),
        ids(&post("selection/nodes", &json!({"regions": ["0"]})).ok())
    );

    let marking = json!({"color": "position", "selection": around});
    let far = post("atlas/viewport?min_radius=1", &marking).ok();
    let drawn = far["nodes"].as_array().unwrap().iter();
    assert_eq!(
        drawn.map(|it| it["id"].as_str().unwrap().into()).collect::<BTreeSet<_>>(),
        neighbors
    );
    let group = far["values"].as_array().unwrap().iter().position(|it| it == "Lecturer").unwrap();
    let counts = (0..5).map(|k| far["tallies"][k]["groups"][group].as_u64().unwrap());
    assert_eq!(counts.sum::<u64>(), lecturers["nodes"]);

    for wrong in [
        json!({"nodes": ["nobody"]}),
        json!({"regions": ["9"]}),
        json!({"steps": 7}),
        json!({"filter": {"position": ["Dean"]}}),
        json!({"filter": {"height": [null]}}),
        json!({"lassos": [{"region": "0", "polygon": []}]}),
    ] {
        post("selection", &wrong).problem(422, "invalid_parameter");
    }
}
