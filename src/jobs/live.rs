//! What a running job shares with the threads that compute it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use netland_engine::fit::{Progress, Stage};
use netland_engine::map::atlas::{Atlas, Tree};
use netland_engine::map::{MapView, Strength};
use netland_engine::model::Hierarchy;
use tokio::sync::OnceCell;
use uuid::Uuid;

use super::Jobs;
use crate::store::{JobKind, JobProgress, OpenMap, Result, blocking};

/// The rest of a job is summing up and storing.
const COMPUTED: f64 = 0.97;

pub struct Live {
    reached: Mutex<(&'static str, f64)>,
    halted: AtomicBool,
    draft: Mutex<Option<Arc<Draft>>>,
}

/// The levels that an atlas has found so far. They are laid out only if somebody looks.
struct Draft {
    hierarchy: Hierarchy,
    atlas: OnceCell<Option<Arc<Atlas>>>,
}

impl Live {
    pub fn new() -> Self {
        Self {
            reached: Mutex::new(("load", 0.0)),
            halted: AtomicBool::new(false),
            draft: Mutex::default(),
        }
    }

    pub fn progress(&self) -> JobProgress {
        let (stage, fraction) = *self.reached.lock().unwrap_or_else(PoisonError::into_inner);
        JobProgress { stage: stage.to_owned(), fraction }
    }

    pub fn begin_storing(&self) {
        self.reach("store", COMPUTED);
    }

    pub fn halt(&self) {
        self.halted.store(true, Ordering::Relaxed);
    }

    /// The atlas of `map` as far as this job has found it; `None` before its first level.
    async fn draft_atlas(self: Arc<Self>, map: &OpenMap) -> Result<Option<Arc<Atlas>>> {
        let draft = self.draft.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let Some(draft) = draft else { return Ok(None) };
        let (levels, network, map) = (draft.clone(), map.network.clone(), map.stored.clone());
        let lay_out = move || {
            let Hierarchy { parents, leaves } = &levels.hierarchy;
            let tree = Tree::new(parents, leaves, &network.graph);
            let landmarks = MapView::new(&map.fitted, &map.summary, Strength::default()).landmarks;
            let is_canceled = || self.is_canceled();
            Atlas::new(&network, &map.fitted.params, &landmarks, tree, None, &is_canceled)
                .map(Arc::new)
        };
        draft.atlas.get_or_try_init(|| blocking(lay_out)).await.cloned()
    }

    /// Threads report out of order, and the fraction must not go back.
    fn reach(&self, stage: &'static str, fraction: f64) {
        let mut reached = self.reached.lock().unwrap_or_else(PoisonError::into_inner);
        *reached = (stage, reached.1.max(fraction).min(COMPUTED));
    }
}

impl Progress for Live {
    fn report(&self, stage: Stage, fraction: f64) {
        self.reach(stage.name(), fraction * COMPUTED);
    }

    fn is_canceled(&self) -> bool {
        self.halted.load(Ordering::Relaxed)
    }

    fn found_level(&self, hierarchy: &Hierarchy) {
        let draft = Draft { hierarchy: hierarchy.clone(), atlas: OnceCell::new() };
        *self.draft.lock().unwrap_or_else(PoisonError::into_inner) = Some(Arc::new(draft));
    }
}

impl Jobs {
    /// The levels that an atlas's job has found, while it runs in this process.
    pub async fn draft_atlas(&self, id: Uuid) -> Result<Option<(OpenMap, Arc<Atlas>)>> {
        let job = self.0.store.job(id).await?;
        let live = self.0.live.get(&id).map(|live| Arc::clone(&live));
        let (JobKind::Atlas, Some(map), Some(live)) = (job.kind, job.source, live) else {
            return Ok(None);
        };
        let map = self.0.store.open_map(map).await?;
        Ok(live.draft_atlas(&map).await?.map(|atlas| (map, atlas)))
    }
}
