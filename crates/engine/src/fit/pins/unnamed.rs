//! The landmarks that nobody named: those groups of an ordinary fit that the pins shun.

use super::Pins;
use crate::model::{LandmarkCount, MAX_LANDMARKS};

/// A group is nameless if its members are pinned at less than this part of the overall rate.
/// One of its pins does not count, since any role has a member that strays among another's.
const SHUNNED: f64 = 0.2;

/// Whether each group is the one that holds most of some name's pins. Such a group is the last to be
/// taken from its name, however large. A role that is scattered over the homes of others, as teachers
/// are over classes, has none.
fn homes(pins_by_name: &[[usize; MAX_LANDMARKS]]) -> [bool; MAX_LANDMARKS] {
    let held = |counts: &[usize; MAX_LANDMARKS], among: &dyn Fn(usize) -> bool| {
        (0..MAX_LANDMARKS).filter(|&group| among(group)).map(|group| counts[group]).sum::<usize>()
    };
    let is_most = |part: usize, counts| 2 * part > held(counts, &|_| true);
    let is_plain_home: [bool; MAX_LANDMARKS] =
        std::array::from_fn(|group| pins_by_name.iter().any(|own| is_most(own[group], own)));
    let mut is_home = is_plain_home;
    for counts in pins_by_name {
        if !is_most(held(counts, &|group| is_plain_home[group]), counts) {
            let groups = (0..MAX_LANDMARKS).filter(|&group| counts[group] > 0);
            groups.max_by_key(|&group| counts[group]).into_iter().for_each(|at| is_home[at] = true);
        }
    }
    is_home
}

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
    let is_home = homes(&pins_by_name);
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
