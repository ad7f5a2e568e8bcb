//! Sorts the parts of a form into files and fields.

use futures_util::TryStreamExt;
use uuid::Uuid;

use super::{Incoming, MAX_NAME_CHARS, Spool, Upload};
use crate::http::App;
use crate::http::contract::{Operation, repeated};
use crate::http::problem::{Code, Problem, Reply, quoted};

pub async fn receive(
    body: Incoming,
    content_type: &str,
    operation: &Operation,
    upload: &mut Upload,
    app: &App,
) -> Reply<()> {
    let boundary = multer::parse_boundary(content_type).map_err(problem)?;
    let mut parts = multer::Multipart::new(body.into_stream(), boundary);
    while let Some(part) = parts.next_field().await.map_err(problem)? {
        let name = part.name().unwrap_or_default().to_owned();
        let file_name = part.file_name().and_then(base_name);
        let is_file = ["edges", "network", "nodes"].contains(&name.as_str());
        if !is_file && !operation.takes(&name) {
            return Err(if file_name.is_some() {
                misnamed(&name)
            } else {
                operation.unknown(&name)
            });
        }
        let content = Spool::fill(file_name, part.map_err(problem), app).await?;
        let text = content.in_memory().and_then(|bytes| str::from_utf8(bytes).ok());
        match (name.as_str(), &content.name, text) {
            // A browser sends a file input that was left empty in this way.
            (_, None, Some("")) => {}
            ("network", None, Some(id)) if Uuid::try_parse(id).is_ok() => {
                upload.add_field(operation, name, id.to_owned())?
            }
            (_, None, Some(text)) if is_file && content.is_one_line => {
                let or_id = if name == "network" { ", or give a stored network's id" } else { "" };
                return Err(Problem::invalid(format!(
                    "`{name}` holds the text {}, not a file. With curl write -F {name}=@FILE{or_id}.",
                    quoted(text)
                )));
            }
            ("edges" | "network", ..) if upload.network.is_some() => {
                let detail = "Two parts hold links; send one, named `edges` or `network`.";
                return Err(Problem::new(Code::RepeatedParameter, detail));
            }
            ("edges" | "network", ..) => upload.network = Some(content),
            ("nodes", ..) if upload.nodes.is_some() => return Err(repeated("nodes")),
            ("nodes", ..) => upload.nodes = Some(content),
            (_, _, Some(value)) => upload.add_field(operation, name, value.to_owned())?,
            _ => return Err(Problem::invalid(format!("`{name}` must be short UTF-8 text."))),
        }
    }
    Ok(())
}

/// Some clients send the whole path.
fn base_name(path: &str) -> Option<String> {
    let name = path.rsplit(['/', '\\']).next()?.chars().filter(|letter| !letter.is_control());
    Some(name.take(MAX_NAME_CHARS).collect()).filter(|name: &String| !name.is_empty())
}

fn misnamed(part: &str) -> Problem {
    let detail = format!(
        "A file came in the part {}; name its part `edges`, `nodes` or `network`.",
        quoted(part)
    );
    Problem::new(Code::UnknownParameter, detail)
}

fn problem(error: multer::Error) -> Problem {
    if let multer::Error::StreamReadFailed(cause) = &error
        && let Some(problem) = cause.downcast_ref::<Problem>()
    {
        return problem.clone();
    }
    let detail = format!(
        "The multipart body cannot be read: {error}. Let your HTTP client write the body and its Content-Type, as `curl -F` does."
    );
    Problem::new(Code::MalformedRequest, detail)
}
