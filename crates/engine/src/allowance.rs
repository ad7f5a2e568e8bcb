//! Lets the server stop a question in mid-computation: when its client has left, or when its answer
//! grows too large.
//!
//! A question is plain code spread over rayon's threads. A stop unwinds it from the next [`check`] or
//! [`spend`], so that nothing between has to pass an error on. On other threads both do nothing.

use std::any::Any;
use std::cell::OnceCell;
use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

/// Of an answer that is held in memory.
pub const ANSWER_BYTES: usize = 64 << 20;

thread_local! {
    static CURRENT: OnceCell<Arc<Allowance>> = const { OnceCell::new() };
}

#[derive(Default)]
pub struct Allowance {
    is_withdrawn: AtomicBool,
    spent: AtomicUsize,
}

#[derive(Clone, Copy)]
pub enum Stop {
    Withdrawn,
    Overspent,
}

impl Allowance {
    pub fn govern_this_thread(self: Arc<Self>) {
        CURRENT.with(|current| drop(current.set(self)));
    }

    pub fn withdraw(&self) {
        self.is_withdrawn.store(true, Relaxed);
    }

    /// For the next question.
    pub fn renew(&self) {
        self.is_withdrawn.store(false, Relaxed);
        self.spent.store(0, Relaxed);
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
    if CURRENT.with(|current| current.get().is_some_and(|it| it.is_withdrawn.load(Relaxed))) {
        resume_unwind(Box::new(Stop::Withdrawn));
    }
}

/// Counts bytes that are copied into the answer. Users' texts can be of any length.
pub fn spend(bytes: usize) {
    check();
    let before = CURRENT.with(|current| current.get().map(|it| it.spent.fetch_add(bytes, Relaxed)));
    if before.is_some_and(|before| before + bytes > ANSWER_BYTES) {
        resume_unwind(Box::new(Stop::Overspent));
    }
}
