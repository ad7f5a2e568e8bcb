use super::writers::{gzip, parquet, workbook, workbook_of_xml, zip, zstd};
use super::*;

const SMALL: Limits = Limits {
    unpacked_bytes: 200_000,
    nodes: 50,
    links: 60,
    columns: 10,
    cell_bytes: 100,
    nesting: 8,
};

#[track_caller]
fn assert_too_large(upload: Upload, words: &str) {
    let error = upload.refused(words);
    assert!(matches!(error, ImportError::TooLarge(_)), "{error:?}");
}

fn small(content: impl AsRef<[u8]>) -> Upload {
    upload(content).within(SMALL)
}

#[test]
fn nodes_links_and_columns_are_counted() {
    let star = |leaves: usize| (0..leaves).map(|leaf| format!("hub,{leaf}\n")).collect::<String>();
    assert_eq!(small(star(49)).read().network.node_count(), 50);
    assert_too_large(small(star(50)), "line 50: the limit of 50 nodes");
    assert_too_large(small("1,2\n".repeat(61)), "60 links");
    assert_too_large(small(format!("from,to{}\n", ",x".repeat(9))), "10 columns");
    let keys: String = (0..11).map(|key| format!("k{key} 1 ")).collect();
    assert_too_large(small(format!("graph [ node [ id 1 {keys}] ]")), "10 columns");
    let neighbors: String = (0..30).map(|node| format!("{node} ")).collect();
    assert_eq!(small(neighbors).with("format=adjlist").read().network.graph.link_count(), 29);
}

#[test]
fn a_cell_or_a_record_with_no_end_is_refused() {
    let long = "x".repeat(101);
    let endless = "x".repeat(150_000);
    for file in [
        format!("from,to\na,{long}\n"),
        format!("from,to\na,\"{}", "x\n".repeat(99)),
        format!("from,to\n{endless}"),
        format!("<graphml><graph><node id='{endless}"),
        format!("<graphml><graph><node id='a'><data key='k'>{long}"),
        format!("graph [ node [ id 1 label \"{endless}"),
        format!("{{\"nodes\": [{{\"id\": \"{endless}"),
        format!("{{\"nodes\": [[{}", "1,".repeat(999)),
    ] {
        assert_too_large(small(file), " bytes in a ");
    }
}

#[test]
fn nesting_is_bounded() {
    for (start, level) in [
        ("<graphml>", "<graph><node id='a'>"),
        ("<gexf>", "<x>"),
        ("graph [ ", "a [ "),
        ("{\"a\":", "["),
    ] {
        assert_too_large(
            upload(format!("{start}{}", level.repeat(100_000))),
            "64 levels of nesting",
        );
    }
    // A Parquet footer whose schema is a list of 100,000 groups, each with one child.
    let footer =
        [&[0x29, 0xFC, 0xA0, 0x8D, 0x06][..], &[0x55, 0x02, 0x00].repeat(100_000), &[0]].concat();
    let file = [b"PAR1", &footer[..], &(footer.len() as u32).to_le_bytes(), b"PAR1"].concat();
    assert_too_large(upload(file), "64 levels of nesting");
}

#[test]
fn a_header_s_claim_allocates_nothing() {
    let banner = "%%MatrixMarket matrix coordinate real general\n";
    assert_too_large(upload("*Vertices 1000000000\n*Edges\n1 2\n"), "50,000,000 nodes");
    assert_too_large(upload("*Vertices 40000000\n*Edges\n1 2\n"), "never mentioned");
    assert_too_large(
        upload(format!("{banner}1000000000 1000000000 1\n1 2 1\n")),
        "50,000,000 nodes",
    );
    assert_too_large(upload(format!("{banner}40000000 40000000 1\n1 2 1\n")), "never mentioned");
}

#[test]
fn defaults_and_blanks_count_as_if_written_out() {
    let nodes: String = (0..3000).map(|node| format!("<node id='{node}'/>")).collect();
    let limits = Limits { unpacked_bytes: 100_000, ..Limits::default() };
    let key = format!("<key id='k'><default>{}</default></key>", "x".repeat(99));
    assert_too_large(
        upload(format!("<graphml>{key}<graph>{nodes}")).within(limits),
        "100,000 unpacked",
    );
    let data: String = (0..99).map(|key| format!("<data key='{key}'>1</data>")).collect();
    assert_too_large(
        upload(format!("<graphml><graph>{nodes}<node id='z'>{data}</node>")).within(limits),
        "100,000 cells",
    );
}

#[test]
fn two_far_cells_make_no_grid() {
    let cell = |place: &str| format!("<row><c r='{place}'><v>1</v></c></row>");
    let file = workbook_of_xml(&[("S", cell("A1") + &cell("XFD1048576"))]);
    assert_too_large(upload(file), "10,000 columns");
}

#[test]
fn unpacking_stops_at_the_limit() {
    let table = format!("from\tto\n{}", "aaaaaaaaaa\taaaaaaaaaa\n".repeat(10_000));
    for file in [
        gzip(&table),
        zstd(&table),
        zip(&[("e.csv", &table)]),
        workbook(&[("S", &table)]),
        parquet(&table),
    ] {
        assert_too_large(
            upload(file).within(Limits { unpacked_bytes: 200_000, ..Limits::default() }),
            "200,000 unpacked bytes",
        );
    }
    assert_eq!(Limits::default().byte_limit(1000), 128 << 20);
    assert_eq!(Limits::default().byte_limit(1 << 30), 16 << 30);
}

#[test]
fn a_key_for_each_node_makes_no_vast_table() {
    let each = |node: fn(usize) -> String, glue| (0..4000).map(node).collect::<Vec<_>>().join(glue);
    let json = each(|id| format!(r#"{{"id":{id},"k{id}":1}}"#), ",");
    let graphml = each(|id| format!("<node id='{id}'><data key='k{id}'>1</data></node>"), "");
    let header: String = (0..4000).map(|key| format!(",k{key}")).collect();
    for file in [
        upload(format!(r#"{{"nodes":[{json}],"links":[]}}"#)),
        upload(format!("<graphml><graph>{graphml}")),
        upload(format!("graph [ {}", each(|id| format!("node [ id {id} k{id} 1 ]"), " ") + "]")),
        upload(format!("graph {{ {} }}", each(|id| format!("{id} [k{id}=1]"), " "))),
        upload(each(|id| format!("0,{id}"), "\n")).nodes(format!("id{header}\n0,1\n")),
    ] {
        assert_too_large(file, "so few values");
    }
    let long = format!("id,{}\na,1\n", "x".repeat(3000));
    assert_too_large(upload("from,to\na,b\n").nodes(long), "a column's name");
}
