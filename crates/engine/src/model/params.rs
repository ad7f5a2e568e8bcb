//! What a user may choose about a fit, a zoom and a trust check.

use netland_network::{ColumnKind, Network};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Cut, InvalidParam, MAX_PERIODS, PeriodLength};

pub const MAX_LANDMARKS: usize = 64;
/// The ceiling of every penalty weight. Far below it the penalty already decides everything.
const MAX_PENALTY: f64 = 1e6;

fn require(holds: bool, message: impl FnOnce() -> String) -> Result<(), InvalidParam> {
    if holds { Ok(()) } else { Err(InvalidParam(message())) }
}

fn require_count(name: &str, count: usize, least: usize, most: usize) -> Result<(), InvalidParam> {
    require((least..=most).contains(&count), || {
        format!("`{name}` is {count}; give a whole number from {least} to {most}.")
    })
}

fn require_penalty(name: &str, weight: f64) -> Result<(), InvalidParam> {
    require((0.0..=MAX_PENALTY).contains(&weight), || {
        format!("`{name}` is {weight}; give a number from 0 to {MAX_PENALTY}.")
    })
}

/// K: a number, or `"auto"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LandmarkCount {
    Auto,
    #[serde(untagged)]
    Fixed(usize),
}

/// `paper` runs the published algorithms, as a baseline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Solver {
    #[default]
    Default,
    Paper,
}

impl Solver {
    /// Refuses a parameter that only the default solver has.
    pub fn allow(self, parameter: &str) -> Result<(), InvalidParam> {
        require(self == Self::Default, || {
            format!("The paper's solver has no `{parameter}`; leave out `{parameter}` or `solver`.")
        })
    }

    /// Its defaults for `alpha_r` and `purity`.
    fn penalties(self) -> (f64, f64) {
        match self {
            Self::Default => (0.0, 2.0),
            Self::Paper => (0.2, 0.0),
        }
    }
}

/// `communities` lets a landmark link only to itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Structure {
    #[default]
    Roles,
    Communities,
}

/// `binary` fits whether two nodes are linked. `weights`, the default where weights differ, also
/// reads how heavy each link is, on any scale. `counts` fits the weights as Poisson counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum LinkModel {
    Binary,
    #[default]
    Weights,
    Counts,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FitParams {
    pub landmarks: LandmarkCount,
    pub max_landmarks: usize,
    pub ignore: Vec<String>,
    pub alpha: f64,
    /// Whether the search learns each term's weight, or takes them from `alpha`.
    #[serde(default)]
    pub learn_weights: bool,
    pub alpha_x: f64,
    pub alpha_r: f64,
    pub purity: f64,
    pub solver: Solver,
    pub structure: Structure,
    pub links: LinkModel,
    /// Whether link types count.
    #[serde(default = "always")]
    pub types: bool,
    /// The text columns to fit as words; `None` for those that hold prose.
    #[serde(default)]
    pub text: Option<Vec<String>>,
    /// The column that tells kinds of node apart, or [`NO_COLUMN`]; `None` to have it guessed.
    #[serde(default)]
    pub mode: Option<String>,
    /// The column to name landmarks by.
    #[serde(default)]
    pub name_by: Option<String>,
    /// The column whose known values are pins, or [`NO_COLUMN`].
    #[serde(default)]
    pub pin_column: Option<String>,
    /// The length of the periods through which nodes are followed.
    #[serde(default)]
    pub period: Option<PeriodLength>,
    /// Their number, in place of their length.
    #[serde(default)]
    pub periods: Option<usize>,
    pub seed: u64,
}

/// What `text`, `mode` and `pin_column` take in place of a column's name.
pub const NO_COLUMN: &str = "none";

/// Reads a user's list for [`FitParams::text`].
pub fn text_columns(names: Vec<String>) -> Vec<String> {
    if names == [NO_COLUMN] { Vec::new() } else { names }
}

fn always() -> bool {
    true
}

impl Default for FitParams {
    fn default() -> Self {
        Self::for_solver(Solver::Default)
    }
}

impl FitParams {
    /// The defaults, some of which depend on the solver.
    pub fn for_solver(solver: Solver) -> Self {
        let (alpha_r, purity) = solver.penalties();
        Self {
            landmarks: LandmarkCount::Auto,
            max_landmarks: MAX_LANDMARKS,
            ignore: Vec::new(),
            alpha: 0.5,
            learn_weights: true,
            alpha_x: 0.2,
            alpha_r,
            purity,
            solver,
            structure: Structure::Roles,
            links: LinkModel::Weights,
            types: true,
            text: None,
            mode: None,
            name_by: None,
            pin_column: None,
            period: None,
            periods: None,
            seed: 0,
        }
    }

    /// The most landmarks that the fit may try.
    pub fn most_landmarks(&self) -> usize {
        match self.landmarks {
            LandmarkCount::Auto => self.max_landmarks,
            LandmarkCount::Fixed(count) => count,
        }
    }

    /// The checks that need no network.
    pub fn check(&self) -> Result<(), InvalidParam> {
        require_count("max_landmarks", self.max_landmarks, 1, MAX_LANDMARKS)?;
        require_count("landmarks", self.most_landmarks(), 1, MAX_LANDMARKS)?;
        require((0.0..1.0).contains(&self.alpha), || {
            format!("`alpha` is {}; give a number that is at least 0 and below 1.", self.alpha)
        })?;
        require_penalty("alpha_x", self.alpha_x)?;
        require_penalty("alpha_r", self.alpha_r)?;
        require_penalty("purity", self.purity)?;
        require_count("periods", self.periods.unwrap_or(1), 1, MAX_PERIODS)?;
        require(self.period.is_none() || self.periods.is_none(), || {
            "Both `period` and `periods` are given; give the length or the count.".into()
        })?;
        let mut special =
            self.period_parameter().into_iter().chain((self.purity > 0.0).then_some("purity"));
        special.try_for_each(|parameter| self.solver.allow(parameter))
    }

    /// The name of the parameter that asks for periods, if one does.
    pub fn period_parameter(&self) -> Option<&'static str> {
        self.period.map(|_| "period").or(self.periods.map(|_| "periods"))
    }

    /// `None` if no periods are asked for.
    pub fn cut(&self, network: &Network) -> Result<Option<Cut>, InvalidParam> {
        let cut = |name| Cut::new(network, name, self.period, self.periods);
        self.period_parameter().map(cut).transpose()
    }

    /// The column that `mode` names, if it names one.
    pub fn mode_column(&self) -> Option<&str> {
        self.mode.as_deref().filter(|&name| name != NO_COLUMN)
    }

    /// The column that `pin_column` names, if it names one.
    pub fn pinned_column(&self) -> Option<&str> {
        self.pin_column.as_deref().filter(|&name| name != NO_COLUMN)
    }

    /// Whether both read a network alike, however many landmarks they want and whatever they call them.
    pub fn reads_as(&self, other: &Self) -> bool {
        let (name_by, pin_column) = (self.name_by.clone(), self.pin_column.clone());
        let Self { landmarks, max_landmarks, .. } = *self;
        *self == Self { landmarks, max_landmarks, name_by, pin_column, ..other.clone() }
    }

    fn check_columns(&self, network: &Network) -> Result<(), InvalidParam> {
        let check = |parameter: &str, name: &str, kinds: &[ColumnKind], what: &str| {
            let suits = |kind| kinds.is_empty() || kinds.contains(&kind);
            require(network.column(name).is_some_and(|column| suits(column.kind())), || {
                let columns = network.columns.iter().filter(|column| suits(column.kind()));
                let known: Vec<&str> =
                    columns.take(30).map(|column| column.name.as_str()).collect();
                format!(
                    "`{parameter}` names {name:?}, which is not a {what} of this network; choose from {known:?}."
                )
            })?;
            let is_fitted = matches!(parameter, "text" | "mode");
            require(!is_fitted || !self.ignore.iter().any(|ignored| ignored == name), || {
                format!(
                    "Both `{parameter}` and `ignore` name {name:?}; take it out of one of them."
                )
            })
        };
        for name in &self.ignore {
            check("ignore", name, &[], "column")?;
        }
        for name in self.text.iter().flatten() {
            check("text", name, &[ColumnKind::Text], "text column")?;
        }
        if let Some(name) = self.mode_column() {
            let kinds = [ColumnKind::Categorical, ColumnKind::Binary];
            check("mode", name, &kinds, "categorical or binary column")?;
        }
        use ColumnKind::{Binary, Categorical, MultiValued, Numeric, Text};
        let names = |parameter, name: Option<&str>| {
            let kinds = [Binary, Categorical, MultiValued, Numeric, Text];
            name.map_or(Ok(()), |name| check(parameter, name, &kinds, "column of names or numbers"))
        };
        names("pin_column", self.pinned_column())?;
        names("name_by", self.name_by.as_deref())
    }

    /// Every check. With `links: "counts"` it reads all the weights.
    pub fn check_for(&self, network: &Network) -> Result<(), InvalidParam> {
        self.check()?;
        require(network.node_count() > 0, || {
            "The network has no nodes; upload one that has.".into()
        })?;
        self.check_columns(network)?;
        self.cut(network)?;
        if self.links == LinkModel::Counts
            && let Some(link) =
                network.graph.links().find(|link| !(0.0..=1e12).contains(&link.weight))
        {
            let [source, target] =
                [link.source, link.target].map(|node| network.ids.get(node as usize));
            return Err(InvalidParam(format!(
                "The link from {source:?} to {target:?} has weight {}, and a count must be from 0 to 1e12; correct the weights, or leave out `links`.",
                link.weight
            )));
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ZoomParams {
    pub landmark: usize,
    /// The number of children.
    pub into: usize,
    /// `None` holds the other landmarks still (under the paper's solver it means 0.002).
    pub beta: Option<f64>,
}

impl ZoomParams {
    /// Checks the ranges against a map of `roles` landmarks.
    pub fn check(&self, roles: usize) -> Result<(), InvalidParam> {
        require_count("landmark", self.landmark, 0, roles - 1)?;
        require_count("into", self.into, 2, 8)?;
        self.beta.map_or(Ok(()), |beta| require_penalty("beta", beta))
    }

    /// Why a landmark of `members` nodes, on a map of `roles` landmarks, cannot be split so.
    pub fn obstacle(&self, roles: usize, members: usize) -> Option<String> {
        let Self { landmark, into, .. } = *self;
        if members < into {
            Some(format!(
                "Landmark {landmark} has {members} member(s), too few for {into} children; choose a larger landmark or a smaller `into`."
            ))
        } else if roles + into - 1 > MAX_LANDMARKS {
            Some(format!(
                "The zoomed map would have {} landmarks, and the most is {MAX_LANDMARKS}; zoom a coarser map or choose a smaller `into`.",
                roles + into - 1
            ))
        } else {
            None
        }
    }

    /// The children's indices in the zoomed map: the first keeps the landmark's, the rest are appended.
    pub fn children(&self, roles: usize) -> Vec<usize> {
        std::iter::once(self.landmark).chain(roles..roles + self.into - 1).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TrustParams {
    /// The number of refits.
    pub runs: usize,
}

impl Default for TrustParams {
    fn default() -> Self {
        Self { runs: 5 }
    }
}

impl TrustParams {
    pub fn check(&self) -> Result<(), InvalidParam> {
        require_count("runs", self.runs, 1, 20)
    }
}
