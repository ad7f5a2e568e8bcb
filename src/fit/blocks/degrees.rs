//! Degrees as evidence of a role.
//!
//! Degree correction stops hubs from forming a role of their own, but it also forgets that nurses
//! meet more people than patients do. So log-degree comes back as one normal variable with a mean
//! for each role: worth a little less than one attribute, against a link's worth for every link.

use crate::model::Rows;

/// Degrees are counts, so even nodes that are wholly alike vary this much.
const LEAST_VARIANCE: f64 = 0.05;
/// The pseudo-count that draws the variance within roles towards the variance of all.
const PRIOR: f64 = 20.0;
/// What a degree's log-probability counts for. In full, it draws weakly linked nodes of every role into one.
const WEIGHT: f64 = 0.7;

pub struct Degrees {
    /// For each node, 1 and its centred log-degree; zeros for an isolate, which its attributes alone place.
    pub features: Vec<[f32; 2]>,
    linked: f64,
    squares: f64,
}

impl Degrees {
    pub fn new(degrees: &[f32]) -> Self {
        let mut features: Vec<[f32; 2]> =
            degrees.iter().map(|&degree| [f32::from(degree > 0.0), (1.0 + degree).ln()]).collect();
        let [linked, sum] = [0, 1]
            .map(|which| features.iter().map(|feature| f64::from(feature[which])).sum::<f64>());
        let mean = (sum / linked.max(1.0)) as f32;
        features.iter_mut().for_each(|[linked, log]| *log -= *linked * mean);
        let squares = features.iter().map(|feature| f64::from(feature[1]).powi(2)).sum();
        Self { features, linked, squares }
    }

    /// Each role's mean, and their common variance, from each role's sums of the two features.
    fn fit(&self, [linked, logs]: &[Vec<f64>; 2]) -> (Vec<f64>, f64) {
        let means: Vec<f64> =
            logs.iter().zip(linked).map(|(sum, count)| sum / (count + 1.0)).collect();
        let within =
            self.squares - means.iter().zip(logs).map(|(mean, sum)| mean * sum).sum::<f64>();
        let overall = self.squares / self.linked.max(1.0);
        (means, (within.max(0.0) + PRIOR * overall) / (self.linked + PRIOR) + LEAST_VARIANCE)
    }

    /// What each of the two features adds to the log-probability of each role.
    pub fn table(&self, sums: &[Vec<f64>; 2]) -> Rows {
        let (means, variance) = self.fit(sums);
        Rows::from_fn(2, means.len(), |feature, role| {
            WEIGHT * means[role] / variance * if feature == 0 { -means[role] / 2.0 } else { 1.0 }
        })
    }

    pub fn score(&self, sums: &[Vec<f64>; 2]) -> f64 {
        -WEIGHT * self.linked / 2.0 * self.fit(sums).1.ln()
    }
}
