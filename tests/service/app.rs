//! Starts the real binary on a free loopback port, and talks to it.

use std::fs::{self, File};
use std::io::Write;
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};
use tempfile::TempDir;

pub use crate::reply::{Reply, Request};

/// Long enough for a loaded machine. Only a test that is failing waits it out.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// Polls until `probe` gives something.
pub fn eventually<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + PATIENCE;
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// The binary, with none of this process's settings.
pub fn netland() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_netland"));
    for (name, _) in std::env::vars_os() {
        if name.to_string_lossy().starts_with("NETLAND_")
            || name.to_string_lossy().starts_with("AWS_")
        {
            command.env_remove(name);
        }
    }
    command
}

pub fn id_of(value: &Value) -> String {
    value["id"].as_str().unwrap_or_else(|| panic!("no id in {value}")).to_owned()
}

pub struct Builder {
    command: Option<&'static str>,
    settings: Vec<(String, String)>,
    variables: Vec<(String, String)>,
    data_dir: PathBuf,
    /// What requests are sent with.
    key: Option<String>,
    folder: TempDir,
}

impl Builder {
    pub fn set(mut self, key: &str, value: &str) -> Self {
        if key == "write_key" {
            self.key = Some(value.into());
        }
        self.settings.push((key.into(), value.into()));
        self
    }

    #[cfg(feature = "cluster")]
    pub fn variable(mut self, name: &str, value: &str) -> Self {
        self.variables.push((name.into(), value.into()));
        self
    }

    pub fn data_dir(self, path: impl Into<PathBuf>) -> Self {
        Self { data_dir: path.into(), ..self }
    }

    /// By default there is none, which serves.
    pub fn command(self, command: &'static str) -> Self {
        Self { command: Some(command), ..self }
    }

    pub fn start(self) -> TestApp {
        let (process, url) = self.launch().unwrap_or_else(|log| panic!("no start: {log}"));
        TestApp { url, process, builder: self }
    }

    /// What a server that must not start says.
    pub fn refusal(self) -> String {
        self.launch().map_or_else(
            |log| log,
            |(process, url)| {
                drop(TestApp { url, process, builder: self });
                panic!("the server started")
            },
        )
    }

    fn launch(&self) -> Result<(Child, String), String> {
        let mut command = netland();
        command.args(self.command).args(["--set", "bind=127.0.0.1:0", "--data-dir"]);
        command.arg(&self.data_dir).current_dir(&self.folder).stdin(Stdio::null());
        command.envs(self.variables.iter().cloned());
        for (key, value) in &self.settings {
            command.arg("--set").arg(format!("{key}={value}"));
        }
        let log = File::create(self.folder.path().join("log")).unwrap();
        let mut process = command.stderr(log).spawn().unwrap();
        let url = eventually("the server listens", || {
            if let Some(status) = process.try_wait().unwrap() {
                assert!(!status.success());
                return Some(None);
            }
            let log = self.log();
            let (url, _) = log.split_once("listening on ")?.1.split_once([' ', '"', '\n'])?;
            Some(Some(url.to_owned()))
        });
        url.map(|url| (process, url)).ok_or_else(|| self.log())
    }

    fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.folder.path().join("log")).unwrap()).into_owned()
    }
}

pub struct TestApp {
    pub url: String,
    process: Child,
    builder: Builder,
}

impl TestApp {
    pub fn builder() -> Builder {
        let folder = tempfile::tempdir().unwrap();
        Builder {
            command: None,
            settings: Vec::new(),
            variables: Vec::new(),
            data_dir: folder.path().join("data"),
            key: None,
            folder,
        }
    }

    pub fn start() -> Self {
        Self::builder().start()
    }

    pub fn data_dir(&self) -> &Path {
        &self.builder.data_dir
    }

    pub fn address(&self) -> &str {
        self.url.trim_start_matches("http://")
    }

    /// Since the last start.
    pub fn log(&self) -> String {
        self.builder.log()
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.process), signal).unwrap();
    }

    pub fn wait_for_exit(&mut self) -> ExitStatus {
        eventually("the server exits", || self.process.try_wait().unwrap())
    }

    pub fn kill(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }

    /// Kills the server if it still runs, and starts it on the same data and a new port.
    pub fn restart(&mut self) {
        self.kill();
        (self.process, self.url) = self.builder.launch().unwrap();
    }

    pub fn restart_with(&mut self, key: &str, value: &str) {
        self.builder.settings.push((key.into(), value.into()));
        self.restart();
    }

    pub fn use_key(&mut self, key: &str) {
        self.builder.key = Some(key.into());
    }

    /// A request with no key.
    pub fn anonymous(&self, method: &str, path: &str) -> Request {
        Request::new(method, &format!("{}{path}", self.url))
    }

    /// A request with the key in use, which at first is the write key if the server has one.
    pub fn request(&self, method: &str, path: &str) -> Request {
        match &self.builder.key {
            Some(key) => self.anonymous(method, path).key(key),
            None => self.anonymous(method, path),
        }
    }

    pub fn get(&self, path: &str) -> Reply {
        self.request("GET", path).send()
    }

    pub fn delete(&self, path: &str) -> Reply {
        self.request("DELETE", path).send()
    }

    pub fn post(&self, path: &str, body: Value) -> Reply {
        self.request("POST", path).json(&body).send()
    }

    pub fn patch(&self, path: &str, body: Value) -> Reply {
        self.request("PATCH", path).json(&body).send()
    }

    /// Sends a request's head and leaves its body to the test.
    pub fn begin(&self, request_line: &str, headers: &str) -> TcpStream {
        let mut stream = TcpStream::connect(self.address()).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        let host = "Host: localhost\r\nConnection: close";
        write!(stream, "{request_line} HTTP/1.1\r\n{host}\r\n{headers}\r\n").unwrap();
        stream
    }

    /// Each part is (name, file name, content).
    pub fn upload(&self, parts: &[(&str, &str, &[u8])], query: &str) -> Reply {
        self.request("POST", &format!("/networks?{query}")).form(parts).send()
    }

    /// The id of a new copy of the example.
    pub fn example(&self) -> String {
        id_of(&self.request("POST", "/networks/example").send().ok())
    }

    /// The job.
    pub fn submit(&self, network: &str, mut params: Value) -> Value {
        params["network"] = json!(network);
        self.post("/maps", params).ok()
    }

    /// The id of the job's map.
    pub fn finish(&self, job: &Value) -> String {
        let job = eventually("the job ends", || {
            let job = self.get(&format!("/jobs/{}?wait=30", id_of(job))).ok();
            (job["status"] != "queued" && job["status"] != "running").then_some(job)
        });
        job["map"].as_str().unwrap_or_else(|| panic!("no map: {job}")).to_owned()
    }

    /// The map's id.
    pub fn fit(&self, network: &str, params: Value) -> String {
        self.finish(&self.submit(network, params))
    }

    /// The child's id.
    pub fn zoom(&self, map: &str, landmark: usize) -> String {
        let reply = self.get(&format!("/maps/{map}/zoom?landmark={landmark}"));
        if reply.status == 202 { self.finish(&reply.json()) } else { id_of(&reply.ok()) }
    }
}

impl Drop for TestApp {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
        if std::thread::panicking() {
            eprintln!("The server's log:\n{}", self.log());
        }
    }
}
