//! Parquet tables.

use std::fs::File;

use chrono::DateTime;
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::record::reader::RowIter;

use super::parquet_footer;
use crate::import::Limits;
use crate::import::columns::list_cell;
use crate::import::error::{Fault, Result};
use crate::import::limits::check_unpacked;
use crate::import::source::{Source, Storage};
use crate::import::table::{Row, Rows};

struct ParquetRows {
    /// Until they are read, as row 0.
    names: Option<Vec<String>>,
    records: RowIter<'static>,
    number: u64,
    /// The size of the rows so far as CSV. A few bytes may stand for any number of equal rows.
    bytes: u64,
    allowance: u64,
    limits: Limits,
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
            Box::new(SerializedFileReader::new(file.reopen()?).map_err(damaged)?)
        }
    };
    let chunks = reader.metadata().row_groups().iter().flat_map(|group| group.columns());
    let least_size =
        chunks.map(|chunk| chunk.uncompressed_size().max(chunk.num_values()).unsigned_abs());
    check_unpacked(least_size.fold(0, u64::saturating_add), source.allowance)?;
    let fields = reader.metadata().file_metadata().schema().get_fields();
    Ok(Box::new(ParquetRows {
        names: Some(fields.iter().map(|field| field.name().to_owned()).collect()),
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
            names.iter().for_each(|name| row.push(name));
            return Ok(true);
        }
        let Some(record) = self.records.next() else { return Ok(false) };
        for (_, field) in record.map_err(damaged)?.get_column_iter() {
            let text = text(field);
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
