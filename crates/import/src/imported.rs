//! What an import gives.

use super::report::Report;
use crate::network::Network;

#[derive(Debug)]
pub struct Imported {
    pub network: Network,
    pub report: Report,
}
