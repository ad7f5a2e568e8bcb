//! One file for each format, and the choice among them.

mod adjacency_list;
mod archive;
mod declared;
mod delimited;
mod detect;
mod dialect;
mod dl;
mod dot;
mod gexf;
mod gexf_times;
mod gml;
mod graphml;
mod json;
mod matrix_market;
mod numbered;
mod pajek;
mod parquet;
mod parts;
mod tree;
mod workbook;
mod xml;

use super::builder::{Builder, Direction};
use super::choices::{Format, Role};
use super::error::{Fault, Result, quote};
use super::source::Source;
use super::table::{Table, are_two_parts};
use parts::{Content, Part};

/// Reads the node table first, so that the nodes are in its order.
pub fn read(network: &Source, nodes: Option<&Source>, builder: &mut Builder) -> Result<()> {
    let (is_separate, options) = (nodes.is_some(), builder.options);
    let (mut links, packed_nodes) = parts::of_network(network, !is_separate, builder)
        .map_err(|fault| fault.in_file(&network.name))?;
    let mut nodes = nodes.map(|file| parts::of_nodes(file, builder)).transpose()?.or(packed_nodes);
    let open = |part: &Part, builder: &Builder| {
        part.is_table().then(|| part.table(Role::Links, builder)).transpose()
    };
    let holds_links = |table: Table| table.cannot_hold_nodes(options);
    let mut link_table = open(&links, builder)?;
    if let Some(other) = nodes.as_mut().filter(|_| is_separate)
        && link_table.as_ref().is_some_and(|table| table.may_hold_nodes(options))
        && other.table(Role::Links, builder).map_or(!other.is_table(), holds_links)
    {
        std::mem::swap(&mut links, other);
        let (of_links, of_nodes) = (&links.name, &other.name);
        builder.report.note(format!(
            "Read the links from {of_links} and the nodes from {of_nodes}, as their content shows."
        ));
        builder.report.were_swapped = true;
        link_table = open(&links, builder)?;
    }
    let own_nodes = link_table.as_ref().is_some_and(Table::holds_nodes_and_links).then_some(&links);
    if let Some(nodes) = nodes.as_ref().or(own_nodes) {
        nodes.table(Role::Nodes, builder)?.read_nodes(builder)?;
    }
    let mut format = links.format();
    if let Some(table) = link_table {
        if table.read_links(builder)? && format == Format::Csv {
            format = Format::Matrix;
        }
    } else if let Content::File(source, _) = &links.content {
        read_graph(source, format, builder).map_err(|fault| fault.in_file(&links.name))?;
    }
    if let (Some(source), Some(target)) = (&builder.report.source, &builder.report.target)
        && are_two_parts(source, target)
    {
        let reason = format!("{} and {} are different parts", quote(source), quote(target));
        builder.infer_direction(Direction::Directed, reason);
    }
    builder.report.format = format.name().into();
    for part in nodes.iter().chain([&links]) {
        if let Content::File(source, _) = &part.content {
            source.encoding_note().into_iter().for_each(|note| builder.report.note(note));
        }
    }
    check_options_applied(builder).map_err(|fault| fault.in_file(&links.name))
}

/// Reads a node table that comes without links.
pub fn read_node_table(source: &Source, builder: &mut Builder) -> Result<()> {
    let part = parts::of_nodes(source, builder)?;
    part.table(Role::Nodes, builder)?.read_nodes(builder)?;
    source.encoding_note().into_iter().for_each(|note| builder.report.note(note));
    Ok(())
}

/// For a format that is no table.
fn read_graph(source: &Source, format: Format, builder: &mut Builder) -> Result<()> {
    match format {
        Format::GraphMl => graphml::read(source, builder),
        Format::Gexf => gexf::read(source, builder),
        Format::Gml => gml::read(source, builder),
        Format::Pajek => pajek::read(source, builder),
        Format::MatrixMarket => matrix_market::read(source, builder),
        Format::Dot => dot::read(source, builder),
        Format::Dl => dl::read(source, builder),
        Format::Json => json::read(source, builder),
        _ => adjacency_list::read(source, format, builder),
    }
}

/// An option that names a column must not pass unheeded.
fn check_options_applied(builder: &Builder) -> Result<()> {
    let (options, report) = (builder.options, &builder.report);
    let has_end_columns = !options.source_columns.is_empty() || !options.target_columns.is_empty();
    let unheeded = if options.id.is_some() && report.id.is_none() {
        "`id` applies to a node table"
    } else if report.source.is_none() && (options.source.is_some() || options.target.is_some()) {
        "`source` and `target` apply to an edge table"
    } else if report.header.is_none() && options.two_mode.or(options.skip_incomplete).is_some() {
        "`two_mode` and `skip_incomplete` apply to an edge table"
    } else if report.header.is_none() && has_end_columns {
        "`source_columns` and `target_columns` apply to an edge table"
    } else {
        return Ok(());
    };
    Err(Fault::bad_option(format!("{unheeded}, and there is none. Leave that out")))
}
