//! What the commands that open the store have in common.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::time::Duration;

use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;
use tracing_subscriber::EnvFilter;
use tracing_subscriber::filter::LevelFilter;

use super::Outcome;
use crate::http::{self, Routes, Service};
use crate::jobs::Jobs;
use crate::settings::{LogFormat, Settings, SettingsError, Sources};
use crate::store::Store;

#[derive(clap::Args)]
pub struct SettingsArgs {
    /// The address to listen on [default: 127.0.0.1:8080]
    #[arg(long, value_name = "ADDRESS:PORT")]
    bind: Option<String>,
    /// Where networks, jobs and maps are kept [default: netland-data]
    #[arg(long, value_name = "DIR")]
    data_dir: Option<String>,
    /// Fits that run at once [default: 1]
    #[arg(long, value_name = "N")]
    workers: Option<String>,
    /// A TOML file of settings; NETLAND_* variables and flags override it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Any setting, such as cors_origins=http://localhost:5173; `netland defaults` lists them
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    set: Vec<(String, String)>,
}

fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("write it as KEY=VALUE")?;
    Ok((key.trim().replace('-', "_"), value.to_owned()))
}

impl SettingsArgs {
    pub fn load(&self) -> Result<Settings, SettingsError> {
        let named =
            [("bind", &self.bind), ("data_dir", &self.data_dir), ("workers", &self.workers)];
        let named = named.into_iter().filter_map(|(key, value)| Some((key.into(), value.clone()?)));
        let variables = std::env::vars_os().map(|(name, value)| {
            (name.to_string_lossy().into_owned(), value.to_string_lossy().into_owned())
        });
        Sources {
            file: self.config.clone(),
            variables: variables.collect(),
            flags: self.set.iter().cloned().chain(named).collect(),
        }
        .load()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lifetime {
    UntilSignal,
    /// It also ends with the program that started it, which learns the address on standard output.
    Attached,
}

/// Runs jobs and answers requests until it is told to stop.
pub fn run(settings: &Settings, routes: Routes, lifetime: Lifetime) -> Outcome {
    block_on(settings, async {
        let signal = stop_on_signal()?;
        let listener = TcpListener::bind(settings.bind).await.map_err(|error| {
            format!("Cannot listen on {}: {error}. Choose another with --bind.", settings.bind)
        })?;
        let store = Store::open(&settings.store()).await?;
        let jobs = Jobs::start(store.clone(), settings.jobs()).await?;
        let router =
            http::router(&Service::new(settings.clone(), store.clone(), jobs.clone()), routes);
        tracing::info!(
            version = env!("CARGO_PKG_VERSION"),
            data_dir = ?settings.data_dir,
            "listening on http://{}",
            listener.local_addr()?
        );
        if lifetime == Lifetime::Attached {
            stop_when_input_closes(signal.clone());
            // It fails only if the program has gone, and then the input is closed too.
            let _ = writeln!(io::stdout(), "http://{}", listener.local_addr()?);
        }
        if routes == Routes::All && settings.is_exposed() && !settings.has_key() {
            tracing::warn!(
                "no key is set: whoever reaches the port can read and delete everything"
            );
        }

        let grace = Duration::from_secs(settings.shutdown_timeout_seconds);
        let stall = Duration::from_secs(settings.download_timeout_seconds);
        let stop = CancellationToken::new();
        // Stopping the jobs ends the waits and event streams that the drain would wait for.
        tokio::join!(http::serve(listener, router, stop.clone(), grace, stall), async {
            signal.cancelled().await;
            tokio::time::sleep(Duration::from_secs(settings.shutdown_delay_seconds)).await;
            stop.cancel();
            tracing::info!("stopping");
            jobs.stop().await;
        });
        store.close().await;
        Ok(())
    })
}

/// Starts logging and the async runtime, and runs `work` on it.
pub fn block_on(settings: &Settings, work: impl Future<Output = Outcome>) -> Outcome {
    start_logging(settings)?;
    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = runtime.block_on(work);
    // What still runs is for clients that have left.
    runtime.shutdown_background();
    outcome
}

fn start_logging(settings: &Settings) -> Outcome {
    let level = &settings.log_level;
    // A lone unknown word would be taken for a module's name, and silence everything else.
    let is_plausible = level.contains('=') || level.parse::<LevelFilter>().is_ok();
    let filter = EnvFilter::try_new(level).ok().filter(|_| is_plausible).ok_or_else(|| {
        format!("`log_level` is {level:?}; choose \"error\", \"warn\", \"info\" or \"debug\".")
    })?;
    let logs = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(io::stderr)
        .with_ansi(io::stderr().is_terminal())
        .with_target(false)
        .log_internal_errors(false);
    match settings.log_format {
        LogFormat::Text => logs.init(),
        LogFormat::Json => logs.json().flatten_event(true).with_span_list(false).init(),
    }
    std::panic::set_hook(Box::new(|panic| tracing::error!(cause = ?panic.to_string(), "panic")));
    Ok(())
}

/// The system closes a process's pipes however it ends, even when it is killed.
fn stop_when_input_closes(stop: CancellationToken) {
    std::thread::spawn(move || {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        stop.cancel();
    });
}

/// The first SIGTERM or Ctrl-C cancels the token. A second ends the process at once, which loses
/// nothing that was acknowledged.
pub fn stop_on_signal() -> io::Result<CancellationToken> {
    #[cfg(unix)]
    let (mut interrupt, mut terminate) = {
        use tokio::signal::unix::{SignalKind, signal};
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?)
    };
    #[cfg(windows)]
    let (mut interrupt, mut terminate) =
        (tokio::signal::windows::ctrl_c()?, tokio::signal::windows::ctrl_close()?);
    let stop = CancellationToken::new();
    let token = stop.clone();
    tokio::spawn(async move {
        loop {
            tokio::select! {
                _ = interrupt.recv() => {}
                _ = terminate.recv() => {}
            }
            if stop.is_cancelled() {
                std::process::exit(130);
            }
            stop.cancel();
        }
    });
    Ok(token)
}
