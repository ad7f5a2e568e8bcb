//! Every error that a client can see, as an RFC 9457 problem.

use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use netland_engine::model::InvalidParam;
use netland_import::{Excerpt, ImportError, Reading};
use serde::Serialize;
use utoipa::ToSchema;

use crate::store::{Failure, FailureCode};

pub const PROBLEM_JSON: &str = "application/problem+json";
const DEFAULT_RETRY_SECONDS: u64 = 5;

pub type Reply<T = Response> = Result<T, Problem>;

macro_rules! codes {
    ($($variant:ident $name:literal $status:literal $title:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Code { $($variant),* }

        impl Code {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The stable name, the status and the title.
            pub fn describe(self) -> (&'static str, u16, &'static str) {
                match self { $(Self::$variant => ($name, $status, $title)),* }
            }
        }
    };
}

codes! {
    MalformedRequest  "malformed_request"      400 "The request cannot be read"
    UnknownParameter  "unknown_parameter"      400 "Unknown parameter"
    RepeatedParameter "repeated_parameter"     400 "A parameter is given twice"
    KeyRequired       "key_required"           401 "A key is required"
    InvalidKey        "invalid_key"            401 "The key is not accepted"
    ReadOnlyKey       "read_only_key"          403 "This key may only read"
    Forbidden         "forbidden"              403 "The caller may not do this"
    ForeignOrigin     "foreign_origin"         403 "Pages of this origin are not allowed"
    ForeignHost       "foreign_host"           403 "This host name is not allowed"
    NotFound          "not_found"              404 "Not found"
    MethodNotAllowed  "method_not_allowed"     405 "Method not allowed"
    UploadTimeout     "upload_timeout"         408 "The upload is too slow"
    TooManyZooms      "too_many_zooms"         409 "The map has too many zooms"
    Canceled          "canceled"               409 "The job was canceled"
    PreconditionFailed "precondition_failed"   412 "It has changed since it was read"
    TooLarge          "too_large"              413 "Too large"
    UnsupportedMedia  "unsupported_media_type" 415 "Unsupported content type"
    InvalidParameter  "invalid_parameter"      422 "A parameter cannot be used"
    UnreadableFile    "unreadable_file"        422 "A file cannot be read"
    AmbiguousFile     "ambiguous_file"         422 "A file can be read in several ways"
    CannotSplit       "cannot_split"           422 "The landmark cannot be split"
    OutOfMemory       "out_of_memory"          422 "The job needs too much memory"
    RateLimited       "rate_limited"           429 "Too many requests"
    Damaged           "damaged"                500 "Stored data is damaged"
    GaveUp            "gave_up"                500 "The job kept stopping the process"
    Internal          "internal"               500 "Internal error"
    QueueFull         "queue_full"             503 "The queue is full"
    Unavailable       "unavailable"            503 "Storage is unavailable"
    StorageRefused    "storage_refused"        503 "Storage refuses netland"
    DiskFull          "disk_full"              507 "The disk is full"
    OverQuota         "over_quota"             507 "The user stores too much"
}

/// An error, as RFC 9457 defines it.
#[derive(Clone, Debug, Serialize, ToSchema, thiserror::Error)]
#[error("{detail}")]
pub struct Problem {
    /// `urn:netland:problem:` and the code.
    #[serde(rename = "type")]
    #[schema(value_type = String)]
    kind: Box<str>,
    title: &'static str,
    status: u16,
    /// Stable: branch on this, not on the texts.
    pub code: &'static str,
    /// The cause and the cure.
    detail: String,
    /// With `ambiguous_file`: the ways to read the file, likeliest first.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Vec<Reading>>)]
    readings: Option<Box<[Reading]>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Excerpt>)]
    table: Option<Box<Excerpt>>,
    #[serde(skip)]
    retry_seconds: Option<u64>,
}

/// Marks a response as a problem, and gives the log its code.
#[derive(Clone, Copy)]
pub struct ProblemCode(pub &'static str);

impl Problem {
    pub fn new(code: Code, detail: impl Into<String>) -> Self {
        let (code, status, title) = code.describe();
        Self {
            kind: format!("urn:netland:problem:{code}").into(),
            title,
            status,
            code,
            detail: detail.into(),
            readings: None,
            table: None,
            retry_seconds: (status == 503).then_some(DEFAULT_RETRY_SECONDS),
        }
    }

    pub fn invalid(detail: impl Into<String>) -> Self {
        Self::new(Code::InvalidParameter, detail)
    }

    pub fn not_found(detail: impl Into<String>) -> Self {
        Self::new(Code::NotFound, detail)
    }

    /// The cause goes to the log, never to the client.
    pub fn internal(cause: impl std::fmt::Display) -> Self {
        tracing::error!(cause = ?cause.to_string(), "a request failed");
        Self::new(
            Code::Internal,
            "The server failed on this request. Its log has the cause, under the id in the X-Request-Id header.",
        )
    }

    pub fn retry_after(self, seconds: u64) -> Self {
        Self { retry_seconds: Some(seconds), ..self }
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let headers = [(CONTENT_TYPE, PROBLEM_JSON), (CACHE_CONTROL, "no-store")];
        let mut response = (status, headers, axum::Json(&self)).into_response();
        if let Some(seconds) = self.retry_seconds {
            response.headers_mut().insert(RETRY_AFTER, seconds.into());
        }
        if status == StatusCode::UNAUTHORIZED {
            response.headers_mut().insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response.extensions_mut().insert(ProblemCode(self.code));
        response
    }
}

impl From<InvalidParam> for Problem {
    fn from(error: InvalidParam) -> Self {
        Self::invalid(error.0)
    }
}

impl From<Failure> for Problem {
    fn from(failure: Failure) -> Self {
        let code = match failure.code {
            FailureCode::NotFound => Code::NotFound,
            FailureCode::Forbidden => Code::Forbidden,
            FailureCode::InvalidKey => Code::InvalidKey,
            FailureCode::OverQuota => Code::OverQuota,
            FailureCode::InvalidParameter => Code::InvalidParameter,
            FailureCode::CannotSplit => Code::CannotSplit,
            FailureCode::OutOfMemory => Code::OutOfMemory,
            FailureCode::TooManyZooms => Code::TooManyZooms,
            FailureCode::QueueFull => Code::QueueFull,
            FailureCode::Unavailable => Code::Unavailable,
            FailureCode::StorageRefused => Code::StorageRefused,
            FailureCode::PreconditionFailed => Code::PreconditionFailed,
            FailureCode::DiskFull => Code::DiskFull,
            FailureCode::Damaged => Code::Damaged,
            FailureCode::GaveUp => Code::GaveUp,
            FailureCode::Internal => Code::Internal,
        };
        Self::new(code, failure.detail)
    }
}

impl From<ImportError> for Problem {
    fn from(error: ImportError) -> Self {
        let code = match error {
            ImportError::TooLarge(_) => Code::TooLarge,
            ImportError::Unreadable(_) => Code::UnreadableFile,
            ImportError::Ambiguous(detail, asked) => {
                let readings = Some(asked.readings).filter(|it| !it.is_empty()).map(Into::into);
                let code =
                    if readings.is_some() { Code::AmbiguousFile } else { Code::UnreadableFile };
                let table = Some(Box::new(asked.table)).filter(|it| !it.rows.is_empty());
                return Self { readings, table, ..Self::new(code, detail) };
            }
            ImportError::BadOption(_) => Code::InvalidParameter,
            ImportError::DiskFull(_) => {
                return Failure::from_io(&std::io::ErrorKind::StorageFull.into()).into();
            }
            ImportError::Io(_) => return Self::internal(error),
        };
        Self::new(code, error.to_string())
    }
}

/// Quotes a client's text for a detail, cut to a readable length.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
