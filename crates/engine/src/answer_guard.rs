//! Lets the server stop an answer in mid-computation: when its client has left, or when it
//! grows too large.
//!
//! An answer is plain code spread over rayon's threads. A stop unwinds it from the next [`check`] or
//! [`count_bytes`], so that nothing between has to pass an error on. On other threads both do nothing.

use std::any::Any;
use std::cell::OnceCell;
use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

/// Of an answer that is held in memory.
pub const ANSWER_BYTES: usize = 64 << 20;

thread_local! {
    static CURRENT: OnceCell<Arc<AnswerGuard>> = const { OnceCell::new() };
}

#[derive(Default)]
pub struct AnswerGuard {
    is_canceled: AtomicBool,
    bytes: AtomicUsize,
}

#[derive(Clone, Copy)]
pub enum Stop {
    Canceled,
    TooLarge,
}

impl AnswerGuard {
    pub fn guard_this_thread(self: Arc<Self>) {
        CURRENT.with(|current| drop(current.set(self)));
    }

    pub fn cancel(&self) {
        self.is_canceled.store(true, Relaxed);
    }

    /// For the next answer.
    pub fn reset(&self) {
        self.is_canceled.store(false, Relaxed);
        self.bytes.store(0, Relaxed);
    }
}

impl Stop {
    /// `None` for a real panic.
    pub fn behind(unwound: &(dyn Any + Send)) -> Option<Self> {
        unwound.downcast_ref().copied()
    }
}

/// Cheap enough to call for each node. Call it with no lock held. A parallel iterator needs
/// `panic_fuse`, or rayon goes on splitting what is left into tasks that each unwind.
#[inline]
pub fn check() {
    if CURRENT.with(|current| current.get().is_some_and(|it| it.is_canceled.load(Relaxed))) {
        resume_unwind(Box::new(Stop::Canceled));
    }
}

/// Counts bytes that are copied into the answer. Users' texts can be of any length.
pub fn count_bytes(bytes: usize) {
    check();
    let before = CURRENT.with(|current| current.get().map(|it| it.bytes.fetch_add(bytes, Relaxed)));
    if before.is_some_and(|before| before + bytes > ANSWER_BYTES) {
        resume_unwind(Box::new(Stop::TooLarge));
    }
}
