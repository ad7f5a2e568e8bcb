//! Naming some siblings, so that each name tells its group from the others.

use super::chosen::by_count;
use super::description::{Description, Said};
use super::lists::Lister;
use super::ranges::best_range;
use super::reader::Reader;
use super::sources::Glossary;
use super::structure::Structure;
use super::survey::Survey;

/// Names of one kind are easier to compare, so a column gains this part of its mean score.
const CONSISTENCY: f64 = 0.3;

pub struct Family<'a> {
    pub groups: &'a [Vec<u32>],
    pub glossary: &'a Glossary<'a>,
    /// Of the column of `name_by`.
    pub chosen: Option<Survey<'a>>,
    pub survey: Survey<'a>,
    pub structure: Structure<'a>,
    /// What holds for all of them.
    pub said: Said,
}

impl Family<'_> {
    fn lister<'s>(&'s self, survey: &'s Survey<'s>, among: &[usize]) -> Lister<'s> {
        Lister { reader: Reader::new(survey, among.iter().copied()), glossary: self.glossary }
    }

    /// What sets each group apart from all the others.
    pub fn descriptions(&self) -> Vec<Option<Description>> {
        let all: Vec<usize> = (0..self.groups.len()).collect();
        let lister = self.lister(&self.survey, &all);
        let lists: Vec<_> = all.iter().map(|&k| lister.lists(k, &self.said)).collect();
        let bonus = |column: Option<usize>| {
            let alike = lists.iter().flatten().filter(|list| list.column == column);
            CONSISTENCY * alike.map(|list| list.score).sum::<f64>() / all.len() as f64
        };
        let chosen = self.chosen.as_ref().map(|survey| self.lister(survey, &all));
        let describe = |k: usize| {
            let asked = chosen.as_ref().and_then(|lister| self.as_asked(lister, k));
            asked.or_else(|| best(&lister, k, &lists[k], &self.said, bonus))
        };
        all.iter().copied().map(describe).collect()
    }

    fn as_asked(&self, lister: &Lister<'_>, k: usize) -> Option<Description> {
        let sources = lister.reader.survey.sources;
        by_count(sources.network, self.glossary, sources.columns[0], &self.groups[k], &self.said)
            .or_else(|| lister.lists(k, &self.said).pop())
            .or_else(|| best_range(&lister.reader, k, &self.said, true))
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
            let hubs = list.misses_hubs.then(|| self.structure.hubs(k)).flatten();
            if hubs.is_some() { list.followed_by(hubs) } else { list.text() }
        };
        let (head, is_unique) = (own.text(), namesakes.len() == 1 && is_free(&own.text()));
        if is_unique && (confused.len() == 1 || own.terms.len() > 1) {
            return Some(with_hubs(own)).filter(is_free).unwrap_or(head);
        }
        let qualified = |more: String| Some(format!("{head} ({more})")).filter(is_free);
        // A name that only a group elsewhere has taken is told apart among all the siblings.
        let among = if confused.len() > 1 { confused } else { (0..descriptions.len()).collect() };
        let (lister, said) = (self.lister(&self.survey, &among), self.said.and(own, self.glossary));
        let mut lists = lister.lists(k, &said);
        lists.retain(|list| list.column.is_none() || list.column != own.column);
        best(&lister, k, &lists, &said, |_| 0.0)
            .filter(|more| !is_unique || !more.is_partial)
            .and_then(|more| qualified(with_hubs(&more)))
            .or_else(|| {
                let examples_help = own.column.is_some() && self.structure.examples(k).are_readable;
                (is_unique && !examples_help).then(|| head.clone())
            })
            .or_else(|| {
                let own = partner(k).filter(|name| !name.starts_with(&head))?;
                let is_telling =
                    namesakes.iter().all(|&l| l == k || partner(l).as_ref() != Some(&own));
                qualified(format!("linked to {own}")).filter(|_| is_telling)
            })
            .unwrap_or_else(|| format!("{head} ({})", self.structure.among(k, &namesakes)))
    }
}

/// The best of the `lists`, unless a range of numbers does far better.
fn best(
    lister: &Lister<'_>,
    k: usize,
    lists: &[Description],
    said: &Said,
    bonus: impl Fn(Option<usize>) -> f64,
) -> Option<Description> {
    let score = |list: &Description| list.score + bonus(list.column);
    let list = lists.iter().reduce(|a, b| if score(b) > score(a) { b } else { a }).cloned();
    let list = list.or_else(|| lister.phrases_of_few(k, said));
    let least = list.as_ref().map_or(0.0, |list| list.score);
    best_range(&lister.reader, k, said, false).filter(|range| range.score > least).or(list)
}
