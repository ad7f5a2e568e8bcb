//! Naming some siblings, so that each name tells its group from the others.

use netland_network::ColumnKind;

use super::chosen::by_count;
use super::description::{Description, Said};
use super::glossary::Glossary;
use super::lists::Lister;
use super::ranges::best_range;
use super::reader::Reader;
use super::structure::Structure;
use super::survey::{Survey, Term};

/// Names of one kind are easier to compare, so a column gains this part of its mean score.
const CONSISTENCY: f64 = 0.3;

pub struct Family<'a> {
    pub groups: &'a [Vec<u32>],
    pub glossary: &'a Glossary<'a>,
    /// Of the column of `name_by`.
    pub chosen: Option<Survey<'a>>,
    pub survey: &'a Survey<'a>,
    pub structure: Structure<'a>,
    /// What holds for all of them.
    pub said: Said,
}

impl Family<'_> {
    fn lister<'s>(&'s self, survey: &'s Survey<'s>, among: &[usize]) -> Lister<'s> {
        Lister { reader: Reader::new(survey, among.iter().copied()), glossary: self.glossary }
    }

    /// What sets each group apart from all the others. Each is first described with no other name in
    /// sight, and then again in turn, beside the names that the others have by then.
    pub fn descriptions(&self) -> Vec<Option<Description>> {
        let all: Vec<usize> = (0..self.groups.len()).collect();
        let (mut lister, said) = (self.lister(self.survey, &all), &self.said);
        let candidates: Vec<_> = all.iter().map(|&k| lister.candidates(k, said)).collect();
        let lists: Vec<_> = all.iter().map(|&k| lister.lists(k, &candidates[k], said)).collect();
        let bonus = |column: usize| {
            let alike = lists.iter().flatten().filter(|list| list.column == column);
            CONSISTENCY * alike.map(|list| list.score).sum::<f64>() / all.len() as f64
        };
        let mut found: Vec<_> =
            all.iter().map(|&k| best(&lister, k, &lists[k], said, bonus)).collect();
        let terms =
            |own: &Option<Description>| own.as_ref().map_or(Vec::new(), |it| it.terms.clone());
        all.iter().for_each(|&k| lister.reader.show(&terms(&found[k])));
        for &k in &all {
            lister.reader.hide(&terms(&found[k]));
            found[k] = best(&lister, k, &lister.lists(k, &candidates[k], said), said, bonus);
            lister.reader.show(&terms(&found[k]));
        }
        let chosen = self.chosen.as_ref().map(|survey| self.lister(survey, &all));
        let describe = |(k, own): (usize, Option<Description>)| {
            let asked = chosen.as_ref().and_then(|lister| self.as_asked(lister, k));
            asked.or_else(|| own.map(|own| self.narrowed(&lister, k, own)))
        };
        found.into_iter().enumerate().map(describe).collect()
    }

    fn as_asked(&self, lister: &Lister<'_>, k: usize) -> Option<Description> {
        let (sources, said) = (lister.reader.survey.sources, &self.said);
        by_count(sources.network, self.glossary, sources.columns[0], &self.groups[k], said)
            .or_else(|| lister.lists(k, &lister.candidates(k, said), said).pop())
            .or_else(|| best_range(&lister.reader, k, said, true))
    }

    /// Categories that hold more nodes than a region's parent would read as the wider of the two. So
    /// they follow in brackets, after what the members are in the parent's own terms.
    fn narrowed(&self, lister: &Lister<'_>, k: usize, own: Description) -> Description {
        let count = |&term: &u32| match self.survey.term(term) {
            Term::Value(value) => self.glossary.count(value),
            Term::Phrase(_) => None,
        };
        let family: usize = self.groups.iter().map(Vec::len).sum();
        let by_text = self.survey.sources.title().map(|title| (title, 0));
        let Some((column, named)) = self.said.categories.or(by_text) else { return own };
        let is_wide = self.said.is_coarser(own.column)
            || own.terms.iter().filter_map(count).max() > Some(family.max(named));
        let within = (is_wide && column != own.column).then(|| lister.commonest(k, column));
        Description { is_wide, within: within.flatten().map(|within| within.text()), ..own }
    }

    /// The best name that is free, or else the most particular one.
    pub fn name(
        &self,
        k: usize,
        descriptions: &[Option<Description>],
        is_free: &dyn Fn(&String) -> bool,
    ) -> String {
        let partner = |l: usize| Some(descriptions[self.structure.partner(l)?].as_ref()?.text());
        let Some(own) = &descriptions[k] else {
            let by_partner = || partner(k).map(|name| format!("Linked to {name}"));
            return self.structure.name(k, || by_partner().filter(is_free));
        };
        let is_namesake =
            |&l: &usize| descriptions[l].as_ref().is_some_and(|it| it.reads_like(own));
        let namesakes: Vec<usize> = (0..descriptions.len()).filter(is_namesake).collect();
        let is_confused = |l: &usize| namesakes.contains(l) || own.rivals.contains(l);
        let confused: Vec<usize> = (0..descriptions.len()).filter(is_confused).collect();
        let with_hubs = |list: &Description| {
            list.followed_by(list.misses_hubs.then(|| self.structure.hubs(k)).flatten())
        };
        let kind = self.survey.sources.network.columns[own.column].kind();
        let (head, is_text) = (own.text(), kind == ColumnKind::Text);
        let is_unique = namesakes.len() == 1 && is_free(&head);
        // A node may have several tags or phrases, so a list of them tells by how many it has.
        let is_clear =
            confused.len() == 1 || (kind != ColumnKind::Categorical && own.texts.len() > 1);
        if is_unique && is_clear && (own.within.is_some() || !own.is_wide) {
            return Some(with_hubs(own)).filter(is_free).unwrap_or(head);
        }
        let qualified = |more: String| Some(own.qualified(&more)).filter(is_free);
        // A name that only a group elsewhere has taken is told apart among all the siblings.
        let among =
            if confused.len() > 1 { confused.clone() } else { (0..descriptions.len()).collect() };
        let (lister, said) = (self.lister(self.survey, &among), self.said.and(own, self.glossary));
        let mut lists = lister.lists(k, &lister.candidates(k, &said), &said);
        lists.retain(|list| is_text || list.column != own.column);
        // A lone term in brackets is read as what the namesakes lack.
        lists.retain(|list| {
            list.texts.len() > 1 || !list.rivals.iter().any(|l| namesakes.contains(l))
        });
        best(&lister, k, &lists, &said, |_| 0.0)
            .filter(|more| !is_unique || !more.is_partial)
            .and_then(|more| qualified(with_hubs(&more)))
            .or_else(|| {
                // One code says no more for being linked to another of its column.
                let heading = own.heading.as_ref().unwrap_or(&head);
                let name = partner(k).filter(|name| !name.starts_with(heading))?;
                let is_telling = (!is_unique || own.texts.len() == 1)
                    && confused.iter().all(|&l| l == k || partner(l).as_ref() != Some(&name));
                qualified(format!("linked to {name}")).filter(|_| is_telling)
            })
            .or_else(|| {
                let examples_help = !is_text && self.structure.examples(k).are_readable;
                (is_unique && !examples_help).then(|| head.clone())
            })
            .unwrap_or_else(|| own.qualified(&self.structure.among(k, &namesakes, &confused)))
    }
}

/// The best of the `lists`, unless a range of numbers does far better.
fn best(
    lister: &Lister<'_>,
    k: usize,
    lists: &[Description],
    said: &Said,
    bonus: impl Fn(usize) -> f64,
) -> Option<Description> {
    let score = |list: &Description| list.score + bonus(list.column);
    let list = lists.iter().reduce(|a, b| if score(b) > score(a) { b } else { a }).cloned();
    let least = list.as_ref().map_or(0.0, |list| list.score);
    best_range(&lister.reader, k, said, false).filter(|range| range.score > least).or(list)
}
