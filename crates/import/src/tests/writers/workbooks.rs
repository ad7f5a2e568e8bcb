//! Workbooks, written for tests. Each sheet is a name, and lines of cells that tabs part.

use std::io::{Cursor, Write};

use quick_xml::escape::escape;

use super::zip;

const TYPES: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/// A cell is a number if it reads back as one.
fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.to_string() == text)
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let cell = |(column, text): (u8, &str), row: usize| {
        let place = format!("{}{row}", char::from(column));
        match number(text) {
            Some(_) => format!("<c r='{place}'><v>{text}</v></c>"),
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
    let (mut listed, mut related, mut files) = (String::new(), String::new(), Vec::new());
    for (index, (name, rows)) in sheets.iter().enumerate() {
        let (rows, merges) = rows.split_at(rows.find("<mergeCells>").unwrap_or(rows.len()));
        let path = format!("worksheets/sheet{index}.xml");
        listed += &format!("<sheet name='{name}' sheetId='{index}' r:id='r{index}'/>");
        related +=
            &format!("<Relationship Id='r{index}' Type='{TYPES}/worksheet' Target='{path}'/>");
        files.push((
            format!("xl/{path}"),
            format!("<worksheet><sheetData>{rows}</sheetData>{merges}</worksheet>"),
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

pub fn xlsb(sheets: &[(&str, &str)]) -> Vec<u8> {
    let record = |kind: usize, fields: &[u8]| {
        let seven_bits = |number: usize| match number {
            0..128 => vec![number as u8],
            _ => vec![number as u8 | 128, (number >> 7) as u8],
        };
        [&seven_bits(kind), &seven_bits(fields.len()), fields].concat()
    };
    let wide =
        |text: &str| [(utf16(text).len() as u32 / 2).to_le_bytes().into(), utf16(text)].concat();
    let (mut listed, mut related, mut files) = (Vec::new(), String::new(), Vec::new());
    for (index, (name, lines)) in sheets.iter().enumerate() {
        let path = format!("worksheets/sheet{index}.bin");
        listed.extend(record(0x9C, &[vec![0; 8], wide(&format!("r{index}")), wide(name)].concat()));
        related +=
            &format!("<Relationship Id='r{index}' Type='{TYPES}/worksheet' Target='{path}'/>");
        let mut sheet = [record(0x94, &[0; 16]), record(0x91, &[])].concat();
        for (row, line) in (0_u32..).zip(lines.lines()) {
            sheet.extend(record(0, &row.to_le_bytes()));
            for (column, text) in (0_u64..).zip(line.split('\t')) {
                let (kind, value) =
                    number(text).map_or((6, wide(text)), |number| (5, number.to_le_bytes().into()));
                sheet.extend(record(kind, &[column.to_le_bytes().into(), value].concat()));
            }
        }
        files.push((format!("xl/{path}"), [sheet, record(0x92, &[]), record(0x82, &[])].concat()));
    }
    files.extend([
        ("xl/workbook.bin".into(), [listed, record(0x90, &[]), record(0x84, &[])].concat()),
        (
            "xl/_rels/workbook.bin.rels".into(),
            format!("<Relationships>{related}</Relationships>").into(),
        ),
    ]);
    zip(&files)
}

pub fn biff_record(kind: u16, fields: &[u8]) -> Vec<u8> {
    [&kind.to_le_bytes(), &(fields.len() as u16).to_le_bytes(), fields].concat()
}

pub fn xls(sheets: &[(&str, &str)]) -> Vec<u8> {
    let cell = |row: u16, (column, text): (u16, &str)| {
        let place = [row, column, 0].map(u16::to_le_bytes).concat();
        let length = (utf16(text).len() as u16 / 2).to_le_bytes();
        match number(text) {
            Some(number) => biff_record(0x203, &[&place[..], &number.to_le_bytes()].concat()),
            None => biff_record(0x204, &[&place[..], &length, &[1], &utf16(text)].concat()),
        }
    };
    let cells = |lines: &str| {
        let rows = (0..).zip(lines.lines());
        rows.flat_map(|(row, line)| {
            (0..).zip(line.split('\t')).flat_map(move |pair| cell(row, pair))
        })
        .collect()
    };
    xls_of_records(
        &[],
        &sheets.iter().map(|&(name, lines)| (name, cells(lines))).collect::<Vec<_>>(),
    )
}

pub fn xls_of_records(globals: &[u8], sheets: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let substream =
        |records: &[u8]| [&biff_record(0x809, &[0, 6]), records, &biff_record(0x0A, &[])].concat();
    let listing = |mut offset: usize| {
        let mut records = globals.to_vec();
        for (name, cells) in sheets {
            let fields =
                [&(offset as u32).to_le_bytes(), &[0, 0, name.len() as u8, 0], name.as_bytes()];
            records.extend(biff_record(0x85, &fields.concat()));
            offset += substream(cells).len();
        }
        substream(&records)
    };
    let mut stream = listing(listing(0).len());
    stream.extend(sheets.iter().flat_map(|(_, cells)| substream(cells)));
    let mut file =
        cfb::CompoundFile::create_with_version(cfb::Version::V3, Cursor::new(Vec::new())).unwrap();
    file.create_stream("Workbook").unwrap().write_all(&stream).unwrap();
    file.into_inner().into_inner()
}

pub fn ods_text(text: &str) -> String {
    format!(
        "<table:table-cell office:value-type='string'><text:p>{text}</text:p></table:table-cell>"
    )
}

pub fn ods(sheets: &[(&str, &str)]) -> Vec<u8> {
    let cell = |text: &str| match number(text) {
        Some(_) => format!("<table:table-cell office:value='{text}'/>"),
        None => ods_text(&escape(text)),
    };
    let row = |line: &str| {
        format!(
            "<table:table-row>{}</table:table-row>",
            line.split('\t').map(cell).collect::<String>()
        )
    };
    let table = |(name, lines): &(&str, &str)| {
        let rows: String = lines.lines().map(row).collect();
        format!("<table:table table:name='{name}'>{rows}</table:table>")
    };
    ods_of_xml(&sheets.iter().map(table).collect::<String>())
}

pub fn ods_of_xml(tables: &str) -> Vec<u8> {
    let body =
        format!("<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>");
    let content = format!("<office:document-content>{body}</office:document-content>");
    zip(&[
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", ""),
        ("content.xml", &content),
    ])
}
