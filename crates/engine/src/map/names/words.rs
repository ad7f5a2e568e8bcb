//! The words of a text, as they may stand in a name.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::LazyLock;

use foldhash::HashSet;
use netland_network::each_word;

/// A longer word is an address or a formula.
const LONGEST_WORD: usize = 24;
const ENGLISH: &str = "a about above across after against all along also although among an and \
    another any are around as at be because been before being below between both but by can \
    cannot could did do does during each eg either etc every except few for from further had has \
    have he her here his how however i ie if in include includes including into is it its itself \
    just least less like many may me might more most much must my no nor not now of often on once one \
    only onto or other others our out over own per same several shall she should since so some such \
    than that the their them then there therefore these they this those through thus to too \
    toward towards two under until up upon use used uses using various very via vs was we were what \
    when where whether which while who whose why will with within without would yet you your";
/// These count only in lower case, since names such as "Los Angeles" begin with them.
const OTHER_LANGUAGES: &str = "al au aux avec com como con da dans das de dei del della dem den \
    der des di du e ein eine einer el em en est et für het il im ist la las le les los mit para \
    por pour que qui sur um uma un una und une van voor von y zu zum zur";

static FUNCTION_WORDS: LazyLock<[HashSet<&str>; 2]> =
    LazyLock::new(|| [ENGLISH, OTHER_LANGUAGES].map(|list| list.split(' ').collect()));

pub struct Word<'a> {
    pub span: Range<usize>,
    pub stem: Cow<'a, str>,
    /// Whether nothing but a space parts it from the word before.
    pub continues: bool,
    pub follows_comma: bool,
    pub is_function: bool,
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
pub fn words(text: &str, most: usize) -> Vec<Word<'_>> {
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
                    follows_comma: gap == Some(", "),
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plural_is_its_singular() {
        let stems = ["Libraries", "tools", "class", "virus", "gas"].map(stem);
        assert_eq!(stems, ["library", "tool", "class", "virus", "gas"]);
    }
}
