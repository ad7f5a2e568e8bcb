//! The words and marks of the DOT language.

use crate::error::{Fault, Result};
use crate::source::Text;

#[derive(Default, PartialEq)]
pub enum Token {
    /// An id without quotes, which may be a keyword.
    Word(String),
    Quoted(String),
    /// `->` or `--`.
    Link,
    Mark(u8),
    #[default]
    End,
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.') || !byte.is_ascii()
}

pub fn next(text: &mut Text) -> Result<Token> {
    loop {
        let Some(first) = text.next_visible()? else { return Ok(Token::End) };
        match (first, text.peek(2)?.get(1).copied()) {
            (b'#', _) | (b'/', Some(b'/')) => drop(text.next_line()?),
            (b'/', Some(b'*')) => {
                text.advance(2);
                text.pass(b"*/", "a comment")?;
            }
            (b'-', Some(b'>' | b'-')) => {
                text.advance(2);
                return Ok(Token::Link);
            }
            (b'"', _) => return quoted(text).map(Token::Quoted),
            (b'<', _) => return html(text).map(Token::Quoted),
            _ if is_in_word(first) || first == b'-' => {
                let sign = if first == b'-' { "-" } else { "" };
                text.advance(sign.len());
                return Ok(Token::Word([sign, text.take_until(|it| !is_in_word(it))?].concat()));
            }
            _ => {
                text.advance(1);
                return Ok(Token::Mark(first));
            }
        }
    }
}

/// `"a" + "b"` is one text.
fn quoted(text: &mut Text) -> Result<String> {
    let (line, mut whole) = (text.line(), String::new());
    text.advance(1);
    loop {
        whole.push_str(text.take_until(|byte| matches!(byte, b'"' | b'\\'))?);
        text.limits.check_cell(whole.len())?;
        let (length, meaning) = match text.peek(2)? {
            [] => return Err(Fault::cut_off("a quote").at_line(line)),
            [b'\\', b'"', ..] => (2, "\""),
            [b'\\', b'\\', ..] => (2, "\\"),
            [b'\\', b'\n', ..] => (2, ""),
            [b'\\', ..] => (1, "\\"),
            _ => {
                text.advance(1);
                if text.next_visible()? != Some(b'+') {
                    return Ok(whole);
                }
                text.advance(1);
                if text.next_visible()? != Some(b'"') {
                    return Err(Fault::unreadable("a + must join two quoted texts. Correct it"));
                }
                (1, "")
            }
        };
        text.advance(length);
        whole.push_str(meaning);
    }
}

/// The text of an HTML label, without its tags.
fn html(text: &mut Text) -> Result<String> {
    let (line, mut words, mut depth) = (text.line(), String::new(), 0_u64);
    loop {
        let piece = text.take_until(|byte| matches!(byte, b'<' | b'>'))?;
        if depth == 1 {
            piece.split_whitespace().for_each(|word| words.extend([word, " "]));
        }
        text.limits.check_cell(words.len())?;
        match text.peek(1)?.first() {
            None => return Err(Fault::cut_off("a <").at_line(line)),
            Some(b'<') => depth += 1,
            Some(_) => depth -= 1,
        }
        text.advance(1);
        if depth == 0 {
            return Ok(words);
        }
    }
}
