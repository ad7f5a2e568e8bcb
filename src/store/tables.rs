//! The tables' columns, for the code that moves whole rows: a copy to another store, and a ledger.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use serde_json::Value;
use uuid::Uuid;

use super::Result;
use super::row::{Param, Row};

/// A row by column. One that it lacks is null.
pub type Cells = BTreeMap<String, Value>;

pub fn id_in(cells: &Cells, column: &str) -> Option<Uuid> {
    cells.get(column)?.as_str()?.parse().ok()
}

/// Of a cell that may list several, with commas between.
pub fn ids_in(cells: &Cells, column: &str) -> Vec<Uuid> {
    let listed = cells.get(column).and_then(Value::as_str).unwrap_or_default();
    listed.split(',').filter_map(|id| id.parse().ok()).collect()
}

/// Every table here has the key `id`, and `created_at`.
pub struct Table {
    pub name: &'static str,
    /// The column that names the row's network, for a table that ledgers copy.
    network: &'static str,
    texts: &'static [&'static str],
    integers: &'static [&'static str],
    reals: &'static [&'static str],
    /// Those of `texts` that name a blob, or several.
    pub blobs: &'static [&'static str],
    statements: OnceLock<Statements>,
}

pub struct Statements {
    /// The oldest first, so that parents come before their children.
    pub select_all: String,
    pub select_of_network: String,
    pub find: String,
    /// Takes [`Table::params`].
    pub upsert: String,
}

/// `ledger_blob` is left out, since each store writes its own ledgers.
pub static NETWORKS: Table = Table {
    name: "networks",
    network: "id",
    texts: &["id", "blob_id", "details", "owner", "family", "bases"],
    integers: &["created_at", "changed_at"],
    reals: &[],
    blobs: &["blob_id", "bases"],
    statements: OnceLock::new(),
};

pub static MAPS: Table = Table {
    name: "maps",
    network: "network",
    texts: &[
        "id",
        "network",
        "root",
        "blob_id",
        "details",
        "labels",
        "trust",
        "atlas_blob",
        "links_blob",
        "region_labels",
        "lost_labels",
        "line",
        "share",
        "bases",
        "atlas_bases",
    ],
    integers: &["landmarks", "created_at", "edition"],
    reals: &[],
    blobs: &["blob_id", "atlas_blob", "links_blob", "bases", "atlas_bases"],
    statements: OnceLock::new(),
};

pub static JOBS: Table = Table {
    name: "jobs",
    network: "network",
    texts: &[
        "id", "network", "source", "target", "lane", "task", "status", "stage", "error", "owner",
        "author", "share", "line", "blob_id",
    ],
    integers: &[
        "memory",
        "attempt",
        "tries",
        "lease_until",
        "created_at",
        "started_at",
        "finished_at",
    ],
    reals: &["fraction"],
    blobs: &["blob_id"],
    statements: OnceLock::new(),
};

pub static KEYS: Table = Table {
    name: "keys",
    network: "NULL",
    texts: &["id", "hash", "holder", "details", "map", "line"],
    integers: &["edition", "created_at", "expires_at"],
    reals: &[],
    blobs: &[],
    statements: OnceLock::new(),
};

pub static GRANTS: Table = Table {
    name: "grants",
    network: "NULL",
    texts: &["id", "family", "grantee", "allows"],
    integers: &["created_at"],
    reals: &[],
    blobs: &[],
    statements: OnceLock::new(),
};

impl Table {
    pub fn sql(&'static self) -> &'static Statements {
        self.statements.get_or_init(|| {
            let (name, columns) = (self.name, [self.texts, self.integers, self.reals].concat());
            let slots: Vec<_> = (1..=columns.len()).map(|slot| format!("${slot}")).collect();
            let changed = columns.iter().filter(|&&column| column != "id");
            let changes: Vec<_> =
                changed.map(|column| format!("{column} = excluded.{column}")).collect();
            Statements {
                select_all: format!("SELECT * FROM {name} ORDER BY created_at"),
                select_of_network: format!(
                    "SELECT * FROM {name} WHERE {} = $1 ORDER BY created_at",
                    self.network
                ),
                find: format!("SELECT id FROM {name} WHERE id = $1"),
                upsert: format!(
                    "INSERT INTO {name} ({}) VALUES ({}) ON CONFLICT (id) DO UPDATE SET {}",
                    columns.join(", "),
                    slots.join(", "),
                    changes.join(", ")
                ),
            }
        })
    }

    pub fn cells(&self, row: &Row) -> Result<Cells> {
        let mut cells = Cells::new();
        for &column in self.texts {
            cells.insert(column.into(), row.get::<Option<String>>(column)?.into());
        }
        for &column in self.integers {
            cells.insert(column.into(), row.get::<Option<i64>>(column)?.into());
        }
        for &column in self.reals {
            cells.insert(column.into(), row.get::<f64>(column)?.into());
        }
        Ok(cells)
    }

    pub fn params(&self, cells: &Cells) -> Vec<Param> {
        let cell = |column: &&str| cells.get(*column).unwrap_or(&Value::Null);
        let texts = self.texts.iter().map(|at| Param::Text(cell(at).as_str().map(str::to_owned)));
        let integers = self.integers.iter().map(|at| Param::Integer(cell(at).as_i64()));
        let reals = self.reals.iter().map(|at| Param::Real(cell(at).as_f64().unwrap_or(0.0)));
        texts.chain(integers).chain(reals).collect()
    }
}
