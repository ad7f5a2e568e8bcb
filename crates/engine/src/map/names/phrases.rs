//! The phrases of some texts: runs of up to four words that no punctuation or function word parts.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::LazyLock;

use foldhash::{HashMap, HashSet};
use netland_network::each_word;

const MOST_WORDS: usize = 4;
/// A longer word is an address or a formula.
const LONGEST_WORD: usize = 24;
const ENGLISH: &str = "a about above across after against all along also although among an and \
    another any are around as at be because been before being below between both but by can \
    cannot could did do does during each eg either etc every except few for from further had has \
    have he her here his how however i ie if in include includes including into is it its itself \
    just least less like many may me might more most much must my no nor not now of often on once one \
    only onto or other others our over own per same several shall she should since so some such \
    than that the their them then there therefore these they this those through thus to too \
    toward towards two under until upon use used uses using various very via vs was we were what \
    when where whether which while who whose why will with within without would yet you your";
/// These count only in lower case, since names such as "Los Angeles" begin with them.
const OTHER_LANGUAGES: &str = "al au aux avec com como con da dans das de dei del della dem den \
    der des di du e ein eine einer el em en est et für het il im ist la las le les los mit para \
    por pour que qui sur um uma un una und une van voor von y zu zum zur";

static FUNCTION_WORDS: LazyLock<[HashSet<&str>; 2]> =
    LazyLock::new(|| [ENGLISH, OTHER_LANGUAGES].map(|list| list.split(' ').collect()));

struct Word<'a> {
    span: Range<usize>,
    stem: Cow<'a, str>,
    /// Whether nothing but a space parts it from the word before.
    continues: bool,
    is_function: bool,
}

/// A word in lower case, without the ending of an English plural.
pub fn stem(word: &str) -> Cow<'_, str> {
    let singular = |word: &str| match word.as_bytes() {
        [.., b's' | b'u' | b'i', b's'] => word.len(),
        [_, _, _, .., b's'] => word.len() - 1,
        _ => word.len(),
    };
    if word.is_ascii() && !word.contains(char::is_uppercase) && !word.ends_with("ies") {
        return word[..singular(word)].into();
    }
    let lower = word.to_lowercase();
    match lower.strip_suffix("ies").filter(|start| start.len() > 2) {
        Some(start) => format!("{start}y").into(),
        None => lower[..singular(&lower)].to_owned().into(),
    }
}

fn is_function_word(word: &str) -> bool {
    let [english, others] = &*FUNCTION_WORDS;
    let capitals = word.chars().filter(|c| c.is_uppercase()).count();
    match capitals {
        0 => english.contains(word) || others.contains(word),
        1 => english.contains(word.to_lowercase().as_str()),
        _ => word.len() != 2 && english.contains(word.to_lowercase().as_str()) || word == "OF",
    }
}

/// Thai, Lao, Burmese, Khmer, Chinese and Japanese.
fn lacks_spaces(letter: char) -> bool {
    matches!(u32::from(letter), 0xe00..=0xeff | 0x1000..=0x109f | 0x1780..=0x17ff | 0x3000..=0x9fff)
}

/// Unlike the fit's words, these keep what a reader needs whole: "real-time", "C++", "vitamin D".
fn words(text: &str, most: usize) -> Vec<Word<'_>> {
    let mut words: Vec<Word<'_>> = Vec::new();
    for piece in text.split(|c: char| c.is_whitespace() || "/()[]{}<>=|—".contains(c)) {
        if words.len() >= most {
            break;
        }
        let mut push = |word: &str| {
            let start = word.as_ptr().addr() - text.as_ptr().addr();
            let span = start..start + word.len();
            let gap = words.last().map(|last| &text[last.span.end..start]);
            if !word.is_empty() && word.chars().nth(LONGEST_WORD).is_none() {
                words.push(Word {
                    stem: stem(&text[span.clone()]),
                    span,
                    continues: matches!(gap, Some("" | " ")),
                    is_function: is_function_word(word),
                });
            }
        };
        if piece.contains(lacks_spaces) {
            let mut rest = piece;
            each_word(piece, |word| {
                if let Some(at) = rest.find(word.as_ref()) {
                    push(&rest[at..at + word.len()]);
                    rest = &rest[at + word.len()..];
                }
            });
        } else {
            let is_sign = |c: char| c.is_ascii_punctuation() || "«»“”‘’„…–·¿¡।،؟".contains(c);
            let word = piece.trim_start_matches(is_sign);
            let word = word.trim_end_matches(|c| is_sign(c) && !"+#".contains(c));
            if word.contains(char::is_alphanumeric) {
                push(word);
            }
        }
    }
    words.truncate(most);
    words
}

/// Whether a word ends a noun phrase, to judge by the `next`. Words of every class come in lists.
fn closes(text: &str, word: &Word<'_>, next: Option<&Word<'_>>) -> Option<bool> {
    let Some(next) = next else { return Some(true) };
    match next.stem.as_ref() {
        _ if text[word.span.end..].starts_with(',') => None,
        _ if !next.continues => Some(true),
        "and" | "or" => None,
        "a" | "an" | "the" | "their" | "its" => Some(false),
        _ => Some(next.is_function),
    }
}

pub struct Phrase<'a> {
    /// The spelling that most of its uses have, if there is one.
    pub spelling: &'a str,
    /// By how many votes `spelling` leads.
    lead: u32,
    pub words: usize,
    /// The phrases that lack its first word and its last.
    pub parts: [Option<u32>; 2],
    /// The uses of which [`closes`] can tell, and those of them that do.
    uses: u32,
    closing_uses: u32,
}

impl<'a> Phrase<'a> {
    /// From 0 to 1. A noun ends its run of words, where an adjective, a verb or a first name goes on.
    pub fn wholeness(&self) -> f64 {
        /// Nouns such as "Perl" mostly stand before others, and end this part of their runs.
        const NOUN: f64 = 0.2;
        ((f64::from(self.closing_uses) + 0.03) / (NOUN * f64::from(self.uses) + 0.03)).min(1.0)
    }

    fn count(&mut self, spelling: &'a str, closes: Option<bool>) {
        if self.lead == 0 {
            self.spelling = spelling;
        }
        self.lead = if self.spelling == spelling { self.lead + 1 } else { self.lead - 1 };
        self.uses += u32::from(closes.is_some());
        self.closing_uses += u32::from(closes == Some(true));
    }
}

#[derive(Default)]
pub struct Phrasebook<'a> {
    pub phrases: Vec<Phrase<'a>>,
    stems: HashMap<Cow<'a, str>, u32>,
    /// By the phrase without its last word, and that word's stem.
    numbers: HashMap<(Option<u32>, u32), u32>,
}

impl<'a> Phrasebook<'a> {
    /// Hands `visit` each phrase among the first `most` words, with the place of its first word.
    /// Returns how many words it read.
    pub fn read(&mut self, text: &'a str, most: usize, mut visit: impl FnMut(u32, usize)) -> usize {
        let words = words(text, most);
        let is_wordy = |word: &Word<'_>| word.stem.contains(char::is_alphabetic);
        // The phrases that end at the word before, by their number of words less one.
        let mut before = [None; MOST_WORDS];
        for (at, word) in words.iter().enumerate() {
            let mut here = [None; MOST_WORDS];
            if word.is_function && word.stem != "of" {
                before = here;
                continue;
            }
            let closes = closes(text, word, words.get(at + 1));
            let next = self.stems.len() as u32;
            let stem = *self.stems.entry(word.stem.clone()).or_insert(next);
            for more in 0..MOST_WORDS {
                let start = more.checked_sub(1).and_then(|less| before[less]);
                let is_open = match more {
                    0 => !word.is_function && is_wordy(word),
                    _ => word.continues && start.is_some(),
                };
                if !is_open {
                    continue;
                }
                let parts = [more.checked_sub(1).and_then(|less| here[less]), start];
                let number = *self.numbers.entry((start, stem)).or_insert_with(|| {
                    let (spelling, words) = ("", more + 1);
                    let unused =
                        Phrase { spelling, lead: 0, words, parts, uses: 0, closing_uses: 0 };
                    self.phrases.push(unused);
                    self.phrases.len() as u32 - 1
                });
                here[more] = Some(number);
                let spelling = &text[words[at - more].span.start..word.span.end];
                if !word.is_function && spelling.len() > 1 {
                    self.phrases[number as usize].count(spelling, closes);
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

    fn phrases(text: &str) -> Vec<&str> {
        let (mut book, mut found) = (Phrasebook::default(), Vec::new());
        book.read(text, 100, |phrase, _| found.push(phrase));
        found.into_iter().map(|phrase| book.phrases[phrase as usize].spelling).collect()
    }

    #[test]
    fn punctuation_and_function_words_part_phrases() {
        assert_eq!(
            phrases("The C++ tool, for (real-time)"),
            ["C++", "tool", "C++ tool", "real-time"]
        );
        assert_eq!(phrases("theory of games"), ["theory", "games", "theory of games"]);
        assert_eq!(phrases("vitamin D. 2024"), ["vitamin", "vitamin D"]);
        assert_eq!(phrases("喜欢音乐。"), ["喜欢", "音乐", "喜欢音乐"]);
    }

    #[test]
    fn a_plural_is_its_singular() {
        let stems = ["Libraries", "tools", "class", "virus", "gas"].map(stem);
        assert_eq!(stems, ["library", "tool", "class", "virus", "gas"]);
    }
}
