//! The binary formats, written for tests.

mod workbooks;

use std::io::{Cursor, Write};
use std::sync::Arc;

use parquet::basic::Compression;
use parquet::data_type::{ByteArray, ByteArrayType, DoubleType, FixedLenByteArrayType, Int64Type};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;

pub use workbooks::{
    biff_record, ods, ods_of_xml, ods_text, workbook, workbook_of_xml, xls, xls_of_records, xlsb,
};

pub fn gzip(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(content.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn zstd(content: impl AsRef<[u8]>) -> Vec<u8> {
    ::zstd::encode_all(content.as_ref(), 1).unwrap()
}

pub fn zip(files: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut writer = ::zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        writer.start_file(name.as_ref(), ::zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(content.as_ref()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// From lines of cells that tabs part. A column `weight` holds doubles, and `time` nanoseconds.
pub fn parquet(table: &str) -> Vec<u8> {
    parquet_from_pandas(table, "{}")
}

pub fn parquet_from_pandas(table: &str, metadata: &str) -> Vec<u8> {
    parquet_in(Compression::UNCOMPRESSED, table, metadata)
}

pub fn parquet_in(codec: Compression, table: &str, metadata: &str) -> Vec<u8> {
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split('\t').collect()).collect();
    let field = |&name: &&str| match name {
        "weight" => "required double weight;".to_owned(),
        "time" => "required int64 time (TIMESTAMP(NANOS, false));".to_owned(),
        _ => format!("required binary {name} (UTF8);"),
    };
    let schema = format!("message table {{ {} }}", rows[0].iter().map(field).collect::<String>());
    let schema = Arc::new(parse_message_type(&schema).unwrap());
    let properties = WriterProperties::builder().set_compression(codec).build();
    let mut writer = SerializedFileWriter::new(Vec::new(), schema, Arc::new(properties)).unwrap();
    let mut group = writer.next_row_group().unwrap();
    for (place, &name) in rows[0].iter().enumerate() {
        let cells = rows[1..].iter().map(|row| row[place]);
        let mut column = group.next_column().unwrap().unwrap();
        if name == "weight" {
            let numbers: Vec<f64> = cells.map(|cell| cell.parse().unwrap()).collect();
            column.typed::<DoubleType>().write_batch(&numbers, None, None).unwrap();
        } else if name == "time" {
            let counts: Vec<i64> = cells.map(|cell| cell.parse().unwrap()).collect();
            column.typed::<Int64Type>().write_batch(&counts, None, None).unwrap();
        } else {
            let texts: Vec<ByteArray> = cells.map(ByteArray::from).collect();
            column.typed::<ByteArrayType>().write_batch(&texts, None, None).unwrap();
        }
        column.close().unwrap();
    }
    group.close().unwrap();
    writer.append_key_value_metadata(KeyValue::new("pandas".into(), metadata.to_owned()));
    writer.into_inner().unwrap()
}

/// Nodes numbered from 0, each with a list of two `tags`. An odd one has its number as its `age`.
pub fn parquet_with_gaps(groups: i64, rows: i64) -> Vec<u8> {
    let schema = "message table { required int64 id; \
        required group tags (LIST) { repeated group list { required int64 element; } } \
        optional int64 age; }";
    let schema = Arc::new(parse_message_type(schema).unwrap());
    let mut writer = SerializedFileWriter::new(Vec::new(), schema, Arc::default()).unwrap();
    for first in (0..groups).map(|group| group * rows) {
        let ids: Vec<i64> = (first..first + rows).collect();
        let mut group = writer.next_row_group().unwrap();
        let mut write = |values: Vec<i64>, defined: Option<&[i16]>, repeated: Option<&[i16]>| {
            let mut column = group.next_column().unwrap().unwrap();
            column.typed::<Int64Type>().write_batch(&values, defined, repeated).unwrap();
            column.close().unwrap();
        };
        write(ids.clone(), None, None);
        let tags = ids.iter().flat_map(|id| [id % 3, 7]).collect();
        write(tags, Some(&[1, 1].repeat(ids.len())), Some(&[0, 1].repeat(ids.len())));
        let has_age: Vec<i16> = ids.iter().map(|id| (id % 2) as i16).collect();
        write(ids.into_iter().filter(|id| id % 2 == 1).collect(), Some(&has_age), None);
        group.close().unwrap();
    }
    writer.into_inner().unwrap()
}

/// One link, from a UUID of ones to the decimal 7, that lasts an interval of a day and a second.
pub fn parquet_from_a_warehouse() -> Vec<u8> {
    let schema = "message table { required fixed_len_byte_array(16) source (UUID); \
        required fixed_len_byte_array(1) target (DECIMAL(2, 0)); \
        required fixed_len_byte_array(12) weight (INTERVAL); }";
    let schema = Arc::new(parse_message_type(schema).unwrap());
    let mut writer = SerializedFileWriter::new(Vec::new(), schema, Arc::default()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    for bytes in [vec![0x11; 16], vec![7], [0_u32, 1, 1000].map(u32::to_le_bytes).concat()] {
        let mut column = group.next_column().unwrap().unwrap();
        column.typed::<FixedLenByteArrayType>().write_batch(&[bytes.into()], None, None).unwrap();
        column.close().unwrap();
    }
    group.close().unwrap();
    writer.into_inner().unwrap()
}
