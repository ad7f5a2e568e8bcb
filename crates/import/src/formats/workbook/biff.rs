//! The records of an .xls workbook, and the fields within them.

use super::damaged;
use crate::error::{Fault, Result};

/// The kind of record that carries on a long one.
const CONTINUE: u16 = 0x3C;

pub struct Records<'a> {
    length: usize,
    /// What is left of the current record.
    fields: &'a [u8],
    later: &'a [u8],
}

fn too_short() -> Fault {
    damaged("a record is too short")
}

impl<'a> Records<'a> {
    pub fn new(stream: &'a [u8]) -> Self {
        Self { length: stream.len(), fields: &[], later: stream }
    }

    pub fn next_offset(&self) -> usize {
        self.length - self.later.len()
    }

    /// Goes on to the next record.
    pub fn next_kind(&mut self) -> Result<u16> {
        let (&[a, b, c, d], rest) = self.later.split_first_chunk().ok_or_else(too_short)?;
        let length = u16::from_le_bytes([c, d]).into();
        (self.fields, self.later) = rest.split_at_checked(length).ok_or_else(too_short)?;
        Ok(u16::from_le_bytes([a, b]))
    }

    /// The bytes that are left before any continuation.
    pub fn unread(&self) -> usize {
        self.fields.len()
    }

    pub fn has_more(&self) -> bool {
        !self.fields.is_empty() || self.later.starts_with(&CONTINUE.to_le_bytes())
    }

    fn byte(&mut self) -> Result<u8> {
        while self.fields.is_empty() && self.has_more() {
            self.next_kind()?;
        }
        self.fields.split_off_first().copied().ok_or_else(too_short)
    }

    pub fn skip(&mut self, count: usize) -> Result<&mut Self> {
        (0..count).try_for_each(|_| self.byte().map(drop))?;
        Ok(self)
    }

    pub fn bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        bytes.iter_mut().try_for_each(|byte| self.byte().map(|next| *byte = next))?;
        Ok(bytes)
    }

    pub fn u16(&mut self) -> Result<u16> {
        self.bytes().map(u16::from_le_bytes)
    }

    pub fn u32(&mut self) -> Result<u32> {
        self.bytes().map(u32::from_le_bytes)
    }

    pub fn text(&mut self) -> Result<String> {
        let length = self.u16()?;
        self.text_of_length(length)
    }

    /// Latin-1 or UTF-16, between the sizes and the contents of any fonts and phonetic hints.
    pub fn text_of_length(&mut self, length: u16) -> Result<String> {
        let mut flags = self.byte()?;
        let font_bytes = if flags & 8 == 0 { 0 } else { 4 * usize::from(self.u16()?) };
        let hint_bytes = if flags & 4 == 0 { 0 } else { self.u32()? as usize };
        let mut units = Vec::new();
        for _ in 0..length {
            // Each continuation states its encoding anew.
            if self.fields.is_empty() {
                flags = self.byte()?;
            }
            units.push(if flags & 1 == 0 { self.byte()?.into() } else { self.u16()? });
        }
        self.skip(font_bytes + hint_bytes)?;
        Ok(String::from_utf16_lossy(&units))
    }
}
