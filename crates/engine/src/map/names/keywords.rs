//! The phrases that set some nodes apart from others.

use netland_network::Network;
use serde::Serialize;
use utoipa::ToSchema;

use super::candidates::{Candidate, Picker, by_promise};
use super::description::stems;
use super::reader::Reader;
use super::sources::Sources;
use super::survey::{Survey, Term};
use crate::model::FitParams;

/// A phrase of the fitted text. Capitals and the English plural make no difference to it.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Keyword {
    pub text: String,
    /// The fraction of all the members that have it among the first 250 words of their text. With
    /// over 4,000 members, it is estimated from a sample.
    pub share: f64,
    /// `share` over the same fraction among the members and the others together.
    pub lift: f64,
}

/// The best first. They come in rounds, in each of which a phrase must speak for further members.
pub fn keywords(
    network: &Network,
    params: &FitParams,
    members_and_others: impl FnOnce() -> (Vec<u32>, Vec<u32>),
    limit: usize,
) -> Vec<Keyword> {
    /// The phrases from which all rounds choose.
    const MOST_CANDIDATES: usize = 200;
    if limit == 0 || !network.columns.iter().any(|column| params.reads_words(column)) {
        return Vec::new();
    }
    let sources = Sources::new(network, |column| params.reads_words(column)).pooled();
    let mut survey = Survey::new(&sources, &<[_; 2]>::from(members_and_others()));
    // The two sides count alike, or a few members could have no phrase that the many also use.
    survey.groups.iter_mut().for_each(|group| group.prominence = 1.0);
    let (reader, [own, others]) = (Reader::new(&survey, 0..2), [0, 1].map(|k| &survey.groups[k]));
    let telling = own.held.iter().filter(|held| reader.is_telling(0, held));
    let mut candidates: Vec<_> = telling.map(|&held| Candidate::new(&reader, held)).collect();
    by_promise(&mut candidates, MOST_CANDIDATES);
    let spelling = |term: u32| match survey.term(term) {
        Term::Phrase(phrase) => phrase.spelling,
        Term::Value(_) => "",
    };
    let (mut found, mut draft) = (Vec::new(), reader.draft(0));
    while found.len() < limit {
        let Some(best) = Picker::new(&reader, &candidates).next(&draft) else {
            if std::mem::replace(&mut draft, reader.draft(0)).terms.is_empty() {
                break;
            }
            continue;
        };
        reader.add(&mut draft, best.held.term, best.form);
        let (text, share) = (spelling(best.held.term), best.held.part.min(1.0));
        let words = stems(text);
        candidates.retain(|other| {
            let other = stems(spelling(other.held.term));
            !(other.is_subset(&words) || (words.len() > 1 && words.is_subset(&other)))
        });
        let outside = others.find(best.held.term).map_or(0.0, |held| held.part);
        let holders = share * own.size as f64 + outside * others.size as f64;
        let lift = share * (own.size + others.size) as f64 / holders;
        found.extend((lift > 1.0).then(|| Keyword { text: text.into(), share, lift }));
    }
    found
}
