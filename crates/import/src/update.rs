//! Reads further links and nodes as a network's own files were read.
//!
//! An update is often too small to guess from, so what was guessed for the network is given for it.

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use netland_network::{Cells, Column, Graph, MISSING, Network, NodeIds, Update, Vectors};

use super::builder::Builder;
use super::error::{Fault, ImportError, Result, quote, unless_damaged};
use super::formats;
use super::limits::Limits;
use super::options::{ImportOptions, NONE};
use super::report::{Imported, Report};
use super::revision::NODE_TABLE_OPTIONS;
use super::source::InputFile;

/// Options by name, as text.
type Options = BTreeMap<String, String>;

/// The options that say what the data means, however its file is laid out.
const MEANINGS: [&str; 6] = ["directed", "two_mode", "date_order", "decimal", "missing", "kinds"];
/// Those that an update with no links cannot meet.
const OF_LINKS: [&str; 5] = ["two_mode", "weight", "link_type", "time", "time_end"];
/// The network has settled these.
pub const SETTLED_OPTIONS: [&str; 3] = ["directed", "label", "min_weight"];

/// One of the two is there.
pub struct UpdateFiles {
    pub links: Option<InputFile>,
    pub nodes: Option<InputFile>,
}

/// The network that an update is for, and how it was read.
pub struct Precedent<'a> {
    pub network: &'a Network,
    pub report: &'a Report,
    /// Those that were given.
    pub options: &'a Options,
}

/// `given` overrides the network's options, and has none of [`SETTLED_OPTIONS`].
pub fn read_update(
    files: &UpdateFiles,
    precedent: &Precedent<'_>,
    given: &Options,
    limits: &Limits,
) -> Result<(Update, Report), ImportError> {
    let read = |mut options: Options| {
        options.retain(|name, _| match NODE_TABLE_OPTIONS.contains(&name.as_str()) {
            true => files.nodes.is_some() || precedent.options.contains_key("sheet"),
            false => files.links.is_some() || !OF_LINKS.contains(&name.as_str()),
        });
        let mut parsed = ImportOptions::default();
        options.iter().chain(given).try_for_each(|(name, value)| parsed.set(name, value))?;
        unless_damaged(|| read_under(files, precedent.network, parsed, limits))
    };
    let before = precedent.report;
    let has_same_ends = |now: &Report| {
        let ends = [&now.source, &now.target] == [&before.source, &before.target];
        files.links.is_none() || (ends && now.header == before.header)
    };
    let (update, report) = match read(precedent.marks()) {
        Ok(found) if has_same_ends(&found.1) => found,
        guessed => match (read(precedent.layout()), guessed) {
            (Ok(found), _) | (_, Ok(found)) => found,
            // The file may be of another format, or have other headings.
            (_, Err(error)) => {
                let fresh = read(precedent.meanings()).or(Err(error))?;
                precedent.check_marks(&fresh.1)?;
                fresh
            }
        },
    };
    Ok(precedent.thinned(update, report))
}

impl Precedent<'_> {
    fn meanings(&self) -> Options {
        let mut options = self.options.clone();
        options.retain(|name, _| MEANINGS.contains(&name.as_str()));
        options.insert("directed".into(), self.network.graph.directed().to_string());
        options.extend(self.report.date_order.clone().map(|order| ("date_order".into(), order)));
        options
    }

    /// Those, with the rest of what was given, and the columns of weights, types and times.
    fn marks(&self) -> Options {
        let (report, mut options) = (self.report, self.options.clone());
        options.retain(|name, _| !SETTLED_OPTIONS.contains(&name.as_str()));
        options.extend(self.meanings());
        let has_types = self.network.records.as_ref().is_some_and(|all| !all.types.is_empty());
        let none = |is_absent: bool| is_absent.then(|| NONE.to_owned());
        let named = [
            ("weight", report.weight.clone().or(none(report.source.is_some()))),
            ("link_type", report.link_type.clone().filter(|_| has_types).or(none(!has_types))),
            ("time", report.time.clone().or(none(report.time_end.is_none()))),
            ("time_end", report.time_end.clone()),
        ];
        options.extend(named.into_iter().filter_map(|(name, value)| Some((name.into(), value?))));
        options
    }

    /// Those, and the columns of the links' ends.
    fn layout(&self) -> Options {
        let (report, mut options) = (self.report, self.marks());
        let is_one_mode = self.network.column("mode").is_none();
        let guessed = [
            ("source", report.source.clone()),
            ("target", report.target.clone()),
            ("header", report.header.map(|header| header.to_string())),
            ("two_mode", report.header.filter(|_| is_one_mode).map(|_| "false".into())),
        ];
        for (name, value) in guessed.into_iter().filter_map(|(name, value)| Some((name, value?))) {
            options.entry(name.into()).or_insert(value);
        }
        options
    }

    /// Refuses an update that would lose the links' weights or types, or bring the first weights.
    fn check_marks(&self, now: &Report) -> Result<()> {
        let before = self.report;
        let lacking = |what: &str, option: &str, column: &str| {
            format!(
                "the network's links have {what}, from {}, and the update's have none. Add that column, or name another in `{option}`",
                quote(column)
            )
        };
        Err(Fault::bad_option(match (&before.weight, &now.weight, &before.link_type) {
            (Some(column), None, _) => lacking("weights", "weight", column),
            (None, Some(column), _) => format!(
                "the network's links have no weights, and the update's have {}. Set `weight` to none",
                quote(column)
            ),
            (.., Some(column)) if now.link_type.is_none() => lacking("types", "link_type", column),
            _ => return Ok(()),
        }))
    }

    /// Without the new pairs that are below `min_weight`. One that is linked already gains any weight.
    fn thinned(&self, mut update: Update, mut report: Report) -> (Update, Report) {
        let least = self.options.get("min_weight").and_then(|least| least.trim().parse().ok());
        let Some(least): Option<f64> = least else { return (update, report) };
        let (known, sent) = (self.network, &mut update.network);
        let number = |end: u32| known.ids.find(sent.ids.get(end as usize));
        let kept = sent.graph.links().filter(|link| {
            let ends = number(link.source).zip(number(link.target));
            link.weight >= least || ends.is_some_and(|(from, to)| known.graph.has_link(from, to))
        });
        let graph = Graph::from_merged_links(sent.node_count(), sent.graph.directed(), kept);
        report.tally(sent.graph.link_count() - graph.link_count(), "link", |links| {
            format!("Dropped {links} of weight below {least}.")
        });
        sent.records = sent.records.as_ref().map(|records| records.within(&graph));
        sent.graph = graph;
        (update, report)
    }
}

fn read_under(
    files: &UpdateFiles,
    known: &Network,
    mut options: ImportOptions,
    limits: &Limits,
) -> Result<(Update, Report)> {
    options.kinds.extend(known.columns.iter().map(|column| (column.name.clone(), column.kind())));
    (options.label, options.more_columns_follow) = (None, true);
    let unpack = |file: &Option<InputFile>| file.as_ref().map(|it| it.unpack(limits)).transpose();
    let (links, nodes) = (unpack(&files.links)?, unpack(&files.nodes)?);
    let builder = Builder::reading(
        || Builder::new(&options, limits, &[links.as_ref(), nodes.as_ref()]).for_update(),
        |builder| match (&links, &nodes) {
            (Some(links), nodes) => formats::read(links, nodes.as_ref(), builder),
            (None, Some(nodes)) => formats::read_node_table(nodes, builder),
            (None, None) => Err(Fault::bad_option("an update needs links or nodes")),
        },
    )?;
    let ((table_nodes, headings), byte_limit) = (builder.table(), builder.byte_limit);
    let name = links.as_ref().or(nodes.as_ref()).map_or("update", |source| &source.name);
    let Imported { mut network, report } = builder.finish(name)?;

    for column in &mut network.columns {
        let spelt_otherwise =
            || known.columns.iter().find(|it| it.name.eq_ignore_ascii_case(&column.name));
        if let Some(own) = known.column(&column.name).or_else(spelt_otherwise) {
            column.name.clone_from(&own.name);
        }
    }
    // A column with no value at all was dropped, though it may be there to clear a cell.
    let emptied = headings.iter().filter(|name| network.column(name).is_none());
    let emptied = emptied.filter_map(|name| Some(blank(known.column(name)?, network.node_count())));
    network.columns.extend(emptied.collect::<Vec<_>>());
    if options.two_mode == Some(true) {
        name_modes_alike(known, &mut network);
    }
    let has_row = |&node: &usize| {
        node < table_nodes || network.columns.iter().any(|column| !column.is_blank(node))
    };
    let described = (0..network.node_count()).filter(has_row).map(|node| node as u32).collect();

    let is_new = |id: &&str| known.ids.find(id).is_none();
    let nodes = known.node_count() + network.ids.texts().iter().filter(is_new).count();
    limits.check_nodes(nodes)?;
    limits.check_links(known.graph.link_count() + network.graph.link_count())?;
    let added = network.columns.iter().filter(|it| known.column(&it.name).is_none()).count();
    limits.check_columns(known.columns.len() + added)?;
    let room = byte_limit.saturating_add(known.heap_bytes() as u64);
    limits.check_cells(nodes.saturating_mul(known.columns.len() + added), room)?;
    Ok((Update { network, described }, report))
}

fn blank(like: &Column, nodes: usize) -> Column {
    let vocabulary = Default::default();
    let cells = match &like.cells {
        Cells::Binary(_) => Cells::Binary(vec![None; nodes]),
        Cells::Categorical { .. } => Cells::Categorical { vocabulary, codes: vec![MISSING; nodes] },
        Cells::MultiValued { .. } => {
            Cells::MultiValued { vocabulary, offsets: vec![0; nodes + 1], codes: Vec::new() }
        }
        &Cells::Numeric { unit, .. } => Cells::Numeric { numbers: vec![f64::NAN; nodes], unit },
        Cells::Text(_) => Cells::Text(std::iter::repeat_n("", nodes).collect()),
        Cells::Vector(vectors) => {
            Cells::Vector(Vectors::from_cells(vectors.length(), std::iter::repeat_n(None, nodes)))
        }
    };
    Column { name: like.name.clone(), cells }
}

/// Of two kinds of node, the one that a node table describes has ids that do not begin with its kind.
/// The update's ids do as the network's, whichever of the two came with a table.
fn name_modes_alike(known: &Network, sent: &mut Network) {
    let Some(modes) = sent.column("mode") else { return };
    let mut is_marked = BTreeMap::new();
    let id = |(node, id): (usize, &str)| {
        let Some(mark) = modes.value(node).map(|mode| format!("{mode} ")) else { return id.into() };
        let bare = id.strip_prefix(&mark).unwrap_or(id);
        let any_is_marked = || known.ids.texts().iter().any(|id| id.starts_with(&mark));
        match *is_marked.entry(mark.clone()).or_insert_with(any_is_marked) {
            true => mark + bare,
            false => bare.to_owned(),
        }
    };
    let ids: Vec<String> = sent.ids.texts().iter().enumerate().map(id).collect();
    if ids.iter().collect::<foldhash::HashSet<_>>().len() == ids.len() {
        sent.ids = NodeIds::from_texts(ids.into_iter().collect());
    }
}
