//! Whom an owner lets read or edit a network. A grant covers a *family*: a network and its updates.
//!
//! No ledger copies grants, so none can come back from a stale one.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::database::Transaction;
use super::records::EVERY_USER;
use super::row::{Row, ids, json, now, params, total};
use super::{Failure, FailureCode, Result, Right, Store, check_user_name, uninterrupted};

const MOST_GRANTS: usize = 1000;

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Grant {
    /// A user's name, or `*` for every user. The read key and shares are not users.
    pub user: String,
    /// `read` or `edit`.
    pub right: Right,
}

pub struct Audience {
    owner: Option<String>,
    grants: Vec<Grant>,
}

impl Audience {
    /// `None` stands for the read key.
    pub fn right_of(&self, user: Option<&str>) -> Option<Right> {
        let Some(user) = user else { return self.owner.is_none().then_some(Right::Read) };
        if self.owner.as_deref() == Some(user) {
            return Some(Right::Own);
        }
        let held =
            self.grants.iter().filter(|grant| grant.user == user || grant.user == EVERY_USER);
        held.map(|grant| grant.right).max()
    }
}

fn grant_in(row: &Row) -> Result<Option<Grant>> {
    let user: Option<String> = row.get("grantee")?;
    user.map(|user| Ok(Grant { user, right: row.json("allows")? })).transpose()
}

impl Store {
    pub(super) async fn audience(&self, network: Uuid) -> Result<Arc<Audience>> {
        let read = || async {
            let select = "SELECT owner, grantee, allows FROM networks
                LEFT JOIN grants ON grants.family = COALESCE(networks.family, networks.id)
                WHERE networks.id = $1 ORDER BY grants.created_at";
            let rows = self.0.database.read(select, params![network]).await?;
            let first = rows.first().ok_or_else(|| Failure::not_found("network", network))?;
            let grants = rows.iter().map(grant_in).filter_map(Result::transpose);
            Ok(Arc::new(Audience {
                owner: first.get("owner")?,
                grants: grants.collect::<Result<_>>()?,
            }))
        };
        self.0.audiences.get_or_read(network, read).await
    }

    /// The oldest first.
    pub async fn grants(&self, network: Uuid) -> Result<Vec<Grant>> {
        self.require(Right::Own, network).await?;
        Ok(self.audience(network).await?.grants.clone())
    }

    /// Replaces the user's grant, or with no `right` withdraws it. Answers whether there was one.
    pub async fn set_grant(
        &self,
        network: Uuid,
        user: String,
        right: Option<Right>,
    ) -> Result<bool> {
        self.require(Right::Own, network).await?;
        if user != EVERY_USER {
            check_user_name(&user)?;
        }
        if right == Some(Right::Own) {
            let detail = "A network has one owner; give `right` as `read` or `edit`.";
            return Err(Failure::new(FailureCode::InvalidParameter, detail));
        }
        let (store, family) = (self.clone(), self.network(network).await?.family);
        uninterrupted(async move {
            let change = || async {
                let mut transaction = store.lock_network(network).await?;
                let delete = "DELETE FROM grants WHERE family = $1 AND grantee = $2 RETURNING id";
                let old =
                    ids(&transaction.run(delete, params![family, user.clone()]).await?, "id")?;
                transaction.list_withdrawn(&old).await?;
                if let Some(right) = right {
                    transaction.add_grant(family, &user, right).await?;
                }
                transaction.commit().await.map(|()| !old.is_empty())
            };
            let existed = store.despite_full_disk(change).await?;
            store.settle_withdrawals().await;
            Ok(existed)
        })
        .await
    }
}

impl Transaction {
    pub(super) async fn add_grant(&mut self, family: Uuid, user: &str, right: Right) -> Result<()> {
        let count = "SELECT COUNT(*) AS total FROM grants WHERE family = $1";
        if total(&self.run(count, params![family]).await?)? >= MOST_GRANTS {
            let detail = format!(
                "A network has at most {MOST_GRANTS} grants. Withdraw some, or grant to `{EVERY_USER}`."
            );
            return Err(Failure::new(FailureCode::InvalidParameter, detail));
        }
        let insert = "INSERT INTO grants (id, family, grantee, allows, created_at)
            VALUES ($1, $2, $3, $4, $5)";
        let values = params![Uuid::new_v4(), family, user.to_owned(), json(&right)?, now()];
        self.run(insert, values).await.map(drop)
    }
}
