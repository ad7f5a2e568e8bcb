//! `.ci/exports.sh` has networkx, pandas and NumPy read these formats back.

use std::io::Cursor;

use ndarray::Array2;
use ndarray_npy::ReadNpyExt;
use netland_engine::map::fixtures::{Planted, categorical};
use netland_network::NodeIds;
use quick_xml::events::Event;

use super::*;

const HOSTILE: &str = "=<img src=x onerror=\"alert('&')\">\u{1}\n";

/// The ward, with hostile text wherever a user can put text.
fn hostile_ward() -> Planted {
    let mut planted = Planted::ward();
    let ids = (0..120).map(|node| format!("{HOSTILE}{node}"));
    planted.network.ids = NodeIds::from_texts(ids.collect());
    let values = [HOSTILE, "b", "c"];
    planted
        .set_columns(vec![categorical(HOSTILE, &values, planted.roles.clone().into_iter())], &[]);
    planted
}

fn export(planted: &Planted, format: Format, content: Content) -> Vec<u8> {
    let provenance = Provenance {
        caption: &Caption {
            network_name: HOSTILE.into(),
            zooms: vec![HOSTILE.into(); 2],
            region: None,
        },
        content_hash: "5eed",
        strength: Strength::Mean,
        trust: None,
    };
    planted.ask(|mapped| {
        let mut view = mapped.view.clone();
        (view.landmarks[1].name, view.landmarks[1].note) = (HOSTILE.into(), Some(HOSTILE.into()));
        let mapped = MappedNetwork::new(mapped.network, mapped.fitted, mapped.summary, view);
        let mut bytes = Vec::new();
        write(&mapped, format, content, &provenance, &std::env::temp_dir(), &mut bytes).unwrap();
        bytes
    })
}

/// Fails unless the XML is well formed.
fn count_elements(xml: &[u8], name: &str) -> usize {
    assert!(xml.iter().all(|&byte| byte >= b' ' || byte == b'\n'));
    let mut reader = quick_xml::Reader::from_reader(xml);
    let mut count = 0;
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => {
                assert!(tag.attributes().all(|attribute| attribute.is_ok()));
                count += usize::from(tag.name().as_ref() == name);
            }
            Event::Eof => return count,
            _ => {}
        }
    }
}

#[test]
fn graph_files_hold_the_map_or_the_network() {
    let planted = hostile_ward();
    for format in [Format::Graphml, Format::Gexf] {
        let counts = |content| {
            ["node", "edge", "img"]
                .map(|name| count_elements(&export(&planted, format, content), name))
        };
        assert_eq!(counts(Content::Map), [3, 6, 0]);
        assert_eq!(counts(Content::Network), [120, planted.network.graph.link_count(), 0]);
    }
}

#[test]
fn users_text_stays_text_in_the_picture_and_the_report() {
    let planted = hostile_ward();
    assert_eq!(count_elements(&export(&planted, Format::Svg, Content::Map), "img"), 0);
    let html = String::from_utf8(export(&planted, Format::Html, Content::Map)).unwrap();
    assert!(!html.contains("<img") && !html.contains("onerror=\"") && html.contains("&lt;img"));
    for part in ["<svg", "(ω)", "(ψ)", "Typical members", "5eed", "alpha = 0.5", "c = mean"] {
        assert!(html.contains(part), "{part}");
    }
}

#[test]
fn the_table_has_each_nodes_landmark_and_no_formula() {
    let planted = hostile_ward();
    let bytes = export(&planted, Format::Csv, Content::Map);
    let rows: Vec<_> = ::csv::Reader::from_reader(&*bytes).records().map(Result::unwrap).collect();
    assert_eq!(rows.len(), 120);
    for (node, row) in rows.iter().enumerate() {
        assert_eq!(row[0], format!("'{HOSTILE}{node}"));
        assert_eq!(row[2], planted.roles[node].to_string());
        assert!(row.iter().all(|cell| !cell.starts_with('=')));
        let shares = row.iter().skip(4).take(planted.fitted.theta.roles());
        let shares: f64 = shares.map(|share| share.parse::<f64>().unwrap()).sum();
        assert!((shares - 1.0).abs() < 1e-5);
    }
}

#[test]
fn the_archive_holds_x_bit_for_bit() {
    let planted = Planted::ward();
    let bytes = export(&planted, Format::Npz, Content::Map);
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let x = Array2::<f32>::read_npy(archive.by_name("X.npy").unwrap()).unwrap();
    assert_eq!(x, planted.fitted.theta.x);
}

#[test]
fn the_png_draws_names_in_any_script() {
    let mut view = Planted::new(vec![0; 3], false, |_, _| 1.0).ask(|mapped| mapped.view.clone());
    // Were a script missing, its two names would be drawn alike, as blanks or as boxes.
    for names in [["ab", "ba"], ["Ωж", "жΩ"], ["東京", "京東"], ["กข", "ขก"]] {
        let [one, other] = names.map(|name| {
            view.landmarks[0].name = name.into();
            png::render(&view, &Caption::default()).unwrap()
        });
        assert!(one != other, "{names:?}");
    }
}

fn text_of(planted: &Planted, format: Format, content: Content) -> String {
    String::from_utf8(export(planted, format, content)).unwrap()
}

#[test]
fn ids_that_xml_cannot_hold_stay_apart() {
    let mut planted = Planted::ward();
    let odd = ["a", "a\0", "a␀", "a␀_1", "\u{fffe}", "\u{ffff}", "\u{fffd}"].map(String::from);
    let ids = odd.into_iter().chain((7..120).map(|node| node.to_string()));
    planted.network.ids = NodeIds::from_texts(ids.collect());
    for format in [Format::Graphml, Format::Gexf] {
        let xml = text_of(&planted, format, Content::Network);
        let ids = xml.split("<node id=\"").skip(1).filter_map(|rest| rest.split('"').next());
        let ids = ids.map(|id| quick_xml::escape::unescape(id).unwrap().into_owned());
        let ids: std::collections::HashSet<String> = ids.collect();
        assert!(ids.len() == 120 && ids.contains("a␀") && ids.contains("a␀_1"));
    }
}

#[test]
fn types_and_times_reach_the_graphs_and_the_report() {
    let mut planted = Planted::ward();
    planted.set_types();
    let heavy = planted.network.graph.links().filter(|link| link.weight > 2.0).count();
    for format in [Format::Graphml, Format::Gexf] {
        let network = text_of(&planted, format, Content::Network);
        assert_eq!(
            network.matches("<edge ").count(),
            planted.network.graph.link_count() + 2 * heavy
        );
        assert_eq!(network.matches("heavy").count(), 2 * heavy);
        assert_eq!(network.matches("1970-01-04").count(), heavy);
        assert!(text_of(&planted, format, Content::Map).contains("links_heavy"));
    }
    let among_nurses = planted.summary().roads[0].types[&1];
    assert!(
        text_of(&planted, Format::Html, Content::Map).contains(&format!("heavy {among_nurses}<"))
    );
}

#[test]
fn the_report_opens_with_its_verdict_and_isolates_right_to_left_text() {
    let mut planted = Planted::ward();
    let status = categorical("status", &["אחות", "b", "חולה"], planted.roles.clone().into_iter());
    planted.set_columns(vec![status], &[]);
    let html = text_of(&planted, Format::Html, Content::Map);
    assert!(html.find("has not been checked").unwrap() < html.find("<svg").unwrap());
    assert!(html.contains("zoomed into") && html.contains("Split before that"));
    // The component's data is not shown as it stands, and tooltips stand alone.
    let (before, data) = html.split_once(r#"<script type="application/json">"#).unwrap();
    let page = format!("{before}{}", data.split_once("</script>").unwrap().1);
    let shown = page.replace("title=\"אחות", "").replace("<title>אחות", "");
    assert_eq!(shown.matches("אחות").count(), shown.matches("אחות\u{2069}").count());
}

#[test]
fn a_workbook_holds_exact_text_and_goes_on_to_further_sheets() {
    use calamine::{Data, Reader};

    let planted = hostile_ward();
    let bytes = planted.ask(|mapped| {
        let workbook = xlsx::fill(&NodeTable::new(mapped), &std::env::temp_dir(), 60);
        workbook.unwrap().save_to_buffer().unwrap()
    });
    let sheets = calamine::Xlsx::new(Cursor::new(bytes)).unwrap().worksheets();
    assert_eq!(sheets.len(), 2);
    let rows: Vec<_> = sheets.iter().flat_map(|(_, cells)| cells.rows().skip(1)).collect();
    assert_eq!(rows.len(), 120);
    for (node, row) in rows.into_iter().enumerate() {
        assert_eq!(row[0], Data::String(format!("{HOSTILE}{node}")));
        assert_eq!(row[2], Data::Float(planted.roles[node] as f64));
    }
}

#[test]
fn an_id_that_excel_would_cut_is_refused() {
    let mut planted = Planted::new(vec![0; 2], false, |_, _| 1.0);
    planted.network.ids =
        NodeIds::from_texts(["a".into(), "b".repeat(40_000)].into_iter().collect());
    assert!(
        planted
            .ask(|mapped| Format::Xlsx.obstacle(mapped, Content::Map))
            .unwrap()
            .contains("parquet")
    );
}
