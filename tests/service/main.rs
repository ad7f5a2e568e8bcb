//! Tests of the real binary, a file per topic. They share one target, since each costs a link.

mod access;
mod app;
mod errors;
mod jobs;
mod lifecycle;
mod maps;
mod networks;
mod observability;
mod reply;
