//! Cutting names so that they can still be told apart.

use super::view::Landmark;
use crate::wording::shorten;

impl Landmark {
    /// Its name in `most` characters, with what tells it from the others.
    pub fn short_name(&self, all: &[Self], most: usize) -> String {
        shorten_among(&self.name, all.iter().map(|other| other.name.as_str()), most)
    }
}

/// A name cut to `most` characters, which keeps each word at which it parts from one of `others`.
pub fn shorten_among<'a>(name: &str, others: impl Iterator<Item = &'a str>, most: usize) -> String {
    /// A longer word, as in a script without spaces, may be cut too.
    const LONGEST_PIECE: usize = 14;
    let letters: Vec<char> = shorten(name, usize::MAX).chars().collect();
    if letters.len() <= most {
        return letters.into_iter().collect();
    }
    let words = letters.split_inclusive(|&letter| letter == ' ');
    let pieces: Vec<&[char]> = words.flat_map(|word| word.chunks(LONGEST_PIECE)).collect();
    let mut kept = vec![false; pieces.len()];
    for other in others.map(|other| shorten(other, usize::MAX)) {
        let mut rest = other.chars();
        let differs = |piece: &&[char]| !piece.iter().all(|&letter| rest.next() == Some(letter));
        pieces.iter().position(differs).into_iter().for_each(|at| kept[at] = true);
    }
    let text = |kept: &[bool]| {
        let mut text = String::new();
        for (at, piece) in pieces.iter().enumerate() {
            if kept[at] {
                text.extend(*piece);
            } else if at == 0 || kept[at - 1] {
                text = format!("{}… ", text.trim_end());
            }
        }
        text.trim_end().to_owned()
    };
    for at in 0..pieces.len() {
        let was_kept = std::mem::replace(&mut kept[at], true);
        if text(&kept).chars().count() > most && !was_kept {
            kept[at] = false;
            break;
        }
    }
    shorten(&text(&kept), most)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_name_keeps_what_tells_it_from_the_others() {
        let names = [
            "Registered nurses of the night shift (north wing, first floor)",
            "Registered nurses of the night shift (north wing, second floor)",
            "Registered nurses of the night shift (south wing, first floor)",
            "Doctors on call at the main hospital building",
        ];
        assert_eq!(
            names.map(|name| shorten_among(name, names.into_iter(), 30)),
            [
                "Registered… (north… first…",
                "Registered… (north… second…",
                "Registered nurses of… (south…",
                "Doctors on call at the main…"
            ]
        );
    }
}
