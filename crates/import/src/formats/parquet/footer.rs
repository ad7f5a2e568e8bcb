//! Checks the schema in a Parquet footer before the `parquet` crate reads it. That crate recurses
//! once for each level, and an overflowed stack ends the process.

use std::io::{Read, Seek, SeekFrom};

use crate::error::{Fault, Result};
use crate::limits::Limits;

const MOST_FOOTER_BYTES: u32 = 64 << 20;
/// Thrift's numbers for `FileMetaData.schema` and `SchemaElement.num_children`.
const SCHEMA: i64 = 2;
const CHILD_COUNT: i64 = 5;
/// Thrift's own structures are nested less deeply than this.
const MOST_THRIFT_DEPTH: usize = 32;

fn damaged() -> Fault {
    Fault::damaged("Parquet file", "its footer cannot be read")
}

pub fn check(mut file: impl Read + Seek, limits: &Limits) -> Result<()> {
    let size = file.seek(SeekFrom::End(0))?;
    let mut tail = [0; 8];
    file.seek(SeekFrom::Start(size.checked_sub(8).ok_or_else(damaged)?))?;
    file.read_exact(&mut tail)?;
    let [a, b, c, d, mark @ ..] = tail;
    let length = u32::from_le_bytes([a, b, c, d]);
    if &mark != b"PAR1" || length > MOST_FOOTER_BYTES {
        return Err(damaged());
    }
    file.seek(SeekFrom::Start(size.checked_sub(8 + u64::from(length)).ok_or_else(damaged)?))?;
    let mut footer = vec![0; length as usize];
    file.read_exact(&mut footer)?;

    let child_counts = Thrift(&footer).child_counts().ok_or_else(damaged)?;
    // For each open group, the children still to come. The schema lists them depth first.
    let mut open: Vec<i64> = Vec::new();
    let mut columns = 0;
    for &children in &child_counts {
        if !(0..child_counts.len() as i64).contains(&children) {
            return Err(damaged());
        }
        open.last_mut().into_iter().for_each(|left| *left -= 1);
        open.push(children);
        columns += usize::from(children == 0);
        limits.check_nesting(open.len())?;
        limits.check_columns(columns)?;
        while open.pop_if(|left| *left == 0).is_some() {}
    }
    Ok(())
}

/// The unread bytes of a message in Thrift's compact protocol.
struct Thrift<'a>(&'a [u8]);

impl Thrift<'_> {
    fn child_counts(&mut self) -> Option<Vec<i64>> {
        let mut counts = Vec::new();
        self.fields(|thrift, field, kind| match field {
            SCHEMA => (0..thrift.list()?.0).try_for_each(|_| {
                let mut children = 0;
                thrift.fields(|thrift, field, kind| match field {
                    CHILD_COUNT => thrift.signed().map(|count| children = count),
                    _ => thrift.skip(kind, 0),
                })?;
                counts.push(children);
                Some(())
            }),
            _ => thrift.skip(kind, 0),
        })?;
        Some(counts)
    }

    fn unsigned(&mut self) -> Option<u64> {
        let length = self.0.iter().take(10).position(|byte| byte & 0x80 == 0)? + 1;
        let bytes = self.0.split_off(..length)?;
        Some(bytes.iter().rfold(0, |number, byte| number << 7 | u64::from(byte & 0x7F)))
    }

    fn signed(&mut self) -> Option<i64> {
        self.unsigned().map(|zigzag| (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
    }

    /// The length of a list, and the kind of its items.
    fn list(&mut self) -> Option<(u64, u8)> {
        let byte = self.0.split_off_first()?;
        Some((if byte >> 4 == 15 { self.unsigned()? } else { u64::from(byte >> 4) }, byte & 15))
    }

    /// Has `read` read each field of a structure, given its number and its kind.
    fn fields(&mut self, mut read: impl FnMut(&mut Self, i64, u8) -> Option<()>) -> Option<()> {
        let mut field: i64 = 0;
        loop {
            let byte = *self.0.split_off_first()?;
            field = match (byte >> 4, byte & 15) {
                (_, 0) => return Some(()),
                (0, _) => i16::try_from(self.signed()?).ok()?.into(),
                (step, _) => field + i64::from(step),
            };
            read(self, field, byte & 15)?;
        }
    }

    fn skip(&mut self, kind: u8, depth: usize) -> Option<()> {
        let bytes = match kind {
            _ if depth > MOST_THRIFT_DEPTH => return None,
            // True and false, a byte, three kinds of integer, a double, and a string.
            1 | 2 => 0,
            3 => 1,
            4..=6 => return self.unsigned().map(drop),
            7 => 8,
            8 => self.unsigned()?,
            // A list or a set, in which true and false take a byte each.
            9 | 10 => {
                let (length, kind) = self.list()?;
                return (0..length).try_for_each(|_| self.skip(kind.max(3), depth + 1));
            }
            12 => return self.fields(|thrift, _, kind| thrift.skip(kind, depth + 1)),
            _ => return None,
        };
        self.0.split_off(..usize::try_from(bytes).ok()?).map(drop)
    }
}
