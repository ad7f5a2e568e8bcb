use super::writers::{
    biff_record, ods, ods_of_xml, workbook, workbook_of_xml, xls, xls_of_records, xlsb,
};
use super::*;

#[test]
fn every_kind_of_workbook_gives_the_same_network() {
    let sheets = [
        ("Ties", "from\tto\tweight\n007\t7\t1.5\n7\tŁódź\t2\n"),
        ("Staff", "id\tteam\n7\tred\n007\tred\n"),
    ];
    for write in [workbook, xlsb, xls, ods] {
        let read = upload(write(&sheets)).read();
        assert_eq!([read.links(), read.values("team")], ["007-7:1.5 7-Łódź:2", "red red _"]);
        upload(write(&[("S", "from\tto\na\tb\nc\n")])).refused("sheet \"S\", row 3");
    }
}

#[test]
fn a_table_that_fills_one_column_is_split() {
    let file = workbook(&[("S", "source,target\na,\"Lee, Al\"\n")]);
    assert_eq!(upload(&file).read().links(), "Lee, Al-a");
    let names = workbook(&[("S", "Lee, Al\nWu, Li\n")]);
    assert_eq!(upload(&file).nodes(names).read().ids(), "Lee, Al Wu, Li a");
}

#[test]
fn a_cell_merged_down_a_column_fills_it() {
    let cell = |place, text| format!("<c r='{place}' t='str'><v>{text}</v></c>");
    let rows = [
        cell("A1", "from") + &cell("B1", "to") + &cell("C1", "weight"),
        cell("C2", "hours"),
        cell("A3", "a") + &cell("B3", "b") + &cell("C3", "2"),
        cell("B4", "c"),
        cell("A5", "b") + &cell("B5", "c"),
    ];
    let rows = rows.map(|cells| format!("<row>{cells}</row>")).concat();
    let merges =
        ["A1:A2", "B1:B2", "A3:A4", "C3:C4"].map(|cells| format!("<mergeCell ref='{cells}'/>"));
    let file =
        workbook_of_xml(&[("S", format!("{rows}<mergeCells>{}</mergeCells>", merges.concat()))]);
    assert_eq!(upload(file).read().links(), "a-b:2 a-c:2 b-c");
}

#[test]
fn ods_repeats_merges_and_types_its_cells() {
    let text = |text| format!("<table-cell><p>{text}</p></table-cell>");
    let rows = [
        ["id", "born", "ok"].map(text).concat(),
        text("A<s text:c='2'/><span>B</span>")
            + "<table-cell office:date-value='2020-03-04T00:00:00' \
            table:number-rows-spanned='2'/><table-cell office:boolean-value='true'/>",
        "<table-cell office:value='7.0'><annotation><p>x</p></annotation></table-cell>\
            <covered-table-cell/><table-cell table:number-columns-repeated='16000'/>"
            .into(),
    ];
    let rows = rows.map(|cells| format!("<table-row>{cells}</table-row>")).concat();
    let blank = "<table-row table:number-rows-repeated='4000000000'><table-cell/></table-row>";
    let read = upload("7 x").nodes(ods_of_xml(&format!("<table>{rows}{blank}</table>"))).read();
    assert_eq!([read.ids(), read.values("born")], ["A  B 7 x", "2020-03-04 2020-03-04 _"]);
    assert_eq!(read.kind("ok"), ColumnKind::Binary);

    let row =
        format!("<table-row table:number-rows-repeated='2'>{}{}</table-row>", text("1"), text("2"));
    assert_eq!(
        upload(format!("<?xml?><document><table>{row}</table></document>")).read().links(),
        "1-2:2"
    );
    let endless = ods_of_xml(&format!("<table>{}</table>", row.replace("'2'", "'4000000000'")));
    upload(endless)
        .within(Limits { unpacked_bytes: 9000, ..Limits::default() })
        .refused("9,000 unpacked");
}

/// The record of a cell, whose style is 0.
fn xls_cell(kind: u16, [row, column]: [u8; 2], value: &[u8]) -> Vec<u8> {
    biff_record(kind, &[&[row, 0, column, 0, 0, 0], value].concat())
}

#[test]
fn xls_shares_strings_packs_numbers_and_keeps_results() {
    let globals = [
        // `id`, `born` with a font, and `aŁ`, which turns to UTF-16 where its record is continued.
        biff_record(0xFC, b"\0\0\0\0\0\0\0\0\x02\0\0id\x04\0\x08\x01\0born\0\0\0\0\x02\0\0a"),
        biff_record(0x3C, b"\x01\x41\x01"),
        biff_record(0x41E, b"\xA4\0\x08\0\0[Red]0\\d"),
        biff_record(0x41E, b"\xA5\0\x05\0\0d.m.y"),
        biff_record(0xE0, &[0, 0, 0xA4, 0]),
        biff_record(0xE0, &[0, 0, 0xA5, 0]),
    ];
    let hundredths = (750_u32 << 2 | 3).to_le_bytes();
    let day = (43_894_u32 << 2 | 2).to_le_bytes();
    let cells = [
        xls_cell(0xFD, [0, 0], &[0, 0, 0, 0]),
        xls_cell(0xFD, [0, 1], &[1, 0, 0, 0]),
        xls_cell(0xFD, [1, 0], &[2, 0, 0, 0]),
        xls_cell(0xBD, [2, 0], &[&hundredths[..], &[1, 0], &day, &[1, 0]].concat()),
        xls_cell(0x06, [3, 0], &[0, 0, 0, 0, 0, 0, 0xFF, 0xFF]),
        biff_record(0x207, b"\x01\0\0z"),
        xls_cell(0x27E, [4, 0], &[0, 0, 0xF0, 0x3F]),
        // A chart, with a cell of its own.
        [biff_record(0x809, &[]), xls_cell(0x27E, [0, 0], &day), biff_record(0x0A, &[])].concat(),
        biff_record(0xE5, &[1, 0, 2, 0, 3, 0, 1, 0, 1, 0]),
    ];
    let file = xls_of_records(&globals.concat(), &[("S", cells.concat())]);
    let read = upload("z 1").nodes(file).read();
    assert_eq!([read.ids(), read.values("born")], ["aŁ 7.5 z 1", "_ 2020-03-04 2020-03-04 _"]);
}

#[test]
fn xls_faults_are_named() {
    upload(xls_of_records(&biff_record(0x2F, &[1, 0]), &[])).refused("has a password");
    let sheet = |cells| [("S", cells)];
    upload(xls_of_records(&[], &sheet(xls_cell(0xFD, [0, 0], &[0; 4])))).refused("text is missing");
    upload(xls_of_records(&[], &sheet(xls_cell(0x203, [0, 0], &[0; 4])))).refused("too short");

    let long = biff_record(0xFC, &[&[0; 8][..], &[0xE8, 3, 0], &[b'x'; 1000]].concat());
    let cells = (0..200).flat_map(|row| xls_cell(0xFD, [row, 0], &[0; 4])).collect();
    let limits = Limits { unpacked_bytes: 100_000, ..Limits::default() };
    upload(xls_of_records(&long, &sheet(cells))).within(limits).refused("100,000 unpacked");
}

#[test]
fn a_time_of_day_joins_its_date() {
    let globals = [biff_record(0xE0, &[0, 0, 20, 0])].concat();
    let text = |place, text: &str| {
        xls_cell(0x204, place, &[&[text.len() as u8, 0, 0], text.as_bytes()].concat())
    };
    let rows = [["from", "to", "date", "time"].as_slice(), &["a", "b", "2024-01-31"]];
    let cells = rows.iter().zip(0..).flat_map(|(row, at)| {
        row.iter().zip(0..).flat_map(move |(it, column)| text([at, column], it))
    });
    let cells = cells.chain(xls_cell(0x203, [1, 3], &0.5625_f64.to_le_bytes())).collect();
    assert_eq!(
        upload(xls_of_records(&globals, &[("S", cells)])).read().records(),
        "a-b 2024-01-31 13:30:00"
    );
}
