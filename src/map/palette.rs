//! The landmarks' colours.

use super::layout::{Point, distance};

/// The first six are Okabe and Ito's, which readers with any common colour blindness tell apart.
/// All show on white and on near-black, and none is grey, which stands for "no landmark".
const PALETTE: [&str; 10] = [
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#e8dc5a", "#9c2f5f",
    "#7a5cf0", "#a5e3cf",
];

/// `#rrggbb`.
pub fn color(index: usize) -> &'static str {
    PALETTE[index % PALETTE.len()]
}

/// Gives a colour to each landmark beyond those `kept`: an unused one while they last, and then
/// the one whose users are farthest away.
pub fn assign_colors(mut kept: Vec<usize>, positions: &[Point]) -> Vec<usize> {
    for &position in &positions[kept.len()..] {
        let confusion = |index: usize| -> f64 {
            let users = kept.iter().zip(positions).filter(|&(&used, _)| used == index);
            users.fold(0.0, |sum, (_, &other)| sum + distance(position, other).powi(-2))
        };
        let best = (0..PALETTE.len()).min_by(|&a, &b| confusion(a).total_cmp(&confusion(b)));
        kept.push(best.unwrap_or(0));
    }
    kept
}
