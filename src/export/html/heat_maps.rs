//! ω and ψ as tables of shaded cells.

use std::io::{self, Write};

use netland_engine::map::wording::{grouped, isolated};
use netland_engine::map::{MapView, shorten_among};

use super::chip;
use crate::export::markup::{Escaped, blend, ink_on};

const MOST_ATTRIBUTES: usize = 40;
/// Beyond this many columns a cell has no room for its figure, which its tooltip still gives.
const MOST_NUMBERED: usize = 12;
const LONGEST_HEADING: usize = 44;

/// A row's heading, as HTML, and its figure for each landmark.
type Row = (String, Vec<f64>);

pub fn write(view: &MapView, out: &mut dyn Write) -> io::Result<()> {
    let mut rows: Vec<Row> = Vec::new();
    for landmark in &view.landmarks {
        let name = Escaped(isolated(&landmark.short_name(&view.landmarks, LONGEST_HEADING)));
        rows.push((format!("{} {name}", chip(landmark)), vec![0.0; view.landmarks.len()]));
    }
    for road in &view.roads {
        rows[road.source].1[road.target] = road.probability;
        if !view.directed {
            rows[road.target].1[road.source] = road.probability;
        }
    }
    let largest = view.roads.iter().map(|road| road.probability).fold(0.0, f64::max);
    writeln!(
        out,
        r#"<h2>Who links to whom (ω)</h2>
<p class="aside">The chance of a link from a pure member of the row's landmark to one of the column's. The darkest cell is {}.</p>"#,
        figure(largest, largest)
    )?;
    write_table(view, &rows, largest, out)?;

    writeln!(out, "<h2>Who has what (ψ)</h2>")?;
    let all = view.attribute_count;
    if all == 0 {
        return writeln!(out, r#"<p class="aside">No attributes were fitted.</p>"#);
    }
    let choice = match all {
        ..=MOST_ATTRIBUTES => String::new(),
        _ => {
            format!(" Of {}, these {MOST_ATTRIBUTES} are among those that vary most.", grouped(all))
        }
    };
    writeln!(
        out,
        r#"<p class="aside">The chance that a pure member of each landmark has an attribute.{choice}</p>"#
    )?;
    write_table(view, &attribute_rows(view), 1.0, out)
}

fn attribute_rows(view: &MapView) -> Vec<Row> {
    let chances =
        |attribute: usize| view.landmarks.iter().map(move |mark| mark.attributes[attribute]);
    let spread = |i: usize| (chances(i).fold(0.0, f64::max) - chances(i).fold(1.0, f64::min), i);
    let mut varying: Vec<(f64, usize)> = (0..view.attributes.len()).map(spread).collect();
    varying.sort_by(|a, b| b.0.total_cmp(&a.0));
    varying.truncate(MOST_ATTRIBUTES);
    varying.sort_by_key(|&(_, attribute)| attribute);
    let heading = |i: usize| {
        let others = varying.iter().map(|&(_, other)| view.attributes[other].as_str());
        Escaped(isolated(&shorten_among(&view.attributes[i], others, LONGEST_HEADING))).to_string()
    };
    varying.iter().map(|&(_, i)| (heading(i), chances(i).collect())).collect()
}

/// With as many decimals as give the table's `largest` figure two digits.
fn figure(chance: f64, largest: f64) -> String {
    match largest {
        0.1.. | 0.0 => format!("{chance:.2}"),
        0.01.. => format!("{chance:.3}"),
        _ if chance < 1e-4 * largest => "0".into(),
        _ => format!("{chance:.1e}"),
    }
}

fn write_table(view: &MapView, rows: &[Row], largest: f64, out: &mut dyn Write) -> io::Result<()> {
    let numbered = view.landmarks.len() <= MOST_NUMBERED;
    let class = if numbered { "heat" } else { "heat dense" };
    write!(out, r#"<div class="scroll"><table class="{class}"><thead><tr><th></th>"#)?;
    for landmark in &view.landmarks {
        write!(out, r#"<th scope="col">{}</th>"#, chip(landmark))?;
    }
    writeln!(out, "</tr></thead><tbody>")?;
    for (heading, chances) in rows {
        write!(out, r#"<tr><th scope="row">{heading}</th>"#)?;
        for &chance in chances {
            let shade =
                blend("#f4f7fa", "#0b4a7d", (chance / largest.max(f64::MIN_POSITIVE)).powf(0.7));
            let (ink, figure) = (ink_on(&shade), figure(chance, largest));
            let shown = if numbered { figure.as_str() } else { "" };
            write!(
                out,
                r#"<td style="background:{shade};color:{ink}" title="{figure}">{shown}</td>"#
            )?;
        }
        writeln!(out, "</tr>")?;
    }
    writeln!(out, "</tbody></table></div>")
}
