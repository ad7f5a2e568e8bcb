//! The keys of users and of shares. Only a key's hash is stored: it is too random to need a slow one.

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::records::KeyHash;
use super::row::{Row, ids, json, now, params, total};
use super::{
    Caller, Failure, FailureCode, Listing, Page, Result, Right, Share, Store, check_user_name,
    uninterrupted,
};

/// A key says what it is, to people, to scanners for secrets, and to the guard of origins.
pub const SHARE_PREFIX: &str = "netland_share_";
pub const USER_PREFIX: &str = "netland_user_";
/// Of one user, shares included.
const MOST_KEYS: usize = 1000;

#[derive(Clone, Debug)]
pub struct KeyRecord {
    pub id: Uuid,
    /// Whose key it is, or whose map a share reads. `None` is the administrator.
    pub user: Option<String>,
    /// What it is for, in its maker's words.
    pub name: Option<String>,
    /// Set for a share.
    pub map: Option<Uuid>,
    pub created_at: DateTime<Utc>,
    pub expires_at: Option<DateTime<Utc>>,
    /// A share's line of updates, and the first edition that it reads.
    line: Option<(Uuid, u64)>,
}

pub struct NewKey {
    pub record: KeyRecord,
    pub secret: String,
}

/// The `details` column.
#[derive(Serialize, Deserialize)]
struct Details {
    name: Option<String>,
}

impl KeyRecord {
    fn from_row(row: &Row) -> Result<Self> {
        let edition = row.get::<Option<i64>>("edition")?.unwrap_or(0) as u64;
        Ok(Self {
            id: row.id("id")?,
            user: row.get("holder")?,
            name: row.json::<Details>("details")?.name,
            map: row.optional_id("map")?,
            created_at: row.time("created_at")?,
            expires_at: row.optional_time("expires_at")?,
            line: row.optional_id("line")?.map(|line| (line, edition)),
        })
    }
}

fn unknown_key() -> Failure {
    Failure::new(
        FailureCode::InvalidKey,
        "This key was withdrawn, or is not one of this server's. Ask whoever gave it to you for a new one.",
    )
}

impl Store {
    /// Whose key this is.
    pub async fn identify(&self, secret: &str) -> Result<Caller> {
        let hash = KeyHash::of(secret);
        match self.current_key(hash).await? {
            KeyRecord { id, user, line: Some((line, edition)), .. } => {
                Ok(Caller::Share(Share { id, owner: user, key: hash, line, edition }))
            }
            KeyRecord { user: Some(name), .. } => Ok(Caller::User { name, key: Some(hash) }),
            _ => Err(unknown_key()),
        }
    }

    /// Fails once the caller's key is withdrawn or has expired, for a request that goes on.
    pub(super) async fn check_key(&self) -> Result<()> {
        match *self.caller() {
            Caller::User { key: Some(key), .. } | Caller::Share(Share { key, .. }) => {
                self.current_key(key).await.map(drop)
            }
            _ => Ok(()),
        }
    }

    async fn current_key(&self, hash: KeyHash) -> Result<KeyRecord> {
        let read = || async {
            let select = "SELECT * FROM keys WHERE hash = $1";
            let rows = self.0.database.read(select, vec![hash.param()]).await?;
            KeyRecord::from_row(rows.first().ok_or_else(unknown_key)?)
        };
        let key = self.0.keys.get_or_read(hash, read).await?;
        if key.expires_at.is_some_and(|end| end <= Utc::now()) {
            let detail = "This share has expired. Ask whoever gave it to you for a new one.";
            return Err(Failure::new(FailureCode::InvalidKey, detail));
        }
        Ok(key)
    }

    pub async fn add_user_key(&self, user: String, name: Option<String>) -> Result<NewKey> {
        self.require_writer().await?;
        if self.caller().name().is_some_and(|own| own != user) {
            let detail = "Only the administrator makes keys for others. Leave out `user` to make one for yourself.";
            return Err(Failure::new(FailureCode::Forbidden, detail));
        }
        check_user_name(&user)?;
        let (id, user, created_at) = (Uuid::new_v4(), Some(user), now());
        let record =
            KeyRecord { id, user, name, map: None, created_at, expires_at: None, line: None };
        self.add_key(USER_PREFIX, record).await
    }

    /// It is listed among the keys of the map's owner, whoever made it.
    pub async fn add_share(
        &self,
        map: Uuid,
        name: Option<String>,
        expires_at: Option<DateTime<Utc>>,
    ) -> Result<NewKey> {
        let shared = self.map(map).await?;
        self.require(Right::Own, shared.network).await?;
        let record = KeyRecord {
            id: Uuid::new_v4(),
            user: self.network(shared.network).await?.owner.clone(),
            name,
            map: Some(map),
            created_at: now(),
            expires_at,
            line: Some((shared.line, shared.edition)),
        };
        self.add_key(SHARE_PREFIX, record).await
    }

    async fn add_key(&self, prefix: &str, record: KeyRecord) -> Result<NewKey> {
        let count = "SELECT COUNT(*) AS total FROM keys WHERE holder = $1";
        if total(&self.0.database.read(count, params![record.user.clone()]).await?)? >= MOST_KEYS {
            let detail = format!("A user has at most {MOST_KEYS} keys and shares. Withdraw some.");
            return Err(Failure::new(FailureCode::InvalidParameter, detail));
        }
        // 244 bits from the operating system's generator.
        let secret = format!("{prefix}{}{}", Uuid::new_v4().simple(), Uuid::new_v4().simple());
        let insert = "INSERT INTO keys
                (id, hash, holder, details, map, line, edition, created_at, expires_at)
            VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)";
        let values = params![
            record.id,
            KeyHash::of(&secret).param(),
            record.user.clone(),
            json(&Details { name: record.name.clone() })?,
            record.map,
            record.line.map(|(line, _)| line),
            record.line.map(|(_, edition)| edition as i64),
            record.created_at,
            record.expires_at.map(|end| end.timestamp_micros()),
        ];
        self.0.database.write(insert, values).await?;
        Ok(NewKey { record, secret })
    }

    /// The newest first. With `map`, only the shares of that map and of its other editions.
    pub async fn keys(&self, map: Option<Uuid>, page: Page) -> Result<Listing<KeyRecord>> {
        let line = match map {
            Some(map) => self.map(map).await?.line.to_string(),
            None => String::new(),
        };
        if self.caller().only_reads() {
            return Ok(Listing { total: 0, items: Vec::new() });
        }
        let select = "SELECT * FROM keys WHERE $1 IN ('', holder) AND $2 IN ('', line)
            ORDER BY created_at DESC, id LIMIT $3 OFFSET $4";
        let count =
            "SELECT COUNT(*) AS total FROM keys WHERE $1 IN ('', holder) AND $2 IN ('', line)";
        self.listing([select, count], params![self.reader_name(), line], page, KeyRecord::from_row)
            .await
    }

    /// When it returns, no replica takes the key any more.
    pub async fn withdraw_key(&self, id: Uuid) -> Result<()> {
        self.require_writer().await?;
        let store = self.clone();
        uninterrupted(async move {
            let withdraw = || async {
                let mut transaction = store.0.database.begin().await?;
                let delete = "DELETE FROM keys WHERE id = $2 AND $1 IN ('', holder) RETURNING id";
                let rows = transaction.run(delete, params![store.reader_name(), id]).await?;
                if rows.is_empty() {
                    return Err(Failure::not_found("key", id));
                }
                transaction.list_withdrawn(&ids(&rows, "id")?).await?;
                transaction.commit().await
            };
            store.despite_full_disk(withdraw).await?;
            store.settle_withdrawals().await;
            Ok(())
        })
        .await
    }
}
