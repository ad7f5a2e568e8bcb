//! `netland update`: sends new links and nodes to a map on a server, and prints what changed.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use bytes::Bytes;
use futures_util::{StreamExt, stream};
use reqwest::header::CONTENT_TYPE;
use reqwest::{Body, Client, RequestBuilder};
use serde_json::Value;
use tokio_util::io::ReaderStream;
use url::Url;
use uuid::Uuid;

use super::Outcome;

const KEY_VARIABLE: &str = "NETLAND_KEY";
const TIME_TO_CONNECT: Duration = Duration::from_secs(30);
/// While a job runs, a server may restart, and the job with it.
const POLLS_IN_VAIN: usize = 30;
const PAUSE: Duration = Duration::from_secs(2);

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("files").args(["edges", "nodes"]).required(true).multiple(true))]
pub struct Args {
    /// The map's address, such as http://127.0.0.1:8080/maps/ID, or that of its page in the explorer
    map: String,
    /// The new links, laid out as the network's own file was
    edges: Option<PathBuf>,
    /// New rows of nodes
    #[arg(long, value_name = "FILE")]
    nodes: Option<PathBuf>,
    /// Afterwards, delete all but so many of the map's newest editions
    #[arg(long, value_name = "COUNT")]
    keep: Option<NonZeroUsize>,
    /// An option of reading in which these files differ from the network's, such as delimiter=tab
    #[arg(long = "option", value_name = "NAME=VALUE", value_parser = name_and_value)]
    options: Vec<(String, String)>,
}

fn name_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("give NAME=VALUE")?;
    Ok((name.replace('-', "_"), value.into()))
}

/// The server's address, with no final slash, and the map's id.
fn split_address(address: &str) -> Option<(&str, Uuid)> {
    let (server, rest) = address.rsplit_once("/maps/")?;
    let server = server.split('#').next()?.trim_end_matches('/');
    Url::parse(server).ok().filter(|url| url.scheme().starts_with("http"))?;
    Some((server, rest.split(['/', '?', '#']).next()?.parse().ok()?))
}

pub fn run(args: Args) -> Outcome {
    // It fails only if there is a provider already.
    #[expect(deprecated, reason = "ring lacks post-quantum key exchange, but builds far sooner")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(send(args)).map_err(Into::into)
}

/// The content type and the body.
async fn form(args: &Args) -> Result<(String, Body), String> {
    let (boundary, mut parts) = (Uuid::new_v4().simple(), Vec::new());
    let text = |text: String| stream::iter([Ok(Bytes::from(text))]).boxed();
    for (field, path) in [("edges", &args.edges), ("nodes", &args.nodes)] {
        let Some(path) = path else { continue };
        let file = tokio::fs::File::open(path).await;
        let file = file.map_err(|error| format!("{} cannot be read: {error}.", path.display()))?;
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let name = name.replace(|letter: char| letter.is_control() || "\"\\".contains(letter), "_");
        let head = format!(
            "--{boundary}\r\nContent-Disposition: form-data; name=\"{field}\"; filename=\"{name}\"\r\n\r\n"
        );
        parts.extend([
            text(head),
            ReaderStream::with_capacity(file, 1 << 16).boxed(),
            text("\r\n".into()),
        ]);
    }
    parts.push(text(format!("--{boundary}--\r\n")));
    Ok((
        format!("multipart/form-data; boundary={boundary}"),
        Body::wrap_stream(stream::iter(parts).flatten()),
    ))
}

enum Trouble {
    /// It may pass.
    Away(String),
    Refused(String),
}

impl From<Trouble> for String {
    fn from((Trouble::Away(text) | Trouble::Refused(text)): Trouble) -> Self {
        text
    }
}

async fn answer(request: RequestBuilder, server: &str) -> Result<Value, Trouble> {
    let key = std::env::var(KEY_VARIABLE).ok().filter(|key| !key.trim().is_empty());
    let request = key.iter().fold(request, |request, key| request.bearer_auth(key.trim()));
    let away = |error: reqwest::Error| {
        let causes =
            std::iter::successors(Some(&error as &dyn std::error::Error), |it| it.source());
        let cause = causes.last().map(ToString::to_string).unwrap_or_default();
        Trouble::Away(format!(
            "The server at {server} does not answer: {cause}. Check the address, and that it runs."
        ))
    };
    let reply = request.send().await.map_err(away)?;
    let status = reply.status();
    let body: Value =
        serde_json::from_slice(&reply.bytes().await.map_err(away)?).unwrap_or_default();
    let detail = match body["detail"].as_str() {
        _ if status.is_success() && body.is_object() => return Ok(body),
        Some(detail) if status == 401 => {
            format!("{detail} This command reads the key from {KEY_VARIABLE}.")
        }
        Some(detail) => detail.to_owned(),
        None => format!("{server} answered {status}, and not as netland does. Check the address."),
    };
    Err(if status.is_server_error() || status == 429 {
        Trouble::Away(detail)
    } else {
        Trouble::Refused(detail)
    })
}

async fn send(args: Args) -> Result<(), String> {
    let (server, map) = split_address(&args.map).ok_or_else(|| {
        format!(
            "{:?} is no map's address. Give one such as http://127.0.0.1:8080/maps/ID.",
            args.map
        )
    })?;
    let mut client = Client::builder().connect_timeout(TIME_TO_CONNECT);
    let host = Url::parse(server).ok().and_then(|url| url.host_str().map(str::to_owned));
    if matches!(host.as_deref(), Some("127.0.0.1" | "[::1]" | "localhost")) {
        // A proxy cannot reach this machine's loopback.
        client = client.no_proxy();
    }
    let client = client.build().map_err(|error| error.to_string())?;
    let get = async |path: String| answer(client.get(format!("{server}{path}")), server).await;
    let (content_type, body) = form(&args).await?;
    // A wrong address or key shows before the files are sent.
    get(format!("/maps/{map}/updates?limit=1")).await?;

    let keep = args.keep.map(|keep| ("keep".to_owned(), keep.to_string()));
    let query = form_urlencoded::Serializer::new(String::new())
        .extend_pairs(args.options.iter().chain(&keep))
        .finish();
    let request = client
        .post(format!("{server}/maps/{map}/updates?{query}"))
        .header(CONTENT_TYPE, content_type);
    let (mut job, mut in_vain) = (answer(request.body(body), server).await?, 0);
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    while matches!(job["status"].as_str(), Some("queued" | "running")) {
        match get(format!("/jobs/{}?wait=30", text(&job["id"]))).await {
            Err(Trouble::Away(_)) if in_vain < POLLS_IN_VAIN => {
                in_vain += 1;
                tokio::time::sleep(PAUSE).await;
            }
            polled => (job, in_vain) = (polled?, 0),
        }
    }
    if job["status"] != "succeeded" {
        return Err(job["error"]["detail"].as_str().unwrap_or("The update was canceled.").into());
    }
    let path = format!("/maps/{}", text(&job["map"]));
    if job["map"] == job["source"] {
        println!("The network had all of this already, so the map stays as it is.");
    } else {
        let map = get(path.clone()).await?;
        let network = get(format!("/networks/{}", text(&map["network"]))).await?;
        let each =
            |list: &Value| list.as_array().into_iter().flatten().map(text).collect::<Vec<_>>();
        each(&network["report"]["notes"]).iter().for_each(|note| eprintln!("note: {note}"));
        each(&map["update"]["summary"]).iter().for_each(|sentence| println!("{sentence}"));
    }
    println!("{server}{path}");
    Ok(())
}
