//! The binary formats, written for tests.

use std::io::{Cursor, Write};
use std::sync::Arc;

use parquet::data_type::{ByteArray, ByteArrayType, DoubleType, Int64Type};
use parquet::file::metadata::KeyValue;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use quick_xml::escape::escape;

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

/// Each sheet is lines of cells that tabs part. A cell is a number if it reads back as one.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let cell = |(column, text): (u8, &str), row: usize| {
        let place = format!("{}{row}", char::from(column));
        match text.parse::<f64>() {
            Ok(number) if number.to_string() == text => format!("<c r='{place}'><v>{text}</v></c>"),
            _ => format!("<c r='{place}' t='inlineStr'><is><t>{}</t></is></c>", escape(text)),
        }
    };
    let row = |(row, line): (usize, &str)| {
        let cells: String = (b'A'..).zip(line.split('\t')).map(|pair| cell(pair, row)).collect();
        format!("<row r='{row}'>{cells}</row>")
    };
    let sheet_data =
        sheets.iter().map(|&(name, lines)| (name, (1..).zip(lines.lines()).map(row).collect()));
    workbook_of_xml(&sheet_data.collect::<Vec<_>>())
}

pub fn workbook_of_xml(sheets: &[(&str, String)]) -> Vec<u8> {
    const TYPES: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut listed, mut related, mut files) = (String::new(), String::new(), Vec::new());
    for (index, (name, rows)) in sheets.iter().enumerate() {
        let path = format!("worksheets/sheet{index}.xml");
        listed += &format!("<sheet name='{name}' sheetId='{index}' r:id='r{index}'/>");
        related +=
            &format!("<Relationship Id='r{index}' Type='{TYPES}/worksheet' Target='{path}'/>");
        files.push((
            format!("xl/{path}"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
    }
    let root =
        format!("<Relationship Id='r' Type='{TYPES}/officeDocument' Target='xl/workbook.xml'/>");
    files.extend([
        ("_rels/.rels".into(), format!("<Relationships>{root}</Relationships>")),
        (
            "xl/workbook.xml".into(),
            format!("<workbook xmlns:r='{TYPES}'><sheets>{listed}</sheets></workbook>"),
        ),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{related}</Relationships>")),
    ]);
    zip(&files)
}

/// From lines of cells that tabs part. A column `weight` holds doubles, and `time` nanoseconds.
pub fn parquet(table: &str) -> Vec<u8> {
    parquet_from_pandas(table, "{}")
}

pub fn parquet_from_pandas(table: &str, metadata: &str) -> Vec<u8> {
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split('\t').collect()).collect();
    let field = |&name: &&str| match name {
        "weight" => "required double weight;".to_owned(),
        "time" => "required int64 time (TIMESTAMP(NANOS, false));".to_owned(),
        _ => format!("required binary {name} (UTF8);"),
    };
    let schema = format!("message table {{ {} }}", rows[0].iter().map(field).collect::<String>());
    let schema = Arc::new(parse_message_type(&schema).unwrap());
    let mut writer = SerializedFileWriter::new(Vec::new(), schema, Arc::default()).unwrap();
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
