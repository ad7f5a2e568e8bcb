//! Decoded text, read by the line or by the token, that knows its line number.

use super::decode::Decoder;
use crate::error::{Fault, Result};
use crate::limits::Limits;

pub struct Text {
    pub limits: Limits,
    decoder: Decoder,
    buffer: String,
    /// All of the buffer before this has been read.
    start: usize,
    line: u64,
}

fn line_feeds(bytes: &[u8]) -> u64 {
    bytes.iter().filter(|&&byte| byte == b'\n').count() as u64
}

impl Text {
    pub(super) fn new(decoder: Decoder, limits: Limits) -> Self {
        Self { limits, decoder, buffer: String::new(), start: 0, line: 1 }
    }

    /// The line, from 1, of what is read next.
    pub fn line(&self) -> u64 {
        self.line
    }

    #[inline]
    fn unread(&self) -> &[u8] {
        &self.buffer.as_bytes()[self.start..]
    }

    #[cold]
    fn fill(&mut self) -> Result<bool> {
        let read = self.buffer.floor_char_boundary(self.start);
        self.buffer.drain(..read);
        self.start -= read;
        let outcome = self.decoder.append_to(&mut self.buffer);
        outcome.map_err(|fault| fault.at_line(self.line + line_feeds(self.unread())))
    }

    /// What comes next: at least `count` bytes, unless the text ends sooner.
    #[inline]
    pub fn peek(&mut self, count: usize) -> Result<&[u8]> {
        while self.unread().len() < count && self.fill()? {}
        Ok(self.unread())
    }

    /// Passes bytes that [`Self::peek`] has shown.
    #[inline]
    pub fn advance(&mut self, count: usize) {
        self.line += line_feeds(&self.unread()[..count]);
        self.start += count;
    }

    /// The next line, without its end.
    #[inline]
    pub fn next_line(&mut self) -> Result<Option<&str>> {
        let mut searched = 0;
        let (length, ending) = loop {
            if let Some(found) = memchr::memchr(b'\n', &self.unread()[searched..]) {
                break (searched + found, 1);
            }
            searched = self.unread().len();
            self.limits.check_record(searched).map_err(|fault| fault.at_line(self.line))?;
            if !self.fill()? {
                break (searched, 0);
            }
        };
        let start = self.start;
        self.start += length + ending;
        self.line += ending as u64;
        Ok((length + ending > 0).then(|| &self.buffer[start..start + length]))
    }

    /// All up to the first byte for which `stops` holds, or the end. It must stop at ASCII only.
    pub fn take_until(&mut self, stops: impl Fn(u8) -> bool) -> Result<&str> {
        let mut length = 0;
        loop {
            let found = self.unread()[length..].iter().position(|&byte| stops(byte));
            length = found.map_or(self.unread().len(), |found| length + found);
            self.limits.check_record(length)?;
            if found.is_some() || !self.fill()? {
                break;
            }
        }
        self.advance(length);
        Ok(&self.buffer[self.start - length..self.start])
    }

    /// Passes all up to a closing mark, and the mark. `what` is what it closes.
    pub fn pass(&mut self, mark: &[u8], what: &str) -> Result<()> {
        while !self.peek(mark.len())?.starts_with(mark) {
            if self.unread().is_empty() {
                return Err(Fault::cut_off(what));
            }
            self.advance(1);
        }
        self.advance(mark.len());
        Ok(())
    }

    /// Passes white space, and shows the byte after it.
    pub fn next_visible(&mut self) -> Result<Option<u8>> {
        loop {
            match self.peek(1)?.first() {
                Some(byte) if byte.is_ascii_whitespace() => self.advance(1),
                next => return Ok(next.copied()),
            }
        }
    }
}
