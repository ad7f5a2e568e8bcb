//! From posteriors to one landmark an appearance, and how sure each change is.

use std::f64::consts::LN_2;
use std::ops::Range;

use fearless_simd::Simd;

use super::appearances::Appearances;
use super::chain::{ChainCounts, Passes};
use super::guide::Guide;
use super::roads::Tables;
use super::sweep::{Model, Reading};
use crate::fit::FitError;
use crate::fit::linear::argmax;
use crate::fit::parallel::{CHUNK, sum_chunks};
use crate::fit::progress::Watch;
use crate::model::simd::vectorized;
use crate::model::{Change, Rows};

/// The model takes links as independent, which they never quite are, so it claims no less doubt.
const LEAST_DOUBT: f32 = 1e-3;
/// For the same reason, a stay that one link supports leaves a change in even doubt, and each further link
/// leaves at least this part of the doubt. Two links may be one tournament, or one chain of mail.
const DOUBT_A_LINK: f32 = 0.7;
/// What a link counts for that would suit some third landmark better still.
const WEAK_SUPPORT: f32 = 0.25;

#[derive(Default)]
pub struct Paths {
    /// For each appearance.
    pub landmarks: Vec<u8>,
    /// Surest first.
    pub changes: Vec<Change>,
}

impl Paths {
    /// Each appearance takes its likeliest landmark, and then a change that is less likely than not
    /// is undone.
    pub fn new(
        watch: Watch<'_>,
        all: &Appearances,
        model: Model<'_>,
        posteriors: &Rows,
    ) -> Result<Self, FitError> {
        let part = |nodes| vectorized!(posteriors.blocks(), trace(all, model, posteriors, nodes));
        let mut paths =
            sum_chunks(watch, all.node_count(), CHUNK, part, |paths: &mut Self, more| {
                paths.landmarks.extend(more.landmarks);
                paths.changes.extend(more.changes);
            })?;
        paths.rank_changes(posteriors.width());
        Ok(paths)
    }

    /// Among changes that are all but certain, the rarer move leads. Otherwise the members of a
    /// landmark that is born or dies would bury each node that went its own way.
    pub fn rank_changes(&mut self, roles: usize) {
        let way = |change: &Change| {
            let at = change.appearance as usize;
            usize::from(self.landmarks[at - 1]) * roles + usize::from(self.landmarks[at])
        };
        let mut crowds = vec![0_usize; roles * roles];
        self.changes.iter().for_each(|change| crowds[way(change)] += 1);
        let doubt = |change: &Change| change.log_doubt.max(LEAST_DOUBT.ln());
        self.changes.sort_by(|a, b| {
            (doubt(a).total_cmp(&doubt(b)))
                .then(crowds[way(a)].cmp(&crowds[way(b)]))
                .then(a.log_doubt.total_cmp(&b.log_doubt))
        });
        self.changes.iter_mut().for_each(|change| change.log_doubt = doubt(change));
    }
}

/// Each change in a path: where it is, and the stays on both sides of it as one range.
fn turns(path: &[u8]) -> Vec<(usize, Range<usize>)> {
    let changes = (1..path.len()).filter(|&at| path[at] != path[at - 1]);
    let edges: Vec<usize> = [0].into_iter().chain(changes).chain([path.len()]).collect();
    edges.windows(3).map(|edges| (edges[1], edges[0]..edges[2])).collect()
}

/// A path has to visit the node's home, if it can. Otherwise the home replaces its longest stay.
fn visit_home(guide: &Guide, node: usize, first: usize, path: &mut [u8]) {
    let Some(home) = guide.open_home(node).filter(|home| !path.contains(home)) else { return };
    let free: Vec<usize> = (0..path.len()).filter(|at| guide.is_free(first + at)).collect();
    let stays = free.chunk_by(|&a, &b| path[a] == path[b]);
    stays.max_by_key(|stay| stay.len()).into_iter().flatten().for_each(|&at| path[at] = home);
}

/// The links of a stay that are likelier in its `own` landmark than by chance, and than in the `other`.
fn supporting_links(
    all: &Appearances,
    tables: &Tables,
    posteriors: &Rows,
    stay: Range<usize>,
    [own, other]: [usize; 2],
) -> f32 {
    let (roles, sides, mut count) = (posteriors.width(), all.sides.len(), 0.0);
    for (index, side) in all.sides.iter().enumerate() {
        for (at, slot) in
            stay.clone().flat_map(|at| side.links.span(at).map(move |slot| (at, slot)))
        {
            let far = argmax(posteriors.row(side.links.neighbors[slot] as usize));
            let row = |layer: u16| (usize::from(layer) * sides + index) * roles + far;
            let log = |role: usize| {
                let of_class =
                    side.classes.get(slot).map(|&class| tables.classes.row(row(class))[role]);
                tables.periods.row(row(all.periods[at]))[role] + of_class.unwrap_or(0.0)
            };
            if log(own) > log(other).max(0.0) {
                count +=
                    if (0..roles).any(|role| log(role) > log(own)) { WEAK_SUPPORT } else { 1.0 };
            }
        }
    }
    count
}

#[inline(always)]
fn trace<S: Simd, const B: usize>(
    simd: S,
    all: &Appearances,
    Model { guide, tables, chain }: Model<'_>,
    posteriors: &Rows,
    nodes: Range<usize>,
) -> Paths {
    let (mut reading, mut passes) =
        (Reading::<B>::new(all.period_count), Passes::<B>::new(all.period_count));
    let mut unread = ChainCounts::new(all.period_count, posteriors.width());
    let mut paths = Paths::default();
    for node in nodes {
        let (own, start) = (all.of(node), paths.landmarks.len());
        paths
            .landmarks
            .extend(own.clone().map(|appearance| argmax(posteriors.row(appearance)) as u8));
        let (path, periods) = (&mut paths.landmarks[start..], &all.periods[own.clone()]);
        visit_home(guide, node, own.start, path);
        if path.iter().all(|&landmark| landmark == path[0]) {
            continue;
        }
        reading.gather(simd, all, posteriors, node);
        let logs = reading.weigh(simd, all, tables, posteriors, node);
        guide.apply(simd, all, node, true, logs, &mut passes.logs);
        passes.run(simd, chain, periods, &mut unread);
        loop {
            let judged = turns(path)
                .into_iter()
                .map(|(_, stays)| (passes.constant(chain, periods, stays.clone()), stays));
            match judged.max_by(|a, b| a.0.0.total_cmp(&b.0.0)) {
                Some(((log_doubt, landmark), stays)) if log_doubt > -LN_2 => {
                    path[stays].fill(landmark)
                }
                _ => break,
            }
        }
        visit_home(guide, node, own.start, path);
        // A hold makes a change certain, which says nothing of the evidence for it.
        if own.clone().any(|appearance| !guide.is_free(appearance)) || guide.is_partial() {
            guide.apply(simd, all, node, false, logs, &mut passes.logs);
            passes.run(simd, chain, periods, &mut unread);
        }
        paths.changes.extend(turns(path).into_iter().map(|(at, stays)| {
            let [start, turn, end] = [stays.start, at, stays.end].map(|at| own.start + at);
            let [from, to] = [path[at - 1], path[at]].map(usize::from);
            let support = |stay, ends| supporting_links(all, tables, posteriors, stay, ends);
            let links =
                support(start..turn, [from, to]).min(support(turn..end, [to, from])).max(1.0);
            let least = (links - 1.0) * DOUBT_A_LINK.ln() - LN_2 as f32;
            let log_doubt = least.max(passes.constant(chain, periods, stays).0 as f32);
            Change { node: node as u32, appearance: turn as u32, log_doubt }
        }));
    }
    paths
}
