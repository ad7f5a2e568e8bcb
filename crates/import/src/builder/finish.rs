//! The last step: links become a graph, and raw columns get their kinds.

use std::collections::HashMap;

use netland_network::{Network, NodeIds};

use super::{Builder, Direction};
use crate::columns;
use crate::error::{Fault, Result, quote};
use crate::options::NONE;
use crate::report::{Imported, Report, count, listing};

/// Comparing more would slow a large import for the sake of a note.
const IDS_COMPARED: usize = 20_000;

impl Builder<'_> {
    pub fn finish(mut self, network_name: &str) -> Result<Imported> {
        let nodes = self.ids.len();
        let in_network = |fault: Fault| fault.in_file(network_name);
        if nodes == 0 {
            let fault = Fault::unreadable("it holds no nodes and no links. Export it again");
            return Err(in_network(fault));
        }
        self.check_cells().map_err(in_network)?;
        self.report_mark_names();
        self.check_link_options().map_err(in_network)?;
        self.check_ids(network_name)?;
        self.note_lookalikes();
        self.note_ids_like_missing();

        let Self { options, mut report, ids, columns, links, repeated_nodes, is_update, .. } = self;
        let mirrors = links.stated() == Direction::Directed;
        let ids = NodeIds::from_texts(ids.into_texts());
        report.tally(repeated_nodes, "repeated node", |nodes| format!("Merged {nodes}."));
        let mut column_report = Report::default();
        let (graph, typed) = rayon::join(
            || links.into_graph(nodes, options, is_update, &mut report),
            || columns::settle(columns, ids.texts(), options, &mut column_report),
        );
        let (graph, (columns, label_column)) = (graph.map_err(in_network)?, typed?);
        let records = match self.statements {
            Some(all) => all.into_records(&graph, mirrors, self.continental, options, &mut report),
            None => Ok(None),
        }
        .map_err(in_network)?;
        if records.is_none() {
            (report.link_type, report.time, report.time_end) = (None, None, None);
        }
        let is_complete = nodes > 4 && graph.link_count() as f64 == graph.pair_count();
        if is_complete && report.weight.is_none() && report.header.is_some() {
            report.note("Every pair is linked. If a column tells which are ties, set `weight`.");
        }
        let isolates = (0..nodes).filter(|&node| graph.degree(node) == 0).count();
        if !self.is_update {
            report.tally(isolates, "node", |nodes| format!("Kept {nodes} with no link."));
        }
        column_report.notes.into_iter().for_each(|note| report.note(note));
        report.label = label_column.map(|column| columns[column].name.clone());
        Ok(Imported { network: Network { ids, graph, records, columns, label_column }, report })
    }

    /// Ids are exact, so `Ann` and `ann`, or `7` and `7.0`, are two nodes. That is seldom meant.
    fn note_lookalikes(&mut self) {
        let mut first_spellings = HashMap::new();
        let is_plain = |id: &str| {
            unpadded(id) == id
                && id.bytes().all(|byte| byte.is_ascii_digit() || byte.is_ascii_lowercase())
        };
        let mut pairs =
            self.ids.iter().filter(|id| !is_plain(id)).take(IDS_COMPARED).filter_map(|id| {
                let folded = crate::spelling::fold(unpadded(id.strip_suffix(".0").unwrap_or(id)));
                let plain = self.ids.find(&folded).map(|node| self.ids.get(node));
                let twin = *first_spellings.entry(folded).or_insert(plain.unwrap_or(id));
                (twin != id).then_some([twin, id])
            });
        if let Some([one, other]) = pairs.next().map(|ids| ids.map(quote)) {
            let pairs = count(1 + pairs.count(), "pair");
            self.report.note(format!(
                "Kept {pairs} of ids that look alike as separate nodes, such as {one} and {other}. \
                They differ in case, spacing, leading zeros, a final .0, or an accent's encoding."
            ));
        }
    }

    /// R and pandas write these where a link has no target.
    fn note_ids_like_missing(&mut self) {
        let is_undeclared = |id: &&str| {
            self.ids.find(id).is_some_and(|node| self.declared.get(node as usize) != Some(&true))
        };
        let spellings = ["NA", "N/A", "#N/A", "NaN", "nan", "None", "null", "NULL", "\\N"];
        let found = listing(spellings.into_iter().filter(is_undeclared));
        if !found.is_empty() {
            self.report.note(format!(
                "Read {found} as the id of a node. If it stands for no node, remove its rows."
            ));
        }
    }

    fn check_link_options(&self) -> Result<()> {
        let (options, report) = (self.options, &self.report);
        let named = [
            ("weight", &options.weight, &report.weight),
            ("link_type", &options.link_type, &report.link_type),
            ("time", &options.time, &report.time),
            ("time_end", &options.time_end, &report.time_end),
        ];
        named.into_iter().try_for_each(|named| match named {
            (option, Some(name), None) if name != NONE => Err(Fault::bad_option(format!(
                "no link has an attribute {}. Correct `{option}`, or leave it out",
                quote(name)
            ))),
            _ => Ok(()),
        })
    }
}

/// `7` for `007`.
fn unpadded(id: &str) -> &str {
    let is_number = id.bytes().all(|byte| byte.is_ascii_digit());
    if is_number { &id[id.find(|digit| digit != '0').unwrap_or(id.len().max(1) - 1)..] } else { id }
}
