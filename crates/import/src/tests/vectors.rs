//! Columns of embeddings.

use super::*;

const LINKS: &str = "source,target\na,b\nb,c\n";

fn with_cells([a, b, c]: [&str; 3]) -> Upload {
    upload(LINKS).nodes(format!("id,e\na,\"{a}\"\nb,\"{b}\"\nc,\"{c}\"\n"))
}

#[test]
fn lists_of_numbers_are_vectors_however_they_were_printed() {
    let json = r#"{"nodes": [{"id": "a", "e": [0.5, -1, 2e-3, 4]}, {"id": "b", "e": []},
        {"id": "c", "e": [1, 1, 0, 0.25]}], "links": [{"source": "a", "target": "b"}]}"#;
    for file in [
        with_cells(["[0.5, -1, 2e-3, 4]", "", "[1,1,0,0.25]"]),
        with_cells(["[ 5.0e-01 -1.0e+00\n  2.0e-03  4.0e+00]", "NaN", "[1.   1.   0.   0.25]"]),
        with_cells(["c(0.5, -1, 0.002, 4)", "[]", "{1,1,0,0.25}"]),
        with_cells(["0.5 -1 0.002 4", "", "1|1|0|0.25"]).with("kinds=e:vector"),
        upload(json),
    ] {
        let read = file.read();
        let cell = |node| read.network.columns[0].value(node).map(|value| value.to_string());
        assert_eq!(read.kind("e"), ColumnKind::Vector);
        assert_eq!(cell(0).unwrap(), "[0.5, -1.0, 0.002, 4.0]");
        assert_eq!((cell(1), cell(2).unwrap().as_str()), (None, "[1.0, 1.0, 0.0, 0.25]"));
    }
}

#[test]
fn tags_places_and_series_of_many_lengths_are_no_vectors() {
    for (cells, kind) in [
        (["[1, 2, 3, 4]", "[2, 3, 4, 5]", "[1, 3, 5, 7]"], ColumnKind::MultiValued),
        (["[0.5, 1.5]", "[0.1, 2.5]", "[0.2, 3.5]"], ColumnKind::Text),
        (["[0.5, 1, 2, 3]", "[0.1, 2.5]", "[0.2, 1, 2, 3, 4]"], ColumnKind::Text),
    ] {
        assert_eq!(with_cells(cells).read().kind("e"), kind, "{cells:?}");
    }
}

#[test]
fn a_faulty_vector_is_refused_with_its_node_and_its_fault() {
    for (cell, fault) in [
        ("[0.5, 1, 2]", "has 3 numbers, and the others have 4"),
        ("[0.5, 1, 2, 3, 4]", "has 5 numbers, and the others have 4"),
        ("[0.5, NaN, 2, 3]", "has \"NaN\" as number 2"),
        ("[0.5, 1, null, 3]", "has \"null\" as number 3"),
        ("[0.5, 1, 2, 1e60]", "has \"1e60\" as number 4"),
        ("[0.5 1 ... 2 3]", "was cut short"),
    ] {
        let file = with_cells(["[0.1, 1, 2, 3]", cell, "[0.2, 1, 2, 3]"]);
        file.refused(&format!("the vector of node \"b\" {fault}"));
    }
}
