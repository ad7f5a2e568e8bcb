//! The landmarks that nobody named: those groups of an ordinary fit that the pins shun.

use super::Pins;
use crate::model::{LandmarkCount, MAX_LANDMARKS};

/// A group is nameless if its members are pinned at less than this part of the overall rate.
/// One of its pins does not count, since any role has a member that strays among another's.
const SHUNNED: f64 = 0.2;

/// `groups` are the ordinary fit's. Returns the members of the landmarks that follow the named
/// ones, and the number of landmarks in all.
pub fn unnamed(pins: &Pins, groups: &[Option<u8>]) -> (Vec<Option<u8>>, usize) {
    let (mut sizes, mut pinned) = ([0.0_f64; MAX_LANDMARKS], [0.0_f64; MAX_LANDMARKS]);
    let mut pins_by_name = vec![[0_usize; MAX_LANDMARKS]; pins.named];
    for (group, pin) in groups.iter().zip(&pins.of) {
        if let Some(group) = group.map(usize::from) {
            sizes[group] += 1.0;
            if let Some((name, _)) = pin {
                pinned[group] += 1.0;
                pins_by_name[usize::from(*name)][group] += 1;
            }
        }
    }
    // The group that holds most of a name's pins is the last to be taken from it, however large.
    let mut is_home = [false; MAX_LANDMARKS];
    for counts in &pins_by_name {
        let held = (0..MAX_LANDMARKS).filter(|&group| counts[group] > 0);
        held.max_by_key(|&group| counts[group]).into_iter().for_each(|home| is_home[home] = true);
    }
    let rate = |group: usize| pinned[group] / sizes[group];
    let mut ranked: Vec<usize> = (0..MAX_LANDMARKS).filter(|&k| sizes[k] > pinned[k]).collect();
    ranked.sort_by(|&a, &b| rate(a).total_cmp(&rate(b)).then(sizes[b].total_cmp(&sizes[a])));
    ranked.sort_by_key(|&group| is_home[group]);
    let overall = pinned.iter().sum::<f64>() / sizes.iter().sum::<f64>();
    let roles = match pins.params.landmarks {
        LandmarkCount::Fixed(roles) => roles,
        LandmarkCount::Auto => {
            let shunned = ranked
                .iter()
                .filter(|&&group| {
                    !is_home[group] && pinned[group] - 1.0 < SHUNNED * overall * sizes[group]
                })
                .count();
            let room = pins.most_landmarks().saturating_sub(pins.named);
            // One name needs something to be told from.
            pins.named + shunned.max(usize::from(pins.named == 1)).min(room).min(ranked.len())
        }
    };
    let mut indices = [None; MAX_LANDMARKS];
    for (&group, index) in ranked.iter().zip(pins.named..roles) {
        indices[group] = Some(index as u8);
    }
    (groups.iter().map(|group| indices[usize::from((*group)?)]).collect(), roles)
}
