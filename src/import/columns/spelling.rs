//! The ways in which people spell one value.

use unicode_normalization::UnicodeNormalization;

use crate::network::fold_case;

/// Of R, pandas, SQL, Stata and spreadsheets, in lower case.
const MISSING: [&str; 26] = [
    "na", "n/a", "n.a.", "nan", "-nan", "<na>", "nat", "null", "nil", "none", "\\n", "missing",
    "-", "--", "–", "—", ".", "?", "#n/a", "#nv", "#null!", "#div/0!", "#value!", "#ref!",
    "#name?", "#num!",
];

/// Answers in a column of words, and missing values in one of numbers or dates.
const NO_ANSWERS: [&str; 9] = [
    "unknown",
    "unk",
    "n.d.",
    "tbd",
    "no data",
    "not known",
    "not available",
    "not applicable",
    "refused",
];

/// True and false, as people and spreadsheets in several languages write them.
const FLAGS: [[&str; 2]; 14] = [
    ["1", "0"],
    ["true", "false"],
    ["yes", "no"],
    ["y", "n"],
    ["t", "f"],
    ["1.0", "0.0"],
    ["1,0", "0,0"],
    ["wahr", "falsch"],
    ["vrai", "faux"],
    ["verdadero", "falso"],
    ["vero", "falso"],
    ["waar", "onwaar"],
    ["ja", "nein"],
    ["oui", "non"],
];

/// Without the space, visible or not, that surrounds it.
#[inline]
pub fn clean(text: &str) -> &str {
    match text.as_bytes() {
        [] => text,
        [only] if only.is_ascii_graphic() => text,
        [first, .., last] if first.is_ascii_graphic() && last.is_ascii_graphic() => text,
        _ => text.trim_matches(|letter: char| {
            letter.is_whitespace() || matches!(letter, '\0' | '\u{1A}' | '\u{200B}' | '\u{FEFF}')
        }),
    }
}

/// The form in which spellings of one category are equal: without regard to case, spacing, a final
/// stop, or the way in which a letter is encoded.
pub fn fold(value: &str) -> String {
    let mut folded = fold_case(value);
    if !folded.is_ascii() {
        folded = folded.nfkc().collect();
    }
    if folded.contains(char::is_whitespace) {
        folded = folded.split_whitespace().collect::<Vec<_>>().join(" ");
    }
    if folded.strip_suffix('.').is_some_and(|rest| rest.ends_with(char::is_alphabetic)) {
        folded.pop();
    }
    folded
}

pub fn is_missing(value: &str) -> bool {
    MISSING.iter().any(|spelling| value.eq_ignore_ascii_case(spelling))
}

pub fn is_no_answer(value: &str) -> bool {
    NO_ANSWERS.iter().any(|spelling| value.eq_ignore_ascii_case(spelling))
}

pub fn parse_flag(value: &str) -> Option<bool> {
    let folded = fold(value);
    FLAGS.iter().find_map(|pair| pair.iter().position(|&word| word == folded)).map(|side| side == 0)
}
