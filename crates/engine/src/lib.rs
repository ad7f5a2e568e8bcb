//! Finds the roles in a network, and answers questions about them.
//!
//! All of it is plain and synchronous, with no I/O. `docs/architecture.md` describes the modules.

pub mod answer_guard;
pub mod fit;
pub mod links;
pub mod map;
pub mod model;
pub mod wording;
