//! Bearer keys.

use axum::extract::Request;
use axum::http::header::AUTHORIZATION;
use subtle::ConstantTimeEq;

use crate::http::contract::{ACCESS_TOKEN, Access, Operation};
use crate::http::problem::{Code, Problem, Reply};
use crate::settings::Settings;

/// Digests are compared, so that the time taken tells neither a key's bytes nor its length.
pub struct Keys(Vec<(blake3::Hash, Access)>);

impl Keys {
    pub fn new(settings: &Settings) -> Self {
        let keys = [(&settings.read_key, Access::Read), (&settings.write_key, Access::Write)];
        let digests = keys.into_iter().filter_map(|(key, access)| {
            Some((blake3::hash(key.as_ref()?.reveal().as_bytes()), access))
        });
        Self(digests.collect())
    }

    pub fn check(&self, request: &Request, operation: &Operation) -> Reply<()> {
        if self.0.is_empty() || operation.access == Access::Open {
            return Ok(());
        }
        let given = presented(request, operation).ok_or_else(|| {
            let detail = "This server requires a key; send it as `Authorization: Bearer KEY`.";
            Problem::new(Code::KeyRequired, detail)
        })?;
        let matching =
            self.0.iter().filter(|(key, _)| key.as_bytes().ct_eq(given.as_bytes()).into());
        match matching.map(|&(_, access)| access).max() {
            Some(access) if access >= operation.access => Ok(()),
            Some(_) => Err(Problem::new(
                Code::ReadOnlyKey,
                "The read key may only read, zoom and locate; use the write key for this.",
            )),
            None => Err(Problem::new(
                Code::InvalidKey,
                "This is not one of the server's keys; ask its operator for a current one.",
            )),
        }
    }
}

fn presented(request: &Request, operation: &Operation) -> Option<blake3::Hash> {
    let in_header = || {
        let (scheme, key) = request.headers().get(AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
        scheme.eq_ignore_ascii_case("bearer").then(|| blake3::hash(key.trim().as_bytes()))
    };
    let in_query = || {
        let query = request.uri().query().filter(|_| operation.takes(ACCESS_TOKEN))?;
        let mut pairs = form_urlencoded::parse(query.as_bytes());
        pairs.find(|(name, _)| name == ACCESS_TOKEN).map(|(_, key)| blake3::hash(key.as_bytes()))
    };
    in_header().or_else(in_query)
}
