//! The answers that a map gives, one to a file. Each takes a few passes over the nodes or links,
//! and holds no more of its answer than was asked for.

mod agreement;
mod alternative;
mod categories;
mod columns;
mod comparison;
mod doubts;
mod drawing;
mod explanation;
mod locate;
mod marks;
mod outliers;
mod prevalence;
mod profile;
mod reasons;
mod road_links;
mod sample;
mod scatter;
mod selection;
mod similar;

pub use super::shortlist::Shortlist;
pub use super::traits::Trait;
pub use alternative::{Division, describe_division};
pub use columns::{ColumnValue, coded_cells, column_values};
pub use comparison::{Comparison, compare};
pub use doubts::{Question, Suspect, questions, suspects, unmatched};
pub use explanation::{Explanation, explain};
pub use locate::{Located, locate};
pub use marks::{MarkedViewport, Marking, mark_viewport};
pub use outliers::{Outlier, OutlierOrder, outliers};
pub use prevalence::{Prevalence, prevalence};
pub use profile::{Member, Profile, Profiler};
pub use reasons::Reason;
pub use road_links::{RoadLink, road_links};
pub use sample::{GraphSample, sample_graph};
pub use scatter::{Scatter, scatter};
pub use selection::{Selection, SelectionProfile, profile_selection, ranked_members};
pub use similar::SimilarNode;
