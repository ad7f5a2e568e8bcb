//! The phrases that set some nodes apart from others.

use netland_network::Network;
use serde::Serialize;
use utoipa::ToSchema;

use super::description::stems;
use super::reader::{Draft, Reader, by_promise};
use super::sources::Sources;
use super::survey::Survey;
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
    let sources = Sources::new(network, |column| params.reads_words(column));
    if sources.texts.is_empty() || limit == 0 {
        return Vec::new();
    }
    let survey = Survey::new(&sources, &<[_; 2]>::from(members_and_others()));
    let (reader, [own, others]) = (Reader::new(&survey, 0..2), [0, 1].map(|k| &survey.groups[k]));
    let telling = own.held.iter().filter(|held| reader.is_telling(0, held));
    let mut candidates: Vec<_> = telling.map(|&held| reader.candidate(0, held)).collect();
    by_promise(&mut candidates);
    let spelling = |term: u32| survey.book.phrases[term as usize].spelling;
    let (mut found, mut draft) = (Vec::new(), Draft::new(&survey, 0));
    while found.len() < limit {
        let Some((best, _)) = draft.best(&candidates).filter(|best| draft.is_worth_a_term(best.1))
        else {
            if std::mem::replace(&mut draft, Draft::new(&survey, 0)).terms.is_empty() {
                break;
            }
            continue;
        };
        draft.add(best);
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
