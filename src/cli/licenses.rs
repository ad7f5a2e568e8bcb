//! `netland licenses`: the terms of netland and of all that is built into it.

use std::io::Write;

use super::Outcome;

/// `build.rs` gathers it.
const NOTICES: &str = include_str!(concat!(env!("OUT_DIR"), "/notices.txt"));

pub fn run() -> Outcome {
    Ok(std::io::stdout().write_all(NOTICES.as_bytes())?)
}
