//! The tables, and the steps that bring a database up to the present format.

use uuid::Uuid;

use super::database::{Database, Transaction};
use super::dialect::Dialect;
use super::row::params;
use super::{FORMAT, OpenError};

/// Entry `n` takes a database from format `n` to `n + 1`. Never edit one that has been released.
const MIGRATIONS: [&[&str]; FORMAT as usize] = [FORMAT_1, FORMAT_2, FORMAT_3];

/// Times are microseconds since 1970.
const FORMAT_1: &[&str] = &[
    "CREATE TABLE networks (
        id TEXT PRIMARY KEY,
        created_at BIGINT NOT NULL,
        blob_id TEXT NOT NULL,
        details TEXT NOT NULL
    )",
    "CREATE INDEX networks_by_age ON networks (created_at)",
    // `root` is the fitted map at the top of a tree of zooms, itself included.
    "CREATE TABLE maps (
        id TEXT PRIMARY KEY,
        network TEXT NOT NULL REFERENCES networks (id),
        root TEXT NOT NULL,
        landmarks BIGINT NOT NULL,
        created_at BIGINT NOT NULL,
        blob_id TEXT NOT NULL,
        details TEXT NOT NULL,
        labels TEXT NOT NULL,
        trust TEXT
    )",
    "CREATE INDEX maps_by_age ON maps (created_at)",
    "CREATE INDEX maps_by_network ON maps (network, created_at)",
    "CREATE INDEX maps_by_root ON maps (root)",
    // `source` is the map that a job reads, and `target` the one that it makes or assesses.
    // `attempt` only rises, and guards every write; `tries` leaves out graceful stops.
    "CREATE TABLE jobs (
        id TEXT PRIMARY KEY,
        network TEXT NOT NULL,
        source TEXT,
        target TEXT NOT NULL,
        lane TEXT NOT NULL,
        task TEXT NOT NULL,
        memory BIGINT NOT NULL,
        status TEXT NOT NULL,
        stage TEXT NOT NULL,
        fraction DOUBLE PRECISION NOT NULL,
        error TEXT,
        attempt BIGINT NOT NULL,
        tries BIGINT NOT NULL,
        lease_until BIGINT,
        created_at BIGINT NOT NULL,
        started_at BIGINT,
        finished_at BIGINT
    )",
    "CREATE INDEX jobs_by_age ON jobs (created_at)",
    "CREATE INDEX jobs_by_status ON jobs (status, lane, created_at)",
    "CREATE INDEX jobs_by_end ON jobs (finished_at)",
];

const FORMAT_2: &[&str] = &[
    // Blobs whose rows were deleted, until they are gone too.
    "CREATE TABLE deleted_blobs (blob_id TEXT NOT NULL)",
    // Both are null until the map has an atlas.
    "ALTER TABLE maps ADD COLUMN atlas_blob TEXT",
    "ALTER TABLE maps ADD COLUMN region_labels TEXT",
];

const FORMAT_3: &[&str] = &[
    // The blob that copies the network's rows, and when a user last changed one of them.
    "ALTER TABLE networks ADD COLUMN ledger_blob TEXT",
    "ALTER TABLE networks ADD COLUMN changed_at BIGINT NOT NULL DEFAULT 0",
    // The names and notes of an earlier atlas for which this map's has no region.
    "ALTER TABLE maps ADD COLUMN lost_labels TEXT",
    // Null until the map's links are learned.
    "ALTER TABLE maps ADD COLUMN links_blob TEXT",
    // Wherever a column names a user, null is the administrator.
    "ALTER TABLE networks ADD COLUMN owner TEXT",
    "CREATE INDEX networks_by_owner ON networks (owner)",
    // The network and the map that a series of updates began with. Null is the row's own id, and edition 0.
    "ALTER TABLE networks ADD COLUMN family TEXT",
    "ALTER TABLE maps ADD COLUMN line TEXT",
    "ALTER TABLE maps ADD COLUMN edition BIGINT",
    "CREATE INDEX maps_by_line ON maps (line, edition)",
    // The share that asked for a zoom. Its job's `author` is then the owner, whose turn it takes.
    "ALTER TABLE maps ADD COLUMN share TEXT",
    "CREATE INDEX maps_by_share ON maps (share)",
    "ALTER TABLE jobs ADD COLUMN owner TEXT",
    "ALTER TABLE jobs ADD COLUMN author TEXT",
    "ALTER TABLE jobs ADD COLUMN share TEXT",
    "CREATE INDEX jobs_by_share ON jobs (share)",
    "CREATE INDEX jobs_by_turn ON jobs (COALESCE(author, ''), lane, started_at)",
    // A share has a `map`, a `line` and an `edition`.
    "CREATE TABLE keys (
        id TEXT PRIMARY KEY,
        hash TEXT NOT NULL UNIQUE,
        holder TEXT,
        details TEXT NOT NULL,
        map TEXT,
        line TEXT,
        edition BIGINT,
        created_at BIGINT NOT NULL,
        expires_at BIGINT
    )",
    "CREATE TABLE grants (
        id TEXT PRIMARY KEY,
        family TEXT NOT NULL,
        grantee TEXT NOT NULL,
        allows TEXT NOT NULL,
        created_at BIGINT NOT NULL
    )",
    "CREATE INDEX grants_by_family ON grants (family)",
    "CREATE TABLE withdrawn (id TEXT NOT NULL)",
    // Where `blob_id` is a difference: the blobs before it, with commas between.
    "ALTER TABLE networks ADD COLUMN bases TEXT",
    "ALTER TABLE maps ADD COLUMN bases TEXT",
    "ALTER TABLE maps ADD COLUMN atlas_bases TEXT",
    "CREATE INDEX networks_by_family ON networks (family)",
    // The ids of a line's editions all end alike.
    "CREATE INDEX maps_by_ending ON maps (substr(line, 20), edition)",
    // An update's line, and the blob of what was sent.
    "ALTER TABLE jobs ADD COLUMN line TEXT",
    "ALTER TABLE jobs ADD COLUMN blob_id TEXT",
    "CREATE INDEX jobs_by_line ON jobs (line, status)",
    "CREATE INDEX jobs_by_blob ON jobs (blob_id)",
];

pub struct Migrated {
    /// It is made once, and names the store's place among the blobs.
    pub store: Uuid,
    /// Whether the tables were there, in an earlier format.
    pub was_older: bool,
}

pub async fn migrate(database: &Database) -> Result<Migrated, OpenError> {
    let mut transaction = database.begin().await?;
    if database.dialect == Dialect::Postgres {
        // Replicas that start together take turns. The key is "netland" in ASCII.
        let lock = "SELECT 1 FROM pg_advisory_xact_lock(31073750752521828)";
        transaction.run(lock, params![]).await?;
    }
    let migrated = migrate_within(&mut transaction).await?;
    transaction.commit().await?;
    Ok(migrated)
}

pub async fn migrate_within(transaction: &mut Transaction) -> Result<Migrated, OpenError> {
    let create = "CREATE TABLE IF NOT EXISTS store (id TEXT NOT NULL, format BIGINT NOT NULL)";
    transaction.run(create, params![]).await?;
    let (id, format) = match transaction.run("SELECT * FROM store", params![]).await?.first() {
        Some(row) => (row.id("id")?, row.count("format")?),
        None => (Uuid::new_v4(), 0),
    };
    let Some(missing) = MIGRATIONS.get(format..) else {
        return Err(OpenError::newer_format("The database", format as u32));
    };
    if !missing.is_empty() {
        for statement in missing.concat() {
            transaction.run(statement, params![]).await?;
        }
        transaction.run("DELETE FROM store", params![]).await?;
        transaction.run("INSERT INTO store VALUES ($1, $2)", params![id, FORMAT]).await?;
    }
    Ok(Migrated { store: id, was_older: format > 0 && !missing.is_empty() })
}
