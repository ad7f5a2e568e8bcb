//! Computes answers about maps, so that none holds up those about another map, and none outlasts its
//! client.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use netland_engine::answer_guard::{ANSWER_BYTES, AnswerGuard, Stop};
use rayon::{ThreadPool, ThreadPoolBuilder};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, SemaphorePermit, oneshot};
use uuid::Uuid;

use super::offload::ANSWERS;
use super::problem::{Problem, Reply};

/// A quarter of all turns.
const TURNS_OF_A_MAP: usize = 4;
const MOST_THREADS: usize = 16;

static MAP_TURNS: Mutex<BTreeMap<Uuid, Weak<Semaphore>>> = Mutex::new(BTreeMap::new());
static IDLE_CREWS: Mutex<Vec<Arc<Crew>>> = Mutex::new(Vec::new());

/// The threads of one answer. In a shared pool, a quick answer would wait for a slow one's tasks.
struct Crew {
    pool: ThreadPool,
    guard: Arc<AnswerGuard>,
}

/// It ends when both the work and the request have.
struct Turn {
    crew: Arc<Crew>,
    _permits: (OwnedSemaphorePermit, SemaphorePermit<'static>),
}

/// A request is dropped when its client leaves.
struct Waiting(Arc<Turn>);

pub async fn ask<T: Send + 'static>(
    map: Uuid,
    work: impl FnOnce() -> Reply<T> + Send + 'static,
) -> Reply<T> {
    let own = turns_of(map).acquire_owned().await.map_err(Problem::internal)?;
    let shared = ANSWERS.acquire().await.map_err(Problem::internal)?;
    let idle = lock(&IDLE_CREWS).pop();
    let crew = idle.map_or_else(Crew::start, Ok)?;
    let waiting = Waiting(Arc::new(Turn { crew, _permits: (own, shared) }));
    let (turn, span) = (Arc::clone(&waiting.0), tracing::Span::current());
    let (sender, receiver) = oneshot::channel();
    waiting.0.crew.pool.spawn(move || {
        let outcome = catch_unwind(AssertUnwindSafe(|| span.in_scope(work)));
        drop(turn);
        let _ = sender.send(outcome);
    });
    receiver.await.map_err(Problem::internal)?.unwrap_or_else(|unwound| {
        Err(match Stop::behind(&*unwound) {
            Some(Stop::TooLarge) => Problem::invalid(format!(
                "The answer would pass {} MiB, since the texts in it are long. Lower `limit`.",
                ANSWER_BYTES >> 20
            )),
            // The panic hook has logged the message and its place.
            _ => Problem::internal("an answer panicked"),
        })
    })
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn turns_of(map: Uuid) -> Arc<Semaphore> {
    let mut maps = lock(&MAP_TURNS);
    maps.get(&map).and_then(Weak::upgrade).unwrap_or_else(|| {
        maps.retain(|_, turns| turns.strong_count() > 0);
        let turns = Arc::new(Semaphore::new(TURNS_OF_A_MAP));
        maps.insert(map, Arc::downgrade(&turns));
        turns
    })
}

impl Crew {
    fn start() -> Reply<Arc<Self>> {
        let guard = Arc::new(AnswerGuard::default());
        let shared = Arc::clone(&guard);
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        let pool = ThreadPoolBuilder::new()
            .num_threads(cores.min(MOST_THREADS))
            .thread_name(|_| "answer".into())
            .start_handler(move |_| Arc::clone(&shared).guard_this_thread());
        Ok(Arc::new(Self { pool: pool.build().map_err(Problem::internal)?, guard }))
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        self.crew.guard.reset();
        lock(&IDLE_CREWS).push(Arc::clone(&self.crew));
    }
}

impl Drop for Waiting {
    fn drop(&mut self) {
        self.0.crew.guard.cancel();
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use rayon::prelude::*;
    use tokio::sync::mpsc;

    use super::*;
    use netland_engine::answer_guard;

    #[tokio::test]
    async fn endless_answers_hold_up_only_their_own_map_and_end_with_their_clients() {
        let (busy, (started, mut starts)) = (Uuid::new_v4(), mpsc::unbounded_channel());
        let endless = |_| {
            let started = started.clone();
            tokio::spawn(ask(busy, move || {
                started.send(()).unwrap();
                (0..u64::MAX).into_par_iter().panic_fuse().for_each(|_| {
                    answer_guard::check();
                    std::thread::sleep(Duration::from_millis(1));
                });
                Ok(())
            }))
        };
        let clients: Vec<_> = (0..40).map(endless).collect();
        let sum =
            || Ok((0..100_u32).into_par_iter().inspect(|_| answer_guard::check()).sum::<u32>());
        let scene = async {
            for _ in 0..TURNS_OF_A_MAP {
                starts.recv().await;
            }
            assert_eq!(ask(Uuid::new_v4(), sum).await.unwrap(), 4950);
            clients.iter().for_each(|client| client.abort());
            assert_eq!(ask(busy, sum).await.unwrap(), 4950);
        };
        tokio::time::timeout(Duration::from_secs(120), scene).await.unwrap();
    }

    #[tokio::test]
    async fn each_answer_has_its_own_limit() {
        let spend = |bytes| {
            ask(Uuid::nil(), move || {
                answer_guard::count_bytes(bytes);
                Ok(())
            })
        };
        assert_eq!(spend(ANSWER_BYTES + 1).await.unwrap_err().code, "invalid_parameter");
        spend(ANSWER_BYTES).await.unwrap();
        assert_eq!(ask::<()>(Uuid::nil(), || panic!("no")).await.unwrap_err().code, "internal");
    }
}
