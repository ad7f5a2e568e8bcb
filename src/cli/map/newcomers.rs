//! `--locate`: a table of new nodes, to place on the map.

use std::error::Error;
use std::io::{self, Write};
use std::path::Path;

use netland_engine::map::MappedNetwork;
use netland_engine::map::answers::locate;
use netland_engine::model::NewLink;
use netland_engine::wording::{counted, listed, quoted};
use netland_import::{ImportOptions, InputFile, Limits, Report, revise};
use netland_network::{Column, ColumnKind, Graph, Network, NodeIds, Value};

use crate::export::defused;

pub const FILE: &str = "newcomers.csv";
/// The columns that list whom a new node links to, and who links to it.
const SIDES: [&str; 2] = ["links", "incoming"];
const SIMILAR: usize = 5;

pub struct Newcomers {
    ids: NodeIds,
    columns: Vec<Column>,
    links: Vec<Vec<NewLink>>,
    /// What was guessed in reading them.
    notes: Vec<String>,
}

impl Newcomers {
    /// Each column is read as the network's column of its name was.
    pub fn read(path: &Path, network: &Network) -> Result<Self, Box<dyn Error>> {
        let (file, graph) = (
            InputFile::on_disk(path.display().to_string(), path),
            Graph::from_links(0, false, Vec::new()),
        );
        let empty = Network {
            ids: NodeIds::default(),
            graph,
            records: None,
            columns: Vec::new(),
            label_column: None,
        };
        let read = |options| {
            revise((&empty, &Report::default()), Some(&file), options, &Limits::default())
        };
        let (guessing, mut told) = (ImportOptions::default(), ImportOptions::default());
        let kind = |column: Column| {
            let lists = SIDES.contains(&column.name.as_str()).then_some(ColumnKind::MultiValued);
            let kind = network.column(&column.name).map(Column::kind).or(lists)?;
            Some((column.name, serde_json::json!(kind)))
        };
        let kinds: serde_json::Map<_, _> =
            read(&guessing)?.network.columns.into_iter().filter_map(kind).collect();
        if kinds.is_empty() {
            let known = listed(
                network
                    .columns
                    .iter()
                    .take(10)
                    .map(|column| column.name.as_str())
                    .chain(SIDES)
                    .map(quoted),
            );
            return Err(format!(
                "{} has no column to place a node by. Head its columns `id` and any of {known}.",
                path.display()
            )
            .into());
        }
        told.set("kinds", &serde_json::to_string(&kinds)?)?;
        let table = read(&told)?;
        let Network { ids, mut columns, .. } = table.network;
        let mut links = vec![Vec::new(); ids.texts().len()];
        let is_side = |column: &mut Column| {
            SIDES.contains(&column.name.as_str()) && network.column(&column.name).is_none()
        };
        for side in columns.extract_if(.., is_side) {
            let is_incoming = side.name == SIDES[1] && network.graph.directed();
            for (row, links) in links.iter_mut().enumerate() {
                let Some(Value::List(others)) = side.value(row) else { continue };
                for id in others {
                    let node = network.ids.find(&id).ok_or_else(|| {
                        format!("In {}, {:?} links with {id:?}, which is not a node of the network. Leave out links between new nodes, and put | between ids.", path.display(), ids.get(row))
                    })?;
                    links.push(NewLink {
                        node: node as u32,
                        is_incoming,
                        link_type: None,
                        weight: None,
                    });
                }
            }
        }
        // That none has a link yet is no news.
        let notes = table
            .report
            .notes
            .into_iter()
            .filter(|note| !note.ends_with("with no link."))
            .collect();
        Ok(Self { ids, columns, links, notes })
    }

    /// Gives some lines for the summary.
    pub fn write(
        &self,
        mapped: &MappedNetwork<'_>,
        out: &mut dyn Write,
    ) -> io::Result<Vec<String>> {
        let located = locate(mapped, &self.columns, &self.links, SIMILAR);
        let mut file = csv::Writer::from_writer(out);
        file.write_record([
            "id",
            "landmark",
            "landmark_name",
            "confidence",
            "reason",
            "similar",
            "notes",
        ])?;
        for (id, node) in self.ids.texts().iter().zip(&located) {
            let landmark = node.location.landmark;
            let similar: Vec<&str> =
                node.similar.iter().map(|other| other.node.id.as_str()).collect();
            let cells = [
                id,
                &landmark.map(|index| index.to_string()).unwrap_or_default(),
                landmark.map_or("", |index| &mapped.view.landmarks[index].name),
                &node.confidence.map(|sure| format!("{sure:.3}")).unwrap_or_default(),
                node.reasons
                    .iter()
                    .find(|reason| reason.nats > 0.0)
                    .map_or("", |reason| &reason.text),
                &similar.join("|"),
                &node.notes.join(" "),
            ];
            file.write_record(cells.map(|cell| defused(cell).into_owned()))?;
        }
        file.flush()?;
        let placed = located.iter().filter(|node| node.location.landmark.is_some()).count();
        let mut lines = vec![format!("Placed {placed} of {}.", counted(located.len(), "new node"))];
        lines.extend(self.notes.iter().map(|note| format!("  {note}")));
        if let noted @ 1.. = located.iter().filter(|node| !node.notes.is_empty()).count() {
            lines.push(format!("  For {noted}, `notes` in {FILE} says what could not be used."));
        }
        Ok(lines)
    }
}
