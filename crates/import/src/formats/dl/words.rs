//! The words of a DL file, which spaces, commas and equal signs part.

use std::collections::VecDeque;

use crate::error::Result;
use crate::source::Text;

pub struct Words {
    text: Text,
    /// What is left of the line.
    rest: VecDeque<String>,
    pub line: u64,
}

impl Words {
    pub fn new(text: Text) -> Self {
        Self { text, rest: VecDeque::new(), line: 1 }
    }

    pub fn peek(&mut self) -> Result<Option<&str>> {
        while self.rest.is_empty() {
            let (number, limits) = (self.text.line(), self.text.limits.for_long_rows());
            let Some(mut line) = self.text.next_line()? else { break };
            self.line = number;
            while let Some(word) = split_word(&mut line) {
                self.rest.push_back(word.to_owned());
                limits.check_columns(self.rest.len())?;
            }
        }
        Ok(self.rest.front().map(String::as_str))
    }

    pub fn next(&mut self) -> Result<Option<String>> {
        self.peek()?;
        Ok(self.rest.pop_front())
    }

    pub fn put_back(&mut self, word: String) {
        self.rest.push_front(word);
    }

    /// Empty at the end of the file.
    pub fn rest_of_line(&mut self) -> Result<Vec<String>> {
        self.peek()?;
        Ok(self.rest.drain(..).collect())
    }
}

fn split_word<'a>(line: &mut &'a str) -> Option<&'a str> {
    let parts = |letter: char| letter.is_whitespace() || matches!(letter, ',' | '=' | '\u{1A}');
    let rest = line.trim_start_matches(parts);
    let starts_with =
        |word: &&str| rest.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word));
    let word;
    (word, *line) = match rest.chars().next()? {
        quote @ ('"' | '\'') => rest[1..].split_once(quote).unwrap_or((&rest[1..], "")),
        _ => {
            let keyword = ["labels:", "data:"].into_iter().find(starts_with).map(str::len);
            rest.split_at(keyword.or_else(|| rest.find(parts)).unwrap_or(rest.len()))
        }
    };
    Some(word)
}
