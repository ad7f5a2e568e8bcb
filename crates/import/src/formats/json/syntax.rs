//! Walks JSON without holding it.
//!
//! `serde_json` would round the numbers that are ids, and refuse the `NaN` that Python writes and
//! the comments and final commas that people do.

use crate::builder::Builder;
use crate::columns::{among, is_number};
use crate::error::{Fault, Result, quote};
use crate::formats::tree::Tree;
use crate::source::{Source, Text};

pub struct Json {
    text: Text,
    depth: usize,
}

impl Json {
    pub fn open(source: &Source, builder: &Builder) -> Result<Self> {
        Ok(Self { text: source.text(builder.options.encoding, builder.limits)?, depth: 0 })
    }

    pub fn line(&self) -> u64 {
        self.text.line()
    }

    /// The first byte of what comes next, past white space and comments.
    pub fn next_byte(&mut self) -> Result<Option<u8>> {
        loop {
            let next = self.text.next_visible()?;
            match self.text.peek(2)? {
                [b'/', b'/', ..] | [b'`', ..] => drop(self.text.next_line()?),
                [b'/', b'*', ..] => self.text.pass(b"*/", "a comment")?,
                _ => return Ok(next),
            }
        }
    }

    fn expect(&mut self, wanted: u8, what: &str) -> Result<()> {
        match self.next_byte()? {
            Some(byte) if byte == wanted => self.text.advance(1),
            None => return Err(Fault::cut_off("a bracket")),
            Some(_) => {
                let found = quote(
                    String::from_utf8_lossy(self.text.peek(1)?).lines().next().unwrap_or_default(),
                );
                return Err(Fault::unreadable(format!(
                    "this is not JSON: {found} stands where {what} should. Correct it"
                )));
            }
        }
        Ok(())
    }

    fn sequence(
        &mut self,
        [open, close]: [u8; 2],
        mut read: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.expect(open, "a bracket")?;
        self.depth += 1;
        self.text.limits.check_nesting(self.depth)?;
        while self.next_byte()? != Some(close) {
            read(self)?;
            if self.next_byte()? != Some(close) {
                self.expect(b',', "a comma")?;
            }
        }
        self.text.advance(1);
        self.depth -= 1;
        Ok(())
    }

    /// Passes this byte, if it comes next.
    pub fn passes(&mut self, wanted: u8) -> Result<bool> {
        let is_next = self.next_byte()? == Some(wanted);
        self.text.advance(is_next.into());
        Ok(is_next)
    }

    /// Has `read` read each item of an array.
    pub fn items(&mut self, read: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.sequence(*b"[]", read)
    }

    /// Has `read` read the value of each key of an object.
    pub fn members(&mut self, mut read: impl FnMut(&mut Self, String) -> Result<()>) -> Result<()> {
        self.sequence(*b"{}", |json| {
            let key = json.string()?;
            json.expect(b':', "a colon")?;
            read(json, key)
        })
    }

    pub fn skip(&mut self) -> Result<()> {
        match self.next_byte()? {
            Some(b'[') => self.items(Self::skip),
            Some(b'{') => self.members(|json, _| json.skip()),
            _ => self.value().map(drop),
        }
    }

    pub fn value(&mut self) -> Result<Tree> {
        self.measured_value(&mut 0)
    }

    /// Adds the size of the value to `bytes`, which has a limit.
    pub fn measured_value(&mut self, bytes: &mut usize) -> Result<Tree> {
        let value = match self.next_byte()? {
            Some(b'[') => {
                let mut items = Vec::new();
                self.items(|json| json.measured_value(bytes).map(|item| items.push(item)))?;
                Tree::List(items)
            }
            Some(b'{') => {
                let mut entries = Vec::new();
                self.members(|json, key| {
                    *bytes += key.len();
                    json.measured_value(bytes).map(|value| entries.push((key, value)))
                })?;
                Tree::Map(entries)
            }
            Some(b'"') => Tree::Text(self.string()?),
            Some(_) => self.word()?,
            None => return Err(Fault::cut_off("a bracket")),
        };
        *bytes += size_of::<Tree>() + value.text().map_or(0, str::len);
        self.text.limits.check_record(*bytes).map(|()| value)
    }

    fn word(&mut self) -> Result<Tree> {
        match self.text.take_until(|byte| byte.is_ascii_whitespace() || b",]}/".contains(&byte))? {
            "null" => Ok(Tree::Text(String::new())),
            word if is_number(word) || among(word, "true false NaN Infinity -Infinity") => {
                Ok(Tree::Bare(word.to_owned()))
            }
            word => Err(Fault::unreadable(format!(
                "this is not JSON: {} is no value. Put text in double quotes",
                quote(word)
            ))),
        }
    }

    fn string(&mut self) -> Result<String> {
        self.expect(b'"', "text in double quotes")?;
        let (line, limits) = (self.line(), self.text.limits);
        let mut raw = String::new();
        loop {
            raw.push_str(self.text.take_until(|byte| matches!(byte, b'"' | b'\\' | b'\n'))?);
            limits.check_record(raw.len())?;
            match *self.text.peek(2)? {
                [b'"', ..] => break self.text.advance(1),
                [b'\\', escaped, ..] if escaped.is_ascii() => {
                    raw.extend(['\\', char::from(escaped)])
                }
                [] | [_] => return Err(Fault::cut_off("a quote")),
                _ => return Err(bad_string().at_line(line)),
            }
            self.text.advance(2);
        }
        if raw.contains('\\') {
            serde_json::from_str(&format!("\"{raw}\"")).map_err(|_| bad_string())
        } else {
            Ok(raw)
        }
    }
}

fn bad_string() -> Fault {
    Fault::unreadable("this text has no closing quote, or a \\ that escapes nothing. Correct it")
}
