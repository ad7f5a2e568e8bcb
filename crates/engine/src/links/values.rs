//! Columns with one value a node: whether two nodes' values are alike, and how such values link.

use netland_network::{Cells, Column, Graph, MISSING};

/// The rarest values beyond so many are counted as one, where links between values are counted.
const GROUPS: usize = 32;
/// Numbers are counted in so many groups of equal size.
const NUMBER_GROUPS: usize = 8;
/// Links that are added to both the seen and the expected between two groups.
const PRIOR_LINKS: f32 = 2.0;

pub struct Values {
    /// The column's index.
    pub column: usize,
    is_numeric: bool,
    /// A number's rank, or a category's place with the commonest first. A blank is [`MISSING`].
    ranks: Vec<u32>,
    /// For each category, the nats of holding it.
    rarities: Vec<f32>,
    known: usize,
}

impl Values {
    /// `None` unless the column has one value a node.
    pub fn new(index: usize, column: &Column) -> Option<Self> {
        let codes: Vec<u32> = match &column.cells {
            Cells::Numeric { numbers, .. } => return Some(Self::of_numbers(index, numbers)),
            Cells::Binary(flags) => {
                flags.iter().map(|flag| flag.map_or(MISSING, u32::from)).collect()
            }
            Cells::Categorical { codes, .. } => codes.clone(),
            _ => return None,
        };
        let known = || codes.iter().filter(|&&code| code != MISSING).map(|&code| code as usize);
        let mut counts = vec![0; known().max()? + 1];
        known().for_each(|code| counts[code] += 1);
        let mut order: Vec<usize> = (0..counts.len()).collect();
        order.sort_by_key(|&code| std::cmp::Reverse(counts[code]));
        let mut places = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&code, place)| places[code] = place);
        let rarity = |&code: &usize| (codes.len() as f32 / counts[code].max(1) as f32).ln();
        Some(Self {
            column: index,
            is_numeric: false,
            ranks: codes
                .iter()
                .map(|&code| places.get(code as usize).copied().unwrap_or(MISSING))
                .collect(),
            rarities: order.iter().map(rarity).collect(),
            known: known().count(),
        })
    }

    fn of_numbers(column: usize, numbers: &[f64]) -> Self {
        let mut sorted: Vec<f64> =
            numbers.iter().copied().filter(|number| !number.is_nan()).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        let rank = |&number: &f64| match number.is_nan() {
            true => MISSING,
            false => sorted.partition_point(|&other| other < number) as u32,
        };
        let ranks = numbers.iter().map(rank).collect();
        Self { column, is_numeric: true, ranks, rarities: Vec::new(), known: sorted.len() }
    }

    /// Blanks are the last group.
    #[inline]
    fn group(&self, node: u32) -> usize {
        match self.ranks[node as usize] {
            MISSING => GROUPS,
            rank if self.is_numeric => rank as usize * NUMBER_GROUPS / self.known,
            rank => (rank as usize).min(GROUPS - 1),
        }
    }

    /// Whether its value is counted with unrelated ones, for being rare.
    pub fn is_lumped(&self, node: u32) -> bool {
        !self.is_numeric && self.group(node) >= GROUPS - 1
    }

    /// How unusual it is, in nats, for two nodes to be so alike. It is 0 if either is blank.
    #[inline]
    pub fn likeness(&self, pair: [u32; 2]) -> f32 {
        match pair.map(|node| self.ranks[node as usize]) {
            [MISSING, _] | [_, MISSING] => 0.0,
            [a, b] if self.is_numeric => {
                (self.known as f32 / (a.abs_diff(b) + 1) as f32).ln().min(6.0) - 1.0
            }
            [a, b] if a == b => self.rarities[a as usize],
            _ => 0.0,
        }
    }

    pub fn heap_bytes(&self) -> usize {
        4 * (self.ranks.len() + self.rarities.len())
    }
}

/// The links between the groups of one column's values.
pub struct Mixing {
    /// The seen, and what degrees alone would make it.
    cells: Vec<[f32; 2]>,
}

impl Mixing {
    pub fn new(values: &Values, graph: &Graph) -> Self {
        let mut seen = [[0_u32; GROUPS + 1]; GROUPS + 1];
        for node in 0..graph.node_count() {
            let row = &mut seen[values.group(node as u32)];
            graph.outgoing().row(node).iter().for_each(|&other| row[values.group(other)] += 1);
        }
        let sent = seen.map(|row| row.iter().map(|&links| links as f32).sum::<f32>());
        let received: [f32; GROUPS + 1] =
            std::array::from_fn(|to| seen.iter().map(|row| row[to] as f32).sum());
        let all = sent.iter().sum::<f32>().max(1.0);
        let row = |from: usize| {
            (0..=GROUPS).map(move |to| [seen[from][to] as f32, sent[from] * received[to] / all])
        };
        Self { cells: (0..=GROUPS).flat_map(row).collect() }
    }

    #[inline]
    fn cell(&self, values: &Values, [source, target]: [u32; 2]) -> [f32; 2] {
        self.cells[values.group(source) * (GROUPS + 1) + values.group(target)]
    }

    /// How many times oftener such values link than degrees alone would make them.
    #[inline]
    pub fn lift(&self, values: &Values, pair: [u32; 2], is_left_out: bool) -> f32 {
        let [seen, expected] = self.cell(values, pair);
        (seen - f32::from(is_left_out) + PRIOR_LINKS) / (expected + PRIOR_LINKS)
    }

    /// For each node, the number of others whose group its own ever links to.
    pub fn choices(&self, values: &Values) -> Vec<usize> {
        let nodes = 0..values.ranks.len() as u32;
        let mut sizes = [0_usize; GROUPS + 1];
        nodes.clone().for_each(|node| sizes[values.group(node)] += 1);
        let links = |from: usize, to: usize| self.cells[from * (GROUPS + 1) + to][0] > 0.0;
        let others = |own: usize| {
            let all: usize = (0..=GROUPS).filter(|&to| links(own, to)).map(|to| sizes[to]).sum();
            all - usize::from(links(own, own))
        };
        nodes.map(|node| others(values.group(node))).collect()
    }

    pub fn ever_links(&self, values: &Values, pair: [u32; 2]) -> bool {
        self.cell(values, pair)[0] > 0.0
    }
}
