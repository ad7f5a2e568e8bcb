//! What a fit, a zoom and a trust check leave behind. All of it is stored.

use netland_network::Encoding;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{EvidenceKind, FitParams, History, SavedModel, Steering, Theta, UpdateReport};

#[derive(Clone, Debug, PartialEq)]
pub struct Fitted {
    pub theta: Theta,
    pub model: SavedModel,
    pub encoding: Encoding,
    /// A zoom carries its parent's.
    pub params: FitParams,
    pub report: FitReport,
    /// Set where the parameters ask for periods.
    pub history: Option<History>,
    /// For each node, the probability of its landmark.
    pub confidence: Vec<f32>,
    /// `None` where no node is pinned.
    pub steering: Option<Steering>,
}

impl Fitted {
    pub fn is_pinned(&self, node: usize) -> bool {
        self.steering.as_ref().is_some_and(|steering| steering.pins[node].is_some())
    }

    /// The probability that a node's landmark is right; `None` if it has none.
    pub fn confidence_of(&self, node: usize) -> Option<f32> {
        let is_placed = self.theta.row(node).iter().any(|&x| x > 0.0);
        is_placed.then(|| if self.is_pinned(node) { 1.0 } else { self.confidence[node] })
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FitReport {
    /// The version of netland that fitted θ.
    pub version: String,
    pub link_log_likelihood: f64,
    pub attribute_log_likelihood: f64,
    pub converged: bool,
    /// The objective after each sweep.
    pub trace: Vec<f64>,
    /// Plain sentences: what was bounded, what stayed empty, and the like.
    pub notes: Vec<String>,
    #[serde(default)]
    pub evidence: Vec<Contribution>,
    /// Set by `landmarks: "auto"`.
    pub selection: Option<Selection>,
    /// For each landmark, the nats that splitting it in two is expected to gain beyond chance;
    /// `None` where it cannot be split.
    pub zoom_gains: Vec<Option<f64>>,
    /// Set by a zoom.
    pub zoom: Option<ZoomReport>,
    /// Set by a correction: what it did, in a sentence.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub step: Option<String>,
    /// Set by an update.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub update: Option<UpdateReport>,
}

/// One thing that the fit used, and how much it counted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Contribution {
    /// A column's name, or else what it is.
    pub name: String,
    pub kind: EvidenceKind,
    /// What its log-likelihood was multiplied by. Below 1 it repeats itself or other evidence, and 0 left it out.
    pub weight: f64,
    /// Its part, from 0 to 1, of all that tells the landmarks apart.
    pub share: f64,
    /// The above in a sentence.
    pub summary: String,
}

/// How `landmarks: "auto"` chose.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Selection {
    pub chosen: usize,
    pub scores: Vec<SelectionScore>,
    /// False when no number of landmarks explains the network better than one.
    pub structure_found: bool,
    /// True when more landmarks than `max_landmarks` would probably explain more.
    pub still_rising: bool,
    /// The above in one sentence.
    pub summary: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct SelectionScore {
    pub landmarks: usize,
    /// Nats gained over one landmark, after paying for the added parameters.
    pub score: f64,
}

/// Landmarks, their parts, and the parts of those.
#[derive(Clone, Debug, PartialEq)]
pub struct Hierarchy {
    /// Each region's parent. The landmarks come first, a parent before its children, and siblings together.
    pub parents: Vec<Option<u32>>,
    /// Each node's finest region; `None` where it has no landmark.
    pub leaves: Vec<Option<u32>>,
}

/// What a zoom changed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ZoomReport {
    /// The child's log-likelihood, of links and attributes, less the parent's.
    pub gain: f64,
    /// The nodes that belonged to other landmarks.
    pub outsiders: usize,
    /// How many of them changed landmark.
    pub outsiders_moved: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Trustworthy,
    Mixed,
    Untrustworthy,
}

/// The outcome of refitting under other seeds with a tenth of the links held out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Trust {
    pub runs: usize,
    /// For each landmark, the mean Jaccard overlap with its best match; null for an empty one.
    pub stability: Vec<Option<f64>>,
    /// How often a held-out link outranks a pair with no link; null with too few links.
    pub auc: Option<f64>,
    /// The same for a guess from degrees alone.
    pub baseline_auc: Option<f64>,
    /// The AUC of the landmarks alone, against pairs whose degrees are like the links'. Chance gives 0.5.
    #[serde(default)]
    pub matched_auc: Option<f64>,
    pub verdict: Verdict,
    /// The verdict and its reason in one sentence.
    pub summary: String,
}

/// Where a warm start with `params` takes the earlier map's nodes to be. One that has no periods of
/// its own goes on from each node's last landmark.
pub fn landmarks_before(earlier: &Fitted, params: &FitParams) -> Vec<Option<u8>> {
    let history = earlier.history.as_ref().filter(|_| params.period_parameter().is_none());
    let last = |node| Some(history?.path(node).next_back()?.1 as u8);
    earlier
        .theta
        .landmarks()
        .into_iter()
        .enumerate()
        .map(|(node, own)| last(node).or(own))
        .collect()
}
