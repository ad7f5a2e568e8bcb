//! From a telling word to the phrase that it usually stands in, spelled as the members spell it.

use std::collections::BTreeMap;

use super::LONGEST_VALUE;
use super::survey::{BREAK, Mark, Members, Survey, count_holders};
use crate::map::wording::shorten;

const MOST_WORDS: usize = 3;
const SPELLINGS_READ: usize = 25;
/// Texts that follow a pattern can make these telling, though they name nothing. In other
/// languages only their being common everywhere keeps them out.
const FUNCTION_WORDS: &str = "about an and are as at be been but by can for from has have he her \
    his how if in into is it its my not of on or our she that the their these they this to using \
    through towards under via was we were what when which who will with you your";

pub fn is_function_word(word: &str) -> bool {
    FUNCTION_WORDS.split(' ').any(|listed| listed == word)
}

/// Adds the word before or after, while most members that have `word` have the longer phrase too.
pub fn phrase(
    survey: &Survey<'_>,
    members: &Members,
    word: u32,
    is_welcome: impl Fn(u32) -> bool,
) -> Vec<u32> {
    let rows: Vec<&Vec<u32>> = members.rows.iter().filter(|row| row.contains(&word)).collect();
    let mut words = vec![word];
    while words.len() < MOST_WORDS {
        let commonest_beside = |before: bool| {
            let beside = |row: &&Vec<u32>| {
                let pieces = row.windows(words.len() + 1);
                let ends = pieces.map(|piece| match before {
                    true => (piece[0], &piece[1..]),
                    false => (piece[words.len()], &piece[..words.len()]),
                });
                ends.filter(|(_, rest)| *rest == words).map(|(end, _)| end).collect()
            };
            let neighbors: Vec<Vec<u32>> = rows.iter().map(beside).collect();
            let is_word =
                |mark: u32| mark != BREAK && survey.marks[mark as usize].column().is_none();
            let usual = count_holders(neighbors.iter()).into_iter().filter(|&(mark, holders)| {
                2 * holders > rows.len()
                    && is_word(mark)
                    && !words.contains(&mark)
                    && is_welcome(mark)
            });
            usual.map(|(mark, holders)| (holders, before, mark)).max()
        };
        match commonest_beside(true).max(commonest_beside(false)) {
            Some((_, true, mark)) => words.insert(0, mark),
            Some((_, false, mark)) => words.push(mark),
            None => break,
        }
    }
    words
}

/// The commonest spelling, with its capitals, and its spaces or hyphens if its script has any.
pub fn spell(survey: &Survey<'_>, members: &Members, words: &[u32]) -> String {
    let text_of = |&word: &u32| match &survey.marks[word as usize] {
        Mark::Word(text) => Some(text.as_ref()),
        _ => None,
    };
    let texts: Vec<&str> = words.iter().filter_map(text_of).collect();
    let rows = members.rows.iter().zip(&members.nodes);
    let holders = rows.filter(|(row, _)| row.windows(words.len()).any(|piece| piece == words));
    let mut spellings: BTreeMap<&str, usize> = BTreeMap::new();
    for (_, &node) in holders.take(SPELLINGS_READ) {
        for text in survey.sources.texts(node as usize) {
            if let Some(found) = find_phrase(text, &texts) {
                *spellings.entry(found).or_default() += 1;
            }
        }
    }
    let commonest = spellings.into_iter().max_by_key(|&(_, count)| count);
    shorten(commonest.map_or(&texts.join(" "), |(spelling, _)| spelling), 2 * LONGEST_VALUE)
}

/// The piece of `text` that holds the whole `words`, with at most one sign between each two.
/// A lone capital after a word belongs to it, as in "vitamin D", though it is no word itself.
fn find_phrase<'a>(text: &'a str, words: &[&str]) -> Option<&'a str> {
    let lower = text.to_lowercase();
    let joins = |at: usize| lower.as_bytes().get(at).is_some_and(u8::is_ascii_alphanumeric);
    let past_capital = |at: usize| match text.as_bytes().get(at..) {
        Some([b' ', b'A'..=b'Z'] | [b' ', b'A'..=b'Z', b' ' | b',' | b')', ..]) => at + 2,
        _ => at,
    };
    lower.match_indices(*words.first()?).find_map(|(start, first)| {
        let end = words[1..].iter().try_fold(past_capital(start + first.len()), |at, word| {
            let rest = lower.get(at..)?;
            let rest = rest.strip_prefix(|c: char| !c.is_alphanumeric()).unwrap_or(rest);
            Some(past_capital(lower.len() - rest.strip_prefix(word)?.len()))
        })?;
        let piece =
            text.get(start..end).filter(|_| !joins(start.wrapping_sub(1)) && !joins(end))?;
        // A few letters change their length with their case, which shifts all that follows.
        (lower.get(start..end) == Some(&piece.to_lowercase())).then_some(piece)
    })
}
