//! What a term of the score is read from.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum EvidenceKind {
    Links,
    Direction,
    LinkTypes,
    Weights,
    Degrees,
    Categories,
    Numbers,
    Words,
    Vectors,
    Mode,
}

impl EvidenceKind {
    /// Whether a term of this weight shows that the roles are tiers of degree. Degrees pass 1 only then.
    pub fn makes_tiers(self, weight: f64) -> bool {
        self == Self::Degrees && weight > 1.0
    }

    /// Whether it is read from the nodes' columns, and so weighed by `alpha`.
    pub fn is_column(self) -> bool {
        matches!(self, Self::Categories | Self::Numbers | Self::Words | Self::Vectors)
    }
}
