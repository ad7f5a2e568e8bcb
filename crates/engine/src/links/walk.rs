//! The paths that lead from one node, summed by where they end.
//!
//! A path weighs the product of `1 / neighbours` over the nodes that it passes through. Each step
//! has a budget of links, and spends it where a link carries most, so a hub costs no more than any node.

use super::best::Best;
use super::neighbors::{IN, Neighbors, OUT};

/// A path through a node with more neighbours than this weighs too little to be worth following.
const HUB: usize = 2000;

/// What leads from the source to one node.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reach {
    pub node: u32,
    /// The number of paths of two links.
    pub shared: f32,
    /// The weight of the paths of two, three, four and five links.
    pub paths: [f32; 4],
    /// Paths of two links, each times how readily its classes close.
    pub closing: f32,
    /// Paths of two links and of three that follow the links' direction.
    pub chains: [f32; 2],
    /// Paths to the nodes that link where the source does, and on to where else those link.
    pub peers: [f32; 2],
}

pub struct Walk {
    /// For each node, one more than its place in `reached`, or 0.
    places: Vec<u32>,
    pub reached: Vec<Reach>,
}

/// Of some places, each with its weight and its number of links, those to walk on from.
fn affordable(mut starts: Vec<(usize, f32, usize)>, budget: usize) -> Vec<(usize, f32, usize)> {
    starts.retain(|&(_, weight, links)| weight > 0.0 && links <= HUB);
    let work: usize = starts.iter().map(|start| start.2).sum();
    if work <= budget {
        return starts;
    }
    let worth = starts.iter().map(|&(_, weight, links)| weight / links as f32).zip(0..);
    let best = Best::<usize>::of(2 * budget * starts.len() / work + 4, worth);
    let mut left = budget;
    let is_paid =
        |start: &(usize, f32, usize)| left.checked_sub(start.2).map(|rest| left = rest).is_some();
    best.into_iter().map(|(_, index)| starts[index]).filter(is_paid).collect()
}

impl Walk {
    pub fn new(nodes: usize) -> Self {
        Self { places: vec![0; nodes], reached: Vec::new() }
    }

    #[inline]
    fn entry(&mut self, node: u32) -> &mut Reach {
        let place = &mut self.places[node as usize];
        if *place == 0 {
            self.reached.push(Reach { node, ..Reach::default() });
            *place = self.reached.len() as u32;
        }
        &mut self.reached[*place as usize - 1]
    }

    #[inline]
    pub fn to(&self, node: u32) -> Reach {
        match self.places[node as usize] {
            0 => Reach { node, ..Reach::default() },
            place => self.reached[place as usize - 1],
        }
    }

    /// Walks as though there were no link from `source` to `left_out`. `budgets` are for the second
    /// step to the fifth.
    pub fn run(
        &mut self,
        neighbors: &Neighbors,
        source: u32,
        left_out: Option<u32>,
        budgets: [usize; 4],
    ) {
        self.reached.drain(..).for_each(|reach| self.places[reach.node as usize] = 0);
        let onward = |from: u32| {
            // The far end of the link that is left out, and the bits of its class that go with it.
            let (barred, bits) = match left_out {
                Some(end) if from == source => (Some(end), OUT),
                Some(end) if from == end => (Some(source), IN),
                _ => (None, 0),
            };
            let bits = if neighbors.directed { bits } else { OUT | IN };
            neighbors.classed(from).filter_map(move |(node, class)| match Some(node) == barred {
                true => (class & !bits & (OUT | IN) != 0).then_some((node, class & !bits)),
                false => Some((node, class)),
            })
        };
        let first: Vec<(u32, u8)> = onward(source).collect();
        let cut = left_out.filter(|&end| first.iter().all(|step| step.0 != end));
        let links = |node: u32| {
            neighbors.row(node).len()
                - usize::from(cut.is_some_and(|end| node == end || node == source))
        };

        let starts = first.iter().zip(0..).map(|(step, place)| (place, 1.0, links(step.0)));
        for (place, _, links) in affordable(starts.collect(), budgets[0]) {
            let ((middle, before), weight) = (first[place], 1.0 / links as f32);
            let (closing, along) = (neighbors.closing(before), weight * f32::from(before & OUT));
            for (node, class) in onward(middle) {
                let reach = self.entry(node);
                reach.shared += 1.0;
                reach.paths[0] += weight;
                reach.closing += weight * closing[usize::from(class)];
                reach.chains[0] += along * f32::from(class & OUT);
                reach.peers[0] += along * f32::from(class & IN != 0);
            }
        }
        for step in (1..4).take_while(|&step| budgets[step] > 0) {
            let starts = (self.reached.iter().zip(0..))
                .filter(|(reach, _)| reach.paths[step - 1] > 0.0)
                .map(|(reach, place)| (place, reach.paths[step - 1], links(reach.node)));
            for (place, weight, links) in affordable(starts.collect(), budgets[step]) {
                let (from, share) = (self.reached[place], 1.0 / links as f32);
                let is_directed_step = step == 1 && neighbors.directed;
                for (node, class) in onward(from.node) {
                    let reach = self.entry(node);
                    reach.paths[step] += weight * share;
                    if is_directed_step && class & OUT != 0 {
                        reach.chains[1] += from.chains[0] * share;
                        reach.peers[1] += from.peers[0] * share;
                    }
                }
            }
        }
    }
}
