//! Who is asking.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::lineage::sources_first;
use super::map::MapRecord;
use crate::store::row::Param;
use crate::store::{Failure, FailureCode, Result};

/// In a grant.
pub const EVERY_USER: &str = "*";
/// The owner of a network that was recovered without its ledger. Only the administrator sees it.
pub const UNKNOWN_OWNER: &str = "(unknown)";
const LONGEST_USER_NAME: usize = 200;

#[derive(Clone, Debug)]
pub enum Caller {
    /// The `write_key`, anyone on a server with no key, and the server's own work.
    Administrator,
    /// The `read_key`, which reads what the administrator owns.
    Reader,
    /// With no key, a proxy vouched for the name.
    User {
        name: String,
        key: Option<KeyHash>,
    },
    Share(Share),
}

/// Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Right {
    Read,
    Edit,
    Own,
}

impl Caller {
    /// A user's own name.
    pub fn name(&self) -> Option<&str> {
        match self {
            Self::User { name, .. } => Some(name),
            _ => None,
        }
    }

    pub fn only_reads(&self) -> bool {
        matches!(self, Self::Reader | Self::Share(_))
    }
}

pub fn check_user_name(name: &str) -> Result<()> {
    let is_plain = (1..=LONGEST_USER_NAME).contains(&name.chars().count())
        && name.trim() == name
        && !name.contains(char::is_control);
    if is_plain && ![EVERY_USER, UNKNOWN_OWNER].contains(&name) {
        return Ok(());
    }
    Err(Failure::new(
        FailureCode::InvalidParameter,
        format!(
            "A user's name is one line of 1 to {LONGEST_USER_NAME} characters with no space at either end, and is neither `{EVERY_USER}` nor `{UNKNOWN_OWNER}`."
        ),
    ))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct KeyHash([u8; 32]);

impl KeyHash {
    pub(in crate::store) fn of(secret: &str) -> Self {
        Self(blake3::hash(secret.as_bytes()).into())
    }

    pub(in crate::store) fn param(self) -> Param {
        blake3::Hash::from(self.0).to_string().into()
    }
}

#[derive(Clone, Debug)]
pub struct Share {
    pub id: Uuid,
    /// Of the map. The share's zooms take this user's turns in the queue.
    pub(in crate::store) owner: Option<String>,
    pub(in crate::store) key: KeyHash,
    pub(in crate::store) line: Uuid,
    pub(in crate::store) edition: u64,
}

impl Share {
    pub(in crate::store) fn has_edition(&self, map: &MapRecord) -> bool {
        map.line == self.line && map.edition >= self.edition
    }

    /// `trees` must be whole.
    pub(in crate::store) fn reached_among(&self, trees: Vec<MapRecord>) -> Vec<MapRecord> {
        let (mut maps, mut reached) = (sources_first(trees), HashSet::new());
        maps.retain(|map| {
            let is_below = map.parent.as_ref().is_some_and(|zoom| reached.contains(&zoom.map));
            (is_below || self.has_edition(map)) && reached.insert(map.id)
        });
        maps
    }
}
