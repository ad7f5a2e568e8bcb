//! `POST /maps`: starts a fit, of a stored network or of the files that come with the request.

use std::sync::Arc;

use axum::Extension;
use serde_json::{Map, Value};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use uuid::Uuid;

use super::fit_request::FitRequest;
use super::jobs::{JobBody, accepted};
use crate::http::contract::Operation;
use crate::http::extract::{MAX_JSON_BYTES, is_json, parse_form, parse_json};
use crate::http::offload::compute;
use crate::http::problem::{Code, Problem, Reply};
use crate::http::upload::{RawFile, Upload, UploadForm, UploadOptions};
use crate::http::{App, Service};

/// The parameters that are lists or objects.
const NESTING: [&str; 3] = ["ignore", "text", "pins"];

pub fn routes() -> OpenApiRouter<Service> {
    OpenApiRouter::new().routes(routes!(fit_map))
}

/// Fit a map
///
/// Send JSON that names a stored network, or the files of `POST /networks` with the parameters
/// beside them.
#[utoipa::path(post, path = "/maps", tag = "maps", params(FitRequest, UploadOptions),
    request_body(content(
        (FitRequest = "application/json"),
        (UploadForm = "multipart/form-data"),
        (RawFile = "application/octet-stream"),
    )),
    responses((status = 202, description = "The job, whose `map` is set once it has succeeded.",
        body = JobBody, headers(("Location" = String)))))]
async fn fit_map(
    app: App,
    Extension(operation): Extension<Arc<Operation>>,
    mut upload: Upload,
) -> Reply {
    let says_json = is_json(&upload.media_type);
    let (mut upload, in_body) = compute(move || {
        let json = upload.take_body_if(|body| is_json_parameters(body, says_json));
        Ok((upload, json.map_or_else(|| Ok(FitRequest::default()), |json| parse_json(&json))?))
    })
    .await?;
    if opens_pins(upload.body_head()) {
        let most = MAX_JSON_BYTES >> 20;
        let detail = format!(
            "The pins take more than {most} MiB; put them in a column of the node table, and name that in `pin_column`."
        );
        return Err(Problem::new(Code::TooLarge, detail));
    }
    if let Some(form) = upload.take_body_if(is_form_parameters) {
        upload.add_form(&operation, form.trim_ascii())?;
    }
    let request = in_body.merged(parse_form(&upload.other_fields())?)?;
    let (from, pins) = (request.from, request.pins());
    let earlier = match from {
        Some(id) => Some(app.store.map(id).await?),
        None => None,
    };
    // What needs no network is refused before a file is read.
    request.resolve(earlier.as_deref(), |_| false, false)?;

    let job = match (request.network, upload.has_files(), upload.file_option()) {
        (Some(id), false, None) => {
            let network = app.store.network(id).await?;
            let has_column = |name: &str| network.columns.iter().any(|column| column.name == name);
            app.jobs
                .submit_map(
                    id,
                    request.resolve(earlier.as_deref(), has_column, network.time.is_some())?,
                    pins,
                    from,
                )
                .await?
        }
        (None, true, _) => {
            let stored = upload.store(&app, move |network| {
                let has_column = |name: &str| network.column(name).is_some();
                let has_times =
                    network.records.as_ref().is_some_and(|all| all.time_span().is_some());
                let params = request.resolve(earlier.as_deref(), has_column, has_times)?;
                params.check_for(network)?;
                Ok(params)
            });
            let (network, params) = stored.await?;
            let submitted = app.jobs.submit_map(network.id, params, pins, from).await;
            if submitted.is_err() {
                // The client never learns this id, and would upload again on each retry.
                let _ = app.jobs.delete_network(network.id, None).await;
            }
            submitted?
        }
        (Some(_), true, _) => {
            return Err(Problem::invalid("Both `network` and a file are given; send one of them."));
        }
        (Some(_), false, Some(option)) => {
            return Err(Problem::invalid(format!(
                "`{option}` applies to an upload, and a stored network never changes; leave it out, or upload again."
            )));
        }
        (None, false, _) => {
            return Err(Problem::invalid(
                "The request names no network. Send {\"network\": ID}, or a file in a part named `edges`.",
            ));
        }
    };
    Ok(accepted(&app, job))
}

/// The content type cannot tell: `curl -d` calls everything a form, and a network may be JSON too.
/// Parameters are one object that names a network or nests nothing, which no network file does.
fn is_json_parameters(body: &[u8], says_json: bool) -> bool {
    let body = body.trim_ascii();
    let nests = |value: &Value| value.is_array() || value.is_object();
    let mut values = serde_json::Deserializer::from_slice(body).into_iter::<Value>();
    let holds_parameters = |object: &Map<String, Value>, is_alone: bool| {
        object.get("network").is_some_and(|network| !nests(network))
            || is_alone
                && object
                    .iter()
                    .all(|(name, value)| NESTING.contains(&name.as_str()) || !nests(value))
    };
    match values.next() {
        Some(Ok(Value::Object(object))) => holds_parameters(&object, values.next().is_none()),
        Some(Ok(Value::Array(_))) => false,
        // A table is a file whatever it is called, and one line is more likely a slip in JSON.
        _ => body.starts_with(b"{") || says_json && !body.contains(&b'\n') && body.is_ascii(),
    }
}

/// Whether the first object within a JSON object is `pins`, as in no network file.
fn opens_pins(head: &[u8]) -> bool {
    let Some(inside) = head.trim_ascii_start().strip_prefix(b"{") else { return false };
    let before = inside.split(|&byte| byte == b'{').next().unwrap_or_default();
    let key = before.trim_ascii_end().strip_suffix(b":");
    key.is_some_and(|key| key.trim_ascii_end().ends_with(br#""pins""#))
}

fn is_form_parameters(body: &[u8]) -> bool {
    let mut pairs = form_urlencoded::parse(body.trim_ascii());
    pairs.any(|(name, value)| name == "network" && Uuid::try_parse(&value).is_ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parameters_are_told_from_a_network_in_json() {
        for (body, expected) in [
            (r#" {"network": "x", "ignore": ["a"], "typo": {}}"#, true),
            (r#"{"landmarks": 3, "ignore": []}"#, true),
            (r#"{network: 1}"#, true),
            (r#"{"nodes": [{"id": 1}], "links": []}"#, false),
            (r#"{"a": ["b", "c"], "b": ["c"]}"#, false),
            (r#"[["a", "b"]]"#, false),
            ("{\"source\": 1, \"target\": 2}\n{\"source\": 2, \"target\": 3}", false),
            ("source,target\na,b", false),
        ] {
            for says_json in [false, true] {
                assert_eq!(is_json_parameters(body.as_bytes(), says_json), expected, "{body}");
            }
        }
    }
}
