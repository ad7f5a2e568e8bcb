//! Why a link is likely or surprising, in words. Each reason states a fact that can be checked in the data.

use netland_network::Cells;
use serde::Serialize;
use utoipa::ToSchema;

use super::best::Best;
use super::items::Item;
use super::model::LinkOdds;
use super::viewpoint::{Sign, Viewpoint};
use crate::map::MappedNetwork;
use crate::wording::{counted, grouped, isolated, listed, percent, quoted, rounded, shorten};

const MOST_REASONS: usize = 4;
/// A sign must move the log-odds so far to be named.
const TELLING: f32 = 0.2;
/// The characters of a name or a value that a reason gives.
const NAME_LENGTH: usize = 48;
/// A word that more than this part of the nodes have, such as "for", is no reason.
const COMMON_WORD: f32 = 0.1;
/// Lacking shared neighbours is a reason only where this part of the linked pairs have some.
const USUALLY_SHARED: f32 = 0.25;

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct LinkReason {
    /// `neighbors`, `paths`, `direction`, `roles`, `links`, `columns`, `mode`, or a column's name.
    pub evidence: String,
    pub text: String,
}

impl LinkReason {
    pub fn new(evidence: &str, text: String) -> Self {
        Self { evidence: evidence.into(), text }
    }
}

/// A name or a value that stands without quotes.
fn bare(text: &str) -> String {
    isolated(&shorten(text, NAME_LENGTH))
}

pub fn landmark_name(map: &MappedNetwork<'_>, landmark: usize) -> String {
    let landmarks = &map.view.landmarks;
    format!("“{}”", isolated(&landmarks[landmark].short_name(landmarks, NAME_LENGTH)))
}

/// A pair, seen from its source.
pub struct Case<'a> {
    pub map: &'a MappedNetwork<'a>,
    pub viewpoint: &'a Viewpoint<'a>,
    pub pair: [u32; 2],
}

impl Case<'_> {
    fn name(&self, node: u32) -> String {
        bare(&self.map.network.label(node as usize))
    }

    fn is_linked(&self) -> bool {
        self.viewpoint.signs.neighbors.has_link(self.pair[0], self.pair[1])
    }

    fn shared_neighbors(&self) -> Option<String> {
        let neighbors = &self.viewpoint.signs.neighbors;
        let shared = || neighbors.shared(self.pair[0], self.pair[1]);
        // The least busy say most.
        let telling =
            Best::of(2, shared().map(|node| (1.0 / neighbors.row(node).len() as f32, node)));
        let names = listed(telling.iter().map(|&(_, node)| self.name(node)));
        match shared().count() {
            0 => None,
            count @ ..=2 => Some(format!("{}: {names}", counted(count, "shared neighbour"))),
            count => Some(format!("{}, among them {names}", counted(count, "shared neighbour"))),
        }
    }

    fn paths(&self) -> Option<String> {
        let (viewpoint, [source, target]) = (self.viewpoint, self.pair);
        let neighbors = &viewpoint.signs.neighbors;
        let weight = |&node: &u32| {
            (viewpoint.walk.to(node).paths[0] / neighbors.row(node).len() as f32, node)
        };
        let lasts = neighbors.row(target).iter().filter(|&&node| node != source).map(weight);
        let through = Best::of(2, lasts).into_iter().find_map(|(_, last)| {
            let firsts = neighbors.shared(source, last).filter(|&node| node != target);
            Some([firsts.min_by_key(|&node| neighbors.row(node).len())?, last])
        });
        let paths = viewpoint.walk.to(target).paths;
        match through {
            Some([first, last]) => Some(format!(
                "Joined by a path of three links, through {} and {}",
                self.name(first),
                self.name(last)
            )),
            None if paths[0] > 0.0 => None,
            None => {
                (paths[2] + paths[3] > 0.0).then(|| "Joined by a path of at most five links".into())
            }
        }
    }

    /// For one end: its other links on this link's side, and how many of them are with the other end's landmark.
    fn landmark_links(&self, end: usize) -> Option<(usize, usize, String)> {
        let (graph, [node, other]) =
            (&self.map.network.graph, [self.pair[end], self.pair[1 - end]]);
        let landmark = self.map.landmark_of(other as usize)?;
        let side = graph.incoming().filter(|_| end == 1).unwrap_or(graph.outgoing());
        let others = || side.row(node as usize).iter().filter(|&&partner| partner != other);
        let within = others()
            .filter(|&&partner| self.map.landmark_of(partner as usize) == Some(landmark))
            .count();
        let (all, noun) = (others().count(), if self.is_linked() { "other link" } else { "link" });
        let (side, way) = match (graph.directed(), end) {
            (false, _) => ("of", "with"),
            (true, 0) => ("from", "to"),
            (true, _) => ("to", "from"),
        };
        let name = self.name(node);
        let part = match (within, all) {
            (0, 1) => format!("The only {noun} {side} {name} is not"),
            (_, 1) => format!("The only {noun} {side} {name} is"),
            (0, _) => format!("Of the {} {side} {name}, none is", counted(all, noun)),
            (1, _) => format!("Of the {} {side} {name}, 1 is", counted(all, noun)),
            _ => format!("Of the {} {side} {name}, {} are", counted(all, noun), grouped(within)),
        };
        let home = landmark_name(self.map, landmark);
        let text = format!("{part} {way} {home}, the landmark of {}", self.name(other));
        (all > 0).then_some((within, all, text))
    }

    fn role_lifts(&self) -> [f32; 3] {
        let (signs, is_linked) = (self.viewpoint.signs, self.is_linked());
        signs.roles.lifts(self.pair, signs.other_links(self.pair, is_linked), is_linked)
    }

    fn roles(&self) -> Option<String> {
        let [between, from, to] = self.role_lifts();
        let own = self.landmark_links(usize::from(to > from)).filter(|&(within, ..)| within > 1);
        own.map(|(.., text)| text).or_else(|| {
            let [first, second] = self.pair.map(|node| self.map.landmark_of(node as usize));
            let [from, to] = [first?, second?].map(|landmark| landmark_name(self.map, landmark));
            (between > 1.0).then(|| match first == second {
                true => format!("Both are in {from}, whose members link to each other"),
                false => format!("Members of {from} often link to those of {to}"),
            })
        })
    }

    /// The rarest items that two bags share, and how many they share.
    fn common_items(
        &self,
        first: &[(f32, u32)],
        second: &[(f32, u32)],
    ) -> Option<(Vec<String>, usize)> {
        let items = self.viewpoint.signs.columns.items.as_ref()?;
        let most_holders = 2 + (COMMON_WORD * self.map.network.node_count() as f32) as usize;
        let name = |item: u32| match &items.names[item as usize] {
            Item::Word(word) => (items.holder_count(item) <= most_holders).then(|| quoted(word)),
            &Item::Value(column, code) => {
                let column = &self.map.network.columns[column];
                Some(match &column.cells {
                    Cells::Categorical { vocabulary, .. }
                    | Cells::MultiValued { vocabulary, .. } => {
                        format!("{} {}", bare(&column.name), bare(vocabulary.get(code as usize)))
                    }
                    _ => bare(&column.name),
                })
            }
            Item::Cell(_) => None,
        };
        let common = first.iter().filter_map(|&(weight, item)| {
            Some((weight * second.iter().find(|entry| entry.1 == item)?.0, item))
        });
        let mut names: Vec<String> =
            Best::of(first.len(), common).into_iter().filter_map(|(_, item)| name(item)).collect();
        let count = names.len();
        names.truncate(3);
        Some((names, count))
    }

    fn items(&self) -> Option<String> {
        let held = &self.viewpoint.signs.columns.items.as_ref()?.held;
        let (names, count) = self.common_items(held.row(self.pair[0]), held.row(self.pair[1]))?;
        (count > 0).then(|| format!("Both have {}", listed(names.into_iter())))
    }

    fn items_around(&self) -> Option<String> {
        let signs = self.viewpoint.signs;
        let held = &signs.columns.items.as_ref()?.held;
        let common = |[node, other]: [u32; 2]| {
            Some((self.common_items(held.row(node), signs.around.row(other))?, node, other))
        };
        let [source, target] = self.pair;
        let ((names, count), node, other) = [[source, target], [target, source]]
            .into_iter()
            .filter_map(common)
            .max_by_key(|found| found.0.1)?;
        // The neighbours of a linked pair include the pair itself.
        (count > 0 && !signs.neighbors.row(source).contains(&target)).then(|| {
            format!(
                "{} has {}, as do neighbours of {}",
                self.name(node),
                listed(names.into_iter()),
                self.name(other)
            )
        })
    }

    /// With `is_for`, only what speaks for a link, and otherwise only what speaks against it.
    fn values(&self, index: usize, is_for: bool) -> Option<LinkReason> {
        let signs = self.viewpoint.signs;
        let (values, mixing) = (&signs.columns.values[index], &signs.mixings[index]);
        let column = &self.map.network.columns[values.column];
        let [first, second] = self.pair.map(|node| column.value(node as usize));
        let (first, second, name) = (first?, second?, bare(&column.name));
        let [from, to] = [&first, &second].map(|value| bare(&value.to_string()));
        let lift = f64::from(mixing.lift(values, self.pair, self.is_linked()));
        let is_numeric = matches!(column.cells, Cells::Numeric { .. });
        let text = match is_for {
            true if first == second => format!("Both have {name} {from}"),
            true if is_numeric && values.likeness(self.pair) > 1.0 => {
                format!("Close in {name}: {from} and {to}")
            }
            _ if self.pair.iter().any(|&node| values.is_lumped(node)) => return None,
            true if lift > 1.2 => format!(
                "In {name}, values such as {from} and {to} link about {} times as often as chance would have it",
                rounded(lift)
            ),
            false if lift < 0.5 => format!(
                "In {name}, values such as {from} and {to} link about {} as often as chance would have it",
                percent(lift.max(0.01))
            ),
            _ => return None,
        };
        Some(LinkReason::new(&column.name, text))
    }

    fn state(&self, sign: Sign) -> Option<LinkReason> {
        let (columns, [source, target]) = (&self.viewpoint.signs.columns, self.pair);
        let (evidence, text) = match sign {
            Sign::SharedNeighbors => ("neighbors", self.shared_neighbors()?),
            Sign::Paths => ("paths", self.paths()?),
            Sign::Reply => (
                "direction",
                format!("{} already links to {}", self.name(target), self.name(source)),
            ),
            Sign::Roles => ("roles", self.roles()?),
            Sign::Items => ("columns", self.items()?),
            Sign::ItemsAround => ("columns", self.items_around()?),
            Sign::Values(index) => return self.values(index, true),
            Sign::Vectors(index) => {
                let (vectors, all) = (&columns.vectors[index], &self.map.network.columns);
                let (name, cosine) = (&all[vectors.column].name, vectors.cosine(all, self.pair));
                let text = format!("Alike in {}, with a cosine of {cosine:.2}", bare(name));
                return (cosine > 0.0).then(|| LinkReason::new(name, text));
            }
            Sign::Degrees | Sign::Activity => return None,
        };
        Some(LinkReason::new(evidence, text))
    }

    fn degrees(&self) -> LinkReason {
        let [source, target] =
            self.pair.map(|node| (self.name(node), self.map.network.graph.degree(node as usize)));
        LinkReason::new(
            "links",
            format!(
                "{} has {}, and {} has {}",
                source.0,
                counted(source.1, "link"),
                target.0,
                grouped(target.1)
            ),
        )
    }

    /// What speaks for a link, by how much lower its odds would be without each kind of sign.
    pub fn reasons_for(&self, odds: &LinkOdds) -> Vec<LinkReason> {
        if !self.viewpoint.signs.kinds_link(self.pair) {
            return vec![LinkReason::new("mode", "Nodes of these two kinds never link".into())];
        }
        let (layout, mut row) = (self.viewpoint.layout(), Vec::new());
        let whole = odds.raw_log_odds(self.viewpoint.fill(self.pair[1], &mut row));
        let gain = |place: usize| {
            let without: Vec<f32> = row
                .iter()
                .zip(&layout)
                .map(|(&number, &sign)| if sign == layout[place] { 0.0 } else { number })
                .collect();
            (whole - odds.raw_log_odds(&without) - TELLING, place)
        };
        let firsts = (0..layout.len()).filter(|&place| !layout[..place].contains(&layout[place]));
        let mut reasons: Vec<LinkReason> = Vec::new();
        for reason in Best::of(layout.len(), firsts.map(gain))
            .into_iter()
            .filter_map(|(_, place)| self.state(layout[place]))
        {
            // A category is among the items too.
            let fact = reason.text.strip_prefix("Both have ").unwrap_or(&reason.text);
            let repeats =
                |known: &LinkReason| known.evidence == reason.evidence || known.text.contains(fact);
            if !reasons.iter().any(repeats) {
                reasons.push(reason);
            }
            if reasons.len() == MOST_REASONS {
                break;
            }
        }
        if reasons.is_empty() {
            reasons.extend(self.state(Sign::SharedNeighbors));
            reasons.push(self.degrees());
        }
        reasons
    }

    /// What speaks against a link that exists.
    pub fn reasons_against(&self) -> Vec<LinkReason> {
        let (signs, [_, from, to]) = (self.viewpoint.signs, self.role_lifts());
        let mut ends = [(from, 0), (to, 1)];
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        let seldom =
            ends.into_iter().filter(|end| end.0 < 0.5).filter_map(|end| self.landmark_links(end.1));
        let mut reasons: Vec<LinkReason> =
            seldom.map(|(.., text)| LinkReason::new("roles", text)).collect();
        let sizes = self.pair.map(|node| signs.neighbors.row(node).len() - 1);
        let shared = match signs.neighbors.shared(self.pair[0], self.pair[1]).count() {
            0 => Some("No shared neighbour".to_owned()),
            count => (10 * count <= sizes[0].min(sizes[1]))
                .then(|| format!("Only {}", counted(count, "shared neighbour"))),
        };
        let is_telling =
            sizes[0].min(sizes[1]) > 0 && signs.neighbors.in_triangles >= USUALLY_SHARED;
        reasons.extend(shared.filter(|_| is_telling).map(|shared| {
            let [first, second] = sizes.map(grouped);
            let text = format!("{shared}, of the {first} and {second} others that they have");
            LinkReason::new("neighbors", text)
        }));
        reasons.extend((0..signs.mixings.len()).find_map(|index| self.values(index, false)));
        if let Some(items) = &signs.columns.items {
            let [own, theirs] = self.pair.map(|node| items.held.row(node));
            if own.len().min(theirs.len()) > 2 && self.viewpoint.cosines(theirs)[0] == 0.0 {
                reasons
                    .push(LinkReason::new("columns", "No telling word or value in common".into()));
            }
        }
        reasons.truncate(MOST_REASONS);
        if reasons.is_empty() {
            let by_roles = self.landmark_links(ends[0].1).filter(|_| ends[0].0 < 1.0);
            let by_roles = by_roles.map(|(.., text)| LinkReason::new("roles", text));
            reasons.push(by_roles.unwrap_or_else(|| self.degrees()));
        }
        reasons
    }
}
