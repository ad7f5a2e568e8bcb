//! The values of a Parquet column as text.

use std::fmt::{Display, Write};

use chrono::DateTime;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType};
use parquet::errors::{ParquetError, Result};
use parquet::record::Field;
use parquet::schema::types::ColumnDescPtr;
use uuid::Uuid;

use crate::columns::ITEM_MARK;

const BATCH_ROWS: usize = 1024;

/// Adds a column's next value to a text. A null adds nothing.
pub type Cells = Box<dyn FnMut(&mut String) -> Result<()>>;

/// For a column of one row group. A row that has several values in it gets a list.
pub fn of_column(reader: ColumnReader, column: ColumnDescPtr) -> Cells {
    use ColumnReader::*;
    match reader {
        BoolColumnReader(it) => batched(it, column, |of, &it| Ok(Field::convert_bool(of, it))),
        Int32ColumnReader(it) => batched(it, column, |of, &it| Ok(Field::convert_int32(of, it))),
        Int64ColumnReader(it) => batched(it, column, |of, &it| Ok(long(of, it))),
        Int96ColumnReader(it) => batched(it, column, |of, &it| Ok(Field::convert_int96(of, it))),
        FloatColumnReader(it) => batched(it, column, |_, &it| Ok(Field::Float(it))),
        DoubleColumnReader(it) => batched(it, column, |_, &it| Ok(Field::Double(it))),
        ByteArrayColumnReader(it) => batched(it, column, bytes),
        FixedLenByteArrayColumnReader(it) => batched(it, column, |of, it| bytes(of, it)),
    }
}

fn batched<T: DataType>(
    mut reader: ColumnReaderImpl<T>,
    column: ColumnDescPtr,
    field: fn(&ColumnDescPtr, &T::T) -> Result<Field>,
) -> Cells {
    // A value has the highest level of definition, and a column that allows no nulls has no levels.
    // A list's first item has the repetition 0.
    let (mut levels, mut repetitions, mut values) = (Vec::new(), Vec::new(), Vec::new());
    let (mut rows_left, mut entry, mut value) = (0, 0, 0);
    let (full, is_list) = (column.max_def_level(), column.max_rep_level() > 0);
    let is_optional = column.self_type().is_optional();
    let too_short = || ParquetError::General("a column has too few values".into());
    Box::new(move |text| {
        if rows_left == 0 {
            (levels, repetitions, values) = Default::default();
            let (defined, repeated) = (Some(&mut levels), Some(&mut repetitions));
            let batch = reader.read_records(BATCH_ROWS, defined, repeated, &mut values)?;
            (rows_left, entry, value) = (batch.0.max(1), 0, 0);
        }
        rows_left -= 1;
        loop {
            let level = levels.get(entry).copied().unwrap_or(full);
            text.extend((is_list && level >= full - i16::from(is_optional)).then_some(ITEM_MARK));
            if level == full {
                write(&field(&column, values.get(value).ok_or_else(too_short)?)?, text);
                value += 1;
            }
            entry += 1;
            if repetitions.get(entry).is_none_or(|&it| it == 0) {
                return Ok(());
            }
        }
    })
}

/// The `parquet` crate gives times in nanoseconds as numbers.
fn long(column: &ColumnDescPtr, value: i64) -> Field {
    match column.logical_type_ref() {
        Some(LogicalType::Timestamp(time)) if time.unit == TimeUnit::NANOS => {
            Field::TimestampMicros(value / 1000)
        }
        Some(LogicalType::Time(time)) if time.unit == TimeUnit::NANOS => {
            Field::TimeMicros(value / 1000)
        }
        _ => Field::convert_int64(column, value),
    }
}

fn bytes(column: &ColumnDescPtr, bytes: &ByteArray) -> Result<Field> {
    Ok(match (column.converted_type(), bytes.data().as_chunks()) {
        // Unlike `Field::Str`, it makes no copy.
        (ConvertedType::UTF8, _) => Field::Bytes(bytes.clone()),
        // In seconds, with a month of 30 days, as the databases that write it reckon.
        (ConvertedType::INTERVAL, (&[months, days, millis], [])) => {
            let [months, days, millis] =
                [months, days, millis].map(u32::from_le_bytes).map(f64::from);
            Field::Double((30.0 * months + days) * 86_400.0 + millis / 1000.0)
        }
        _ if column.logical_type_ref() == Some(&LogicalType::Uuid) => {
            Field::Str(Uuid::from_slice(bytes.data()).unwrap_or_default().to_string())
        }
        _ => Field::convert_byte_array(column, bytes.clone())?,
    })
}

fn write(field: &Field, text: &mut String) {
    // Databases write a time past any calendar for one that is open.
    let moment =
        |it| DateTime::from_timestamp(it, 0).map_or(String::new(), |it| it.naive_utc().to_string());
    let mut show = |value: &dyn Display| write!(text, "{value}").expect("a string takes any text");
    match field {
        Field::Str(string) => text.push_str(string),
        Field::Bytes(bytes) => match bytes.as_utf8() {
            Ok(string) => text.push_str(string),
            Err(_) => text.extend(bytes.data().iter().map(|byte| format!("{byte:02x}"))),
        },
        Field::Decimal(_) => show(&field.to_string().trim_end_matches('.')),
        Field::Float(number) => show(number),
        Field::Double(number) => show(number),
        Field::Date(days) => show(&moment(i64::from(*days) * 86_400).trim_end_matches(" 00:00:00")),
        Field::TimestampMillis(count) => show(&moment(count.div_euclid(1000))),
        Field::TimestampMicros(count) => show(&moment(count.div_euclid(1_000_000))),
        other => show(other),
    }
}
