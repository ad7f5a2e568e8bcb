//! netland turns a network into a map of the roles that its nodes play.
//!
//! The supported interfaces are the HTTP API and the command line, so the library exposes [`run`]
//! alone. `docs/architecture.md` describes the modules.

mod cli;
mod export;
mod http;
mod jobs;
mod settings;
mod store;
mod web;

pub use cli::run;
