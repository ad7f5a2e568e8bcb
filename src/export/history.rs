//! A map's history: the alluvial figure, or a row for each appearance with its change.

use std::collections::HashMap;
use std::io::{self, Write};

use netland_engine::map::MappedNetwork;
use netland_engine::map::time::explain_change;
use netland_engine::model::History;

use super::csv::defused;
use super::picture::{Alluvial, Lettering};
use super::{Caption, Format, png};

const HEADS: [&str; 11] = [
    "id",
    "label",
    "period",
    "period_label",
    "start",
    "end",
    "landmark",
    "landmark_name",
    "changed_from",
    "confidence",
    "explanation",
];

pub fn write(
    mapped: &MappedNetwork<'_>,
    format: Format,
    caption: &Caption,
    out: &mut dyn Write,
) -> io::Result<()> {
    let history = mapped.fitted.history.as_ref();
    let history = history.ok_or_else(|| io::Error::other("the map has no periods"))?;
    let figure = |lettering| Alluvial::new(&mapped.view, history).to_svg(caption, lettering);
    match format {
        Format::Svg => out.write_all(figure(Lettering::ViewersFonts).as_bytes()),
        Format::Png => png::encode(&png::rasterize(&figure(Lettering::EmbeddedFonts))?, out),
        Format::Csv => write_table(mapped, history, out),
        _ => Err(io::Error::other("the format cannot hold a history")),
    }
}

fn write_table(
    mapped: &MappedNetwork<'_>,
    history: &History,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (network, calendar) = (mapped.network, &history.calendar);
    let edges: Vec<String> =
        calendar.edges.iter().map(|&edge| calendar.unit.format(edge)).collect();
    let changes: HashMap<usize, _> =
        history.changes.iter().map(|change| (change.appearance as usize, change)).collect();
    let mut table = csv::Writer::from_writer(out);
    table.write_record(HEADS)?;
    for node in 0..network.node_count() {
        let label = network.label(node);
        for (appearance, (period, landmark)) in history.appearances(node).zip(history.path(node)) {
            let change =
                changes.get(&appearance).map(|change| explain_change(mapped, history, change));
            let [from, confidence, explanation] = change.map_or_else(Default::default, |change| {
                [change.from.to_string(), format!("{:.6}", change.confidence), change.explanation]
            });
            table.write_record([
                &*defused(network.ids.get(node)),
                &defused(&label),
                &period.to_string(),
                &calendar.labels[period],
                &edges[period],
                &edges[period + 1],
                &landmark.to_string(),
                &defused(&mapped.view.landmarks[landmark].name),
                &from,
                &confidence,
                &explanation,
            ])?;
        }
    }
    table.flush()
}
