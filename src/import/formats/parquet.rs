//! Parquet tables.

use std::fs::File;

use chrono::DateTime;
use parquet::basic::{CompressionCodec, LogicalType, TimeUnit};
use parquet::errors::ParquetError;
use parquet::file::metadata::FileMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::record::reader::RowIter;
use parquet::schema::types::Type;
use serde::Deserialize;

use super::parquet_footer;
use crate::import::columns::list_cell;
use crate::import::error::{Fault, Result};
use crate::import::limits::{Limits, check_unpacked};
use crate::import::source::{Source, Storage};
use crate::import::table::{Row, Rows};

struct ParquetRows {
    /// Until they are read, as row 0.
    names: Option<Vec<String>>,
    /// For each column, whether it holds times in nanoseconds, which the reader gives as numbers.
    in_nanoseconds: Vec<bool>,
    index: Option<RangeIndex>,
    records: RowIter<'static>,
    number: u64,
    /// The size of the rows so far as CSV. A few bytes may stand for any number of equal rows.
    bytes: u64,
    allowance: u64,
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

fn is_in_nanoseconds(field: &Type) -> bool {
    let logical_type = field.get_basic_info().logical_type_ref();
    matches!(logical_type, Some(LogicalType::Timestamp(time)) if time.unit == TimeUnit::NANOS)
}

fn damaged(error: ParquetError) -> Fault {
    Fault::damaged("Parquet file", error)
}

pub fn rows(source: &Source, limits: &Limits) -> Result<Box<dyn Rows>> {
    let storage = source.seekable()?;
    parquet_footer::check(storage.open()?, limits)?;
    let reader: Box<dyn FileReader> = match &storage {
        Storage::Memory(bytes) => {
            Box::new(SerializedFileReader::new(bytes.clone()).map_err(damaged)?)
        }
        Storage::Disk(path) => {
            Box::new(SerializedFileReader::new(File::open(path)?).map_err(damaged)?)
        }
        Storage::Temporary(file) => {
            Box::new(SerializedFileReader::new(File::open(file.path())?).map_err(damaged)?)
        }
    };
    let chunks = reader.metadata().row_groups().iter().flat_map(|group| group.columns());
    if chunks.clone().any(|chunk| chunk.compression_codec() == CompressionCodec::LZO) {
        return Err(Fault::unreadable(
            "this Parquet file is compressed with LZO. Save it with Snappy, gzip, zstd, Brotli or LZ4",
        ));
    }
    let least_size =
        chunks.map(|chunk| chunk.uncompressed_size().max(chunk.num_values()).unsigned_abs());
    check_unpacked(least_size.fold(0, u64::saturating_add), source.allowance)?;
    let fields = reader.metadata().file_metadata().schema().get_fields();
    Ok(Box::new(ParquetRows {
        names: Some(fields.iter().map(|field| field.name().to_owned()).collect()),
        in_nanoseconds: fields.iter().map(|field| is_in_nanoseconds(field)).collect(),
        index: RangeIndex::of(reader.metadata().file_metadata()),
        records: RowIter::from_file_into(reader),
        number: 0,
        bytes: 0,
        allowance: source.allowance,
        limits: *limits,
    }))
}

impl Rows for ParquetRows {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        row.start(self.number);
        self.number += 1;
        if let Some(names) = self.names.take() {
            self.index
                .iter()
                .map(|index| &index.name)
                .chain(&names)
                .for_each(|name| row.push(name));
            return Ok(true);
        }
        let Some(record) = self.records.next() else { return Ok(false) };
        if let Some(index) = &mut self.index {
            row.push(&index.start.to_string());
            index.start = index.start.wrapping_add(index.step);
        }
        let record = record.map_err(damaged)?;
        for ((_, field), in_nanoseconds) in record.get_column_iter().zip(&self.in_nanoseconds) {
            let text = match field {
                Field::Long(count) if *in_nanoseconds => {
                    text(&Field::TimestampMicros(count / 1000))
                }
                _ => text(field),
            };
            self.limits.check_cell(text.len()).map_err(|fault| fault.at("row", row.number))?;
            self.bytes += text.len() as u64 + 1;
            row.push(&text);
        }
        self.bytes += 1;
        check_unpacked(self.bytes, self.allowance).map(|()| true)
    }
}

fn text(field: &Field) -> String {
    let moment = |seconds| DateTime::from_timestamp(seconds, 0).map(|moment| moment.naive_utc());
    let time = |seconds| moment(seconds).map(|moment| moment.to_string()).unwrap_or_default();
    match field {
        Field::Null => String::new(),
        Field::Str(text) => text.clone(),
        Field::Bytes(bytes) => match bytes.as_utf8() {
            Ok(text) => text.to_owned(),
            Err(_) => bytes.data().iter().map(|byte| format!("{byte:02x}")).collect(),
        },
        Field::Float(number) => number.to_string(),
        Field::Double(number) => number.to_string(),
        Field::Date(days) => {
            moment(i64::from(*days) * 86_400).map(|day| day.date().to_string()).unwrap_or_default()
        }
        Field::TimestampMillis(count) => time(count.div_euclid(1000)),
        Field::TimestampMicros(count) => time(count.div_euclid(1_000_000)),
        Field::ListInternal(list) => list_cell(list.elements().iter().map(text)),
        other => other.to_string(),
    }
}
