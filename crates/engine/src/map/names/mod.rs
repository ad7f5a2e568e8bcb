//! A short, distinct name for each of some sibling groups of nodes.
//!
//! A name says what sets a group apart from its siblings: its members' words, a category, a flag
//! or, where it separates them sharply, a range of numbers. Namesakes add in brackets what tells
//! them from one another. A mixed group gets a few of its words and "etc.". Failing all that, the
//! name says how the members link.

mod contrast;
mod description;
mod phrases;
mod ranges;
mod structure;
mod survey;

use foldhash::{HashMap, HashSet};
use netland_network::{Cells, Column, ColumnKind, Network, fold_case};
use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use super::wording::shorten;
use crate::model::{FitParams, LinkModel};
use description::Description;
use structure::{Structure, cited_example};
use survey::{Sources, Survey};

/// A larger group is judged by a sample, which gives each rate to about 1%.
const SAMPLE: usize = 2000;
const LONGEST_VALUE: usize = 28;
/// Below this score, a name that needs its column, such as "size: small", says less than a sketch.
const SHARP: f64 = 0.75;

pub struct Namer<'a> {
    network: &'a Network,
    /// The column of `name_by` if there is one, and then every column that is not ignored.
    sources: Vec<Sources<'a>>,
    /// What to call a node that stands as an example; its id otherwise.
    labels: Option<&'a Column>,
    /// The values that several columns hold, which need their column's name.
    ambiguous: HashSet<String>,
    reads_weights: bool,
}

impl<'a> Namer<'a> {
    pub fn new(network: &'a Network, params: &FitParams) -> Self {
        let chosen = params.name_by.as_ref().and_then(|name| network.column(name));
        let ignored: HashSet<&str> = params.ignore.iter().map(String::as_str).collect();
        let allowed = |column: &&Column| !ignored.contains(column.name.as_str());
        let label_column = network.label_column.map(|index| &network.columns[index]);
        let labels = chosen.filter(|column| column.kind() == ColumnKind::Text);
        let labels = labels.or(label_column.filter(allowed));
        let columns: Vec<&Column> = network.columns.iter().filter(allowed).collect();
        let ambiguous = shared_values(&columns);
        let first = chosen.map(|column| Sources { columns: vec![column], ids: None, chosen: true });
        let rest =
            Sources { columns, ids: labels.is_none().then_some(&network.ids), chosen: false };
        let sources = first.into_iter().chain([rest]).collect();
        Self {
            network,
            sources,
            labels,
            ambiguous,
            reads_weights: params.links != LinkModel::Binary,
        }
    }

    /// A name for each group. None repeats what the names `above` it say of all their members, and
    /// none equals another, one of those, or one that is `taken`.
    pub fn names(&self, groups: &[Vec<u32>], above: &[&str], taken: &[&str]) -> Vec<String> {
        let family = Family::new(self, groups, above);
        let mut taken: HashSet<String> =
            above.iter().chain(taken).map(|name| fold_case(name)).collect();
        let mut names = vec![String::new(); groups.len()];
        // The largest of some namesakes has the first claim to their name.
        let mut order: Vec<usize> = (0..groups.len()).collect();
        order.sort_by_key(|&k| std::cmp::Reverse(groups[k].len()));
        for k in order {
            let is_free = |name: &String| !taken.contains(&fold_case(name));
            let name = family.name(k, &is_free);
            let numbered = (2..).map(|number| format!("{name} ({number})"));
            names[k] = [name.clone()].into_iter().chain(numbered).find(is_free).unwrap_or_default();
            taken.insert(fold_case(&names[k]));
        }
        names
    }

    /// False if the name gives as an example a node that is not among the members.
    pub fn still_suits(&self, name: &str, members: &[u32]) -> bool {
        cited_example(name)
            .is_none_or(|cited| members.iter().any(|&node| self.is_cited(node as usize, cited)))
    }

    /// `cited` is the end of a name, from its example on.
    fn is_cited(&self, node: usize, cited: &str) -> bool {
        let rest = cited.strip_prefix(&self.example(node));
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(')') || rest.starts_with(" ("))
    }

    /// A node's links on one of the graph's sides, or their weight where the fit read weights.
    fn volume(&self, node: usize, side: usize) -> f64 {
        let Some(rows) = self.network.graph.sides().nth(side) else { return 0.0 };
        match rows.weights.as_ref().filter(|_| self.reads_weights) {
            Some(weights) => weights[rows.span(node)].iter().map(|weight| weight.abs()).sum(),
            None => rows.span(node).len() as f64,
        }
    }

    /// A bare number would read as a count, so it is marked as a node.
    fn example(&self, node: usize) -> String {
        let value = self.labels.and_then(|column| column.value(node));
        let label =
            value.map_or_else(|| self.network.ids.get(node).into(), |cell| cell.to_string());
        let prefix = if label.parse::<f64>().is_ok() { "node " } else { "" };
        format!("{prefix}{}", shorten(&label, 24))
    }
}

fn shared_values(columns: &[&Column]) -> HashSet<String> {
    let mut holders: HashMap<String, usize> = HashMap::default();
    for column in columns {
        if let Cells::Categorical { vocabulary, .. } | Cells::MultiValued { vocabulary, .. } =
            &column.cells
        {
            vocabulary.iter().for_each(|value| *holders.entry(fold_case(value)).or_default() += 1);
        }
    }
    holders.into_iter().filter(|&(_, count)| count > 1).map(|(value, _)| value).collect()
}

fn sample(members: &[u32]) -> Vec<u32> {
    if members.len() <= SAMPLE {
        return members.to_vec();
    }
    let mut places =
        rand::seq::index::sample(&mut Pcg64Mcg::seed_from_u64(0), members.len(), SAMPLE).into_vec();
    places.sort_unstable();
    places.into_iter().map(|place| members[place]).collect()
}

/// The siblings of one call.
struct Family<'a> {
    surveys: Vec<Survey<'a>>,
    structure: Structure<'a>,
    /// In lower case, what holds for all of them.
    said: Vec<String>,
    descriptions: Vec<Option<Description>>,
}

impl<'a> Family<'a> {
    fn new(namer: &'a Namer<'a>, groups: &'a [Vec<u32>], above: &[&str]) -> Self {
        let samples: Vec<Vec<u32>> = groups.iter().map(|members| sample(members)).collect();
        let survey = |sources| Survey::new(sources, &namer.ambiguous, &samples);
        let surveys: Vec<Survey<'_>> = namer.sources.iter().map(survey).collect();
        // An item of a list holds for only some members, so it may well name a part of them.
        let parts = above.iter().flat_map(|name| name.split(['(', ')']));
        let said: Vec<String> = parts.filter(|part| !part.contains(", ")).map(fold_case).collect();
        let all: Vec<usize> = (0..groups.len()).collect();
        let contrasts: Vec<_> = surveys.iter().map(|survey| survey.contrast(&all)).collect();
        let structure = Structure::new(namer, groups, samples, above);
        let describe = |k| {
            contrasts.iter().find_map(|contrast| {
                let own = contrast.describe(k, &said);
                let is_weak = |own: &Description| own.column.is_some() && own.score < SHARP;
                let may_sketch = !contrast.survey.sources.chosen && !structure.are_hubs(k);
                if !may_sketch || !own.as_ref().is_none_or(is_weak) {
                    return own;
                }
                contrast.sketch(k, &said).or(own)
            })
        };
        let descriptions = (0..groups.len()).map(describe).collect();
        Self { surveys, structure, said, descriptions }
    }

    /// The best name that is free, or else the most particular one.
    fn name(&self, k: usize, is_free: &dyn Fn(&String) -> bool) -> String {
        let Some(own) = &self.descriptions[k] else {
            let by_partner = || self.partner(k).map(|name| format!("Linked to {name}"));
            return self.structure.name(k, || by_partner().filter(is_free));
        };
        let is_namesake =
            |&l: &usize| self.descriptions[l].as_ref().is_some_and(|other| other.starts_like(own));
        let namesakes: Vec<usize> = (0..self.descriptions.len()).filter(is_namesake).collect();
        let whole = own.text();
        if (namesakes.len() == 1 || !own.first_suffices) && is_free(&whole) {
            return whole;
        }
        let head = if own.first_suffices { own.first() } else { whole.clone() };
        let said = [self.said.clone(), own.said_by(&head)].concat();
        let qualified = |more: String| Some(format!("{head} ({more})")).filter(is_free);
        let unlike = |l: usize| self.partner(l) != self.partner(k);
        let by_attributes =
            self.surveys.iter().filter(|_| namesakes.len() > 1).find_map(|survey| {
                let contrast = survey.contrast(&namesakes);
                qualified(contrast.describe(k, &said).or_else(|| contrast.sketch(k, &said))?.text())
            });
        by_attributes
            .or_else(|| {
                let partner = self.partner(k).filter(|name| !name.starts_with(&head))?;
                let is_telling = namesakes.iter().all(|&l| l == k || unlike(l));
                qualified(format!("linked to {partner}")).filter(|_| is_telling)
            })
            .or_else(|| Some(whole).filter(|whole| *whole != head && is_free(whole)))
            .unwrap_or_else(|| format!("{head} ({})", self.structure.among(k, &namesakes)))
    }

    /// What describes the sibling that takes most of a group's links.
    fn partner(&self, k: usize) -> Option<String> {
        self.descriptions[self.structure.partner(k)?].as_ref().map(Description::text)
    }
}

#[cfg(test)]
mod tests;
