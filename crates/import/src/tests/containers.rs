use super::writers::{gzip, parquet, parquet_from_pandas, workbook, zip, zstd};
use super::*;

const LINKS: &str = "source\ttarget\na\tb\n";
const NODES: &str = "id\tteam\nb\tred\na\tred\n";

#[test]
fn any_format_may_be_compressed() {
    let graph = b"graph [ edge [ source a target b ] ]".to_vec();
    for file in [
        LINKS.into(),
        graph,
        parquet(LINKS),
        workbook(&[("Sheet1", LINKS)]),
        zip(&[("x.csv", LINKS)]),
    ] {
        for packed in [gzip(&file), zstd(&file), gzip(gzip(&file)), file] {
            assert_eq!(upload(packed).read().links(), "a-b");
        }
    }
    assert_eq!(upload([gzip(LINKS), gzip("b\tc\n")].concat()).read().links(), "a-b b-c");
    assert_eq!(named("g.adjlist.gz", gzip("a b c")).read().links(), "a-b a-c");
}

#[test]
fn tables_are_found_by_header_or_by_name() {
    let choices: [&[(&str, &str)]; 4] = [
        &[("Read me", "Our study"), ("People", NODES), ("Sheet3", LINKS)],
        &[
            ("vertices", "b\tred\na\tred\n"),
            ("my_edges", "a\tb\n"),
            ("gprops", "name\tvalue\nx\ty\n"),
        ],
        &[("Edges", "id\tnode1\tnode2\n1\ta\tb\n"), ("Nodes", NODES), ("Edges 2019", "")],
        &[
            ("Sheet1", "\n\tReport\n\n\tfrom\tto\n\ta\tb\n"),
            ("Sheet2", "\n\tid\tteam\n\tb\tred\n\ta\tred\n"),
        ],
    ];
    for tables in choices {
        for file in [workbook(tables), zip(tables)] {
            let read = upload(file).read().noting("Read the links from");
            assert_eq!((read.ids(), read.links()), ("b a".into(), "a-b".into()), "{tables:?}");
        }
    }
}

#[test]
fn what_a_zip_holds_beside_the_tables_is_passed_over() {
    let files = [
        ("__MACOSX/d/._edges.csv", "\0\0"),
        ("d/README.txt", LINKS),
        ("d/", ""),
        ("d/edges.csv", LINKS),
    ];
    assert_eq!(upload(zip(&files)).read().links(), "a-b");
    assert_eq!(upload(zip(&[("r.edges.csv", LINKS), ("r.r", NODES)])).read().links(), "a-b");
    upload(zip(&[("d/edges.csv", "source,target\na\n")])).refused("upload/d/edges.csv, line 2");
    upload(zip(&[("edges.csv", "source,target\na,\"b\n"), ("nodes.csv", NODES)])).refused("quote");
}

#[test]
fn a_choice_of_sheets_is_the_user_s() {
    let file = workbook(&[("Advice", LINKS), ("Friends", "from\tto\n7\t007\n"), ("Staff", NODES)]);
    upload(&file).refused("any of \"Advice\", \"Friends\" could hold the links. Set `sheet`");
    let read =
        upload(&file).with("sheet=friends&nodes_sheet=none").read().noting("Ignored \"Advice\"");
    assert_eq!((read.links(), read.report.format), ("007-7".into(), "xlsx".into()));
    upload(&file).with("sheet=Foes").refused("Use one of");
    assert_eq!(upload(LINKS).nodes(&file).read().values("team"), "red red");
    upload(workbook(&[("S", "from\tto\na\tb\nc\n")])).refused("sheet \"S\", row 3");
}

#[test]
fn parquet_from_pandas_keeps_its_index_and_its_times() {
    let metadata = r#"{"index_columns": [{"kind": "range", "name": "id", "start": 5, "step": 2}]}"#;
    let nodes = parquet_from_pandas("time\n0\n86400000000000\n", metadata);
    let read = upload("5 7").nodes(nodes).read();
    assert_eq!((read.ids(), read.values("time")), ("5 7".into(), "1970-01-01 1970-01-02".into()));
}

#[test]
fn a_damaged_file_is_refused_or_read_but_never_panics() {
    for file in [
        gzip(LINKS),
        zstd(LINKS),
        zip(&[("e.csv", LINKS)]),
        parquet(LINKS),
        workbook(&[("S", LINKS)]),
    ] {
        let error = upload(&file[..file.len() - 5]).refused("cut off");
        assert!(matches!(error, ImportError::Unreadable(_)), "{error:?}");
        for place in (4..file.len()).step_by(3) {
            let mut damaged = file.clone();
            damaged[place] ^= 0x55;
            let Upload { files, options, limits } = upload(damaged);
            let outcome = read(&files, &options, &limits);
            assert!(!matches!(outcome, Err(ImportError::Io(_))), "{outcome:?}");
        }
    }
}

#[test]
fn a_reader_s_panic_is_a_fault_that_names_the_file() {
    let file = parquet(LINKS);
    let errors = (4..file.len()).flat_map(|place| [0, 1, 0x7F].map(|byte| (place, byte)));
    let errors = errors.filter_map(|(place, byte)| {
        let mut damaged = file.clone();
        damaged[place] = byte;
        let Upload { files, options, limits } = upload(damaged);
        Some(read_files(&files, &options, &limits).err()?.to_string())
    });
    let caught = "upload: this Parquet file is damaged or cut off (its parts do not fit together)";
    assert!(errors.filter(|error| error.starts_with(caught)).count() > 0);
}

#[test]
fn parquet_may_have_nulls_lists_and_several_row_groups() {
    let nodes = writers::parquet_with_gaps(2, 1500);
    let read = upload("0 2999").nodes(nodes).read();
    assert_eq!(read.network.node_count(), 3000);
    assert!(read.values("age").starts_with("_ 1 _ 3 ") && read.values("age").ends_with(" _ 2999"));
    assert_eq!(read.kind("tags"), ColumnKind::MultiValued);
    assert!(read.values("tags").starts_with("0|7 1|7 ") && read.values("tags").ends_with(" 2|7"));
}

#[test]
fn formats_that_are_not_read_are_named() {
    upload(b"BZh11AY&SY a,b").refused("bzip2");
    upload(zip(&[("mimetype", "spreadsheet")])).refused("no workbook that is read. Save");
    upload([0, 1, 2, 3].repeat(50)).refused("not text");
}

#[test]
fn parquet_in_another_codec_is_refused_by_name() {
    let mut file = parquet("source\ttarget\na\tb\n");
    // In the footer a column's codec follows its name, and LZO's number is written as 6.
    let marker = b"target\x15\x00";
    let place = file.windows(marker.len()).rposition(|bytes| bytes == marker).unwrap();
    file[place + marker.len() - 1] = 6;
    upload(file).refused("compressed with LZO");
}

#[test]
fn a_large_member_goes_to_the_scratch_folder_which_errors_do_not_show() {
    let file = zip(&[("edges.csv", "from,to\na,b"), ("large", &"\0".repeat(4 << 20))]);
    let read_in = |folder: &std::path::Path| {
        let Upload { files, options, limits } = upload(&file);
        read(&Files { network: files.network.with_scratch(folder), nodes: None }, &options, &limits)
    };
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(read_in(folder.path()).unwrap().links(), "a-b");
    let error = read_in(&folder.path().join("secret")).unwrap_err();
    assert!(matches!(&error, ImportError::Io(text) if !text.contains("secret")), "{error:?}");
}

#[test]
fn parquet_s_uuids_decimals_and_intervals_are_written_as_people_write_them() {
    let read = upload(writers::parquet_from_a_warehouse()).read();
    assert_eq!(read.links(), "11111111-1111-1111-1111-111111111111-7:86401");
}

#[test]
fn parquet_may_be_in_brotli() {
    let brotli = ::parquet::basic::Compression::BROTLI(Default::default());
    let file = writers::parquet_in(brotli, "source\ttarget\na\tb\n", "{}");
    assert_eq!(upload(file).read().links(), "a-b");
}
