//! A short, distinct name for each of some sibling groups of nodes.
//!
//! A name lists the phrases or values by which a [`reader`] would best place the members. Where it
//! is true of a sibling too, brackets add what tells the two apart. Failing all that, it gives a
//! range of numbers, a point of the compass, or the best linked members.

mod candidates;
mod chosen;
mod compass;
mod description;
mod examples;
mod family;
mod glossary;
mod grammar;
mod keywords;
mod lists;
mod phrases;
mod ranges;
mod reader;
mod sample;
mod sources;
mod structure;
mod survey;
mod words;

use foldhash::HashSet;
use netland_network::{Column, ColumnKind, Network, fold_case};

use crate::model::{FitParams, LinkModel};
use compass::Compass;
use description::Said;
use examples::Examples;
use family::Family;
use glossary::Glossary;
pub use keywords::{Keyword, keywords};
use sources::Sources;
use structure::Structure;
use survey::Survey;

pub struct Namer<'a> {
    /// The column of `name_by`.
    chosen: Option<Sources<'a>>,
    /// Every column that is not ignored, but for text whose words are not fitted.
    sources: Sources<'a>,
    glossary: Glossary<'a>,
    compass: Option<Compass<'a>>,
    examples: Examples<'a>,
}

impl<'a> Namer<'a> {
    pub fn new(network: &'a Network, params: &FitParams) -> Self {
        let is_text = |column: &Column| column.kind() == ColumnKind::Text;
        let ignored: HashSet<&String> = params.ignore.iter().collect();
        let is_allowed = |column: &Column| !ignored.contains(&column.name);
        let sources = Sources::new(network, |column| match is_text(column) {
            true => params.reads_words(column),
            false => is_allowed(column),
        });
        let chosen = params.name_by.as_ref().and_then(|name| network.column(name));
        let label_column = network.label_column.map(|index| &network.columns[index]);
        let labels = chosen.filter(|it| is_text(it)).or(label_column.filter(|it| is_allowed(it)));
        Self {
            chosen: chosen.map(|chosen| Sources::new(network, |it| it.name == chosen.name)),
            glossary: Glossary::new(&sources),
            compass: Compass::new(&sources),
            sources,
            examples: Examples::new(network, labels, params.links != LinkModel::Binary),
        }
    }

    /// A name for each group. None repeats what the names `above` it say of all their members, and
    /// none equals another or one of those.
    pub fn names(&self, groups: &[Vec<u32>], above: &[&str]) -> Vec<String> {
        self.complete(groups, above, vec![None; groups.len()], None)
    }

    /// As [`Self::names`], for the groups that have none among the `kept`. No new one is the `retired` one.
    pub fn complete(
        &self,
        groups: &[Vec<u32>],
        above: &[&str],
        mut kept: Vec<Option<String>>,
        retired: Option<&str>,
    ) -> Vec<String> {
        if kept.iter().all(Option::is_some) {
            return kept.into_iter().flatten().collect();
        }
        let survey = Survey::new(&self.sources, groups);
        let samples = (0..groups.len()).map(|k| survey.members_of(k)).collect();
        let mut family = Family {
            groups,
            glossary: &self.glossary,
            chosen: self.chosen.as_ref().map(|chosen| Survey::new(chosen, groups)),
            survey: &survey,
            structure: Structure::new(
                &self.examples,
                groups,
                samples,
                self.compass.as_ref(),
                above,
            ),
            said: Said::above(above, &self.glossary),
        };
        let descriptions = family.descriptions();
        let taken = above.iter().copied().chain(kept.iter().flatten().map(String::as_str));
        let mut taken: HashSet<String> = taken.chain(retired).map(fold_case).collect();
        // The largest of some namesakes has the first claim to their name.
        let mut order: Vec<usize> = (0..groups.len()).filter(|&k| kept[k].is_none()).collect();
        order.sort_by_key(|&k| std::cmp::Reverse(groups[k].len()));
        for k in order {
            let is_free = |name: &String| !taken.contains(&fold_case(name));
            let mut name = family.name(k, &descriptions, &is_free);
            if let Some(retired) = retired.filter(|retired| *retired == name) {
                family.structure.pass_over(retired);
                name = family.name(k, &descriptions, &is_free);
            }
            let numbered = (2..).map(|number| format!("{name} ({number})"));
            let name = [name.clone()].into_iter().chain(numbered).find(is_free).unwrap_or_default();
            taken.insert(fold_case(kept[k].insert(name)));
        }
        kept.into_iter().flatten().collect()
    }

    /// False if the name's example is not among the members, or its percentages may be out of date.
    pub fn still_suits(&self, name: &str, members: &[u32]) -> bool {
        !(self.chosen.is_some() && chosen::states_parts(name))
            && self.examples.are_among(name, members)
    }
}

#[cfg(test)]
mod tests;
