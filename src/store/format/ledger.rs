//! A ledger as one tensor of JSON.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::container::{Damage, Encoded, Reader, Writer};
use crate::store::Result;
use crate::store::tables::Cells;

const KIND: &str = "ledger";

/// All the rows about one network, as of one moment. Times are microseconds since 1970.
#[derive(Serialize, Deserialize)]
pub struct Ledger {
    pub network: Uuid,
    /// When a user last changed one of them.
    pub changed_at: i64,
    pub written_at: i64,
    /// By table.
    pub rows: BTreeMap<String, Vec<Cells>>,
}

pub fn encode_ledger(ledger: &Ledger) -> Result<Encoded> {
    let mut writer = Writer::default();
    writer.json("ledger", ledger)?;
    writer.finish(KIND)
}

pub fn decode_ledger(bytes: &[u8]) -> Result<Ledger, Damage> {
    Reader::open(bytes, KIND)?.json("ledger")
}
