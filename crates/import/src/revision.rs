//! Changes the columns of a network that was read earlier, with no need of its files.

use netland_network::{Cells, Column, Graph, MISSING, Network, Texts, Value};

use super::builder::{Builder, JoinedTable};
use super::columns::{self, RawColumn, list_cell};
use super::error::{ImportError, Result, quote, unless_damaged};
use super::formats;
use super::limits::Limits;
use super::options::{ImportOptions, NONE};
use super::report::{Imported, Report};
use super::source::InputFile;

/// The options that concern one table of nodes.
pub const NODE_TABLE_OPTIONS: [&str; 4] = ["id", "nodes_header", "nodes_skip_rows", "nodes_sheet"];
/// Those that say how any table is written.
pub const TEXT_OPTIONS: [&str; 5] = ["delimiter", "encoding", "decimal", "date_order", "missing"];

/// The same links, with other kinds, another label, or the columns of a node table. A column of that
/// table takes the place of one with its name.
pub fn revise(
    (network, report): (&Network, &Report),
    nodes: Option<&InputFile>,
    options: &ImportOptions,
    limits: &Limits,
) -> Result<Imported, ImportError> {
    unless_damaged(|| {
        let table = match nodes {
            Some(file) => read_table(network, file, options, limits)?,
            None => JoinedTable {
                ids: network.ids.clone(),
                columns: Vec::new(),
                report: Report::default(),
            },
        };
        let mut report = Report { id: table.report.id.or(report.id.clone()), ..report.clone() };
        table.report.notes.into_iter().for_each(|note| report.note(note));

        let count = table.ids.texts().len();
        let (columns, label_column) =
            settle(network, table.columns, table.ids.texts(), options, &mut report)?;
        report.label = label_column.map(|column| columns[column].name.clone());
        let graph = match &network.graph {
            graph if graph.node_count() == count => graph.clone(),
            graph => Graph::from_links(count, graph.directed(), graph.links().collect()),
        };
        let records = network.records.clone();
        let network = Network { ids: table.ids, graph, records, columns, label_column };
        Ok(Imported { network, report })
    })
}

fn read_table(
    network: &Network,
    file: &InputFile,
    options: &ImportOptions,
    limits: &Limits,
) -> Result<JoinedTable> {
    let source = file.unpack(limits)?;
    let builder = Builder::reading(
        || Builder::new(options, limits, &[Some(&source)]).beside(network),
        |it| formats::read_node_table(&source, it).and_then(|()| it.mention(&network.ids)),
    )?;
    let (byte_limit, table) = (builder.byte_limit, builder.join(&network.ids)?);
    let columns = network.columns.len() + table.columns.len();
    limits.check_columns(columns)?;
    limits.check_cells(table.ids.texts().len().saturating_mul(columns), byte_limit)?;
    Ok(table)
}

/// Types the `added` columns and those whose kind changes, and sets them among the others.
fn settle(
    network: &Network,
    mut added: Vec<RawColumn>,
    ids: &Texts,
    options: &ImportOptions,
    report: &mut Report,
) -> Result<(Vec<Column>, Option<usize>)> {
    let of_table: Vec<String> = added.iter().map(|column| column.name.clone()).collect();
    let stored = network.columns.iter().map(|column| column.name.clone());
    let names: Vec<String> = of_table.iter().cloned().chain(stored).collect();
    let mut kinds = Vec::new();
    for (place, kind) in columns::given_kinds(&names, options)? {
        let name = &names[place];
        if let Some(column) = place.checked_sub(of_table.len()).map(|at| &network.columns[at]) {
            if column.kind() == kind || added.iter().any(|raw| raw.name == column.name) {
                continue;
            }
            added.push(as_raw(column, network.node_count()));
            report.note(format!("Changed the kind of {}, from its stored values.", quote(name)));
        }
        kinds.push((names[place].clone(), kind));
    }
    let for_added = ImportOptions { kinds, label: None, ..options.clone() };
    let (typed, guessed) = columns::settle(added, ids, &for_added, report)?;

    let label = match (options.label.as_deref(), network.label_column) {
        (Some(NONE), _) => None,
        (Some(name), _) => Some(names[columns::find(&names, "label", name)?].clone()),
        (None, Some(earlier)) => Some(network.columns[earlier].name.clone()),
        (None, None) => guessed.map(|column| typed[column].name.clone()),
    };
    let mut columns: Vec<_> =
        network.columns.iter().map(|column| padded(column, ids.len())).collect();
    for column in typed {
        match columns.iter_mut().find(|earlier| earlier.name == column.name) {
            Some(earlier) => {
                if of_table.contains(&column.name) {
                    report.note(format!("The node table replaced {}.", quote(&column.name)));
                }
                *earlier = column;
            }
            None => columns.push(column),
        }
    }
    let label_column = columns.iter().position(|column| Some(&column.name) == label.as_ref());
    Ok((columns, label_column))
}

fn as_raw(column: &Column, nodes: usize) -> RawColumn {
    let cell = |node| match column.value(node) {
        Some(Value::List(items)) => list_cell(items),
        other => other.map(|value| value.to_string()).unwrap_or_default(),
    };
    RawColumn::from_cells(&column.name, (0..nodes).map(cell))
}

/// With blanks for the nodes that are new.
fn padded(column: &Column, nodes: usize) -> Column {
    let mut column = column.clone();
    match &mut column.cells {
        Cells::Binary(flags) => flags.resize(nodes, None),
        Cells::Categorical { codes, .. } => codes.resize(nodes, MISSING),
        Cells::MultiValued { offsets, codes, .. } => offsets.resize(nodes + 1, codes.len() as u64),
        Cells::Numeric { numbers, .. } => numbers.resize(nodes, f64::NAN),
        Cells::Text(texts) => (texts.len()..nodes).for_each(|_| texts.push("")),
        Cells::Vector(vectors) => (vectors.node_count()..nodes).for_each(|_| vectors.push(None)),
    }
    column
}
