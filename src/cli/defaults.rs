//! `netland defaults`: a settings file to start from.

use std::io::Write;

use super::Outcome;
use crate::settings::DEFAULTS;

pub fn run() -> Outcome {
    Ok(std::io::stdout().write_all(DEFAULTS.as_bytes())?)
}
