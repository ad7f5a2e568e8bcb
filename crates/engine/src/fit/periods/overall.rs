//! From the nodes' paths to the partition of all time.

use ndarray::{Array2, Axis};

use super::appearances::Appearances;
use crate::fit::linear::argmax;
use crate::model::Rows;

/// A node belongs where it spent the largest part of a landmark's life, so that a landmark which
/// lived briefly keeps its members. One that has no appearance keeps its row of `start`.
pub fn posteriors(all: &Appearances, landmarks: &[u8], chances: &Rows, mut start: Rows) -> Rows {
    let lives = lives(all, landmarks, start.width());
    for node in (0..all.node_count()).filter(|&node| !all.of(node).is_empty()) {
        let row = start.row_mut(node);
        row.fill(0.0);
        for appearance in all.of(node) {
            let landmark = usize::from(landmarks[appearance]);
            row[landmark] += lives[landmark].recip();
        }
        // How sure that is shows in the appearances that the node has there.
        let home = argmax(row);
        let at_home = all.of(node).filter(|&appearance| usize::from(landmarks[appearance]) == home);
        row.fill(0.0);
        for appearance in at_home {
            row.iter_mut().zip(chances.row(appearance)).for_each(|(sum, chance)| *sum += chance);
        }
        row[home] = row[argmax(row)].next_up();
        let total: f32 = row.iter().sum();
        row.iter_mut().for_each(|chance| *chance /= total);
    }
    start
}

/// For each landmark, the periods that it lasts, each counted by its share of the nodes then over
/// its usual share.
fn lives(all: &Appearances, landmarks: &[u8], roles: usize) -> Vec<f32> {
    let mut sizes = Array2::<f64>::zeros((all.period_count, roles));
    for (&period, &landmark) in all.periods.iter().zip(landmarks) {
        sizes[[period.into(), landmark.into()]] += 1.0;
    }
    let shares =
        &sizes / &sizes.sum_axis(Axis(1)).mapv(|nodes| nodes.max(1.0)).insert_axis(Axis(1));
    let life = |shares: ndarray::ArrayView1<f64>| shares.sum().powi(2) / shares.dot(&shares);
    shares.columns().into_iter().map(|shares| life(shares) as f32).collect()
}

/// Drops the landmarks that no appearance and no node has, and numbers the rest anew.
pub fn without_empty(all: &Appearances, landmarks: &mut [u8], posteriors: Rows) -> Rows {
    let mut used = vec![false; posteriors.width()];
    landmarks.iter().for_each(|&landmark| used[usize::from(landmark)] = true);
    for node in (0..all.node_count()).filter(|&node| all.of(node).is_empty()) {
        let home = argmax(posteriors.row(node));
        used[home] |= posteriors.row(node)[home] > 0.0;
    }
    let kept: Vec<usize> = (0..used.len()).filter(|&role| used[role]).collect();
    if kept.len() == used.len() {
        return posteriors;
    }
    for landmark in landmarks {
        *landmark = kept.partition_point(|&role| role < usize::from(*landmark)) as u8;
    }
    Rows::from_fn(posteriors.len(), kept.len(), |node, index| {
        let row = posteriors.row(node);
        let total: f32 = kept.iter().map(|&role| row[role]).sum();
        f64::from(row[kept[index]] / total.max(f32::MIN_POSITIVE))
    })
}
