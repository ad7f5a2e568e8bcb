//! What an import gives.

use netland_network::Network;

use super::report::Report;

#[derive(Debug)]
pub struct Imported {
    pub network: Network,
    pub report: Report,
}
