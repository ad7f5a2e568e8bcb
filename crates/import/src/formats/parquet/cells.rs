//! The values of a Parquet column as text.

use std::fmt::{Display, Write};

use chrono::DateTime;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType};
use parquet::errors::{ParquetError, Result};
use parquet::record::Field;
use parquet::schema::types::ColumnDescPtr;

use crate::columns::list_cell;

const BATCH_ROWS: usize = 1024;

/// Adds a column's next value to a text. A null adds nothing.
pub type Cells = Box<dyn FnMut(&mut String) -> Result<()>>;

/// For a column of one row group that is not nested.
pub fn of_column(reader: ColumnReader, column: ColumnDescPtr) -> Cells {
    match reader {
        ColumnReader::BoolColumnReader(reader) => of_fields(reader, column, Field::convert_bool),
        ColumnReader::Int32ColumnReader(reader) => of_fields(reader, column, Field::convert_int32),
        ColumnReader::Int64ColumnReader(reader) => of_fields(reader, column, long),
        ColumnReader::Int96ColumnReader(reader) => of_fields(reader, column, Field::convert_int96),
        ColumnReader::FloatColumnReader(reader) => of_fields(reader, column, Field::convert_float),
        ColumnReader::DoubleColumnReader(reader) => {
            of_fields(reader, column, Field::convert_double)
        }
        ColumnReader::ByteArrayColumnReader(reader) => batched(reader, column, write_bytes),
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            batched(reader, column, |column, bytes, text| write_bytes(column, bytes, text))
        }
    }
}

fn of_fields<T: DataType<T: Copy>>(
    reader: ColumnReaderImpl<T>,
    column: ColumnDescPtr,
    field: fn(&ColumnDescPtr, T::T) -> Field,
) -> Cells {
    batched(reader, column, move |column, value, text| {
        write(&field(column, *value), text);
        Ok(())
    })
}

fn batched<T: DataType>(
    mut reader: ColumnReaderImpl<T>,
    column: ColumnDescPtr,
    write: impl Fn(&ColumnDescPtr, &T::T, &mut String) -> Result<()> + 'static,
) -> Cells {
    // A null has the level 0 and no value. A column that allows no nulls has no levels.
    let (mut levels, mut values) = (Vec::new(), Vec::new());
    let (mut rows, mut row, mut value) = (0, 0, 0);
    let too_short = || ParquetError::General("a column has too few values".into());
    Box::new(move |text| {
        if row == rows {
            levels.clear();
            values.clear();
            rows = reader.read_records(BATCH_ROWS, Some(&mut levels), None, &mut values)?.0;
            (row, value) = (0, 0);
        }
        row += 1;
        if levels.get(row - 1) == Some(&0) {
            return Ok(());
        }
        value += 1;
        write(&column, values.get(value - 1).ok_or_else(too_short)?, text)
    })
}

/// The `parquet` crate gives times in nanoseconds as numbers.
fn long(column: &ColumnDescPtr, value: i64) -> Field {
    match column.logical_type_ref() {
        Some(LogicalType::Timestamp(time)) if time.unit == TimeUnit::NANOS => {
            Field::TimestampMicros(value / 1000)
        }
        _ => Field::convert_int64(column, value),
    }
}

fn write_bytes(column: &ColumnDescPtr, bytes: &ByteArray, text: &mut String) -> Result<()> {
    if column.converted_type() == ConvertedType::UTF8 {
        text.push_str(bytes.as_utf8()?);
    } else {
        write(&Field::convert_byte_array(column, bytes.clone())?, text);
    }
    Ok(())
}

pub fn write(field: &Field, text: &mut String) {
    let moment = |seconds| DateTime::from_timestamp(seconds, 0).map(|moment| moment.naive_utc());
    let item = |field| {
        let mut item = String::new();
        write(field, &mut item);
        item
    };
    let mut show = |value: &dyn Display| write!(text, "{value}").expect("a string takes any text");
    match field {
        Field::Null => {}
        Field::Str(string) => text.push_str(string),
        Field::Bytes(bytes) => match bytes.as_utf8() {
            Ok(string) => text.push_str(string),
            Err(_) => text.extend(bytes.data().iter().map(|byte| format!("{byte:02x}"))),
        },
        Field::Float(number) => show(number),
        Field::Double(number) => show(number),
        Field::Date(days) => {
            text.extend(moment(i64::from(*days) * 86_400).map(|it| it.date().to_string()))
        }
        Field::TimestampMillis(count) => {
            text.extend(moment(count.div_euclid(1000)).map(|it| it.to_string()))
        }
        Field::TimestampMicros(count) => {
            text.extend(moment(count.div_euclid(1_000_000)).map(|it| it.to_string()))
        }
        Field::ListInternal(list) => text.push_str(&list_cell(list.elements().iter().map(item))),
        other => show(other),
    }
}
