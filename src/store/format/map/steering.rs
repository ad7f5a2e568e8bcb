//! A map's pins, suspects and questions as tensors.

use netland_engine::model::{PinSource, Steering, Suspect};

use super::matrix;
use crate::store::format::container::{Damage, Reader, Writer};

/// By their stored codes.
const SOURCES: [Option<PinSource>; 3] = [None, Some(PinSource::Node), Some(PinSource::Column)];

pub fn write_steering(writer: &mut Writer, steering: &Steering) {
    let Steering { pins, defines_landmarks, suspects, questions, unmatched, confusion } = steering;
    let code = |pin| SOURCES.iter().position(|source| source == pin).unwrap_or(0) as u8;
    writer.tensor("pins", &[pins.len()], pins.iter().map(code));
    writer.vector("pins.define_landmarks", &[u8::from(*defines_landmarks)]);
    let shape = [suspects.len()];
    writer.tensor("suspects.nodes", &shape, suspects.iter().map(|suspect| suspect.node));
    writer.tensor("suspects.likelier", &shape, suspects.iter().map(|suspect| suspect.likelier));
    writer.tensor("suspects.confidence", &shape, suspects.iter().map(|suspect| suspect.confidence));
    writer.vector("questions", questions);
    writer.vector("pins.unmatched", unmatched);
    if let Some(confusion) = confusion {
        writer.tensor("pins.confusion", confusion.shape(), confusion.iter().copied());
    }
}

pub fn read_steering(reader: &Reader<'_>) -> Result<Steering, Damage> {
    let source =
        |code: u8| SOURCES.get(usize::from(code)).copied().ok_or_else(|| Damage::in_part("pins"));
    let verdicts = reader.values("suspects.likelier")?.zip(reader.values("suspects.confidence")?);
    let suspects = reader.values("suspects.nodes")?.zip(verdicts);
    Ok(Steering {
        pins: reader.values("pins")?.map(source).collect::<Result<_, _>>()?,
        defines_landmarks: reader.vector::<u8>("pins.define_landmarks")? == [1],
        suspects: suspects
            .map(|(node, (likelier, confidence))| Suspect { node, likelier, confidence })
            .collect(),
        questions: reader.vector("questions")?,
        unmatched: (reader.has("pins.unmatched").then(|| reader.vector("pins.unmatched")))
            .transpose()?
            .unwrap_or_default(),
        confusion: reader
            .has("pins.confusion")
            .then(|| matrix(reader, "pins.confusion"))
            .transpose()?,
    })
}
