//! What `netland map` tells its user.

use std::io::{self, ErrorKind, Write};
use std::time::Duration;

use netland_engine::map::answers::{Profiler, suspects};
use netland_engine::map::drawing::Drawing;
use netland_engine::map::time::{Events, explain_change};
use netland_engine::map::wording::{counted, figure, grouped, percent, rounded, shorten};
use netland_engine::map::{MappedNetwork, Road};
use netland_engine::model::{PinAccuracy, Trust};
use netland_import::Report;

use super::output::Folder;
use crate::cli::Outcome;

const LISTED_ROADS: usize = 8;
const LISTED_CHANGES: usize = 5;
const LISTED_SUSPECTS: usize = 5;
const LINE_WIDTH: usize = 96;

/// A reader that stops early, such as `head`, is no error.
pub fn print(text: &str) -> Outcome {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

pub fn describe(
    mapped: &MappedNetwork<'_>,
    report: &Report,
    trust: Option<&Trust>,
    [reading, fitting]: [Duration; 2],
    folder: &Folder,
) -> String {
    let (graph, fit) = (&mapped.network.graph, &mapped.fitted.report);
    let mut lines = vec![format!(
        "Read {} and {} in {:.2} s.",
        counted(graph.node_count(), "node"),
        counted(
            graph.link_count(),
            if graph.directed() { "directed link" } else { "undirected link" }
        ),
        reading.as_secs_f64()
    )];
    lines.extend(report.notes.iter().map(|note| indented(note, 2)));
    let landmarks = counted(mapped.roles(), "landmark");
    lines.push(format!("Fitted {landmarks} in {:.2} s.", fitting.as_secs_f64()));
    let choice = fit.selection.iter().map(|selection| &selection.summary);
    lines.extend(
        choice
            .chain(&fit.notes)
            .chain(trust.map(|trust| &trust.summary))
            .map(|note| indented(note, 2)),
    );
    lines.push("\nLandmarks".into());
    let profiler = Profiler::new(mapped);
    for landmark in &mapped.view.landmarks {
        lines.push(format!("{:>3}  {}", landmark.index, shorten(&landmark.name, LINE_WIDTH)));
        lines.push(indented(&profiler.profile(landmark.index, 0).sentence, 5));
    }
    if let unplaced @ 1.. = mapped.view.legend.unplaced {
        lines.push(format!("     No landmark: {}.", counted(unplaced, "node")));
    }
    lines.extend(roads(mapped));
    lines.extend(changes(mapped));
    lines.extend(doubted_pins(mapped));
    lines.push(String::new());
    lines.extend(mapped.atlas.as_ref().map_or_else(
        || zoom_hint(mapped),
        |named| {
            let tree = &named.atlas.tree;
            let (regions, levels) =
                (counted(tree.region_count(), "region"), counted(tree.levels(), "level"));
            Some(format!(
                "The atlas has {regions} on {levels}; {} of them are leaves.",
                grouped(tree.leaves().count())
            ))
        },
    ));
    let files: Vec<String> = folder.file_names().collect();
    lines.push(format!("Wrote {} in {}", files.join(", "), folder.path.display()));
    lines.join("\n")
}

/// Wrapped, and with no control character of a user's left to act on the terminal.
pub fn indented(text: &str, indent: usize) -> String {
    let mut lines = vec![String::new()];
    for word in shorten(text, usize::MAX).split(' ') {
        match lines.last_mut() {
            Some(line) if indent + line.chars().count() + word.chars().count() < LINE_WIDTH => {
                *line += &format!("{word} ")
            }
            _ => lines.push(format!("{word} ")),
        }
    }
    let padded = lines.iter().map(|line| format!("{:indent$}{}", "", line.trim_end()));
    padded.collect::<Vec<_>>().join("\n")
}

fn roads(mapped: &MappedNetwork<'_>) -> Vec<String> {
    let roads = mapped.view.shown_roads();
    let name = |index: usize| mapped.view.landmarks[index].short_name(&mapped.view.landmarks, 48);
    let row = |(road, drawing): &(&Road, Drawing)| {
        let ends = match (road.source == road.target, mapped.view.directed) {
            (true, _) => format!("within {}", name(road.source)),
            (false, true) => format!("{} → {}", name(road.source), name(road.target)),
            (false, false) => format!("{} ↔ {}", name(road.source), name(road.target)),
        };
        format!("{:>12} {:>6.1}  {ends}", figure(drawing.amount), drawing.lift)
    };
    let measure = mapped.view.legend.measure.name();
    let heading = format!("\nLargest roads\n{measure:>12} {:>6}", "lift");
    let heading = (!roads.is_empty()).then_some(heading);
    heading.into_iter().chain(roads.iter().take(LISTED_ROADS).map(row)).collect()
}

fn changes(mapped: &MappedNetwork<'_>) -> Vec<String> {
    let Some(history) = &mapped.fitted.history else { return Vec::new() };
    let events = Events::new(history, mapped.roles());
    let (mut lines, count) = (Vec::new(), events.lone(history).count());
    lines
        .extend((!events.all.is_empty()).then(|| "\nMerges, splits, births and deaths".to_owned()));
    let told =
        (0..events.all.len()).map(|index| events.view(index, history, &mapped.view.landmarks));
    lines.extend(told.map(|event| indented(&event.summary, 2)));
    lines.push(format!(
        "\n{} in {}{}",
        counted(count, if events.all.is_empty() { "change" } else { "other change" }),
        counted(history.calendar.len(), "period"),
        if count > 1 { ", surest first" } else { "" }
    ));
    for change in events.lone(history).take(LISTED_CHANGES) {
        let change = explain_change(mapped, history, change);
        lines
            .push(indented(&format!("{}: from {} to {}", change.label, change.from, change.to), 2));
        lines.push(indented(&change.explanation, 5));
    }
    lines
}

fn doubted_pins(mapped: &MappedNetwork<'_>) -> Vec<String> {
    let Some(steering) = &mapped.fitted.steering else { return Vec::new() };
    let doubted = suspects(mapped, 0..LISTED_SUSPECTS);
    let pins = counted(steering.pin_count(), "pin");
    let mut lines =
        vec![format!("\n{pins}, of which the rest of the data doubts {}", grouped(doubted.total))];
    for suspect in doubted.items {
        let (likelier, percent) =
            (&mapped.view.landmarks[suspect.likelier].name, 100.0 * suspect.confidence);
        lines.push(indented(
            &format!("{}: likelier {likelier} ({percent:.0}%)", suspect.node.label),
            2,
        ));
    }
    let accuracy = steering.accuracy();
    if !accuracy.is_empty() {
        lines.push(format!(
            "\nWith each pin left out in turn\n{:>8} {:>6} {:>9}",
            "pins", "recall", "precision"
        ));
    }
    for PinAccuracy { landmark, pins, recall, precision } in accuracy {
        let (recall, precision) = (percent(recall), precision.map_or("none".into(), percent));
        let name = shorten(&mapped.view.landmarks[landmark].name, 64);
        lines.push(format!("{pins:>8} {recall:>6} {precision:>9}  {name}"));
    }
    lines
}

fn zoom_hint(mapped: &MappedNetwork<'_>) -> Option<String> {
    let gains = mapped.view.landmarks.iter().filter_map(|mark| Some((mark.zoom_gain?, mark.index)));
    let (gain, index) = gains.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 >= 1.0)?;
    let gain = rounded(gain);
    Some(format!("Landmark {index} is the most worth splitting ({gain} nats): add --zoom {index}"))
}
