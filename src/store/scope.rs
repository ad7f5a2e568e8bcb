//! What a caller may see and change.
//!
//! Every [`Store`] handle has a caller. [`Store::network`], [`Store::map`], [`Store::job`] and the
//! lists show only what that caller may read, and [`Store::lock_network`], which begins every change,
//! requires the right to edit. What is hidden looks exactly like what is not there.

use std::sync::Arc;

use uuid::Uuid;

use super::failure::if_found;
use super::records::{Caller, Job, JobKind, MapRecord, Right};
use super::{Failure, FailureCode, Result, Store};

/// The statement `$before`, a condition that a row of `networks` may be read, and `$after`. It takes
/// the user's name as `$1`, or an empty text for the read key.
macro_rules! where_readable {
    ($before:literal, $after:literal) => {
        concat!(
            $before,
            " (COALESCE(networks.owner, '') = $1 OR $1 <> '' AND COALESCE(networks.family, networks.id)
                IN (SELECT family FROM grants WHERE grantee IN ($1, '*'))) ",
            $after
        )
    };
}
pub(super) use where_readable;

impl Store {
    /// The same store as `caller` finds it.
    pub fn scoped(&self, caller: Caller) -> Self {
        Self(Arc::clone(&self.0), Arc::new(caller))
    }

    /// The store as an owner finds it, for work that is done on their behalf.
    pub fn scoped_to_owner(&self, owner: Option<String>) -> Self {
        self.scoped(owner.map_or(Caller::Administrator, |name| Caller::User { name, key: None }))
    }

    pub fn caller(&self) -> &Caller {
        &self.1
    }

    /// `$1` of [`where_readable`].
    pub(super) fn reader_name(&self) -> String {
        self.caller().name().unwrap_or_default().to_owned()
    }

    /// `None` if the caller may not know of the network.
    pub async fn right_to(&self, network: Uuid) -> Result<Option<Right>> {
        let user = match self.caller() {
            Caller::Administrator => return Ok(Some(Right::Own)),
            Caller::Share(share) => {
                return Ok(self.reaches_network(share, network).await?.then_some(Right::Read));
            }
            caller => caller.name(),
        };
        Ok(if_found(self.audience(network).await)?.and_then(|audience| audience.right_of(user)))
    }

    /// The key is checked again, since an upload may have taken long.
    pub async fn require(&self, needed: Right, network: Uuid) -> Result<()> {
        self.check_key().await?;
        let right = self.right_to(network).await?;
        let detail = match right.ok_or_else(|| Failure::not_found("network", network))? {
            right if right >= needed => return Ok(()),
            _ if needed == Right::Own => "Only the network's owner may do this; ask them to.",
            _ => {
                "You may read this network and its maps, but not change them. Ask its owner to let you edit it."
            }
        };
        Err(Failure::new(FailureCode::Forbidden, detail))
    }

    /// For what belongs to no network yet.
    pub(super) async fn require_writer(&self) -> Result<()> {
        if self.caller().only_reads() {
            return Err(Failure::new(FailureCode::Forbidden, "This key may only read."));
        }
        self.check_key().await
    }

    pub(super) async fn sees_map(&self, map: &MapRecord) -> Result<bool> {
        match self.caller() {
            Caller::Share(share) => self.reaches_map(share, map).await,
            _ => Ok(self.right_to(map.network).await?.is_some()),
        }
    }

    /// A job outlasts its network, and the network's `owner` then still sees it.
    pub(super) async fn sees_job(&self, job: &Job, owner: Option<String>) -> Result<bool> {
        match (self.caller(), job.source) {
            (Caller::Share(_), Some(map)) if matches!(job.kind, JobKind::Zoom | JobKind::Atlas) => {
                Ok(if_found(self.map(map).await)?.is_some())
            }
            (Caller::Share(_), _) => Ok(false),
            (caller, _) if owner.as_deref() == caller.name() => Ok(true),
            _ => Ok(self.right_to(job.network).await?.is_some()),
        }
    }
}
