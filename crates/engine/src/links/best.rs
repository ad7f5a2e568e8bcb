//! The few things with the highest scores, among many that are offered one by one.

pub struct Best<T> {
    count: usize,
    /// What scores no more than this is turned away at once.
    floor: f32,
    held: Vec<(f32, T)>,
}

impl<T: Ord + Copy> Best<T> {
    /// Only scores above 0 count.
    pub fn new(count: usize) -> Self {
        Self { count, floor: 0.0, held: Vec::new() }
    }

    pub fn of(count: usize, scored: impl IntoIterator<Item = (f32, T)>) -> Vec<(f32, T)> {
        let mut best = Self::new(count);
        scored.into_iter().for_each(|(score, thing)| best.offer(score, thing));
        best.sorted()
    }

    /// Whether such a score may be among the best, so that a costly test is made only then.
    #[inline]
    pub fn wants(&self, score: f32) -> bool {
        score > self.floor
    }

    #[inline]
    pub fn offer(&mut self, score: f32, thing: T) {
        if self.wants(score) {
            self.held.push((score, thing));
            if self.held.len() > 2 * self.count + 2 {
                self.floor = self.held.select_nth_unstable_by(self.count, Self::order).1.0;
                self.held.truncate(self.count);
            }
        }
    }

    #[inline]
    fn order(first: &(f32, T), second: &(f32, T)) -> std::cmp::Ordering {
        second.0.total_cmp(&first.0).then(first.1.cmp(&second.1))
    }

    /// The highest first.
    pub fn sorted(mut self) -> Vec<(f32, T)> {
        self.held.sort_unstable_by(Self::order);
        self.held.truncate(self.count);
        self.held
    }
}
