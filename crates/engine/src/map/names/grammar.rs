//! Which words of a column are nouns or verbs, to judge by what follows them there.

use std::borrow::Cow;

use foldhash::HashMap;
use netland_network::Texts;

use super::words::{Word, words};

/// About this much of a column is read, in texts spread over all of it…
const MOST_BYTES: usize = 400_000;
/// …and this much of one text.
const MOST_WORDS: usize = 250;
/// A verb stands before an article in this part of its uses. A noun hardly ever does.
const VERB: f64 = 0.15;

/// Nouns such as "Perl" mostly stand before others, and end only this part of their runs.
pub const NOUN: f64 = 0.2;
/// The same for a noun that ends like an adjective, as "music" and "derivative" do.
const UNLIKELY_NOUN: f64 = 0.5;
const ADJECTIVE_ENDINGS: [&str; 6] = ["al", "ble", "ic", "ive", "lar", "ous"];

/// What came after a word or a phrase.
#[derive(Clone, Copy, Default)]
pub struct Uses {
    /// But for those in lists, where words of every class come.
    pub count: u32,
    /// Those that end a run of words, as a noun does. An adjective or a first name goes on.
    pub closing: u32,
    before_article: u32,
}

impl Uses {
    pub fn add(&mut self, next: Option<&Word<'_>>) {
        let (closes, is_before_article) = match next {
            Some(next) if next.follows_comma => return,
            Some(next) if next.continues => match next.stem.as_ref() {
                "and" | "or" => return,
                "a" | "an" | "the" | "their" | "its" => (false, true),
                _ => (next.is_function, false),
            },
            _ => (true, false),
        };
        self.count += 1;
        self.closing += u32::from(closes);
        self.before_article += u32::from(is_before_article);
    }
}

#[derive(Clone, Copy)]
pub enum Class {
    Verb,
    /// A participle or an adverb, which may stand in a phrase but not end it.
    Modifier,
    /// Perhaps a noun.
    Other {
        uses: Uses,
        /// The part of its uses that must be closing, for it to be one.
        bar: f64,
    },
}

pub struct Grammar<'a> {
    uses: HashMap<Cow<'a, str>, Uses>,
}

impl<'a> Grammar<'a> {
    pub fn new(texts: &'a Texts) -> Self {
        let mut uses: HashMap<Cow<'a, str>, Uses> = HashMap::default();
        for text in texts.iter().step_by(texts.parts().0.len() / MOST_BYTES + 1) {
            let words = words(text, MOST_WORDS);
            for (at, word) in words.iter().enumerate().filter(|(_, word)| !word.is_function) {
                uses.entry(word.stem.clone()).or_default().add(words.get(at + 1));
            }
        }
        Self { uses }
    }

    pub fn class(&self, stem: &str) -> Class {
        let uses = self.uses.get(stem).copied().unwrap_or_default();
        let is_participle = stem.len() > 4 && stem.ends_with("ed") && !stem.ends_with("eed");
        let is_adverb =
            stem.strip_suffix("ly").is_some_and(|it| it.len() > 3 && self.uses.contains_key(it));
        if uses.before_article > 1 && f64::from(uses.before_article) >= VERB * f64::from(uses.count)
        {
            Class::Verb
        } else if is_participle || is_adverb {
            Class::Modifier
        } else {
            let looks_adjectival = ADJECTIVE_ENDINGS.iter().any(|ending| stem.ends_with(ending));
            Class::Other { uses, bar: if looks_adjectival { UNLIKELY_NOUN } else { NOUN } }
        }
    }
}
