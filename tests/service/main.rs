//! Tests of the real binary, a file per topic. They share one target, since each costs a link.

mod access;
mod alternatives;
mod app;
mod atlas;
#[cfg(feature = "cluster")]
mod cluster;
mod conditions;
mod durability;
mod errors;
mod everything;
mod exports;
mod jobs;
mod kept_work;
mod large_answers;
mod licenses;
mod lifecycle;
mod links;
mod maps;
mod networks;
mod observability;
mod openapi;
mod questions;
mod recovery;
mod reply;
mod revisions;
mod scope;
mod shares;
mod steering;
mod time;
mod updates;
mod users;
