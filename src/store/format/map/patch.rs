//! An updated map as its difference from the one before. It is laid out as a whole map is, but X,
//! the beliefs and the history hold only what has changed, and further tensors say of which nodes.

use ndarray::{Array2, Axis};
use netland_engine::model::{Fitted, History, SavedModel, Theta};

use super::{read_map, write_map};
use crate::store::format::container::{Damage, Encoded, Reader};
use crate::store::{Result, StoredMap};

const KIND: &str = "patch";

/// What is read of one blob.
pub struct Patch {
    changed: StoredMap,
    nodes: usize,
    /// The nodes of the rows of X.
    rows: Vec<u32>,
    /// The nodes of the confidences and the runners-up.
    beliefs: Vec<u32>,
    /// The node of each appearance.
    appearances: Vec<u32>,
}

/// The appearances that are new or have another landmark, and their nodes; `None` if one has gone, or
/// the periods have other numbers.
fn history_changes(earlier: &History, history: &History) -> Option<(History, Vec<u32>)> {
    if !history.calendar.edges.starts_with(&earlier.calendar.edges) {
        return None;
    }
    let (mut nodes, mut periods, mut landmarks) = (Vec::new(), Vec::new(), Vec::new());
    for node in 0..history.offsets.len() - 1 {
        let known = (node + 1 < earlier.offsets.len()).then(|| earlier.path(node));
        let mut known = known.into_iter().flatten().peekable();
        for (period, landmark) in history.path(node) {
            if known.next_if(|then| then.0 == period) != Some((period, landmark)) {
                nodes.push(node as u32);
                periods.push(period as u16);
                landmarks.push(landmark as u8);
            }
        }
        known.next().is_none().then_some(())?;
    }
    let (calendar, changes) = (history.calendar.clone(), history.changes.clone());
    Some((
        History { calendar, offsets: Vec::new(), periods, landmarks, changes, ..*history },
        nodes,
    ))
}

/// `None` where `map` is better stored whole.
pub fn encode_patch(earlier: &Fitted, map: &StoredMap) -> Result<Option<Encoded>> {
    let (now, known, nodes) = (&map.fitted, earlier.theta.x.nrows(), map.fitted.theta.x.nrows());
    // A map of an earlier format has no runners-up, and what else it lacks is made up when it is loaded.
    if now.theta.roles() != earlier.theta.roles() || earlier.model.runners_up.len() != known {
        return Ok(None);
    }
    let differing = |differs: &dyn Fn(usize) -> bool| -> Vec<usize> {
        (0..nodes).filter(|&node| node >= known || differs(node)).collect()
    };
    let rows = differing(&|node| now.theta.row(node) != earlier.theta.row(node));
    let belief = |map: &Fitted, node: usize| (map.confidence[node], map.model.runners_up[node]);
    let beliefs = differing(&|node| belief(now, node) != belief(earlier, node));
    let (history, appearances) = match earlier.history.as_ref().zip(now.history.as_ref()) {
        Some((earlier, history)) => match history_changes(earlier, history) {
            Some((history, nodes)) => (Some(history), nodes),
            None => return Ok(None),
        },
        None => (None, Vec::new()),
    };
    if 2 * rows.len() > nodes {
        return Ok(None);
    }
    let Theta { r, w, b, background, .. } = &now.theta;
    let x = now.theta.x.select(Axis(0), &rows);
    let runners_up = beliefs.iter().map(|&node| now.model.runners_up[node]).collect();
    let fitted = Fitted {
        theta: Theta { x, r: r.clone(), w: w.clone(), b: b.clone(), background: *background },
        model: SavedModel { weights: now.model.weights.clone(), runners_up },
        confidence: beliefs.iter().map(|&node| now.confidence[node]).collect(),
        history,
        encoding: now.encoding.clone(),
        params: now.params.clone(),
        report: now.report.clone(),
        steering: now.steering.clone(),
    };
    let mut writer =
        write_map(&StoredMap { fitted, summary: map.summary.clone(), moves: map.moves.clone() })?;
    writer.vector("patch.nodes", &[nodes as u64]);
    for (name, nodes) in [("patch.rows", rows), ("patch.beliefs", beliefs)] {
        writer.tensor(name, &[nodes.len()], nodes.into_iter().map(|node| node as u32));
    }
    writer.vector("patch.appearances", &appearances);
    writer.finish(KIND).map(Some)
}

pub fn decode_patch(bytes: &[u8]) -> Result<Patch, Damage> {
    let reader = Reader::open(bytes, KIND)?;
    Ok(Patch {
        changed: read_map(&reader)?,
        nodes: super::scalar::<u64>(&reader, "patch.nodes")? as usize,
        rows: reader.vector("patch.rows")?,
        beliefs: reader.vector("patch.beliefs")?,
        appearances: reader.vector("patch.appearances")?,
    })
}

/// A whole map to which patches are applied in turn.
pub struct Patching {
    /// Its X, beliefs and appearances are out of date.
    last: StoredMap,
    x: Vec<f32>,
    confidence: Vec<f32>,
    runners_up: Vec<[u8; 2]>,
    /// Nodes, periods and landmarks. Of two for one node and period, the later holds.
    appearances: Vec<(u32, u16, u8)>,
}

impl Patching {
    pub fn new(mut whole: StoredMap) -> Self {
        let (fitted, mut appearances) = (&mut whole.fitted, Vec::new());
        if let Some(history) = &fitted.history {
            for node in 0..history.offsets.len() - 1 {
                appearances.extend(
                    history.path(node).map(|(period, own)| (node as u32, period as u16, own as u8)),
                );
            }
        }
        Self {
            x: std::mem::take(&mut fitted.theta.x).into_raw_vec_and_offset().0,
            confidence: std::mem::take(&mut fitted.confidence),
            runners_up: std::mem::take(&mut fitted.model.runners_up),
            appearances,
            last: whole,
        }
    }

    pub fn apply(&mut self, Patch { changed, nodes, rows, beliefs, appearances }: Patch) {
        let (fitted, roles) = (&changed.fitted, changed.fitted.theta.roles());
        self.x.resize(nodes * roles, 0.0);
        self.confidence.resize(nodes, 0.0);
        self.runners_up.resize(nodes, [0; 2]);
        for (row, node) in rows.into_iter().enumerate() {
            self.x[node as usize * roles..][..roles].copy_from_slice(fitted.theta.row(row));
        }
        for (row, node) in beliefs.into_iter().enumerate() {
            self.confidence[node as usize] = fitted.confidence[row];
            self.runners_up[node as usize] = fitted.model.runners_up[row];
        }
        if let Some(history) = &fitted.history {
            let own = appearances.into_iter().zip(&history.periods).zip(&history.landmarks);
            self.appearances
                .extend(own.map(|((node, &period), &landmark)| (node, period, landmark)));
        }
        self.last = changed;
    }

    pub fn finish(self) -> StoredMap {
        let Self { mut last, x, confidence, runners_up, mut appearances } = self;
        let (fitted, nodes) = (&mut last.fitted, confidence.len());
        fitted.theta.x =
            Array2::from_shape_vec((nodes, fitted.theta.roles()), x).expect("a row for each node");
        (fitted.confidence, fitted.model.runners_up) = (confidence, runners_up);
        if let Some(history) = &mut fitted.history {
            appearances.sort_by_key(|&(node, period, _)| (node, period));
            (history.offsets, history.periods, history.landmarks) =
                (vec![0; nodes + 1], Vec::new(), Vec::new());
            for versions in appearances.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
                let (node, period, landmark) = versions[versions.len() - 1];
                history.offsets[node as usize + 1] += 1;
                history.periods.push(period);
                history.landmarks.push(landmark);
            }
            (0..nodes).for_each(|node| history.offsets[node + 1] += history.offsets[node]);
        }
        last
    }
}
