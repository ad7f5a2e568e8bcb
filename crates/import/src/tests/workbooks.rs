use super::writers::{
    biff_record, ods, ods_of_xml, ods_text, workbook, workbook_of_xml, xls, xls_of_records, xlsb,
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
fn a_sheet_of_one_column_holds_names_and_no_links() {
    upload(workbook(&[("S", "source,target\na,b\n")])).refused("Text to Columns");
    let names = workbook(&[("S", "Lee, Al\nWu, Li\n")]);
    assert_eq!(upload("from,to\na,\"Lee, Al\"").nodes(names).read().ids(), "Lee, Al Wu, Li a");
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

/// A sheet of rows, each with its number of repeats and its cells.
fn ods_of_rows(rows: &[(u32, &str)]) -> Vec<u8> {
    let row = |(repeats, cells): &(u32, &str)| {
        format!("<table:table-row table:number-rows-repeated='{repeats}'>{cells}</table:table-row>")
    };
    ods_of_xml(&format!(
        "<table:table table:name='S'>{}</table:table>",
        String::from_iter(rows.iter().map(row))
    ))
}

#[test]
fn ods_repeats_merges_and_types_its_cells() {
    let first = ods_text("A<text:s text:c='2'/><text:span>B</text:span>")
        + "<table:table-cell office:date-value='2020-03-04T00:00:00' \
        table:number-rows-spanned='2'/><table:table-cell office:boolean-value='true'/>\
        <table:table-cell office:time-value='PT13H30M00S'/>";
    let second = "<table:table-cell office:value='7.0'><office:annotation><text:p>x</text:p>\
        </office:annotation></table:table-cell><table:covered-table-cell/>\
        <table:table-cell table:number-columns-repeated='16000'/>";
    let header = ["id", "born", "ok", "at"].map(ods_text).concat();
    let rows = [(1, &*header), (1, &first), (1, second), (4_000_000_000, "<table:table-cell/>")];
    let read = upload("7 x").nodes(ods_of_rows(&rows)).read();
    assert_eq!([read.ids(), read.values("born")], ["A  B 7 x", "2020-03-04 2020-03-04 _"]);
    assert_eq!((read.kind("ok"), read.values("at")), (ColumnKind::Binary, "13:30:00 _ _".into()));
    let pair = ["1", "2"].map(ods_text).concat();
    assert_eq!(upload(ods_of_rows(&[(2, &pair)])).read().links(), "1-2:2");
    upload("<?xml?><office:document/>").refused("flat XML. Save the network as CSV");
}

/// Each of these files of under 2 kB would take `calamine` gigabytes.
#[test]
fn ods_is_measured_before_its_repeats_are_written_out() {
    let long = ods_text(&"x".repeat(100_000));
    let far = "<table:table-cell table:number-columns-repeated='98'/>".to_owned() + &ods_text("x");
    let near = ods_text("x");
    for rows in [&[(1_000_000, &*long)][..], &[(1, &near), (1_000_000, ""), (1, &far)]] {
        upload(ods_of_rows(rows)).refused("unpacked bytes");
    }
    upload(ods_of_rows(&[(2_000_000, ""), (1, &near)])).refused("more rows");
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
        xls_cell(0x06, [3, 0], &[&[0; 6][..], &[0xFF; 2], &[0; 8]].concat()),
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
    upload(xls_of_records(&[], &sheet(xls_cell(0x203, [0, 0], &[0; 4])))).refused("damaged");
}

/// The file has 1 MB, and `calamine` would make 520 MB of it.
#[test]
fn xls_copies_a_shared_string_only_within_the_limit() {
    let long = biff_record(0xFC, &[&[0; 8][..], &[0x40, 0x1F, 0], &[b'x'; 8000]].concat());
    let places = (0..=255).flat_map(|row| (0..=255).map(move |column| [row, column]));
    let cells = places.flat_map(|place| xls_cell(0xFD, place, &[0; 4])).collect();
    let limits = Limits { unpacked_bytes: 5_000_000, ..Limits::default() };
    upload(xls_of_records(&long, &[("S", cells)])).within(limits).refused("5,000,000 unpacked");

    let strings = biff_record(0xFC, b"\0\0\0\0\0\0\0\0\x01\0\0a\x01\0\0b\x01\0\0c");
    let cell = |at: u8, string| xls_cell(0xFD, [at / 2, at % 2], &[string, 0, 0, 0]);
    let sheet = |strings: &[u8]| (0..).zip(strings).flat_map(|it| cell(it.0, *it.1)).collect();
    let file = xls_of_records(&strings, &[("A", sheet(&[0, 1])), ("B", sheet(&[2, 0, 1, 2]))]);
    assert_eq!(upload(file).with("sheet=B").read().links(), "a-c b-c");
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
