//! Which nodes does a selection hold, and what sets them apart?

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::columns::{Filter, passing};
use crate::answer_guard;
use crate::map::names::{Keyword, keywords};
use crate::map::traits::{Trait, mostly, traits_between};
use crate::map::wording::{grouped, percent, quoted, rounded, shorten};
use crate::map::{MappedNetwork, NodeRef};
use crate::model::InvalidParam;

const MOST_STEPS: u8 = 6;
/// Of one polygon, since each may be tried against every node.
const MOST_CORNERS: usize = 256;
/// Of regions and of lassos, each.
const MOST_PARTS: usize = 1000;

/// The nodes that any of `nodes`, `regions` and `lassos` holds, or all if none of the three is given.
/// `steps` then adds to them, and `except` and `filter` take away.
#[derive(Clone, Debug, Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = NodeSelection)]
pub struct Selection {
    /// Ids.
    pub nodes: Option<Vec<String>>,
    /// Paths. Without an atlas, only landmarks' indices.
    #[schema(max_items = 1000)]
    pub regions: Option<Vec<String>>,
    #[schema(max_items = 1000)]
    pub lassos: Option<Vec<Lasso>>,
    /// Adds the nodes that are up to so many links away, in either direction.
    #[schema(maximum = 6)]
    #[serde(default)]
    pub steps: u8,
    /// Ids.
    #[serde(default)]
    pub except: Vec<String>,
    /// For each column, the values to keep, as `/maps/{id}/values` lists them. Null keeps blanks.
    #[schema(value_type = std::collections::BTreeMap<String, Vec<Option<String>>>)]
    #[serde(default)]
    pub filter: Filter,
}

/// The members of a region whose positions in the atlas lie inside a polygon.
#[derive(Clone, Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Lasso {
    pub region: String,
    #[schema(min_items = 3, max_items = 256)]
    pub polygon: Vec<[f64; 2]>,
}

/// What sets some nodes apart from all others.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct SelectionProfile {
    pub size: usize,
    /// Who they are and how they link.
    pub sentence: String,
    /// The path of the smallest region that holds them all; null if none does, or without an atlas.
    #[schema(required)]
    pub region: Option<String>,
    /// How many of them each landmark holds.
    pub landmarks: Vec<usize>,
    pub traits: Vec<Trait>,
    pub keywords: Vec<Keyword>,
    /// The best linked of them.
    pub hubs: Vec<NodeRef>,
}

impl Selection {
    /// By node: whether it is selected.
    pub fn resolve(&self, mapped: &MappedNetwork<'_>) -> Result<Vec<bool>, InvalidParam> {
        let [regions, lassos] =
            [self.regions.as_ref().map(Vec::len), self.lassos.as_ref().map(Vec::len)];
        for (name, count, most) in [
            ("regions", regions.unwrap_or(0), MOST_PARTS),
            ("lassos", lassos.unwrap_or(0), MOST_PARTS),
            ("steps", self.steps.into(), MOST_STEPS.into()),
        ] {
            if count > most {
                return Err(InvalidParam(format!("`{name}` has {count}; give at most {most}.")));
            }
        }
        let is_everything = self.nodes.is_none() && regions.is_none() && lassos.is_none();
        let mut chosen = vec![is_everything; mapped.network.node_count()];
        for id in self.nodes.iter().flatten() {
            chosen[find_node(mapped, "nodes", id)?] = true;
        }
        for path in self.regions.iter().flatten() {
            choose_region(mapped, path, &mut chosen)?;
        }
        for lasso in self.lassos.iter().flatten() {
            lasso.choose(mapped, &mut chosen)?;
        }
        widen(mapped, &mut chosen, self.steps);
        for id in &self.except {
            chosen[find_node(mapped, "except", id)?] = false;
        }
        chosen
            .iter_mut()
            .zip(passing(mapped, &self.filter)?)
            .for_each(|(it, passes)| *it &= passes);
        Ok(chosen)
    }
}

fn find_node(mapped: &MappedNetwork<'_>, field: &str, id: &str) -> Result<usize, InvalidParam> {
    mapped.network.ids.find(id).ok_or_else(|| {
        let id = shorten(id, 60);
        InvalidParam(format!(
            "`{field}` has {id:?}, which is no node's id; correct it or leave it out."
        ))
    })
}

fn choose_region(
    mapped: &MappedNetwork<'_>,
    path: &str,
    chosen: &mut [bool],
) -> Result<(), InvalidParam> {
    answer_guard::check();
    if let Some(named) = &mapped.atlas {
        let members = named.atlas.tree.members(named.find("regions", path)?);
        members.iter().for_each(|&node| chosen[node as usize] = true);
        return Ok(());
    }
    let landmark = path.parse().map_err(|_| needs_atlas("A region below the landmarks"))?;
    mapped.check_landmark("regions", landmark)?;
    for (node, chosen) in chosen.iter_mut().enumerate() {
        *chosen |= mapped.landmark_of(node) == Some(landmark);
    }
    Ok(())
}

fn needs_atlas(what: &str) -> InvalidParam {
    InvalidParam(format!("{what} needs the map's atlas; make one with POST /maps/{{id}}/atlas."))
}

impl Lasso {
    fn choose(&self, mapped: &MappedNetwork<'_>, chosen: &mut [bool]) -> Result<(), InvalidParam> {
        let named = mapped.atlas.as_ref().ok_or_else(|| needs_atlas("A lasso"))?;
        let corners = self.polygon.len();
        if !(3..=MOST_CORNERS).contains(&corners) {
            return Err(InvalidParam(format!(
                "A `polygon` has {corners} corners; give from 3 to {MOST_CORNERS}."
            )));
        }
        let (atlas, mut waiting) = (named.atlas, vec![named.find("region", &self.region)?]);
        while let Some(region) = waiting.pop() {
            let (disc, members) = (atlas.discs[region], atlas.tree.members(region));
            if self.distance_to_outline(disc.center) > disc.radius {
                if self.holds(disc.center) {
                    members.iter().for_each(|&node| chosen[node as usize] = true);
                }
            } else if atlas.tree.is_leaf(region) {
                for node in members.iter().map(|&node| node as usize) {
                    answer_guard::check();
                    chosen[node] |= atlas.position(node).is_some_and(|at| self.holds(at));
                }
            } else {
                waiting.extend(atlas.tree.children(Some(region)));
            }
        }
        Ok(())
    }

    fn sides(&self) -> impl Iterator<Item = (&[f64; 2], &[f64; 2])> {
        self.polygon.iter().zip(self.polygon[1..].iter().chain(&self.polygon[..1]))
    }

    /// By the even–odd rule.
    fn holds(&self, [x, y]: [f64; 2]) -> bool {
        let is_crossed = |&(a, b): &(&[f64; 2], &[f64; 2])| {
            (a[1] > y) != (b[1] > y) && x < a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1])
        };
        self.sides().filter(is_crossed).count() % 2 == 1
    }

    fn distance_to_outline(&self, [x, y]: [f64; 2]) -> f64 {
        let to_side = |(a, b): (&[f64; 2], &[f64; 2])| {
            let ([across, down], [u, v]) = ([b[0] - a[0], b[1] - a[1]], [x - a[0], y - a[1]]);
            let square = (across * across + down * down).max(f64::MIN_POSITIVE);
            let along = ((u * across + v * down) / square).clamp(0.0, 1.0);
            (u - along * across).hypot(v - along * down)
        };
        self.sides().map(to_side).fold(f64::INFINITY, f64::min)
    }
}

fn widen(mapped: &MappedNetwork<'_>, chosen: &mut [bool], steps: u8) {
    let mut rim: Vec<usize> = if steps > 0 { members(chosen).collect() } else { Vec::new() };
    for _ in 0..steps {
        let reached = rim.iter().flat_map(|&node| {
            answer_guard::check();
            mapped.network.graph.sides().flat_map(move |rows| rows.row(node))
        });
        let reached = reached.map(|&far| far as usize);
        rim = reached.filter(|&far| !std::mem::replace(&mut chosen[far], true)).collect();
    }
}

fn members(chosen: &[bool]) -> impl Iterator<Item = usize> + '_ {
    (0..chosen.len()).filter(|&node| chosen[node])
}

/// The nodes that are chosen, the best linked first.
pub fn ranked_members(mapped: &MappedNetwork<'_>, chosen: &[bool]) -> Vec<usize> {
    let mut ranked: Vec<usize> = members(chosen).collect();
    ranked.sort_by_cached_key(|&node| Reverse(mapped.network.graph.degree(node)));
    ranked
}

/// Each list holds at most `limit` entries.
pub fn profile_selection(
    mapped: &MappedNetwork<'_>,
    chosen: &[bool],
    limit: usize,
) -> SelectionProfile {
    let (network, ranked) = (mapped.network, ranked_members(mapped, chosen));
    let side = |node: usize| Some(chosen[node]);
    let mut traits = traits_between(network, &mapped.fitted.encoding, side, limit.max(10));
    let mut landmarks = vec![0; mapped.roles()];
    ranked.iter().filter_map(|&node| mapped.landmark_of(node)).for_each(|k| landmarks[k] += 1);
    let sentence = match ranked.len() {
        0 => "No node is selected.".to_owned(),
        size => format!(
            "{} {}{}",
            mostly(&traits, size),
            linking(mapped, chosen, &ranked),
            main_landmark(mapped, &landmarks, size)
        ),
    };
    traits.truncate(limit);
    let sides = || (0..chosen.len() as u32).partition(|&node| chosen[node as usize]);
    let contrasts = (1..chosen.len()).contains(&ranked.len());
    SelectionProfile {
        size: ranked.len(),
        sentence,
        region: common_region(mapped, &ranked),
        landmarks,
        traits,
        keywords: keywords(
            network,
            &mapped.fitted.params,
            sides,
            if contrasts { limit } else { 0 },
        ),
        hubs: ranked.iter().take(limit).map(|&node| mapped.node_ref(node)).collect(),
    }
}

fn common_region(mapped: &MappedNetwork<'_>, members: &[usize]) -> Option<String> {
    let tree = &mapped.atlas.as_ref()?.atlas.tree;
    let mut regions = tree.ancestry(tree.leaf_of(*members.first()?)?);
    regions.find(|&at| members.iter().all(|&node| tree.holds(at, node))).map(|at| tree.path(at))
}

fn linking(mapped: &MappedNetwork<'_>, chosen: &[bool], members: &[usize]) -> String {
    let (mut ends, mut inward) = (0.0, 0.0);
    for rows in mapped.network.graph.sides() {
        for &far in members.iter().flat_map(|&node| rows.row(node)) {
            ends += 1.0;
            inward += f64::from(u8::from(chosen[far as usize]));
        }
    }
    let mean = rounded(ends / members.len() as f64);
    let links = format!("{mean} link{}", if mean == "1" { "" } else { "s" });
    match members.len() {
        _ if ends == 0.0 => "with no links.".to_owned(),
        1 => format!("with {links}."),
        _ => {
            let part = percent(inward / ends);
            format!("with {links} each on average, {part} of them with one another.")
        }
    }
}

/// Says nothing of a whole landmark, for which it would only repeat the name.
fn main_landmark(mapped: &MappedNetwork<'_>, counts: &[usize], size: usize) -> String {
    let mut homes: Vec<_> = mapped.view.landmarks.iter().zip(counts).collect();
    homes.retain(|&(_, &count)| count > 0);
    homes.sort_by_key(|&(_, &count)| Reverse(count));
    match homes[..] {
        [] => String::new(),
        [(home, &count)] if count == size && size == home.size => String::new(),
        [(home, &count)] if count == size => {
            format!(" {} in {}.", if size == 1 { "It is" } else { "All are" }, quoted(&home.name))
        }
        [(home, &count), ..] => format!(
            " {} holds the most of them, {} of {}.",
            quoted(&home.name),
            grouped(count),
            grouped(size)
        ),
    }
}

#[cfg(test)]
mod tests;
