//! Lets a request through to an operation: its caller, its rate, its rights, then its parameters.

use std::num::NonZeroU32;
use std::sync::Arc;

use axum::extract::{FromRequestParts, MatchedPath, RawPathParams, Request, State};
use axum::http::StatusCode;
use axum::http::request::Parts;
use axum::middleware::Next;
use axum::response::IntoResponse;
use serde_json::Value;

use super::client::client_address;
use super::keys::Keys;
use super::rate::{Client, RateLimit};
use crate::http::contract::{Access, Contract, Operation, Subject};
use crate::http::problem::{Code, Problem, Reply};
use crate::http::{App, Service};
use crate::store::{Caller, Right};

pub struct Admission {
    service: Service,
    contract: Contract,
    keys: Keys,
    rate: Option<RateLimit>,
}

impl Admission {
    pub fn new(service: &Service, document: &Value) -> Arc<Self> {
        let settings = &service.settings;
        let rate = NonZeroU32::new(settings.rate_limit).filter(|_| settings.is_exposed());
        Arc::new(Self {
            service: service.clone(),
            contract: Contract::new(document),
            keys: Keys::new(settings),
            rate: rate.map(RateLimit::new),
        })
    }
}

pub async fn admit(
    State(admission): State<Arc<Admission>>,
    template: MatchedPath,
    request: Request,
    next: Next,
) -> Reply {
    let Admission { service, contract, keys, rate } = &*admission;
    let (mut request, body) = request.into_parts();
    // What the document does not describe is never served, so no route can escape these checks.
    let Some(operation) = contract.operation(&request.method, template.as_str()) else {
        return Ok(StatusCode::METHOD_NOT_ALLOWED.into_response());
    };
    if operation.access != Access::Open {
        let caller = keys.caller(service, &request, operation).await;
        // A key of the settings shares its address's rate with wrong keys, which slows its guessing.
        if let Some(rate) = rate {
            let trusted = &service.settings.trusted_proxies;
            rate.check(match &caller {
                Ok(Caller::User { name, .. }) => Client::User(name.clone()),
                Ok(Caller::Share(share)) => Client::Share(share.id),
                _ => Client::at(client_address(&request.extensions, &request.headers, trusted)),
            })?;
        }
        let app = service.app_for(caller?);
        match (operation.access, app.store.caller()) {
            (_, Caller::Administrator) => {}
            (Access::Write, _) => Box::pin(check_change(&app, operation, &mut request)).await?,
            (Access::Monitor, Caller::User { .. } | Caller::Share(_)) => {
                let detail = "The metrics are of the whole server; use its read key or write key.";
                return Err(Problem::new(Code::Forbidden, detail));
            }
            _ => {}
        }
        request.extensions.insert(app);
    }
    let query = request.uri.query().unwrap_or_default();
    operation.check(form_urlencoded::parse(query.as_bytes()).map(|(name, _)| name))?;
    request.extensions.insert(operation.clone());
    Ok(next.run(Request::from_parts(request, body)).await)
}

/// The store would refuse too, but only after the body was received and checked.
async fn check_change(app: &App, operation: &Operation, request: &mut Parts) -> Reply<()> {
    let segments = RawPathParams::from_request_parts(request, &()).await.ok();
    let id = segments.iter().flatten().find(|(name, _)| *name == "id");
    let network = match operation.subject.zip(id.and_then(|(_, id)| id.parse().ok())) {
        Some((Subject::Network, id)) => Some(app.store.network(id).await?.id),
        Some((Subject::Map, id)) => Some(app.store.map(id).await?.network),
        Some((Subject::Line, id)) => Some(app.store.latest(id).await?.network),
        // Its network may be gone.
        Some((Subject::Job, id)) => app.store.job(id).await.map(|_| None)?,
        None => None,
    };
    if app.store.caller().only_reads() {
        let detail = "This key may only read, zoom and locate; use one that may edit for this.";
        return Err(Problem::new(Code::ReadOnlyKey, detail));
    }
    match network {
        Some(network) => Ok(app.store.require(Right::Edit, network).await?),
        None => Ok(()),
    }
}
