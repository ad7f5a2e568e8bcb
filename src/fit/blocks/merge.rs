//! Joining the roles that are most alike.

use ndarray::{Array1, Array2, Axis};

use super::{Evidence, Partition};
use crate::fit::FitError;
use crate::fit::linear::{cross, multiply};
use crate::fit::progress::Watch;
use crate::model::Rows;

/// What a merge needs of a tally. All of it adds up when roles merge.
struct Groups {
    sizes: Array1<f64>,
    volumes: Array1<f64>,
    links: Array2<f64>,
    /// `Σ_i n_ik n_il / n_i` over attributes, scaled so that `likeness_kk / size_k` is a chi-square in nats.
    likeness: Array2<f64>,
    /// What a link end counts for: an undirected link is tallied twice.
    once: f64,
    link_weight: f64,
}

fn x_ln_x(x: f64) -> f64 {
    if x > 0.0 { x * x.ln() } else { 0.0 }
}

impl Groups {
    /// The log-likelihood lost by merging two groups. `terms` holds `m ln m` for the links.
    fn loss(&self, terms: &Array2<f64>, a: usize, b: usize) -> f64 {
        let gain = |x: f64, y: f64| x_ln_x(x + y) - x_ln_x(x) - x_ln_x(y);
        let m = &self.links;
        let mut links = x_ln_x(m[[a, a]] + m[[a, b]] + m[[b, a]] + m[[b, b]])
            - terms[[a, a]]
            - terms[[a, b]]
            - terms[[b, a]]
            - terms[[b, b]];
        for other in (0..m.nrows()).filter(|&other| other != a && other != b) {
            links += x_ln_x(m[[a, other]] + m[[b, other]]) - terms[[a, other]] - terms[[b, other]];
            links += x_ln_x(m[[other, a]] + m[[other, b]]) - terms[[other, a]] - terms[[other, b]];
        }
        let spread = |likeness: f64, size: f64| likeness / (size + 1e-3);
        let [own_a, own_b, shared] = [(a, a), (b, b), (a, b)].map(|pair| self.likeness[pair]);
        let traits = spread(own_a, self.sizes[a]) + spread(own_b, self.sizes[b])
            - spread(own_a + own_b + 2.0 * shared, self.sizes[a] + self.sizes[b]);
        self.link_weight * (gain(self.volumes[a], self.volumes[b]) - self.once * links) + traits
    }

    /// The matrix that adds up the two groups whose merge loses least.
    fn cheapest_merge(&self) -> Array2<f64> {
        let (count, terms) = (self.sizes.len(), self.links.mapv(x_ln_x));
        let pairs = (0..count).flat_map(|b| (0..b).map(move |a| (a, b)));
        let (_, a, b) = pairs
            .map(|(a, b)| (self.loss(&terms, a, b), a, b))
            .min_by(|x, y| x.0.total_cmp(&y.0))
            .expect("two groups or more");
        let mut merge = Array2::eye(count);
        merge[[b, a]] = 1.0;
        merge.select(Axis(1), &(0..count).filter(|&group| group != b).collect::<Vec<_>>())
    }

    fn apply(&mut self, merge: &Array2<f64>) {
        self.sizes = self.sizes.dot(merge);
        self.volumes = self.volumes.dot(merge);
        self.links = merge.t().dot(&self.links).dot(merge);
        self.likeness = merge.t().dot(&self.likeness).dot(merge);
    }
}

impl Partition {
    /// The posteriors after merging greedily down to `roles`.
    pub fn merged(
        &self,
        watch: Watch<'_>,
        evidence: &Evidence<'_>,
        roles: usize,
    ) -> Result<Rows, FitError> {
        let tally = &self.tally;
        let likeness = match evidence.traits.as_ref().zip(tally.traits.as_ref()) {
            Some((traits, counts)) => {
                let rarity: Vec<f32> = (0..counts.ones.len())
                    .map(|attribute| (1.0 + counts.ones.row(attribute).iter().sum::<f32>()).recip())
                    .collect();
                cross(watch, &counts.ones, Some(&rarity), &counts.ones)?
                    * (traits.weight * evidence.node_count() as f64 / 2.0)
            }
            None => Array2::zeros(tally.links.dim()),
        };
        let mut groups = Groups {
            sizes: tally.sizes.clone().into(),
            volumes: tally.volumes.clone().into(),
            links: tally.links.clone(),
            likeness,
            link_weight: evidence.link_weight,
            once: if evidence.directed() { 1.0 } else { 0.5 },
        };
        let mut merges = Array2::eye(self.roles());
        while merges.ncols() > roles {
            let merge = groups.cheapest_merge();
            groups.apply(&merge);
            merges = merges.dot(&merge);
        }
        Ok(multiply(&[(&self.posteriors, &merges)]))
    }
}
