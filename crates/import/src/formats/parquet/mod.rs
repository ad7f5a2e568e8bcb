//! Parquet tables.

mod cells;
mod footer;

use std::fs::File;

use parquet::basic::{CompressionCodec, Repetition};
use parquet::errors::ParquetError;
use parquet::file::metadata::FileMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::reader::RowIter;
use parquet::schema::types::{Type, TypePtr};
use serde::Deserialize;

use crate::error::{Fault, Result};
use crate::guard::guarded;
use crate::limits::{Limits, check_unpacked};
use crate::source::{Source, Storage};
use crate::table::{Row, RowReader};
use cells::Cells;

const WHAT: &str = "Parquet file";

struct ParquetRows {
    file: Box<dyn FileReader>,
    index: Option<RangeIndex>,
    /// The next row group, and the rows that are left of this one.
    group: usize,
    rows_left: i64,
    /// The columns of this row group. `None` for one that is nested.
    columns: Vec<Option<Cells>>,
    /// Nested columns are put together row by row, which is slower.
    nested: Option<RowIter<'static>>,
    cell: String,
    /// The names are row 0.
    number: u64,
    /// The size of the rows so far as CSV. A few bytes may stand for any number of equal rows.
    bytes: u64,
    byte_limit: u64,
    limits: Limits,
}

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

/// Whether it is neither plain nor a list of plain values.
fn is_nested(field: &Type) -> bool {
    fn only(field: &Type) -> Option<&Type> {
        let fields = field.is_group().then(|| field.get_fields())?;
        fields.first().filter(|_| fields.len() == 1).map(|it| &**it)
    }
    let repeats = |it: &Type| it.get_basic_info().repetition() == Repetition::REPEATED;
    let item = only(field).filter(|list| repeats(list)).and_then(only);
    let is_plain = |it: &Type| !it.is_group() && !repeats(it);
    !is_plain(field) && (repeats(field) || !item.is_some_and(is_plain))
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

/// The rows of the nested columns alone, if there are any.
fn nested_rows(schema: &Type, storage: &Storage) -> Result<Option<RowIter<'static>>> {
    let fields: Vec<TypePtr> =
        schema.get_fields().iter().filter(|it| is_nested(it)).cloned().collect();
    if fields.is_empty() {
        return Ok(None);
    }
    let part =
        Type::group_type_builder(schema.name()).with_fields(fields).build().map_err(damaged)?;
    RowIter::from_file_into(open(storage)?).project(Some(part)).map(Some).map_err(damaged)
}

pub fn rows(source: &Source, limits: &Limits) -> Result<Box<dyn RowReader>> {
    let storage = source.seekable()?;
    footer::check(storage.open()?, limits)?;
    let file = guarded(WHAT, || open(&storage))?;
    let chunks = file.metadata().row_groups().iter().flat_map(|group| group.columns());
    if chunks.clone().any(|chunk| chunk.compression_codec() == CompressionCodec::LZO) {
        return Err(Fault::unreadable(
            "this Parquet file is compressed with LZO. Save it with Snappy, gzip, zstd, Brotli or LZ4",
        ));
    }
    let least_size =
        chunks.map(|chunk| chunk.uncompressed_size().max(chunk.num_values()).unsigned_abs());
    check_unpacked(least_size.fold(0, u64::saturating_add), source.byte_limit)?;
    let metadata = file.metadata().file_metadata();
    Ok(Box::new(ParquetRows {
        index: RangeIndex::of(metadata),
        nested: guarded(WHAT, || nested_rows(metadata.schema(), &storage))?,
        file,
        group: 0,
        rows_left: 0,
        columns: Vec::new(),
        cell: String::new(),
        number: 0,
        bytes: 0,
        byte_limit: source.byte_limit,
        limits: *limits,
    }))
}

impl ParquetRows {
    fn open_group(&mut self) -> Result<(), ParquetError> {
        let group = self.file.get_row_group(self.group)?;
        let schema = group.metadata().schema_descr();
        self.columns = schema.root_schema().get_fields().iter().map(|_| None).collect();
        for leaf in (0..schema.num_columns()).filter(|&it| !is_nested(schema.get_column_root(it))) {
            let cells = cells::of_column(group.get_column_reader(leaf)?, schema.column(leaf));
            self.columns[schema.get_column_root_idx(leaf)] = Some(cells);
        }
        (self.group, self.rows_left) = (self.group + 1, group.metadata().num_rows());
        Ok(())
    }

    fn next_record(&mut self, row: &mut Row) -> Result<bool> {
        while self.rows_left <= 0 {
            if self.group == self.file.num_row_groups() {
                return Ok(false);
            }
            self.open_group().map_err(damaged)?;
        }
        self.rows_left -= 1;
        if let Some(index) = &mut self.index {
            row.push(&index.start.to_string());
            index.start = index.start.wrapping_add(index.step);
        }
        let record = self.nested.as_mut().and_then(Iterator::next).transpose().map_err(damaged)?;
        let mut nested = record.iter().flat_map(|record| record.get_column_iter());
        for column in &mut self.columns {
            self.cell.clear();
            if let Some(next_cell) = column {
                next_cell(&mut self.cell).map_err(damaged)?;
            } else if let Some((_, field)) = nested.next() {
                cells::write(field, &mut self.cell);
            }
            self.limits.check_cell(self.cell.len()).map_err(|fault| fault.at("row", row.number))?;
            self.bytes += self.cell.len() as u64 + 1;
            row.push(&self.cell);
        }
        self.bytes += 1;
        check_unpacked(self.bytes, self.byte_limit).map(|()| true)
    }
}

impl RowReader for ParquetRows {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        row.start(self.number);
        self.number += 1;
        guarded(WHAT, || {
            if row.number > 0 {
                return self.next_record(row);
            }
            self.index.iter().for_each(|index| row.push(&index.name));
            let fields = self.file.metadata().file_metadata().schema().get_fields();
            fields.iter().for_each(|field| row.push(field.name()));
            Ok(true)
        })
    }
}
