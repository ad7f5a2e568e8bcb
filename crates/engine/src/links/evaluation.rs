//! Testing what was learned, on sources that it was not learned from.

use super::examples::Query;
use super::model::LinkOdds;
use super::perceptron::logistic;
use super::report::{Band, Baseline, BaselineScore, Holdout, LinkReport, Predictability};
use crate::wording::percent;

const SUGGESTIONS: usize = 10;
const BAND_EDGES: [f64; 7] = [0.0, 0.01, 0.03, 0.1, 0.3, 0.6, 1.0];
/// A lead is clear if it is so many standard errors, and of use if it is also so much recall.
const CLEAR: f64 = 3.0;
const USEFUL: f64 = 0.01;

/// Candidates that tie share the places that are left. A score of 0 suggests nothing.
fn recall(query: &Query, scores: impl Iterator<Item = f32>) -> f64 {
    let labels = query.pairs.iter().map(|pair| pair.is_link);
    let mut ranked: Vec<(f32, bool)> = scores.zip(labels).filter(|entry| entry.0 > 0.0).collect();
    ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    let (mut left, mut found) = (SUGGESTIONS, 0.0);
    for tied in ranked.chunk_by(|a, b| a.0 == b.0) {
        let (places, links) = (left.min(tied.len()), tied.iter().filter(|entry| entry.1).count());
        found += (links * places) as f64 / tied.len() as f64;
        left -= places;
    }
    found / query.hidden.min(SUGGESTIONS) as f64
}

/// The mean and its standard error.
fn mean(numbers: impl Iterator<Item = f64> + Clone) -> [f64; 2] {
    let count = numbers.clone().count().max(1) as f64;
    let mean = numbers.clone().sum::<f64>() / count;
    [mean, numbers.map(|number| (number - mean).powi(2)).sum::<f64>().sqrt() / count]
}

fn bands(odds: &LinkOdds, queries: &[Query]) -> Vec<Band> {
    let mut sums = [(0, 0.0, 0.0, 0.0); BAND_EDGES.len() - 1];
    for query in queries {
        for (pair, signs) in query.rows().filter(|(pair, _)| pair.is_candidate && pair.is_drawn) {
            let chance = f64::from(logistic(odds.unseen_log_odds(query, signs)));
            let weight = f64::from(query.weight / pair.rates[usize::from(!pair.is_link)]);
            let sum = &mut sums[BAND_EDGES[1..].partition_point(|&edge| edge < chance)];
            *sum = (
                sum.0 + 1,
                sum.1 + weight,
                sum.2 + weight * chance,
                sum.3 + weight * f64::from(pair.is_link),
            );
        }
    }
    let band = |((pairs, weight, chances, links), edges): ((usize, f64, f64, f64), &[f64])| {
        let (predicted, observed) = (chances / weight, links / weight);
        (pairs > 0).then_some(Band { from: edges[0], to: edges[1], pairs, predicted, observed })
    };
    sums.into_iter().zip(BAND_EDGES.windows(2)).filter_map(band).collect()
}

/// `choices` gives the number of nodes that a source could link to.
pub fn report(
    odds: &LinkOdds,
    queries: &[Query],
    (holdout, hidden_share): (Holdout, f64),
    applies: impl Fn(Baseline) -> bool,
    choices: impl Fn(u32) -> usize,
) -> LinkReport {
    let tests: Vec<&Query> = queries.iter().filter(|query| query.is_test).collect();
    let learned = |query: &&Query| {
        let rows = query.rows().filter(|(pair, _)| pair.is_candidate);
        recall(query, rows.map(|(_, signs)| logistic(odds.unseen_log_odds(query, signs))))
    };
    let by_chance = |query: &&Query| {
        (query.hidden.max(SUGGESTIONS) as f64 / (choices(query.source) + query.hidden) as f64)
            .min(1.0)
    };
    let plain = |index: usize| -> Vec<f64> {
        tests
            .iter()
            .map(|query| recall(query, query.baselines.iter().map(|scores| scores[index])))
            .collect()
    };
    let (own, chances): (Vec<f64>, Vec<f64>) =
        tests.iter().map(|query| (learned(query), by_chance(query))).unzip();
    let beats = |rival: &[f64]| {
        let [lead, error] = mean(own.iter().zip(rival).map(|(own, rival)| own - rival));
        lead > USEFUL.max(CLEAR * error)
    };
    let verdict = match (beats(&chances), beats(&plain(Baseline::Degrees as usize))) {
        (true, true) => Predictability::Predictable,
        (true, false) => Predictability::ByDegreesOnly,
        (false, _) => Predictability::Unpredictable,
    };
    let mut baselines: Vec<BaselineScore> = (Baseline::ALL.into_iter())
        .filter(|&name| applies(name))
        .map(|name| BaselineScore { name, recall: mean(plain(name as usize).into_iter())[0] })
        .collect();
    baselines.sort_by(|a, b| b.recall.total_cmp(&a.recall));
    let ([recall, recall_error], [chance, _]) = (mean(own.into_iter()), mean(chances.into_iter()));
    LinkReport {
        summary: summary(verdict, holdout, [recall, chance], &baselines[0]),
        probability_means: match holdout {
            Holdout::Random => "The chance that the pair has a link which the data lacks, if the data lacks a tenth of all links at random.".into(),
            Holdout::Latest => format!("The chance that the pair is linked by the time that the known nodes have gained {} more links.", percent(hidden_share)),
        },
        calibration: bands(odds, queries),
        tests: tests.len(),
        verdict,
        holdout,
        hidden_share,
        recall,
        recall_error,
        chance,
        baselines,
    }
}

fn summary(
    verdict: Predictability,
    holdout: Holdout,
    [recall, chance]: [f64; 2],
    best: &BaselineScore,
) -> String {
    let lead = match verdict {
        Predictability::Predictable => "Links can be predicted here.",
        Predictability::ByDegreesOnly => {
            "Links here can be predicted only in that nodes with many links get more."
        }
        Predictability::Unpredictable => {
            "Single links cannot be predicted here, so do not rely on the suggestions."
        }
    };
    let hidden = match holdout {
        Holdout::Random => "a tenth of the links",
        Holdout::Latest => "the latest links",
    };
    let part = |recall: f64| if recall < 0.005 { "under 1%".into() } else { percent(recall) };
    format!(
        "{lead} With {hidden} hidden, ten suggestions for a node held {} of its hidden links. The best plain way, {}, held {}, and guessing would hold {}.",
        part(recall),
        best.name.phrase(),
        part(best.recall),
        part(chance)
    )
}
