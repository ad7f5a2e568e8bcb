//! Lets a request through to an operation: its rate, then its key, then its parameters.

use std::num::NonZeroU32;
use std::sync::Arc;

use axum::extract::{MatchedPath, Request, State};
use axum::http::StatusCode;
use axum::middleware::Next;
use axum::response::IntoResponse;
use serde_json::Value;

use super::client::client_address;
use super::keys::Keys;
use super::rate::RateLimit;
use crate::http::contract::{Access, Contract};
use crate::http::problem::Reply;
use crate::settings::{AddressRange, Settings};

pub struct Admission {
    contract: Contract,
    keys: Keys,
    rate: Option<RateLimit>,
    trusted_proxies: Vec<AddressRange>,
}

impl Admission {
    pub fn new(settings: &Settings, document: &Value) -> Arc<Self> {
        let rate = NonZeroU32::new(settings.rate_limit).filter(|_| settings.is_exposed());
        Arc::new(Self {
            contract: Contract::new(document),
            keys: Keys::new(settings),
            rate: rate.map(RateLimit::new),
            trusted_proxies: settings.trusted_proxies.clone(),
        })
    }
}

pub async fn admit(
    State(admission): State<Arc<Admission>>,
    template: MatchedPath,
    mut request: Request,
    next: Next,
) -> Reply {
    // What the document does not describe is never served, so no route can escape these checks.
    let Some(operation) = admission.contract.operation(request.method(), template.as_str()) else {
        return Ok(StatusCode::METHOD_NOT_ALLOWED.into_response());
    };
    // The rate comes first, so that it also slows the guessing of keys.
    if let Some(rate) = &admission.rate
        && operation.access != Access::Open
    {
        rate.check(client_address(&request, &admission.trusted_proxies))?;
    }
    admission.keys.check(&request, operation)?;
    let query = request.uri().query().unwrap_or_default();
    operation.check(form_urlencoded::parse(query.as_bytes()).map(|(name, _)| name))?;
    request.extensions_mut().insert(operation.clone());
    Ok(next.run(request).await)
}
