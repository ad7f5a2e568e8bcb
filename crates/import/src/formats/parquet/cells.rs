//! The values of a Parquet column as text.

use std::fmt::{Display, Write};

use chrono::DateTime;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArray, DataType};
use parquet::errors::{ParquetError, Result};
use parquet::record::Field;
use parquet::schema::types::ColumnDescPtr;

use crate::columns::{ITEM_MARK, list_cell};

const BATCH_ROWS: usize = 1024;

/// Adds a column's next value to a text. A null adds nothing.
pub type Cells = Box<dyn FnMut(&mut String) -> Result<()>>;

/// For a column of one row group that is plain, or a list of plain values.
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
    // A value has the highest level of definition, and a column that allows no nulls has no levels.
    // A list's first item has the repetition 0.
    let (mut levels, mut repetitions, mut values) = (Vec::new(), Vec::new(), Vec::new());
    let (mut rows_left, mut entry, mut value) = (0, 0, 0);
    let (full, is_list) = (column.max_def_level(), column.max_rep_level() > 0);
    let is_optional = column.self_type().is_optional();
    let too_short = || ParquetError::General("a column has too few values".into());
    Box::new(move |text| {
        if rows_left == 0 {
            levels.clear();
            repetitions.clear();
            values.clear();
            let batch = reader.read_records(
                BATCH_ROWS,
                Some(&mut levels),
                Some(&mut repetitions),
                &mut values,
            )?;
            (rows_left, entry, value) = (batch.0.max(1), 0, 0);
        }
        rows_left -= 1;
        loop {
            let level = levels.get(entry).copied().unwrap_or(full);
            text.extend((is_list && level >= full - i16::from(is_optional)).then_some(ITEM_MARK));
            if level == full {
                write(&column, values.get(value).ok_or_else(too_short)?, text)?;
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

fn write_bytes(column: &ColumnDescPtr, bytes: &ByteArray, text: &mut String) -> Result<()> {
    if column.converted_type() == ConvertedType::UTF8 {
        text.push_str(bytes.as_utf8()?);
    } else if column.logical_type_ref() == Some(&LogicalType::Uuid) {
        for (index, byte) in bytes.data().iter().enumerate() {
            text.push_str(&format!(
                "{}{byte:02x}",
                if matches!(index, 4 | 6 | 8 | 10) { "-" } else { "" }
            ));
        }
    } else if let (ConvertedType::INTERVAL, (&[months, days, millis], [])) =
        (column.converted_type(), bytes.data().as_chunks())
    {
        // In seconds, with a month of 30 days, as the databases that write it reckon.
        let [months, days, millis] =
            [months, days, millis].map(|it| f64::from(u32::from_le_bytes(it)));
        write(&Field::Double((30.0 * months + days) * 86_400.0 + millis / 1000.0), text);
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
        Field::Decimal(_) => show(&field.to_string().trim_end_matches('.')),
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
