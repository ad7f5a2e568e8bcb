//! How well hidden links were found, as the API shows it.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Which links were hidden: a tenth at `random`, or the `latest` by their times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = LinkHoldout)]
pub enum Holdout {
    Random,
    Latest,
}

/// A plain predictor. It ranks targets by their `degrees`, by those times the lift between the two `roles`, by
/// `shared_neighbors` or `paths_of_three` links (where a busy node on the way counts for less), by the likeness of the `columns`, or,
/// where links have a direction, by whether a link would be a `link_back`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = LinkBaselineName)]
pub enum Baseline {
    Degrees,
    Roles,
    SharedNeighbors,
    PathsOfThree,
    Columns,
    LinkBack,
}

impl Baseline {
    pub const ALL: [Self; 6] = [
        Self::Degrees,
        Self::Roles,
        Self::SharedNeighbors,
        Self::PathsOfThree,
        Self::Columns,
        Self::LinkBack,
    ];

    pub fn phrase(self) -> &'static str {
        match self {
            Self::Degrees => "suggesting the nodes with most links",
            Self::Roles => "going by the landmarks",
            Self::SharedNeighbors => "counting shared neighbours",
            Self::PathsOfThree => "counting paths of three links",
            Self::Columns => "comparing the columns",
            Self::LinkBack => "suggesting a link back",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = LinkBaseline)]
pub struct BaselineScore {
    pub name: Baseline,
    pub recall: f64,
}

/// The tested pairs whose probability was between two bounds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = LinkCalibrationBand)]
pub struct Band {
    pub from: f64,
    pub to: f64,
    /// How many were tested.
    pub pairs: usize,
    /// Their mean probability.
    pub predicted: f64,
    /// The part of them that were hidden links.
    pub observed: f64,
}

/// With `by_degrees_only`, nothing did clearly better than suggesting the nodes with most links.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = LinkVerdict)]
pub enum Predictability {
    Predictable,
    ByDegreesOnly,
    Unpredictable,
}

/// How well links that were hidden were found again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct LinkReport {
    pub verdict: Predictability,
    /// The verdict and its figures in plain sentences.
    pub summary: String,
    /// What a `probability` is the probability of.
    pub probability_means: String,
    pub holdout: Holdout,
    /// The hidden links, as a part of those that were kept.
    pub hidden_share: f64,
    /// How often a node that had lost links was given ten suggestions.
    pub tests: usize,
    /// The mean part of such a node's hidden links that its ten suggestions held. More than ten links count as ten.
    pub recall: f64,
    /// The standard error of `recall`.
    pub recall_error: f64,
    /// The recall of ten nodes drawn at random.
    pub chance: f64,
    /// The best first.
    pub baselines: Vec<BaselineScore>,
    /// Whether the probabilities of the candidates came true.
    pub calibration: Vec<Band>,
}
