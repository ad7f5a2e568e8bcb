//! The missing links, the surprising links and the bridges, as tables.

use std::io::{self, Write};

use netland_engine::links::{LISTED, LinkReason, PredictedLink, Predictor, bridges};
use netland_engine::map::MappedNetwork;

use super::csv::defused;

pub const MISSING_FILE: &str = "missing-links.csv";
pub const SURPRISING_FILE: &str = "surprising-links.csv";
pub const BRIDGES_FILE: &str = "bridges.csv";

fn landmark_name(mapped: &MappedNetwork<'_>, landmark: Option<usize>) -> String {
    landmark.map_or_else(String::new, |index| defused(&mapped.view.landmarks[index].name).into())
}

fn joined(reasons: &[LinkReason]) -> String {
    let texts: Vec<&str> = reasons.iter().map(|reason| reason.text.as_str()).collect();
    defused(&texts.join("; ")).into()
}

fn write_links(
    mapped: &MappedNetwork<'_>,
    links: &[PredictedLink],
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record([
        "source",
        "target",
        "source_label",
        "target_label",
        "source_landmark_name",
        "target_landmark_name",
        "types",
        "probability",
        "lift",
        "reasons",
    ])?;
    for link in links {
        table.serialize((
            [&link.source, &link.target, &link.source_label, &link.target_label]
                .map(|text| defused(text)),
            [link.source_landmark, link.target_landmark].map(|index| landmark_name(mapped, index)),
            defused(&link.types.join("|")),
            link.probability,
            link.lift,
            joined(&link.reasons),
        ))?;
    }
    table.flush()
}

pub fn write_missing(
    mapped: &MappedNetwork<'_>,
    predictor: &Predictor,
    out: &mut dyn Write,
) -> io::Result<()> {
    write_links(mapped, &predictor.explain(mapped, &predictor.learned.missing), out)
}

pub fn write_surprising(
    mapped: &MappedNetwork<'_>,
    predictor: &Predictor,
    out: &mut dyn Write,
) -> io::Result<()> {
    write_links(mapped, &predictor.explain(mapped, &predictor.learned.surprising), out)
}

pub fn write_bridges(mapped: &MappedNetwork<'_>, out: &mut dyn Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record([
        "id",
        "label",
        "landmark_name",
        "degree",
        "between",
        "and",
        "strength",
        "reasons",
    ])?;
    for bridge in bridges(mapped, 0..LISTED).items {
        table.serialize((
            [&bridge.id, &bridge.label].map(|text| defused(text)),
            landmark_name(mapped, bridge.landmark),
            bridge.degree,
            bridge.between.map(|index| landmark_name(mapped, Some(index))),
            bridge.strength,
            joined(&bridge.reasons),
        ))?;
    }
    table.flush()
}
