//! Finding text as people type it: in any case, without accents, and with the words in any order.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use super::{Cells, Network, Texts};

/// A bit for each word of a search.
type WordSet = u32;
type CellSearch<'a> = Box<dyn Fn(usize) -> WordSet + Sync + 'a>;

/// How well a node matches. The best comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Closeness {
    /// Its id or label is the text, accents and all.
    Exact,
    Equal,
    Start,
    Inside,
    /// Its id or its label holds every word.
    Words,
    /// Each word is in its id, its label or one of its texts or categories.
    Elsewhere,
}

pub struct Search {
    typed: String,
    folded: String,
    words: Vec<String>,
}

impl Search {
    pub fn new(text: &str) -> Self {
        let folded = fold(text.trim()).into_owned();
        let parts = folded.split(|letter: char| letter.is_whitespace() || ",:=".contains(letter));
        let mut words: Vec<_> = parts.filter(|word| !word.is_empty()).map(str::to_owned).collect();
        // Text of so many words was pasted, and is sought as it stands.
        if words.is_empty() || words.len() > WordSet::BITS as usize {
            words = vec![folded.clone()];
        }
        Self { typed: text.trim().to_lowercase(), folded, words }
    }

    /// An empty search finds everything.
    pub fn is_empty(&self) -> bool {
        self.typed.is_empty()
    }

    pub fn finds(&self, text: &str) -> bool {
        self.is_empty() || self.is_all(self.held_by(&fold(text)))
    }

    fn held_by(&self, folded: &str) -> WordSet {
        self.words.iter().fold(0, |held, word| held << 1 | WordSet::from(folded.contains(word)))
    }

    fn is_all(&self, held: WordSet) -> bool {
        held.count_ones() as usize == self.words.len()
    }

    fn grade(&self, name: &str, folded: &str) -> Option<Closeness> {
        Some(match folded.find(&self.folded) {
            Some(0) if name.to_lowercase() == self.typed => Closeness::Exact,
            Some(0) if folded == self.folded => Closeness::Equal,
            Some(0) => Closeness::Start,
            Some(_) => Closeness::Inside,
            None => self.is_all(self.held_by(folded)).then_some(Closeness::Words)?,
        })
    }

    /// How well each node matches. Categories are searched here, once for all the nodes.
    pub fn over<'a>(&'a self, network: &'a Network) -> impl Fn(usize) -> Option<Closeness> + 'a {
        let columns = network.columns.iter().filter(|_| !self.is_empty());
        let searched: Vec<_> = columns.filter_map(|column| self.in_column(&column.cells)).collect();
        move |node| {
            if self.is_empty() {
                return Some(Closeness::Exact);
            }
            let label = network.label_column.map(|_| network.label(node));
            let (mut best, mut held) = (None, 0);
            for name in [network.ids.get(node)].into_iter().chain(label.as_deref()) {
                let folded = fold(name);
                best = best.into_iter().chain(self.grade(name, &folded)).min();
                held |= self.held_by(&folded);
            }
            best.or_else(|| {
                let held = searched.iter().fold(held, |held, column| held | column(node));
                self.is_all(held).then_some(Closeness::Elsewhere)
            })
        }
    }

    /// The words that each node's cell holds. `None` where no cell can hold any.
    fn in_column<'a>(&'a self, cells: &'a Cells) -> Option<CellSearch<'a>> {
        let of_values = |vocabulary: &Texts| {
            let held: Vec<_> = vocabulary.iter().map(|value| self.held_by(&fold(value))).collect();
            held.iter().any(|&words| words != 0).then_some(held)
        };
        Some(match cells {
            Cells::Text(texts) => Box::new(|node| self.held_by(&fold(texts.get(node)))),
            Cells::Categorical { vocabulary, codes } => {
                let held = of_values(vocabulary)?;
                Box::new(move |node| held.get(codes[node] as usize).copied().unwrap_or(0))
            }
            Cells::MultiValued { vocabulary, offsets, codes } => {
                let held = of_values(vocabulary)?;
                Box::new(move |node| {
                    let own = &codes[offsets[node] as usize..offsets[node + 1] as usize];
                    own.iter().fold(0, |words, &code| words | held[code as usize])
                })
            }
            Cells::Binary(_) | Cells::Numeric { .. } | Cells::Vector(_) => return None,
        })
    }
}

/// In lower case, and without the marks that people leave out when they type.
fn fold(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        let has_capital = text.bytes().any(|byte| byte.is_ascii_uppercase());
        return if has_capital { text.to_ascii_lowercase().into() } else { text.into() };
    }
    let mut folded = String::with_capacity(text.len());
    for letter in text.nfkd().flat_map(char::to_lowercase) {
        match letter {
            // Accents, and the vowel points of Hebrew and Arabic. Other scripts' marks are letters.
            '\u{300}'..='\u{36f}' | '\u{591}'..='\u{5c7}' | '\u{64b}'..='\u{65f}' => {}
            // Unicode does not take these apart.
            'ß' => folded.push_str("ss"),
            'æ' => folded.push_str("ae"),
            'œ' => folded.push_str("oe"),
            'ø' => folded.push('o'),
            'ł' => folded.push('l'),
            'đ' | 'ð' => folded.push('d'),
            'ı' => folded.push('i'),
            'ς' => folded.push('σ'),
            '’' => folded.push('\''),
            _ => folded.push(letter),
        }
    }
    folded.into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Column;

    #[test]
    fn case_accents_and_the_order_of_words_do_not_matter() {
        for (typed, text) in [
            ("jose", "José García"),
            ("GARCÍA jose", "Jose Garcia"),
            ("lee, ann", "Ann Lee"),
            ("lodz strasse", "Łódź Straße"),
            ("οδυσσευς", "ΟΔΥΣΣΕΎΣ"),
            ("position: stu", "position=Student"),
        ] {
            assert!(Search::new(typed).finds(text), "{typed}");
        }
        for (typed, text) in [("ann lea", "Ann Lee"), (":", "Ann Lee"), ("कि", "का")] {
            assert!(!Search::new(typed).finds(text), "{typed}");
        }
    }

    #[test]
    fn names_rank_above_other_text() {
        let text = |name: &str, cells: [&str; 7]| Column {
            name: name.into(),
            cells: Cells::Text(cells.into_iter().collect()),
        };
        let names = ["Ann Lée", "Ann Lee", "Ann Leeds", "Jo-Ann Lee", "Lee Ann", "Ann", "Ann"];
        let mails = ["", "", "", "", "", "lee@example.org", "ray@example.org"];
        let columns = vec![text("name", names), text("mail", mails)];
        let network =
            Network { label_column: Some(0), ..Network::from_pairs(7, false, &[], columns) };
        let search = Search::new("ann lée");
        let found: Vec<_> = (0..7).map(search.over(&network)).collect();
        use Closeness::*;
        assert_eq!(found[..6], [Exact, Equal, Start, Inside, Words, Elsewhere].map(Some));
        assert_eq!(found[6], None);
    }
}
