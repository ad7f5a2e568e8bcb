//! Steps through the outer lists and objects of a JSON file, so that `serde_json` holds only one
//! node or link at a time.

use std::collections::VecDeque;
use std::io::{self, Read};

use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::Value;

use crate::builder::Builder;
use crate::error::{Fault, Result};
use crate::formats::tree::Tree;
use crate::source::{Source, Text};

pub struct Json {
    pub text: Text,
    /// What is left to pass on of a word or an escape.
    pending: VecDeque<u8>,
    is_in_string: bool,
    depth: usize,
    /// The size in memory of the value being read, unless it is skipped.
    bytes: Option<usize>,
}

impl Json {
    pub fn open(source: &Source, builder: &Builder) -> Result<Self> {
        let text = source.text(builder.options.encoding, builder.limits)?;
        Ok(Self { text, pending: VecDeque::new(), is_in_string: false, depth: 0, bytes: None })
    }

    /// The first byte of what comes next, past white space, comments and Markdown's fences.
    pub fn next_byte(&mut self) -> Result<Option<u8>> {
        while self.text.next_visible()? == Some(b'`') || self.text.peek(2)?.starts_with(b"//") {
            self.text.next_line()?;
        }
        self.text.next_visible()
    }

    /// Passes this mark, if it comes next.
    pub fn passes(&mut self, mark: u8) -> Result<bool> {
        Ok(self.next_byte()? == Some(mark) && self.take_byte()?.is_some())
    }

    fn expect(&mut self, mark: u8) -> Result<()> {
        match (self.passes(mark)?, self.text.peek(1)?) {
            (true, _) => Ok(()),
            (_, []) => Err(Fault::cut_off("a bracket")),
            _ => Err(not_json(&format!("expected `{}`", char::from(mark)))),
        }
    }

    /// Has `read` read each item of a list, or each value of an object, whose key it is given.
    pub fn each(
        &mut self,
        mut read: impl FnMut(&mut Self, Option<String>) -> Result<()>,
    ) -> Result<()> {
        let close = if self.passes(b'[')? { b']' } else { self.expect(b'{').map(|()| b'}')? };
        while !self.passes(close)? {
            let key = (close == b'}').then(|| self.parse(Some(0))).transpose()?;
            key.as_ref().map(|_| self.expect(b':')).transpose()?;
            read(self, key)?;
            if self.next_byte()? != Some(close) {
                self.expect(b',')?;
            }
        }
        Ok(())
    }

    pub fn skip(&mut self) -> Result<()> {
        self.parse::<IgnoredAny>(None).map(drop)
    }

    pub fn value(&mut self) -> Result<Tree> {
        self.next_byte().and_then(|_| self.parse(Some(0))).map(tree)
    }

    fn parse<T: DeserializeOwned>(&mut self, bytes: Option<usize>) -> Result<T> {
        self.bytes = bytes;
        let outcome = T::deserialize(&mut serde_json::Deserializer::from_reader(&mut *self));
        self.bytes = None;
        self.pending.clear();
        outcome.map_err(|error| match () {
            _ if error.is_io() => io::Error::from(error).into(),
            _ if error.is_eof() => Fault::cut_off("a bracket or a quote"),
            _ => not_json(error.to_string().split(" at line").next().unwrap_or_default()),
        })
    }

    /// Holds a value to the limits, which `serde_json` does not. Puts quotes around the numbers that
    /// it would refuse, as Python's `NaN`, or round, as an id of more than 64 bits.
    fn take_byte(&mut self) -> Result<Option<u8>> {
        let is_in_word = |byte: u8| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte);
        if let Some(byte) = self.pending.pop_front() {
            return Ok(Some(byte));
        }
        let Some(&byte) = self.text.peek(1)?.first() else { return Ok(None) };
        let mut size = 1;
        match byte {
            b'"' => self.is_in_string ^= true,
            b'\\' => self.pending.extend(self.text.peek(2)?.get(1)),
            _ if self.is_in_string => {}
            b'[' | b'{' => (self.depth, size) = (self.depth + 1, size_of::<Tree>()),
            b']' | b'}' => self.depth = self.depth.saturating_sub(1),
            b',' => size = size_of::<Tree>(),
            _ if is_in_word(byte) => {
                let word = self.text.take_until(|byte| !is_in_word(byte))?;
                let is_long = word.len() > 19 && !word.contains(['.', 'e', 'E']);
                let mark = if is_long || word == "NaN" || word.ends_with("Infinity") {
                    b'"'
                } else {
                    b' '
                };
                // A number is known to end only by the byte after it, which must be a spare one.
                self.pending.extend(word.bytes().chain([mark]));
                return self.count(self.pending.len()).map(|()| Some(mark));
            }
            _ => {}
        }
        self.text.advance(1 + self.pending.len());
        self.count(size).map(|()| Some(byte))
    }

    fn count(&mut self, size: usize) -> Result<()> {
        self.bytes = self.bytes.map(|bytes| bytes + size);
        self.text.limits.check_record(self.bytes.unwrap_or(0))?;
        self.text.limits.check_nesting(self.depth)
    }
}

impl Read for Json {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.take_byte().map_err(io::Error::other)?.as_slice().read(buffer)
    }
}

fn not_json(cause: &str) -> Fault {
    Fault::unreadable(format!(
        "this is not JSON ({cause}). Remove any comment or final comma, and put text in double quotes"
    ))
}

fn tree(value: Value) -> Tree {
    match value {
        Value::Null => Tree::Text(String::new()),
        Value::String(text) => Tree::Text(text),
        Value::Array(items) => Tree::List(items.into_iter().map(tree).collect()),
        Value::Object(map) => Tree::Map(map.into_iter().map(|it| (it.0, tree(it.1))).collect()),
        other => Tree::Bare(other.to_string()),
    }
}
