//! The two models of a map, and the record of its fit. The block model finds the roles and gives
//! the answers. θ is the paper's view of the same roles, and gives the roads and the locations.
//!
//! In θ, a link `u → v` exists with probability `1 − exp(−ρ)`, where `ρ = x_uᵀ R x_v + ε`, and node `v`
//! has attribute `i` with probability `σ(w_iᵀ x_v + b_i)`.

pub mod attribute_terms;
mod block_model;
mod evidence_kind;
mod fitted;
mod inquiry;
mod invalid_param;
pub mod link_terms;
mod params;
mod prose;
pub mod rows;
pub mod simd;
#[cfg(test)]
mod simd_tests;
mod steering;
mod theta;
mod time;
mod update;

pub use block_model::{
    BlockModel, Clue, Context, NewLink, Newcomer, Observation, Placement, Posterior, SavedModel,
    Subject, Support, Table, TermModel, WeightedTerm,
};
pub use evidence_kind::EvidenceKind;
pub use fitted::{
    Contribution, FitReport, Fitted, Hierarchy, Selection, SelectionScore, Trust, Verdict,
    ZoomReport, landmarks_before,
};
pub use inquiry::most_instructive;
pub use invalid_param::InvalidParam;
pub use params::{
    FitParams, LandmarkCount, LinkModel, MAX_LANDMARKS, NO_COLUMN, Solver, Structure, TrustParams,
    ZoomParams, text_columns,
};
pub use rows::Rows;
pub use steering::{MergeParams, Pin, PinAccuracy, PinParams, PinSource, SURE, Steering, Suspect};
pub use theta::{LINKLESS_WEIGHT, Location, Theta, largest_share, role_weights};
pub use time::{Calendar, Change, Cut, History, MAX_PERIODS, PeriodLength};
pub use update::{FreshFit, RoadGrowth, UpdateReport};
