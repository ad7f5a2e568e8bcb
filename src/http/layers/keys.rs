//! Who a request says that it is from: a bearer key, or else a name that a trusted proxy gives.

use std::borrow::Cow;

use axum::http::HeaderMap;
use axum::http::header::AUTHORIZATION;
use axum::http::request::Parts;
use subtle::ConstantTimeEq;

use super::client::peer_address;
use crate::http::Service;
use crate::http::contract::{ACCESS_TOKEN, Operation};
use crate::http::problem::{Code, Problem, Reply};
use crate::settings::Settings;
use crate::store::{Caller, SHARE_PREFIX, USER_PREFIX, check_user_name};

/// Those of the settings. Digests are compared, so that the time taken tells neither a key's bytes nor
/// its length.
pub struct Keys(Vec<(blake3::Hash, Caller)>);

impl Keys {
    pub fn new(settings: &Settings) -> Self {
        let keys =
            [(&settings.read_key, Caller::Reader), (&settings.write_key, Caller::Administrator)];
        let digests = keys.into_iter().filter_map(|(key, caller)| {
            Some((blake3::hash(key.as_ref()?.reveal().as_bytes()), caller))
        });
        Self(digests.collect())
    }

    pub async fn caller(
        &self,
        service: &Service,
        request: &Parts,
        operation: &Operation,
    ) -> Reply<Caller> {
        match presented(request, operation)? {
            // Even on a server with no key, since the guard of origins lets a share's key pass.
            Some(key) if key.starts_with(SHARE_PREFIX) || key.starts_with(USER_PREFIX) => {
                service.identify(&key).await
            }
            _ if self.0.is_empty() => Ok(Caller::Administrator),
            Some(key) => self.find(&key),
            None => vouched_for(&service.settings, request)?.ok_or_else(|| {
                let detail = "This server requires a key; send it as `Authorization: Bearer KEY`.";
                Problem::new(Code::KeyRequired, detail)
            }),
        }
    }

    fn find(&self, key: &str) -> Reply<Caller> {
        let given = blake3::hash(key.as_bytes());
        let found = self.0.iter().find(|(key, _)| key.as_bytes().ct_eq(given.as_bytes()).into());
        found.map(|(_, caller)| caller.clone()).ok_or_else(|| {
            let detail =
                "This is not one of the server's keys; ask its operator for a current one.";
            Problem::new(Code::InvalidKey, detail)
        })
    }
}

fn bearer(headers: &HeaderMap) -> Option<&str> {
    let (scheme, key) = headers.get(AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| key.trim())
}

/// If so, the request is served as that share or not at all.
pub fn bears_share(headers: &HeaderMap) -> bool {
    bearer(headers).is_some_and(|key| key.starts_with(SHARE_PREFIX))
}

fn presented<'a>(request: &'a Parts, operation: &Operation) -> Reply<Option<Cow<'a, str>>> {
    if let Some(key) = bearer(&request.headers) {
        return Ok(Some(key.into()));
    }
    let query = request.uri.query().filter(|_| operation.takes(ACCESS_TOKEN)).unwrap_or_default();
    let mut pairs = form_urlencoded::parse(query.as_bytes());
    match pairs.find(|(name, _)| name == ACCESS_TOKEN) {
        Some((_, key)) if key.starts_with(SHARE_PREFIX) => Err(Problem::new(
            Code::KeyRequired,
            "A query ends up in logs, so a share's key is not taken there; send it as `Authorization: Bearer KEY`.",
        )),
        found => Ok(found.map(|(_, key)| key)),
    }
}

fn vouched_for(settings: &Settings, request: &Parts) -> Reply<Option<Caller>> {
    let peer = peer_address(&request.extensions);
    let is_trusted = settings.trusted_proxies.iter().any(|range| range.contains(peer));
    let Some(header) = settings.user_header.as_ref().filter(|_| is_trusted) else {
        return Ok(None);
    };
    let refusal = |cause: &str| {
        Problem::new(Code::InvalidKey, format!("The proxy's `{header}` header is refused. {cause}"))
    };
    let name = match Vec::from_iter(request.headers.get_all(header))[..] {
        [] => return Ok(None),
        [name] if name.is_empty() => return Ok(None),
        [name] => str::from_utf8(name.as_bytes()).map_err(|_| refusal("It is not UTF-8."))?,
        _ => return Err(refusal("It is given twice; the proxy must replace a client's own.")),
    };
    check_user_name(name).map_err(|failure| refusal(&failure.detail))?;
    Ok(Some(Caller::User { name: name.to_owned(), key: None }))
}
