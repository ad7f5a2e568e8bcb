//! Other divisions. Each is a map of its own, and the map that they were found for lists them.

use netland_engine::map::answers::Division;
use uuid::Uuid;

use super::format::Ownership;
use super::records::{Alternative, Details};
use super::row::{json, params};
use super::{Claim, Failure, NewMap, Result, Store, Task, if_found, uninterrupted};

/// Its id follows from its members, so a second search adds only what is not there.
fn ownership(claim: &Claim, new: &NewMap) -> Ownership {
    let fitted = &new.map.fitted;
    let members = fitted.theta.landmarks().into_iter().map(|own| own.unwrap_or(u8::MAX));
    let name: Vec<u8> = b"alternative/".iter().copied().chain(members).collect();
    Ownership {
        id: Uuid::new_v5(&claim.target, &name),
        task: Task::Fit { params: fitted.params.clone(), from: None },
        ..claim.ownership()
    }
}

impl Store {
    /// Those whose maps are still there; `None` until a search has finished.
    pub async fn alternatives(&self, map: Uuid) -> Result<Option<Vec<Alternative>>> {
        let Some(all) = self.map(map).await?.alternatives.clone() else { return Ok(None) };
        let mut left = Vec::new();
        for alternative in all {
            if if_found(self.map(alternative.map).await)?.is_some() {
                left.push(alternative);
            }
        }
        Ok(Some(left))
    }

    /// Answers whether this call ended the job.
    pub async fn finish_with_alternatives(
        &self,
        claim: &Claim,
        found: &[(NewMap, Division)],
    ) -> Result<bool> {
        let (mut rows, mut listed) = (Vec::new(), Vec::new());
        for (new, division) in found {
            let owner = ownership(claim, new);
            listed.push(Alternative { map: owner.id, division: division.clone() });
            self.put_map(new, owner.clone()).await?;
            rows.push((owner, new.map.clone(), new.blob));
        }
        let (store, claim) = (self.clone(), claim.clone());
        let outcome = uninterrupted(async move {
            let changing = store.0.map_rows.change().await;
            let Some(mut transaction) = store.succeed(&claim).await? else { return Ok(false) };
            for (owner, map, blob) in &rows {
                if if_found(transaction.map(owner.id).await)?.is_none() {
                    transaction.add_map(owner, &map.fitted, *blob).await?;
                }
            }
            let select = "SELECT details FROM maps WHERE id = $1";
            let source = transaction.run(select, params![claim.target]).await?;
            let source = source.first().ok_or_else(|| Failure::not_found("map", claim.target))?;
            let details = Details { alternatives: Some(listed), ..source.json("details")? };
            let update = "UPDATE maps SET details = $2 WHERE id = $1";
            transaction.run(update, params![claim.target, json(&details)?]).await?;
            store.commit_rows(transaction, claim.network, changing).await.map(|()| true)
        })
        .await;
        for (new, _) in found {
            self.discard(new.blob, outcome.as_ref().err()).await;
        }
        outcome
    }
}
