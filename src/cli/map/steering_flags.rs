//! Pins and merges as flags.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use netland_engine::model::{MergeParams, Pin};

#[derive(clap::Args)]
pub struct SteeringFlags {
    /// Hold a node in the landmark of this name; repeat it for others
    #[arg(long, value_name = "ID=NAME", value_parser = parse_pin)]
    pin: Vec<(String, String)>,
    /// A CSV file of pins: a header, then a node's id and a landmark's name on each line
    #[arg(long, value_name = "FILE")]
    pub pins: Option<PathBuf>,
    /// Join these landmarks, before any zoom; repeat it to merge further
    #[arg(long, value_name = "K,L", value_parser = parse_merge)]
    pub merge: Vec<MergeParams>,
}

/// An id is likelier than a name to hold a `=`.
fn parse_pin(text: &str) -> Result<(String, String), &'static str> {
    let (id, name) =
        text.rsplit_once('=').ok_or("give a node's id and a name, such as ann=managers")?;
    Ok((id.into(), name.into()))
}

fn parse_merge(text: &str) -> Result<MergeParams, &'static str> {
    let landmarks: Result<_, _> = text.split(',').map(|index| index.trim().parse()).collect();
    landmarks
        .map(|landmarks| MergeParams { landmarks })
        .map_err(|_| "give landmarks' indices, such as 1,3")
}

/// A row whose name is blank is an unanswered question.
fn read_pins(path: &Path) -> Result<Vec<(String, String)>, csv::Error> {
    let mut rows: Vec<(String, String)> =
        csv::Reader::from_path(path)?.deserialize().collect::<Result<_, _>>()?;
    rows.retain(|(_, name)| !name.trim().is_empty());
    Ok(rows)
}

impl SteeringFlags {
    pub fn pins(&self) -> Result<BTreeMap<String, Option<Pin>>, String> {
        let mut rows = self.pin.clone();
        if let Some(path) = &self.pins {
            rows.extend(read_pins(path).map_err(|error| {
                let path = path.display();
                format!("Cannot read the pins in {path}: {error}. Give a CSV file whose first two columns are id and name.")
            })?);
        }
        let mut pins = BTreeMap::new();
        for (id, name) in rows {
            let pin = Some(Pin::Name(name));
            if pins.insert(id.clone(), pin.clone()).is_some_and(|earlier| earlier != pin) {
                return Err(format!(
                    "The node {id:?} is pinned to two landmarks; keep one of its pins."
                ));
            }
        }
        Ok(pins)
    }
}
