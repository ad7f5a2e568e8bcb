//! The phrases of some texts: runs of up to four words that no punctuation, verb or function word parts.

use std::borrow::Cow;

use foldhash::HashMap;
use netland_network::Texts;

use super::grammar::{Class, Grammar, NOUN, Uses};
use super::words::{Word, words};

const MOST_WORDS: usize = 4;
/// The function words that may stand inside a phrase.
const JOINERS: [&str; 2] = ["of", "and"];

/// A column of text that is read for phrases.
pub struct Prose<'a> {
    /// The one to which its phrases are credited.
    pub column: usize,
    pub texts: &'a Texts,
    pub grammar: Grammar<'a>,
}

pub struct Phrase<'a> {
    pub column: usize,
    /// The spelling that most of its uses have, if there is one.
    pub spelling: &'a str,
    /// By how many votes `spelling` leads.
    lead: u32,
    pub words: usize,
    /// The phrases that lack its first word and its last, with any joiner beside those.
    pub parts: [Option<u32>; 2],
    uses: Uses,
    last_word: Class,
}

impl<'a> Phrase<'a> {
    /// From 0 to 1: whether it ends where a noun phrase does.
    pub fn wholeness(&self) -> f64 {
        let Class::Other { uses: word, bar } = self.last_word else { return 0.0 };
        let rate = |uses: Uses, prior: f64| {
            (f64::from(uses.closing) + prior) / (f64::from(uses.count) + 1.0)
        };
        (rate(self.uses, rate(word, NOUN)) / bar).min(1.0)
    }

    fn count(&mut self, spelling: &'a str, next: Option<&Word<'_>>) {
        if self.lead == 0 {
            self.spelling = spelling;
        }
        self.lead = if self.spelling == spelling { self.lead + 1 } else { self.lead - 1 };
        self.uses.add(next);
    }
}

#[derive(Default)]
pub struct Phrasebook<'a> {
    pub phrases: Vec<Phrase<'a>>,
    /// Each column's stems, with their numbers.
    stems: HashMap<(usize, Cow<'a, str>), (u32, Class)>,
    /// By the phrase without its last word, and that word's stem.
    numbers: HashMap<(Option<u32>, u32), u32>,
}

impl<'a> Phrasebook<'a> {
    /// Hands `visit` each phrase among the first `most` words of a node, with the place of its first
    /// word. Returns how many words it read.
    pub fn read(
        &mut self,
        prose: &Prose<'a>,
        node: usize,
        most: usize,
        mut visit: impl FnMut(u32, usize),
    ) -> usize {
        let (column, text) = (prose.column, prose.texts.get(node));
        let words = words(text, most);
        // The phrases that end at the word before, by their number of words less one.
        let mut before = [None; MOST_WORDS];
        for (at, word) in words.iter().enumerate() {
            let mut here = [None; MOST_WORDS];
            let next = self.stems.len() as u32;
            let known = self.stems.entry((column, word.stem.clone()));
            let (stem, class) = *known.or_insert_with(|| (next, prose.grammar.class(&word.stem)));
            let is_joiner = JOINERS.contains(&word.stem.as_ref());
            if !is_joiner && (word.is_function || matches!(class, Class::Verb)) {
                before = here;
                continue;
            }
            // As in "Teachers, Postsecondary".
            let is_inverted = word.follows_comma && word.span.end == text.len();
            for more in 0..MOST_WORDS {
                let start = more.checked_sub(1).and_then(|less| before[less]);
                let is_open = match more {
                    0 => !word.is_function && word.stem.contains(char::is_alphabetic),
                    _ => (word.continues || is_inverted) && start.is_some(),
                };
                if !is_open {
                    continue;
                }
                let head = match start {
                    Some(start) if words[at - 1].is_function => {
                        self.phrases[start as usize].parts[1]
                    }
                    _ => start,
                };
                let parts = [here[..more].iter().rev().find_map(|&tail| tail), head];
                let number = *self.numbers.entry((start, stem)).or_insert_with(|| {
                    self.phrases.push(Phrase {
                        column,
                        spelling: "",
                        lead: 0,
                        words: more + 1,
                        parts,
                        uses: Uses::default(),
                        last_word: class,
                    });
                    self.phrases.len() as u32 - 1
                });
                here[more] = Some(number);
                let spelling = &text[words[at - more].span.start..word.span.end];
                if !word.is_function && spelling.len() > 1 {
                    self.phrases[number as usize].count(spelling, words.get(at + 1));
                    visit(number, at - more);
                }
            }
            before = here;
        }
        words.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn phrases(text: &str) -> Vec<String> {
        let texts = Texts::from_iter([text]);
        let prose = Prose { column: 0, texts: &texts, grammar: Grammar::new(&texts) };
        let (mut book, mut found) = (Phrasebook::default(), Vec::new());
        book.read(&prose, 0, 100, |phrase, _| found.push(phrase));
        found.into_iter().map(|phrase| book.phrases[phrase as usize].spelling.into()).collect()
    }

    #[test]
    fn punctuation_verbs_and_function_words_part_phrases() {
        assert_eq!(
            phrases("The C++ tool, for (real-time)"),
            ["C++", "tool", "C++ tool", "real-time"]
        );
        assert_eq!(phrases("theory of games"), ["theory", "games", "theory of games"]);
        assert_eq!(phrases("vitamin D. 2024"), ["vitamin", "vitamin D"]);
        assert_eq!(phrases("喜欢音乐。"), ["喜欢", "音乐", "喜欢音乐"]);
        assert_eq!(
            phrases("It defines a ring. It defines the sum. This file defines groups."),
            ["ring", "sum", "file", "groups"]
        );
    }
}
