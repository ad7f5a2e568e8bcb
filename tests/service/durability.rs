//! Crashes, damage, backups and old data folders.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::thread;

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::app::{TestApp, eventually, id_of, netland};
use crate::everything::{Everything, SECRET};

/// Two groups of six, which take next to no time to fit.
pub fn tiny_network(app: &TestApp) -> String {
    let pairs = (0..12).flat_map(|source| (0..source).map(move |target| (source, target)));
    let linked =
        pairs.filter(|(source, target)| source % 2 == target % 2 || source * target % 7 == 1);
    let links: String = linked.map(|(source, target)| format!("{source},{target}\n")).collect();
    id_of(&app.request("POST", "/networks").body(links).send().ok())
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

pub fn copy_folder(from: &Path, to: &Path) {
    for file in files_under(from) {
        let copy = to.join(file.strip_prefix(from).unwrap());
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::copy(file, copy).unwrap();
    }
}

pub fn start_on_copy_of(folder: &Path) -> (TestApp, tempfile::TempDir) {
    let copy = tempfile::tempdir().unwrap();
    copy_folder(folder, copy.path());
    (TestApp::builder().data_dir(copy.path()).start(), copy)
}

/// All but the ledgers.
pub fn blobs(app: &TestApp) -> Vec<PathBuf> {
    let mut files = files_under(&app.data_dir().join("blobs"));
    let is_ledger = |bytes: Vec<u8>| memchr::memmem::find(&bytes, b"\"ledger/1\"").is_some();
    files.retain(|file| !file.ends_with("marker") && !fs::read(file).is_ok_and(is_ledger));
    files
}

/// Uploads and submits until the server is gone, and notes each job that it acknowledged.
fn write_until_killed(app: &TestApp, acknowledged: &Mutex<Vec<Value>>) {
    let request = || app.request("POST", "/maps?landmarks=2").body("a,b\nb,c\nc,a\nc,d\nd,e\n");
    while let Ok(reply) = request().try_send() {
        let job = reply.ok();
        acknowledged.lock().unwrap().push(job);
    }
}

#[test]
fn what_was_acknowledged_survives_kill_9() {
    let mut app = TestApp::builder().set("max_tries", "100").start();
    let acknowledged = Mutex::new(Vec::new());
    for _ in 0..5 {
        let enough = acknowledged.lock().unwrap().len() + 4;
        thread::scope(|scope| {
            let writers = [(); 3].map(|()| scope.spawn(|| write_until_killed(&app, &acknowledged)));
            eventually("some jobs are in", || {
                let broke = writers.iter().any(|writer| writer.is_finished());
                (broke || acknowledged.lock().unwrap().len() >= enough).then_some(())
            });
            app.signal(Signal::KILL);
        });
        app.restart();
    }
    for job in acknowledged.into_inner().unwrap() {
        let theta = app.get(&format!("/maps/{}/theta", app.finish(&job))).ok();
        assert_eq!(theta["nodes"].as_array().unwrap().len(), 5);
    }
    let total = |list| app.get(list).ok()["total"].as_u64().unwrap() as usize;
    eventually("every blob has an owner", || {
        (blobs(&app).len() == total("/networks") + total("/maps")).then_some(())
    });
}

#[test]
fn a_job_during_which_the_process_keeps_dying_is_given_up() {
    let mut app = TestApp::builder().set("max_tries", "2").set("threads", "1").start();
    let links: String =
        (0..200_000_u64).map(|at| format!("{},{}\n", at % 20_000, at * at % 20_011)).collect();
    let slow = app.request("POST", "/maps?landmarks=64").body(links).send().ok();
    let behind = app.submit(&tiny_network(&app), json!({"landmarks": 2}));
    let path = format!("/jobs/{}", id_of(&slow));
    for _ in 0..2 {
        eventually("the job runs", || (app.get(&path).ok()["status"] == "running").then_some(()));
        app.restart();
    }
    let job = app.get(&path).ok();
    assert_eq!((&job["status"], &job["error"]["code"]), (&json!("failed"), &json!("gave_up")));
    app.finish(&behind);
}

#[test]
fn a_damaged_map_says_so_and_can_be_deleted() {
    let mut app = TestApp::start();
    let network = tiny_network(&app);
    let (sound, before) = (app.fit(&network, json!({"landmarks": 2})), blobs(&app));
    let path = format!("/maps/{}", app.fit(&network, json!({"landmarks": 2})));
    let file = blobs(&app).into_iter().find(|file| !before.contains(file)).unwrap();
    fs::write(&file, &fs::read(&file).unwrap()[..1000]).unwrap();
    app.restart();

    let detail = app.get(&path).json()["detail"].to_string();
    assert!(detail.contains(file.file_name().unwrap().to_str().unwrap()), "{detail}");
    assert_eq!(app.get("/maps").ok()["total"], 2);
    app.zoom(&sound, 0);
    assert_eq!(app.delete(&path).status, 204);
    assert!(!file.exists());
}

#[test]
fn a_damaged_zoom_leaves_its_tree_readable() {
    let mut app = TestApp::start();
    let root = app.fit(&tiny_network(&app), json!({"landmarks": 1}));
    let before = blobs(&app);
    let child = app.zoom(&root, 0);
    let file = blobs(&app).into_iter().find(|file| !before.contains(file)).unwrap();
    let second_is_larger =
        app.get(&format!("/maps/{child}")).ok()["landmarks"][1]["size"].as_u64() > Some(6);
    app.zoom(&child, usize::from(second_is_larger));
    fs::write(file, "damage").unwrap();
    app.restart();

    let tree = app.get(&format!("/maps/{root}/lineage")).ok();
    assert_eq!(tree["total"], 3);
    assert!(tree["items"][1]["name"].is_string() && tree["items"][2]["name"].is_null());
}

#[test]
fn a_folder_in_use_or_from_a_newer_version_is_refused() {
    let mut app = TestApp::start();
    let network = tiny_network(&app);
    assert!(TestApp::builder().data_dir(app.data_dir()).refusal().contains("in use"));
    app.get(&format!("/networks/{network}/nodes")).ok();
    app.kill();
    fs::write(app.data_dir().join("format"), "99\n").unwrap();
    assert!(TestApp::builder().data_dir(app.data_dir()).refusal().contains("newer"));
}

#[test]
fn other_users_can_read_nothing_in_a_folder_that_was_open_to_them() {
    use std::os::unix::fs::PermissionsExt;
    let is_open = |path: &Path| path.metadata().unwrap().permissions().mode() & 0o077 != 0;
    for earlier in [None, Some(fixture(2).join("data"))] {
        let folder = tempfile::tempdir().unwrap();
        earlier.inspect(|earlier| copy_folder(earlier, folder.path()));
        fs::set_permissions(&folder, fs::Permissions::from_mode(0o755)).unwrap();
        let app = TestApp::builder().data_dir(folder.path()).start();
        tiny_network(&app);
        let entries = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
        let mut open: Vec<_> = entries.filter(|path| is_open(path)).collect();
        open.retain(|path| {
            !["format", "lock", "netland.reserve"].iter().any(|it| path.ends_with(it))
        });
        assert!(open.is_empty() && is_open(folder.path()), "{open:?}");
    }
}

#[test]
fn a_backup_of_a_running_or_a_stopped_server_restores_everything() {
    let mut app = TestApp::start();
    let stored = Everything::store(&app);
    let expected = stored.answers(&app);

    let backups = tempfile::tempdir().unwrap();
    let mut backup = netland();
    backup.args(["backup", "--data-dir"]).args([app.data_dir(), &backups.path().join("today")]);
    assert!(backup.output().unwrap().status.success());
    assert!(!backup.output().unwrap().status.success(), "a backup must replace nothing");
    app.signal(Signal::TERM);
    app.wait_for_exit();

    for folder in [&backups.path().join("today"), app.data_dir()] {
        let (restored, _folder) = start_on_copy_of(folder);
        assert!(stored.answers(&restored) == expected);
        restored.zoom(&stored.root, 1);
    }
}

#[test]
fn a_deleted_network_leaves_no_blob_no_pin_and_no_name() {
    let app = TestApp::start();
    let network = Everything::store(&app).network;
    let holds_secret = || {
        let has =
            |file| memchr::memmem::find(&fs::read(file).unwrap(), SECRET.as_bytes()).is_some();
        files_under(app.data_dir()).into_iter().any(has)
    };
    assert!(holds_secret());
    let jobs = app.get("/jobs").ok();
    assert_eq!(app.delete(&format!("/networks/{network}")).status, 204);
    assert!(blobs(&app).is_empty() && !holds_secret());
    assert_eq!(app.get("/jobs").ok(), jobs);
}

/// Whether `found` has all that `expected` has. Later versions may add fields.
fn covers(found: &Value, expected: &Value) -> bool {
    match (found, expected) {
        (_, Value::Object(fields)) => fields.iter().all(|(key, value)| covers(&found[key], value)),
        (Value::Array(found), Value::Array(items)) => {
            found.len() == items.len() && found.iter().zip(items).all(|(a, b)| covers(a, b))
        }
        _ => found == expected,
    }
}

/// A fixture stands for every folder of its format that users have, so it must never be made anew.
pub fn fixture(format: u32) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/format-{format}"))
}

/// The server must answer as the fixture's own did, and finish its queued jobs.
pub fn check_fixture(app: &TestApp, format: u32) {
    let record = fs::read(fixture(format).join("answers.json")).unwrap();
    let record: Value = serde_json::from_slice(&record).unwrap();
    for (path, expected) in record["answers"].as_object().unwrap() {
        let found = app.get(path).ok();
        assert!(covers(&found, expected), "format {format}: {path} gives {found}");
    }
    for job in record["queued"].as_array().unwrap() {
        app.zoom(&app.finish(job), 0);
    }
}

#[test]
fn a_data_folder_of_every_format_opens() {
    let format_of = |app: &TestApp| -> u32 {
        fs::read_to_string(app.data_dir().join("format")).unwrap().trim().parse().unwrap()
    };
    let present = format_of(&TestApp::start());
    for format in 1..=present {
        let (app, _folder) = start_on_copy_of(&fixture(format).join("data"));
        assert_eq!(format_of(&app), present);
        check_fixture(&app, format);
    }
}
