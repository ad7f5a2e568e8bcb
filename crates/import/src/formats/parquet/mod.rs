//! Parquet tables.

mod cells;
mod footer;

use std::fs::File;

use parquet::basic::CompressionCodec;
use parquet::errors::ParquetError;
use parquet::file::metadata::FileMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescPtr;
use serde::Deserialize;

use crate::error::{Fault, Result};
use crate::guard::guarded;
use crate::limits::{Limits, check_unpacked};
use crate::source::{Source, Storage};
use crate::table::{Row, RowReader};
use cells::Cells;

const WHAT: &str = "Parquet file";

/// pandas keeps an index of evenly spaced numbers in the metadata alone.
#[derive(Deserialize)]
struct RangeIndex {
    name: String,
    start: i64,
    step: i64,
}

impl RangeIndex {
    /// `None` unless it has a name, as ids do and row numbers do not.
    fn of(metadata: &FileMetaData) -> Option<Self> {
        let pandas = metadata.key_value_metadata()?.iter().find(|entry| entry.key == "pandas")?;
        let description: serde_json::Value = serde_json::from_str(pandas.value.as_ref()?).ok()?;
        Self::deserialize(&description["index_columns"][0]).ok()
    }
}

/// A field of a structure is `outer.inner`. A list goes by its own name.
fn name(column: &ColumnDescPtr) -> String {
    let parts = column.path().parts();
    let is_list = column.max_rep_level() > 0 && parts.len() == 3 && parts[1] != "key_value";
    if is_list { parts[0].clone() } else { parts.join(".") }
}

fn damaged(error: ParquetError) -> Fault {
    Fault::damaged(WHAT, error)
}

fn open(storage: &Storage) -> Result<Box<dyn FileReader>> {
    let file = match storage {
        Storage::Memory(bytes) => {
            return Ok(Box::new(SerializedFileReader::new(bytes.clone()).map_err(damaged)?));
        }
        Storage::Disk(path) => File::open(path)?,
        Storage::Temporary(file) => File::open(file.path())?,
    };
    Ok(Box::new(SerializedFileReader::new(file).map_err(damaged)?))
}

pub fn rows(source: &Source, limits: &Limits) -> Result<RowReader> {
    let storage = source.seekable()?;
    footer::check(storage.open()?, limits)?;
    let file = guarded(WHAT, || open(&storage))?;
    let chunks = file.metadata().row_groups().iter().flat_map(|group| group.columns());
    if chunks.clone().any(|chunk| chunk.compression_codec() == CompressionCodec::LZO) {
        return Err(Fault::unreadable("it is compressed with LZO. Save it with Snappy or zstd"));
    }
    let least_size =
        chunks.map(|chunk| chunk.uncompressed_size().max(chunk.num_values()).unsigned_abs());
    check_unpacked(least_size.fold(0, u64::saturating_add), source.byte_limit)?;
    let (limits, byte_limit) = (*limits, source.byte_limit);
    let mut index = RangeIndex::of(file.metadata().file_metadata());
    let (mut groups, mut rows_left) = (0..file.num_row_groups(), 0);
    // A few bytes may stand for any number of equal rows, so their size as CSV is added up.
    let (mut columns, mut cell, mut numbers, mut bytes) =
        (Vec::<Cells>::new(), String::new(), 0.., 0);
    let mut next = move |row: &mut Row| {
        row.start(numbers.next().unwrap_or_default());
        let schema = file.metadata().file_metadata().schema_descr().columns();
        if row.number == 0 {
            index.iter().for_each(|index| row.push(&index.name));
            schema.iter().for_each(|column| row.push(&name(column)));
            return Ok(true);
        }
        while rows_left <= 0 {
            let Some(group) = groups.next() else { return Ok(false) };
            let group = file.get_row_group(group).map_err(damaged)?;
            let open = |(at, it): (usize, &ColumnDescPtr)| {
                Ok(cells::of_column(group.get_column_reader(at)?, it.clone()))
            };
            columns =
                schema.iter().enumerate().map(open).collect::<Result<_, _>>().map_err(damaged)?;
            rows_left = group.metadata().num_rows();
        }
        rows_left -= 1;
        if let Some(index) = &mut index {
            row.push(&index.start.to_string());
            index.start = index.start.wrapping_add(index.step);
        }
        for next_cell in &mut columns {
            cell.clear();
            next_cell(&mut cell).map_err(damaged)?;
            limits.check_cell(cell.len()).map_err(|fault| fault.at("row", row.number))?;
            bytes += cell.len() as u64 + 1;
            row.push(&cell);
        }
        bytes += 1;
        check_unpacked(bytes, byte_limit).map(|()| true)
    };
    Ok(Box::new(move |row: &mut Row| guarded(WHAT, || next(row))))
}
