//! Cutting text into words, in any script.

use std::borrow::Cow;

use icu_segmenter::WordSegmenter;
use icu_segmenter::options::WordBreakInvariantOptions;

/// Hands `visit` each word of `text`, in lower case. Bare numbers and lone Latin letters are no words.
pub fn each_word<'a>(text: &'a str, mut visit: impl FnMut(Cow<'a, str>)) {
    let mut offer = |piece: &'a str| {
        if piece.len() > 1 && piece.chars().any(char::is_alphabetic) {
            let is_lower = piece.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase());
            visit(if is_lower { piece.into() } else { piece.to_lowercase().into() });
        }
    };
    for run in text.split(|letter: char| letter.is_ascii() && !letter.is_ascii_alphanumeric()) {
        if run.is_ascii() {
            offer(run);
        } else {
            // Chinese, Japanese and Thai have no spaces, so it takes a dictionary to find their words.
            let segmenter = WordSegmenter::new_auto(WordBreakInvariantOptions::default());
            let mut start = 0;
            for end in segmenter.segment_str(run) {
                run[start..end].split('’').for_each(&mut offer);
                start = end;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(text: &str) -> Vec<String> {
        let mut found = Vec::new();
        each_word(text, |word| found.push(word.into_owned()));
        found
    }

    #[test]
    fn words_are_lower_case_and_free_of_punctuation_and_numbers() {
        assert_eq!(words("A real-time GAME (2024), mp3."), ["real", "time", "game", "mp3"]);
        assert_eq!(words("L’Été «Привет» नमस्ते"), ["été", "привет", "नमस्ते"]);
    }

    #[test]
    fn scripts_without_spaces_are_cut_into_words() {
        assert_eq!(words("我们喜欢音乐。"), ["我们", "喜欢", "音乐"]);
        assert!(words("ฉันชอบดนตรี").contains(&"ดนตรี".to_owned()));
    }
}
