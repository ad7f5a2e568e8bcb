//! Finding the marks that best tell one group from its rivals.
//!
//! Each rival counts alike, whatever its size: a name has to differ from every sibling's, and the
//! smallest is as much a sibling as the largest.

use foldhash::HashMap;
use netland_network::fold_case;

use super::description::Description;
use super::phrases::{is_function_word, phrase, spell};
use super::survey::{Mark, Survey, count_holders};

const MOST_TERMS: usize = 3;
const LONGEST_LIST: usize = 44;
/// A list ends once it covers this part of the members…
const ENOUGH: f64 = 0.7;
/// …or when a further term would cover less than this part anew.
const LEAST_ADDED: f64 = 0.05;
/// What each further term leaves of a description's score.
const BREVITY: f64 = 0.9;
/// The columns whose best marks are worked out into descriptions.
const COLUMNS_TRIED: usize = 4;
/// A sketch need cover only this part of what a description must.
const SKETCHY: f64 = 0.25;

/// How common something is in a group, and on average in its rivals.
#[derive(Clone, Copy)]
pub struct Rates {
    pub inside: f64,
    pub outside: f64,
}

/// How well a mark of its kind serves as a name, and the part of the members that it must cover.
/// Words and tags read as topics, while a category reads as true of the whole group.
fn standard(mark: &Mark<'_>) -> (f64, f64) {
    match mark {
        Mark::Word(_) => (1.0, 0.15),
        Mark::Tag { .. } => (0.9, 0.3),
        Mark::Category { .. } => (0.9, 0.5),
        Mark::Flag { state: true, .. } => (0.7, 0.5),
        Mark::Flag { state: false, .. } => (0.4, 0.5),
    }
}

pub struct Contrast<'a> {
    pub survey: &'a Survey<'a>,
    /// The groups compared, but for the empty ones.
    pub among: Vec<usize>,
    nodes: usize,
    /// For each mark, its holders and the sum of its rates over the groups.
    totals: Vec<(usize, f64)>,
    /// The nats by which a difference must beat chance, given how many marks are tried.
    least_evidence: f64,
}

impl<'a> Contrast<'a> {
    pub fn new(survey: &'a Survey<'a>, among: &[usize]) -> Self {
        let size = |k: usize| survey.groups[k].nodes.len();
        let among: Vec<usize> = among.iter().copied().filter(|&k| size(k) > 0).collect();
        let mut totals = vec![(0, 0.0); survey.marks.len()];
        for &k in &among {
            for &(mark, holders) in &survey.groups[k].holders {
                totals[mark as usize].0 += holders;
                totals[mark as usize].1 += holders as f64 / size(k) as f64;
            }
        }
        let tried = totals.iter().filter(|total| total.0 > 1).count() + survey.numbers.len();
        let nodes = among.iter().map(|&k| size(k)).sum();
        Self { survey, among, nodes, totals, least_evidence: 1.5 + (tried.max(1) as f64).ln() }
    }

    /// `said` holds, in lower case, the terms to leave out.
    pub fn describe(&self, k: usize, said: &[String]) -> Option<Description> {
        let list = best(self.lists(k, said, 1.0));
        self.range_better_than(k, list.as_ref(), said).or(list)
    }

    /// Some telling words or values of a group that is too mixed to describe, and then "etc.".
    pub fn sketch(&self, k: usize, said: &[String]) -> Option<Description> {
        let is_plain = |list: &Description| list.terms.len() > 1 && list.column.is_none();
        let mut list = best(self.lists(k, said, SKETCHY).filter(is_plain))?;
        list.terms.push("etc.".into());
        Some(Description { first_suffices: false, ..list })
    }

    /// One for each of the most promising columns. `demand` scales what the terms must cover.
    fn lists(&self, k: usize, said: &[String], demand: f64) -> impl Iterator<Item = Description> {
        let members = &self.survey.groups[k];
        let mut columns: HashMap<Option<usize>, Vec<(u32, Rates)>> = HashMap::default();
        for &(mark, holders) in &members.holders {
            if let Some(rates) = self.telling(k, mark, holders, demand) {
                let column = self.survey.marks[mark as usize].column();
                columns.entry(column).or_default().push((mark, rates));
            }
        }
        let mut columns: Vec<_> = columns.into_values().collect();
        columns.iter_mut().for_each(|marks| marks.retain(|&(mark, _)| !self.is_said(mark, said)));
        let promise = |marks: &[(u32, Rates)]| {
            marks.iter().map(|&(mark, rates)| self.score(mark, rates)).fold(0.0, f64::max)
        };
        columns.retain(|marks| !marks.is_empty());
        columns.sort_by(|a, b| promise(b).total_cmp(&promise(a)).then(a[0].0.cmp(&b[0].0)));
        let lists = columns.into_iter().filter_map(move |marks| self.list(k, marks, said, demand));
        lists.take(COLUMNS_TRIED)
    }

    /// The correlation of having something with being in the group.
    pub fn correlation(&self, Rates { inside, outside }: Rates) -> f64 {
        let own = 1.0 / self.among.len() as f64;
        let mean = own * inside + (1.0 - own) * outside;
        (inside - outside) * (own * (1.0 - own) / (mean * (1.0 - mean)).max(1e-12)).sqrt()
    }

    /// Whether group `k`'s rate is above its rivals' by more than chance gives.
    pub fn beats_chance(&self, k: usize, holders: usize, other_holders: usize) -> bool {
        let size = self.survey.groups[k].nodes.len();
        let others = self.nodes - size;
        let log_likelihood = |ones: usize, all: usize| {
            let term = |part: usize| part as f64 * (part.max(1) as f64 / all.max(1) as f64).ln();
            term(ones) + term(all - ones)
        };
        let evidence = log_likelihood(holders, size) + log_likelihood(other_holders, others)
            - log_likelihood(holders + other_holders, self.nodes);
        holders * others > other_holders * size && evidence >= self.least_evidence
    }

    /// A chosen column names a group by its commonest values, telling or not.
    fn goes_by_count(&self, mark: u32) -> bool {
        let is_single = |mark: &Mark<'_>| matches!(mark, Mark::Category { .. } | Mark::Flag { .. });
        self.survey.sources.chosen && is_single(&self.survey.marks[mark as usize])
    }

    fn score(&self, mark: u32, rates: Rates) -> f64 {
        match self.goes_by_count(mark) {
            true => rates.inside,
            false => standard(&self.survey.marks[mark as usize]).0 * self.correlation(rates),
        }
    }

    /// Of two words that pick out a group equally well, the one that rivals lack says what it is
    /// about: a language's name, rather than "documentation".
    fn rarity(&self, mark: u32, Rates { inside, outside }: Rates) -> f64 {
        match self.survey.marks[mark as usize] {
            Mark::Word(_) => (inside / (inside + outside * (self.among.len() - 1) as f64)).sqrt(),
            _ => 1.0,
        }
    }

    fn telling(&self, k: usize, mark: u32, holders: usize, demand: f64) -> Option<Rates> {
        let (all_holders, rate_sum) = self.totals[mark as usize];
        let inside = holders as f64 / self.survey.groups[k].nodes.len() as f64;
        let outside = (rate_sum - inside).max(0.0) / (self.among.len() - 1).max(1) as f64;
        let tells = inside >= demand * LEAST_ADDED
            && holders > 1
            && (inside >= 2.0 * outside || inside >= outside + 0.3)
            && self.beats_chance(k, holders, all_holders - holders);
        (tells || self.goes_by_count(mark)).then_some(Rates { inside, outside })
    }

    fn is_said(&self, mark: u32, said: &[String]) -> bool {
        if let Mark::Word(word) = &self.survey.marks[mark as usize] {
            return is_function_word(word) || repeats(word, said);
        }
        let (term, column) = self.survey.wording(mark);
        said.contains(&fold_case(&column.map_or(term.clone(), |name| format!("{name}: {term}"))))
    }

    /// Takes marks of one column, each the best for the members that the others leave uncovered.
    fn list(
        &self,
        k: usize,
        mut marks: Vec<(u32, Rates)>,
        said: &[String],
        demand: f64,
    ) -> Option<Description> {
        let (survey, members) = (self.survey, &self.survey.groups[k]);
        let size = members.nodes.len() as f64;
        let mut uncovered: Vec<&Vec<u32>> = members.rows.iter().collect();
        let (mut terms, mut column) = (Vec::<String>::new(), None);
        let (mut first, mut covered) = (None, Rates { inside: 0.0, outside: 0.0 });
        while terms.len() < MOST_TERMS && covered.inside < ENOUGH {
            let score =
                |&(mark, rates): &(u32, Rates)| self.score(mark, rates) * self.rarity(mark, rates);
            let best =
                marks.iter().copied().reduce(|a, b| if score(&b) > score(&a) { b } else { a });
            let Some((mark, rates)) = best.filter(|best| score(best) > 0.0) else { break };
            let (term, heading) = match survey.marks[mark as usize] {
                Mark::Word(_) => {
                    let words = phrase(survey, members, mark, |word| !self.is_said(word, said));
                    (spell(survey, members, &words), None)
                }
                _ => survey.wording(mark),
            };
            let length: usize = terms.iter().chain([&term]).map(|term| term.chars().count()).sum();
            if length > LONGEST_LIST && !terms.is_empty() {
                break;
            }
            first.get_or_insert((mark, rates.inside));
            column = column.or(heading);
            covered.inside += rates.inside;
            covered.outside = (covered.outside + rates.outside).min(1.0);
            uncovered.retain(|row| !row.contains(&mark));
            let (left, used) = (count_holders(uncovered.iter().copied()), [fold_case(&term)]);
            marks.retain_mut(|(mark, rates)| {
                let place = left.binary_search_by_key(mark, |&(mark, _)| mark);
                rates.inside = place.map_or(0.0, |place| left[place].1 as f64 / size);
                let is_used = matches!(&survey.marks[*mark as usize], Mark::Word(word) if repeats(word, &used));
                rates.inside >= demand * LEAST_ADDED && !is_used
            });
            terms.push(term);
        }
        let (mark, first_rate) = first?;
        // A chosen column may be blank for most nodes, unless a name above has used its best value.
        let is_enough = covered.inside >= demand * standard(&survey.marks[mark as usize]).1
            || (survey.sources.chosen && said.is_empty());
        let (root, heading) = survey.wording(mark);
        is_enough.then(|| Description {
            column,
            root: fold_case(&(heading.unwrap_or_default() + &root)),
            first_suffices: first_rate > 0.5,
            score: self.score(mark, covered) * BREVITY.powi(terms.len() as i32 - 1),
            terms,
        })
    }
}

/// The first of the best.
fn best(lists: impl Iterator<Item = Description>) -> Option<Description> {
    lists.reduce(|a, b| if b.score > a.score { b } else { a })
}

/// Whether a word stands in one of the terms, perhaps with another ending.
fn repeats(word: &str, terms: &[String]) -> bool {
    let extends = |long: &str, short: &str| {
        long.strip_prefix(short)
            .is_some_and(|end| end.is_empty() || (short.len() >= 4 && end.len() <= 2))
    };
    let mut words = terms.iter().flat_map(|term| term.split([' ', '-']));
    words.any(|other| extends(word, other) || extends(other, word))
}
