//! The last step: links become a graph, and raw columns get their kinds.

use super::Builder;
use crate::import::error::{Fault, Result, quote};
use crate::import::options::NONE;
use crate::import::{Imported, Report, columns};
use crate::network::{Network, NodeIds};

impl Builder<'_> {
    pub fn finish(mut self, network_name: &str) -> Result<Imported> {
        let nodes = self.ids.len();
        let in_network = |fault: Fault| fault.in_file(network_name);
        if nodes == 0 {
            let fault = Fault::unreadable("it holds no nodes and no links. Export it again");
            return Err(in_network(fault));
        }
        self.limits.check_cells(nodes, self.columns.len()).map_err(in_network)?;
        self.check_weight_option().map_err(in_network)?;
        self.check_ids(network_name)?;

        let Self { options, mut report, ids, columns, links, repeated_nodes, .. } = self;
        let ids = NodeIds::from_texts(ids.into_texts());
        report.tally(repeated_nodes, "repeated node", |nodes| format!("Merged {nodes}."));
        let mut column_report = Report::default();
        let (graph, typed) = rayon::join(
            || links.into_graph(nodes, options, &mut report),
            || columns::settle(columns, nodes, options, &mut column_report),
        );
        let (graph, (columns, label_column)) = (graph.map_err(in_network)?, typed?);
        let isolates = (0..nodes).filter(|&node| graph.degree(node) == 0).count();
        report.tally(isolates, "node", |nodes| format!("Kept {nodes} with no link."));
        column_report.notes.into_iter().for_each(|note| report.note(note));
        report.label = label_column.map(|column| columns[column].name.clone());
        Ok(Imported { network: Network { ids, graph, columns, label_column }, report })
    }

    fn check_weight_option(&self) -> Result<()> {
        match &self.options.weight {
            Some(name) if name != NONE && self.report.weight.is_none() => {
                Err(Fault::bad_option(format!(
                    "no link has an attribute {}. Correct `weight`, or leave it out",
                    quote(name)
                )))
            }
            _ => Ok(()),
        }
    }
}
