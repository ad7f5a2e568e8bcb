//! A node's neighbours, each an observation of the roles that it plays.

use ndarray::{Array2, Axis};

use crate::fit::terms::{Links, Tally, Train};
use crate::model::{Context, MAX_LANDMARKS, Observation, Posterior, Rows, Subject, TermModel};
use crate::wording::{counted, grouped, listed, rounded};

struct LinkModel {
    names: [String; 1],
    /// Symmetric.
    lifts: Array2<f64>,
    rows: Rows,
    /// Each role's part of all the links' ends.
    volumes: Vec<f64>,
}

impl Train for Links {
    fn train(self: Box<Self>, tally: Tally, _: Context<'_>) -> Option<Box<dyn TermModel>> {
        let (lifts, ends) = (self.lifts(&tally), tally.pairs[0].sum_axis(Axis(1)));
        let volumes = (&ends / ends.sum().max(f64::MIN_POSITIVE)).to_vec();
        let rows = Rows::from_array(&lifts);
        Some(Box::new(LinkModel { names: ["links".into()], lifts, rows, volumes }))
    }
}

/// The mix of some `rows`, one for each role from `first` on, that a link's other end calls for.
#[inline]
pub fn mix<'a>(rows: &Rows, first: usize, other: Posterior, into: &'a mut [f32]) -> &'a [f32] {
    let [(one, major), (two, minor)] = other.parts();
    let pairs = rows.row(first + one).iter().zip(rows.row(first + two));
    into.iter_mut().zip(pairs).for_each(|(own, (one, two))| *own = major * one + minor * two);
    &into[..rows.width()]
}

/// Hands `visit` each neighbour that has a landmark, once.
fn each_neighbor(context: Context<'_>, subject: Subject<'_>, visit: impl FnMut(Posterior)) {
    context.with_sides(subject, |[sent, received]| {
        let others = received.iter().filter(|other| sent.binary_search(other).is_err());
        let all = sent.iter().chain(others);
        all.filter_map(|&other| context.posteriors[other as usize]).for_each(visit);
    });
}

impl TermModel for LinkModel {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn observe(
        &self,
        context: Context<'_>,
        subject: Subject<'_>,
        visit: &mut dyn FnMut(Observation<'_>),
    ) {
        let mut row = [0.0; MAX_LANDMARKS];
        each_neighbor(context, subject, |other| {
            let likelihoods = mix(&self.rows, 0, other, &mut row);
            visit(Observation { name: 0, item: other.landmark() as u32, likelihoods });
        });
    }

    fn describe(
        &self,
        context: Context<'_>,
        subject: Subject<'_>,
        _: usize,
        items: &[u32],
        landmarks: &[String],
    ) -> String {
        let mut counts = vec![0; landmarks.len()];
        each_neighbor(context, subject, |other| counts[other.landmark()] += 1);
        let (all, first) = (counts.iter().sum::<usize>(), items[0] as usize);
        if all == 1 {
            return format!("its one neighbour is in {}", landmarks[first]);
        }
        let part = |&landmark: &u32| {
            let landmark = landmark as usize;
            let whole = if landmark == first {
                format!(" of its {}", counted(all, "neighbour"))
            } else {
                String::new()
            };
            let by_chance = rounded(all as f64 * self.volumes[landmark]);
            let (count, name) = (grouped(counts[landmark]), &landmarks[landmark]);
            format!("{count}{whole} in {name} ({by_chance} by chance)")
        };
        format!("it has {}", listed(items.iter().take(2).map(part)))
    }

    /// The cosine of the neighbours that two nodes both link to, or are both linked from.
    fn add_similarities(
        &self,
        context: Context<'_>,
        subject: Subject<'_>,
        weight: f32,
        sums: &mut [f32],
    ) -> bool {
        let graph = &context.network.graph;
        let backwards = [graph.incoming().unwrap_or(graph.outgoing()), graph.outgoing()];
        context.with_sides(subject, |sides| {
            let degree = (sides[0].len() + sides[1].len()) as f32;
            for (neighbors, back) in sides.into_iter().zip(backwards) {
                for &other in neighbors.iter().flat_map(|&neighbor| back.row(neighbor as usize)) {
                    let other = other as usize;
                    sums[other] += weight / (degree * graph.degree(other) as f32).sqrt();
                }
            }
            degree > 0.0
        })
    }

    fn link_lifts(&self) -> Option<&Array2<f64>> {
        Some(&self.lifts)
    }

    fn heap_bytes(&self) -> usize {
        12 * self.lifts.len()
    }
}
