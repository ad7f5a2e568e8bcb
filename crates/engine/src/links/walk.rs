//! The paths that lead from one node, summed by where they end.
//!
//! A path weighs the product of `1 / neighbours` over the nodes that it passes through. Each step
//! has a budget of links, and spends it where a link carries most, so a hub costs no more than any node.

use super::best::Best;
use super::neighbors::{IN, Neighbors, OUT};

/// A path through a node with more neighbours than this weighs too little to be worth following.
const HUB: u32 = 2000;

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
    /// Chains that lead to the source instead, which a link from it would close into a cycle.
    pub returns: [f32; 2],
}

pub struct Walk {
    /// For each node, one more than its place in `reached`, or 0.
    places: Vec<u32>,
    pub reached: Vec<Reach>,
    /// So many of the first of `reached` are two links away.
    pub near: usize,
}

/// A place to walk on from.
#[derive(Clone, Copy)]
struct Start {
    place: u32,
    weight: f32,
    links: u32,
}

/// The links as they are without one of them.
struct Paths<'a> {
    neighbors: &'a Neighbors,
    /// The ends of the link that is left out.
    left_out: [u32; 2],
    /// Whether nothing else joins those two.
    is_cut: bool,
}

impl<'a> Paths<'a> {
    fn new(neighbors: &'a Neighbors, source: u32, left_out: Option<u32>) -> Self {
        let is_cut =
            left_out.is_some_and(|end| !(neighbors.directed && neighbors.has_link(end, source)));
        Self { neighbors, left_out: left_out.map_or([u32::MAX; 2], |end| [source, end]), is_cut }
    }

    #[inline(always)]
    fn start(&self, place: usize, node: u32, weight: f32) -> Start {
        let is_cut = self.is_cut && (node == self.left_out[0] || node == self.left_out[1]);
        let links = self.neighbors.row(node).len() as u32 - u32::from(is_cut);
        Start { place: place as u32, weight, links }
    }

    /// Visits each neighbour, with the class of the link to it.
    #[inline(always)]
    fn each_onward(&self, from: u32, mut visit: impl FnMut(u32, u8)) {
        let (barred, bit) = match self.left_out {
            [source, end] if from == source => (end, OUT),
            [source, end] if from == end => (source, IN),
            _ => (u32::MAX, 0),
        };
        let classes = self.neighbors.classes(from);
        for (slot, &node) in self.neighbors.row(from).iter().enumerate() {
            if node != barred {
                visit(node, classes[slot]);
            } else if !self.is_cut {
                visit(node, classes[slot] & !bit);
            }
        }
    }
}

/// The starts that the `budget` of links pays for.
fn affordable(mut starts: Vec<Start>, budget: usize) -> Vec<Start> {
    starts.retain(|start| start.links <= HUB);
    let work: usize = starts.iter().map(|start| start.links as usize).sum();
    if work <= budget {
        return starts;
    }
    let mut best = Best::new(2 * budget * starts.len() / work + 4);
    for (index, start) in starts.iter().enumerate() {
        best.offer(start.weight / start.links as f32, index as u32);
    }
    let mut left = budget;
    let is_paid =
        |start: &Start| left.checked_sub(start.links as usize).map(|rest| left = rest).is_some();
    best.sorted().into_iter().map(|(_, index)| starts[index as usize]).filter(is_paid).collect()
}

impl Walk {
    pub fn new(nodes: usize) -> Self {
        Self { places: vec![0; nodes], reached: Vec::new(), near: 0 }
    }

    #[inline(always)]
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
        let (paths, mut first) = (Paths::new(neighbors, source, left_out), Vec::new());
        paths.each_onward(source, |node, class| first.push((node, class)));

        let starts = first.iter().enumerate().map(|(place, step)| paths.start(place, step.0, 1.0));
        for Start { place, links, .. } in affordable(starts.collect(), budgets[0]) {
            let ((middle, before), weight) = (first[place as usize], 1.0 / links as f32);
            let closing = neighbors.closing(before);
            let [along, against] = [OUT, IN].map(|way| weight * f32::from(before & way != 0));
            paths.each_onward(middle, |node, class| {
                let (reach, is_in) = (self.entry(node), f32::from(class & IN != 0));
                reach.shared += 1.0;
                reach.paths[0] += weight;
                reach.closing += weight * closing[usize::from(class)];
                reach.chains[0] += along * f32::from(class & OUT);
                reach.peers[0] += along * is_in;
                reach.returns[0] += against * is_in;
            });
        }
        self.near = self.reached.len();
        for step in (1..4).take_while(|&step| budgets[step] > 0) {
            let mut starts = Vec::with_capacity(self.reached.len());
            for (place, reach) in self.reached.iter().enumerate() {
                if reach.paths[step - 1] > 0.0 {
                    starts.push(paths.start(place, reach.node, reach.paths[step - 1]));
                }
            }
            for Start { place, weight, links } in affordable(starts, budgets[step]) {
                let (from, share) = (self.reached[place as usize], 1.0 / links as f32);
                let is_directed_step = step == 1 && neighbors.directed;
                paths.each_onward(from.node, |node, class| {
                    let reach = self.entry(node);
                    reach.paths[step] += weight * share;
                    if is_directed_step {
                        let along = share * f32::from(class & OUT);
                        reach.chains[1] += from.chains[0] * along;
                        reach.peers[1] += from.peers[0] * along;
                        reach.returns[1] += from.returns[0] * share * f32::from(class & IN != 0);
                    }
                });
            }
        }
    }
}
