//! A map's history as tensors.

use netland_engine::model::{Calendar, Change, FitParams, History};

use crate::store::Result;
use crate::store::format::container::{Damage, Reader, Writer};

pub fn write_history(writer: &mut Writer, history: &History) -> Result<()> {
    let (changes, shape) = (history.changes.iter(), [history.changes.len()]);
    writer.vector("history.offsets", &history.offsets);
    writer.vector("history.periods", &history.periods);
    writer.vector("history.landmarks", &history.landmarks);
    writer.vector("history.change_rate", &[history.change_rate]);
    writer.tensor("changes.nodes", &shape, changes.clone().map(|change| change.node));
    writer.tensor("changes.appearances", &shape, changes.clone().map(|change| change.appearance));
    writer.tensor("changes.log_doubts", &shape, changes.map(|change| change.log_doubt));
    writer.json("history.calendar", &history.calendar)
}

pub fn read_history(reader: &Reader<'_>) -> Result<Option<History>, Damage> {
    if !reader.has("history.calendar") {
        return Ok(None);
    }
    let places = reader.values("changes.nodes")?.zip(reader.values("changes.appearances")?);
    let changes = places.zip(reader.values("changes.log_doubts")?);
    let change_rate = reader.values("history.change_rate")?.next();
    let Calendar { edges, unit, .. } = reader.json("history.calendar")?;
    Ok(Some(History {
        calendar: Calendar::new(edges, unit, reader.json::<FitParams>("params")?.period),
        offsets: reader.vector("history.offsets")?,
        periods: reader.vector("history.periods")?,
        landmarks: reader.vector("history.landmarks")?,
        changes: changes
            .map(|((node, appearance), log_doubt)| Change { node, appearance, log_doubt })
            .collect(),
        change_rate: change_rate.ok_or_else(|| Damage::in_part("history.change_rate"))?,
    }))
}
