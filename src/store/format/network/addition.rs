//! An update as tensors: as it was sent, while its job waits, and as what it added to a network.

use netland_network::{Addition, Link, Update};
use serde::{Deserialize, Serialize};

use super::{
    ColumnOutline, RecordsOutline, read_columns, read_network, read_records, write_columns,
    write_network, write_records,
};
use crate::store::Result;
use crate::store::format::container::{Damage, Encoded, Reader, Writer};

const SENT: &str = "update";
const ADDED: &str = "addition";

#[derive(Serialize, Deserialize)]
struct Outline {
    columns: Vec<ColumnOutline>,
    records: Option<RecordsOutline>,
}

/// `notes` say how it was read.
pub fn encode_update(update: &Update, notes: &Vec<String>) -> Result<Encoded> {
    let mut writer = write_network(&update.network)?;
    writer.vector("described", &update.described);
    writer.json("notes", notes)?;
    writer.finish(SENT)
}

pub fn decode_update(bytes: &[u8]) -> Result<(Update, Vec<String>), Damage> {
    let reader = Reader::open(bytes, SENT)?;
    let update = Update { network: read_network(&reader)?, described: reader.vector("described")? };
    Ok((update, reader.json("notes")?))
}

pub fn encode_addition(addition: &Addition) -> Result<Encoded> {
    let (mut writer, links, shape) =
        (Writer::default(), addition.links.iter(), [addition.links.len()]);
    writer.texts("ids", &addition.ids);
    writer.tensor("links.sources", &shape, links.clone().map(|link| link.source));
    writer.tensor("links.targets", &shape, links.clone().map(|link| link.target));
    if links.clone().any(|link| link.weight != 1.0) {
        writer.tensor("links.weights", &shape, links.map(|link| link.weight));
    }
    writer.vector("rows", &addition.rows);
    let columns = write_columns(&mut writer, &addition.columns);
    let records = addition.records.as_ref().map(|records| write_records(&mut writer, records));
    writer.json("outline", &Outline { columns, records })?;
    writer.finish(ADDED)
}

pub fn decode_addition(bytes: &[u8]) -> Result<Addition, Damage> {
    let reader = Reader::open(bytes, ADDED)?;
    let outline: Outline = reader.json("outline")?;
    let pairs = reader.values("links.sources")?.zip(reader.values("links.targets")?);
    let mut links: Vec<Link> =
        pairs.map(|(source, target)| Link { source, target, weight: 1.0 }).collect();
    if reader.has("links.weights") {
        links
            .iter_mut()
            .zip(reader.values("links.weights")?)
            .for_each(|(link, weight)| link.weight = weight);
    }
    Ok(Addition {
        ids: reader.texts("ids")?,
        links,
        records: outline.records.map(|records| read_records(&reader, records)).transpose()?,
        rows: reader.vector("rows")?,
        columns: read_columns(&reader, outline.columns)?,
    })
}
