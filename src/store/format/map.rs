//! A map as tensors: θ, and JSON for all that was learned with it.

mod history;
mod patch;
mod steering;

use ndarray::{Array1, Array2};
use netland_engine::map::Move;
use netland_engine::model::{Fitted, SavedModel, Theta};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::container::{Damage, Element, Encoded, Reader, Writer};
use super::earlier::or_empty;
use crate::store::{Moves, Result, StoredMap, Task};
use history::{read_history, write_history};
pub use patch::{Patching, decode_patch, encode_patch};
use steering::{read_steering, write_steering};

const KIND: &str = "map";
const NO_LANDMARK: u8 = u8::MAX;

/// What a map's row is made from. The blob has it too, so that a lost row can be made again.
#[derive(Clone, Serialize, Deserialize)]
pub struct Ownership {
    pub id: Uuid,
    pub network: Uuid,
    pub task: Task,
    /// Microseconds since 1970.
    pub stored_at: i64,
    #[serde(default)]
    pub author: Option<String>,
    /// The share that asked for it.
    #[serde(default)]
    pub share: Option<Uuid>,
}

/// A map's blob, but for its ownership and checksum. It is cheap to clone.
#[derive(Clone)]
pub struct MapDraft(Writer);

impl MapDraft {
    pub fn seal(mut self, ownership: &Ownership) -> Result<Encoded> {
        self.0.json("ownership", ownership)?;
        self.0.finish(KIND)
    }
}

/// `None` for a map that was stored in format 1.
pub fn decode_ownership(bytes: &[u8]) -> Result<Option<Ownership>, Damage> {
    let reader = Reader::open(bytes, KIND)?;
    reader.has("ownership").then(|| reader.json("ownership")).transpose()
}

pub fn encode_map(map: &StoredMap) -> Result<MapDraft> {
    write_map(map).map(MapDraft)
}

fn write_map(map: &StoredMap) -> Result<Writer> {
    let Fitted { theta, model, encoding, params, report, confidence, steering, history } =
        &map.fitted;
    let mut writer = Writer::default();
    writer.shaped("X", theta.x.shape(), theta.x.as_slice().expect("X is row-major"));
    writer.tensor("R", theta.r.shape(), theta.r.iter().copied());
    writer.tensor("W", theta.w.shape(), theta.w.iter().copied());
    writer.tensor("b", theta.b.shape(), theta.b.iter().copied());
    writer.vector("background", &[theta.background]);
    writer.json("model.weights", &model.weights)?;
    let runners_up = model.runners_up.as_flattened().iter().copied();
    writer.tensor("model.runners_up", &[model.runners_up.len(), 2], runners_up);
    writer.json("encoding", encoding)?;
    writer.json("params", params)?;
    writer.json("report", report)?;
    writer.json("summary", &map.summary)?;
    if let Some(moves) = &map.moves {
        write_moves(&mut writer, moves)?;
    }
    writer.vector("confidence", confidence);
    if let Some(steering) = steering {
        write_steering(&mut writer, steering);
    }
    if let Some(history) = history {
        write_history(&mut writer, history)?;
    }
    Ok(writer)
}

pub fn decode_map(bytes: &[u8]) -> Result<StoredMap, Damage> {
    read_map(&Reader::open(bytes, KIND)?)
}

fn read_map(reader: &Reader<'_>) -> Result<StoredMap, Damage> {
    let theta = Theta {
        x: matrix(reader, "X")?,
        r: matrix(reader, "R")?,
        w: matrix(reader, "W")?,
        b: Array1::from(reader.vector::<f64>("b")?),
        background: scalar(reader, "background")?,
    };
    let fitted = Fitted {
        theta,
        model: or_empty(reader, "model.weights", || read_model(reader))?,
        encoding: reader.json("encoding")?,
        params: reader.json("params")?,
        report: reader.json("report")?,
        history: read_history(reader)?,
        confidence: or_empty(reader, "confidence", || reader.vector("confidence"))?,
        steering: reader.has("pins").then(|| read_steering(reader)).transpose()?,
    };
    let moves = reader.has("moves.nodes").then(|| read_moves(reader)).transpose()?;
    Ok(StoredMap { fitted, summary: reader.json("summary")?, moves })
}

fn read_model(reader: &Reader<'_>) -> Result<SavedModel, Damage> {
    let runners_up = reader.vector::<u8>("model.runners_up")?.as_chunks().0.to_vec();
    Ok(SavedModel { weights: reader.json("model.weights")?, runners_up })
}

fn matrix<T: Element>(reader: &Reader<'_>, name: &str) -> Result<Array2<T>, Damage> {
    let &[rows, columns] = reader.shape(name) else { return Err(Damage::in_part(name)) };
    Array2::from_shape_vec((rows, columns), reader.vector(name)?).map_err(|_| Damage::in_part(name))
}

fn scalar<T: Element>(reader: &Reader<'_>, name: &str) -> Result<T, Damage> {
    reader.values(name)?.next().ok_or_else(|| Damage::in_part(name))
}

fn write_moves(writer: &mut Writer, Moves { matched, moved, earlier_names }: &Moves) -> Result<()> {
    let byte = |landmark: Option<usize>| landmark.map_or(NO_LANDMARK, |index| index as u8);
    let shape = [moved.len()];
    writer.vector("moves.matched", &[*matched as u64]);
    writer.tensor("moves.nodes", &shape, moved.iter().map(|step| step.node as u32));
    writer.tensor("moves.from", &shape, moved.iter().map(|step| byte(step.from)));
    writer.tensor("moves.to", &shape, moved.iter().map(|step| byte(step.to)));
    writer.json("moves.names", earlier_names)
}

fn read_moves(reader: &Reader<'_>) -> Result<Moves, Damage> {
    let landmark = |byte: u8| (byte != NO_LANDMARK).then_some(usize::from(byte));
    let ends = reader.values("moves.from")?.zip(reader.values("moves.to")?);
    let moved = reader.values::<u32>("moves.nodes")?.zip(ends).map(|(node, (from, to))| Move {
        node: node as usize,
        from: landmark(from),
        to: landmark(to),
    });
    let names = reader.has("moves.names").then(|| reader.json("moves.names")).transpose()?;
    Ok(Moves {
        matched: scalar::<u64>(reader, "moves.matched")? as usize,
        moved: moved.collect(),
        earlier_names: names.unwrap_or_default(),
    })
}
