//! The picture's roads, with their real counts.

use std::io::{self, Write};

use netland_engine::map::wording::{figure, grouped, isolated, shorten};
use netland_engine::map::{MapView, Measure, Road};

use super::chip;
use crate::export::markup::Escaped;

const MOST_ROADS: usize = 40;
const MOST_TYPES: usize = 5;

pub fn write(view: &MapView, out: &mut dyn Write) -> io::Result<()> {
    let shown = view.shown_roads();
    if shown.is_empty() {
        return Ok(());
    }
    let choice = match shown.len() {
        ..=MOST_ROADS => "The roads".to_owned(),
        all => format!("The {MOST_ROADS} widest of the {all} roads"),
    };
    let has_weights = view.legend.measure == Measure::Weight;
    let has_types = !view.link_types.is_empty();
    writeln!(
        out,
        r#"<h2>The roads</h2>
<p class="aside">{choice} in the picture, with the links between their ends' members. Lift is that count over what the degrees alone predict.</p>
<div class="scroll"><table class="listing"><thead><tr><th>{}</th><th class="number">Links</th>{}<th class="number">Lift</th>{}</tr></thead><tbody>"#,
        if view.directed { "From</th><th>To" } else { "Between</th><th>And" },
        if has_weights { r#"<th class="number">Weight</th>"# } else { "" },
        if has_types { "<th>All its links, by type</th>" } else { "" },
    )?;
    for (road, drawing) in shown.into_iter().take(MOST_ROADS) {
        write!(out, "<tr>")?;
        for landmark in [road.source, road.target].map(|end| &view.landmarks[end]) {
            let name = Escaped(isolated(&landmark.short_name(&view.landmarks, 40)));
            write!(out, "<td>{} {name}</td>", chip(landmark))?;
        }
        let weight = has_weights.then(|| figure(drawing.amount));
        for number in
            [Some(grouped(drawing.links)), weight, Some(figure(drawing.lift))].iter().flatten()
        {
            write!(out, r#"<td class="number">{number}</td>"#)?;
        }
        if has_types {
            write!(out, "<td>{}</td>", Escaped(types(road)))?;
        }
        writeln!(out, "</tr>")?;
    }
    writeln!(out, "</tbody></table></div>")
}

/// `depends 1,200 · suggests 3`.
fn types(road: &Road) -> String {
    let mut types: Vec<_> = road.types.iter().collect();
    types.sort_by_key(|&(_, links)| std::cmp::Reverse(links));
    let listed = types.iter().take(MOST_TYPES);
    let mut parts: Vec<String> = listed
        .map(|&(name, &links)| format!("{} {}", isolated(&shorten(name, 30)), grouped(links)))
        .collect();
    parts.extend(
        (types.len() > MOST_TYPES).then(|| format!("and {} more", types.len() - MOST_TYPES)),
    );
    parts.join(" · ")
}
