//! The parameters of a fit as flags.

use netland_engine::model::{
    FitParams, LandmarkCount, LinkModel, MAX_LANDMARKS, PeriodLength, Solver, Structure,
    text_columns,
};
use netland_network::{rejoin_names, split_names};

use super::choice;

#[derive(clap::Args)]
pub struct FitFlags {
    /// The number of landmarks, from 1 to 64, or `auto` to have it chosen [default: auto, or one for each pinned name]
    #[arg(short = 'k', long, value_name = "N", value_parser = parse_count)]
    pub landmarks: Option<LandmarkCount>,
    /// The most landmarks that `auto` tries
    #[arg(long, value_name = "N", default_value_t = FitParams::default().max_landmarks)]
    max_landmarks: usize,
    /// Columns to keep out of the fit, with commas between
    #[arg(long, value_name = "COLUMNS")]
    ignore: Vec<String>,
    /// The weight of attributes against links, from 0 to below 1 [default: learned]
    #[arg(long, value_name = "NUMBER")]
    alpha: Option<f64>,
    /// The L1 penalty on X
    #[arg(long, value_name = "NUMBER", default_value_t = FitParams::default().alpha_x)]
    alpha_x: f64,
    /// The L1 penalty on R [default: 0, or 0.2 under the paper's solver]
    #[arg(long, value_name = "NUMBER")]
    alpha_r: Option<f64>,
    /// What a node's second role must earn [default: 2, or 0 under the paper's solver]
    #[arg(long, value_name = "NUMBER")]
    purity: Option<f64>,
    /// `paper` runs the published algorithms, as a baseline
    #[arg(long, default_value = "default", value_parser = choice::<Solver>(&["default", "paper"]))]
    solver: Solver,
    /// `communities` lets a landmark link only to itself
    #[arg(long, default_value = "roles", value_parser = choice::<Structure>(&["roles", "communities"]))]
    structure: Structure,
    /// `weights` reads weights on any scale, `counts` as Poisson counts, and `binary` not at all
    #[arg(long, default_value = "weights", value_parser = choice::<LinkModel>(&["weights", "binary", "counts"]))]
    links: LinkModel,
    /// Whether link types and signs count
    #[arg(long, value_name = "BOOL", default_value_t = true, action = clap::ArgAction::Set)]
    types: bool,
    /// The text columns to fit as words, with commas between, or `none` [default: those that hold prose]
    #[arg(long, value_name = "COLUMNS")]
    text: Option<Vec<String>>,
    /// The column that tells kinds of node apart, or `none` [default: guessed]
    #[arg(long, value_name = "COLUMN")]
    mode: Option<String>,
    /// A column to name landmarks by, even one that is ignored
    #[arg(long, value_name = "COLUMN")]
    name_by: Option<String>,
    /// A column whose known values are pins, so that the map fills in its blanks
    #[arg(long, value_name = "COLUMN")]
    pin_column: Option<String>,
    /// Follow the nodes through periods of this length: 1y, 3mo, 1w, 1d, 6h, or a number in the times' own unit
    #[arg(long, value_name = "LENGTH")]
    period: Option<PeriodLength>,
    /// Follow them through this many equal periods instead
    #[arg(long, value_name = "N", conflicts_with = "period")]
    periods: Option<usize>,
    /// The same input and seed give the same map
    #[arg(long, value_name = "N", default_value_t = FitParams::default().seed)]
    seed: u64,
}

fn parse_count(text: &str) -> Result<LandmarkCount, String> {
    match text.parse() {
        Ok(count) => Ok(LandmarkCount::Fixed(count)),
        Err(_) if text == "auto" => Ok(LandmarkCount::Auto),
        Err(_) => Err(format!("give a whole number from 1 to {MAX_LANDMARKS}, or auto")),
    }
}

impl FitFlags {
    pub fn params(&self, is_column: impl Fn(&str) -> bool) -> FitParams {
        let defaults = FitParams::for_solver(self.solver);
        let names = |lists: &[String]| -> Vec<String> {
            lists.iter().flat_map(|list| rejoin_names(&split_names(list), &is_column)).collect()
        };
        FitParams {
            landmarks: self.landmarks.unwrap_or(defaults.landmarks),
            max_landmarks: self.max_landmarks,
            ignore: names(&self.ignore),
            alpha: self.alpha.unwrap_or(defaults.alpha),
            learn_weights: self.alpha.is_none(),
            alpha_x: self.alpha_x,
            alpha_r: self.alpha_r.unwrap_or(defaults.alpha_r),
            purity: self.purity.unwrap_or(defaults.purity),
            solver: self.solver,
            structure: self.structure,
            links: self.links,
            types: self.types,
            text: self.text.as_deref().map(names).map(text_columns),
            mode: self.mode.clone(),
            name_by: self.name_by.clone(),
            pin_column: self.pin_column.clone(),
            period: self.period,
            periods: self.periods,
            seed: self.seed,
        }
    }
}
