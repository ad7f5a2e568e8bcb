//! Room for further nodes among those that stand in a leaf.

use crate::map::layout::GOLDEN_ANGLE;

/// The least distance to another node, in spacings. The middle of a gap between spots has about 0.6.
const CLEARANCE: f64 = 0.5;
const TRIES: usize = 400;

pub struct Gaps {
    spacing: f64,
    /// No node stands further from the centre.
    reach: f64,
    /// The nodes in each square of a grid over the leaf. A square is one spacing wide.
    squares: Vec<Vec<[f64; 2]>>,
    across: usize,
}

impl Gaps {
    pub fn new(spacing: f64, reach: f64, taken: impl Iterator<Item = [f32; 2]>) -> Self {
        let across = (2.0 / spacing) as usize + 1;
        let mut gaps = Self { spacing, reach, squares: vec![Vec::new(); across * across], across };
        taken.for_each(|at| gaps.take(at.map(f64::from)));
        gaps
    }

    fn line(&self, along: f64) -> usize {
        (((along + 1.0) / self.spacing) as usize).min(self.across - 1)
    }

    fn take(&mut self, at: [f64; 2]) {
        let square = self.line(at[1]) * self.across + self.line(at[0]);
        self.squares[square].push(at);
    }

    fn is_free(&self, [x, y]: [f64; 2]) -> bool {
        let least = CLEARANCE * self.spacing;
        let lines = |along: f64| self.line(along - least)..=self.line(along + least);
        let squares = lines(y).flat_map(|row| lines(x).map(move |column| (row, column)));
        let mut near = squares.flat_map(|(row, column)| &self.squares[row * self.across + column]);
        x.hypot(y) <= self.reach && near.all(|other| (other[0] - x).hypot(other[1] - y) >= least)
    }

    /// Takes the first free point on a spiral from `wish`, which widens until it covers the leaf.
    pub fn take_near(&mut self, wish: [f32; 2]) -> Option<[f32; 2]> {
        let (first, last) = (CLEARANCE * self.spacing, 2.0 * self.reach);
        let point = |turn: usize| {
            let (sin, cos) = (GOLDEN_ANGLE * turn as f64).sin_cos();
            let away = first * (last / first).powf(turn as f64 / TRIES as f64);
            [f64::from(wish[0]) + away * cos, f64::from(wish[1]) + away * sin]
        };
        let free = (0..TRIES).map(point).find(|&at| self.is_free(at))?;
        self.take(free);
        Some(free.map(|along| along as f32))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nodes_that_all_wish_for_one_place_keep_their_distance_until_there_is_no_room() {
        let (spacing, mut taken) = (0.2, vec![[0.0_f32; 2]]);
        let mut gaps = Gaps::new(spacing, 0.9, taken.iter().copied());
        taken.extend(std::iter::from_fn(|| gaps.take_near([0.5, 0.0])));
        assert!(taken.len() > 60, "{}", taken.len());
        assert!((taken[1][0] - 0.5).hypot(taken[1][1]) < 0.11);
        for (index, &[x, y]) in taken.iter().enumerate() {
            assert!(x.hypot(y) <= 0.9001);
            assert!(taken[..index].iter().all(|other| (other[0] - x).hypot(other[1] - y) > 0.0999));
        }
    }
}
