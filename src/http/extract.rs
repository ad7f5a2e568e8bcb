//! Extractors whose refusals are problems that name the parameter.

use axum::extract::path::ErrorKind;
use axum::extract::rejection::PathRejection;
use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::HeaderMap;
use axum::http::header::CONTENT_TYPE;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Service;
use super::incoming::Incoming;
use super::offload::compute;
use super::problem::{Code, Problem, Reply, quoted};

pub const MAX_JSON_BYTES: u64 = 16 << 20;
/// What `curl -d` calls whatever it sends.
pub const URL_ENCODED: &str = "application/x-www-form-urlencoded";

/// Some of the query's parameters. Unknown and repeated ones were refused on admission.
pub struct Query<T>(pub T);

impl<T: DeserializeOwned, S: Sync> FromRequestParts<S> for Query<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Reply<Self> {
        parse_form(parts.uri.query().unwrap_or_default()).map(Self)
    }
}

/// A parameter with no value counts as left out, as an unfilled field of a form is.
pub fn parse_form<T: DeserializeOwned>(form: &str) -> Reply<T> {
    let has_value = |pair: &&str| pair.split_once('=').is_some_and(|(_, value)| !value.is_empty());
    let form = form.split('&').filter(has_value).collect::<Vec<_>>().join("&");
    let pairs = || form_urlencoded::parse(form.as_bytes());
    serde_path_to_error::deserialize(serde_urlencoded::Deserializer::new(pairs())).map_err(
        |error| {
            let (name, cause) = (error.path().to_string(), error.inner().to_string());
            Problem::invalid(match pairs().find(|(key, _)| *key == name) {
                // The model's own messages already name the parameter.
                Some(_) if cause.starts_with('`') => cause,
                Some((_, value)) => format!("`{name}` is {}; {}.", quoted(&value), cure(&cause)),
                None => format!("{}; add it.", cause.replace("missing field", "The request lacks")),
            })
        },
    )
}

/// Puts the parsers' complaints in a user's terms.
fn cure(cause: &str) -> &str {
    let says = |phrases: &[&str]| phrases.iter().any(|phrase| cause.contains(phrase));
    if says(&["too large to fit"]) {
        "give a smaller number"
    } else if says(&["invalid digit", "parse integer", "expected u64", "expected usize"]) {
        "give a whole number, 0 or more"
    } else if says(&["invalid float", "parse float", "expected f64"]) {
        "give a number"
    } else if says(&["UUID"]) {
        "give an id that this server issued, which is a UUID"
    } else {
        cause.trim_end_matches('.')
    }
}

pub struct Path<T>(pub T);

impl<T: DeserializeOwned + Send, S: Send + Sync> FromRequestParts<S> for Path<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Reply<Self> {
        let kind = match axum::extract::Path::from_request_parts(parts, state).await {
            Ok(axum::extract::Path(value)) => return Ok(Self(value)),
            Err(PathRejection::FailedToDeserializePathParams(error)) => error.into_kind(),
            Err(other) => return Err(Problem::internal(other)),
        };
        let detail = match kind {
            ErrorKind::DeserializeError { value, message, .. } => {
                format!("The path holds {}; {}.", quoted(&value), cure(&message))
            }
            ErrorKind::ParseErrorAtKey { value, .. }
            | ErrorKind::ParseErrorAtIndex { value, .. }
            | ErrorKind::ParseError { value, .. } => {
                format!("The path holds {}; give a landmark's index, from 0.", quoted(&value))
            }
            ErrorKind::InvalidUtf8InPathParam { .. } => {
                "The path is not UTF-8; percent-encode it as UTF-8.".into()
            }
            ErrorKind::Message(message) => format!("The path cannot be read; {}.", cure(&message)),
            other => return Err(Problem::internal(other)),
        };
        Err(Problem::new(Code::MalformedRequest, detail))
    }
}

/// A JSON body, of a request or a response.
pub struct Json<T>(pub T);

impl<T: DeserializeOwned + Send + 'static> FromRequest<Service> for Json<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, service: &Service) -> Reply<Self> {
        Option::<Self>::from_request(request, service).await?.ok_or_else(|| {
            Problem::new(Code::MalformedRequest, "The request has no body; send a JSON object.")
        })
    }
}

impl<T: DeserializeOwned + Send + 'static> axum::extract::OptionalFromRequest<Service> for Json<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, service: &Service) -> Reply<Option<Self>> {
        let media = media_type(request.headers());
        if !(media.is_empty() || media == URL_ENCODED || is_json(&media)) {
            return Err(Problem::new(
                Code::UnsupportedMedia,
                format!("This route takes JSON, not {}; send application/json.", quoted(&media)),
            ));
        }
        let body = Incoming::new(request, MAX_JSON_BYTES, "send less in each request", service)?;
        let body = body.collect().await?;
        compute(move || (!body.is_empty()).then(|| parse_json(&body).map(Self)).transpose()).await
    }
}

impl<T: Serialize> IntoResponse for Json<T> {
    fn into_response(self) -> Response {
        axum::Json(self.0).into_response()
    }
}

pub fn parse_json<T: DeserializeOwned>(body: &[u8]) -> Reply<T> {
    serde_json::from_slice::<serde::de::IgnoredAny>(body).map_err(|error| {
        let detail = format!("The body is not JSON: {error}. Check its quotes and commas.");
        Problem::new(Code::MalformedRequest, detail)
    })?;
    // serde would otherwise fill a struct's fields from an array, in order.
    if !body.trim_ascii_start().starts_with(b"{") {
        return Err(Problem::invalid("The body is not a JSON object; send one, in braces."));
    }
    let mut source = serde_json::Deserializer::from_slice(body);
    serde_path_to_error::deserialize(&mut source).map_err(|error| {
        // The path says where, and a line means nothing to one who filled in a form.
        let (line, column) = (error.inner().line(), error.inner().column());
        let cause =
            error.inner().to_string().replace(&format!(" at line {line} column {column}"), "");
        let code = if cause.starts_with("unknown field") {
            Code::UnknownParameter
        } else if cause.starts_with("duplicate field") {
            Code::RepeatedParameter
        } else {
            Code::InvalidParameter
        };
        let place = match error.path().iter().next() {
            Some(_) => format!(" at `{}`", error.path()),
            None => String::new(),
        };
        Problem::new(code, format!("The JSON body cannot be used{place}: {}.", cure(&cause)))
    })
}

/// The content type in lower case and without parameters; empty when there is none.
pub fn media_type(headers: &HeaderMap) -> String {
    let value = headers.get(CONTENT_TYPE).map(|value| String::from_utf8_lossy(value.as_bytes()));
    value.unwrap_or_default().split(';').next().unwrap_or_default().trim().to_lowercase()
}

pub fn is_json(media_type: &str) -> bool {
    media_type == "application/json" || media_type.ends_with("+json")
}
