//! ψ, and the strength at which it is shown.

use std::fmt;
use std::str::FromStr;

use crate::map::summary::Summary;
use crate::model::{InvalidParam, Theta};

const MAX_STRENGTH: f64 = 1e6;
/// A view must not grow with attributes times landmarks.
const MOST_ATTRIBUTES: usize = 1000;

/// The paper's `c`: how strongly the imagined pure member of each landmark plays its role.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Strength {
    Fixed(f64),
    /// Each role's mean among the nodes that play it.
    Mean,
}

impl Strength {
    pub(super) fn of(self, summary: &Summary, landmark: usize) -> f64 {
        match self {
            Self::Fixed(c) => c,
            Self::Mean => summary.landmarks[landmark].mean_strength,
        }
    }

    /// ψ in each landmark, of the attribute in this row of W.
    pub fn psi(self, theta: &Theta, summary: &Summary, row: usize) -> Vec<f64> {
        (0..theta.roles()).map(|k| psi(theta, row, k, self.of(summary, k))).collect()
    }
}

pub fn psi(theta: &Theta, row: usize, landmark: usize, c: f64) -> f64 {
    1.0 / (1.0 + (-c * theta.w[[row, landmark]] - theta.b[row]).exp())
}

/// The rows of W that a view lists, in their own order and the same at any strength. Landmarks take
/// turns, each with the attributes that are likeliest in it, by how much their ψ varies.
pub fn telling_attributes(theta: &Theta) -> Vec<usize> {
    let describe = |row: usize| {
        let by_weight = |&a: &usize, &b: &usize| theta.w[[row, a]].total_cmp(&theta.w[[row, b]]);
        let ends = [(0..theta.roles()).max_by(by_weight), (0..theta.roles()).min_by(by_weight)];
        let [peak, trough] = ends.map(Option::unwrap_or_default);
        (psi(theta, row, peak, 1.0) - psi(theta, row, trough, 1.0), peak, row)
    };
    let mut rows: Vec<_> = (0..theta.b.len()).map(describe).collect();
    rows.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut turns = vec![0; theta.roles()];
    let with_turn = |(_, peak, row): (f64, usize, usize)| {
        turns[peak] += 1;
        (turns[peak], row)
    };
    let mut ranked: Vec<(usize, usize)> = rows.into_iter().map(with_turn).collect();
    ranked.sort_by_key(|&(turn, _)| turn);
    let mut listed: Vec<_> = ranked.into_iter().take(MOST_ATTRIBUTES).map(|(_, row)| row).collect();
    listed.sort_unstable();
    listed
}

impl Default for Strength {
    fn default() -> Self {
        Self::Fixed(1.0)
    }
}

impl FromStr for Strength {
    type Err = InvalidParam;

    fn from_str(text: &str) -> Result<Self, InvalidParam> {
        match text.parse::<f64>() {
            Ok(c) if c > 0.0 && c <= MAX_STRENGTH => Ok(Self::Fixed(c)),
            _ if text == "mean" => Ok(Self::Mean),
            _ => Err(InvalidParam(format!(
                "`c` is {text:?}; give a number above 0 and up to {MAX_STRENGTH}, or `mean`."
            ))),
        }
    }
}

impl fmt::Display for Strength {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fixed(c) => c.fmt(formatter),
            Self::Mean => "mean".fmt(formatter),
        }
    }
}
