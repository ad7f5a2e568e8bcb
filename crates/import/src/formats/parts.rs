//! Finds the links and the nodes among the sheets of a workbook or the files of a zip.

use std::rc::Rc;

use super::detect::{Kind, detect};
use super::workbook::Sheet;
use super::{archive, dialect, json, parquet, workbook};
use crate::ambiguity::Reading;
use crate::builder::{Builder, Direction};
use crate::choices::{Format, Role};
use crate::columns::{mentions, words};
use crate::error::{Fault, Result, quote};
use crate::options::NONE;
use crate::report::listing;
use crate::source::{InputFile, Source};
use crate::table::{Style, Table};

const LINK_TITLES: &str = "edges edge edgelist links link ties relationships relations rels arcs \
    adjacency matrix out kanten";
const NODE_TITLES: &str = "nodes node nodelist vertices vertex attributes knoten people persons";

/// A file or a sheet.
#[derive(Clone)]
pub struct Part {
    /// What messages call it.
    pub name: String,
    /// What `sheet` and `nodes_sheet` call it.
    title: String,
    pub content: Content,
}

#[derive(Clone)]
pub enum Content {
    File(Source, Format),
    Sheet(Rc<Sheet>),
}

impl Part {
    pub fn format(&self) -> Format {
        match self.content {
            Content::File(_, format) => format,
            Content::Sheet(_) => Format::Workbook,
        }
    }

    pub fn is_table(&self) -> bool {
        matches!(self.format(), Format::Csv | Format::Matrix | Format::Workbook | Format::Parquet)
    }

    pub fn table(&self, role: Role, builder: &Builder) -> Result<Table> {
        let (options, limits) = (builder.options, builder.limits);
        let skip_rows = options.start_of(role).skip_rows;
        let open = || match &self.content {
            Content::Sheet(sheet) => match sheet.as_unsplit_text() {
                Some(text) => {
                    let source = &InputFile::in_memory(&self.name, text).unpack(limits)?;
                    dialect::Sample { source, options, limits, skip_rows }.table(role)
                }
                None => Table::new(&self.name, sheet.rows(), Style::Sheet, skip_rows),
            },
            Content::File(source, Format::Json) => json::table(source, role, builder),
            Content::File(source, Format::Parquet) => {
                Table::new(&self.name, parquet::rows(source, limits)?, Style::Schema, None)
            }
            Content::File(source, _) if self.is_table() => {
                dialect::Sample { source, options, limits, skip_rows }.table(role)
            }
            Content::File(_, format) => Err(Fault::unreadable(format!(
                "the nodes must be a table, and this is {}. Upload it alone, as the network",
                format.name()
            ))),
        };
        open().map_err(|fault| fault.in_file(&self.name))
    }

    /// How strongly its name and its header say that it has this role. 0 is for any table at all.
    fn claim(&self, role: Role, builder: &Builder) -> Option<u8> {
        let file_name = self.title.rsplit('/').next().unwrap_or_default();
        let is_titled = |list| mentions(file_name, list);
        let titled = match (is_titled(LINK_TITLES), is_titled(NODE_TITLES)) {
            (_, true) => Some(Role::Nodes),
            (true, _) => Some(Role::Links),
            _ => None,
        };
        let (evident, has_columns) = match self.table(titled.unwrap_or(role), builder) {
            Ok(table) => (table.evident_role(builder.options), table.has_columns()),
            Err(_) if !self.is_table() => (Some(Role::Links), false),
            // If its name gets it chosen, reading it reports the fault.
            Err(_) => (None, false),
        };
        // An edge table may well have a column of ids, so its name outweighs that.
        let evident = evident.filter(|&found| found == Role::Links || titled != Some(Role::Links));
        match evident.or(titled) {
            Some(found) if found == role => {
                // `Vertices` outweighs NodeXL's `Group Vertices`.
                let is_exact =
                    matches!(self.content, Content::Sheet(_)) && words(file_name).len() == 1;
                let by_title = u8::from(titled == Some(role)) * (2 + 2 * u8::from(is_exact));
                Some(u8::from(evident.is_some()) + by_title)
            }
            Some(_) => None,
            None => has_columns.then_some(0),
        }
    }
}

/// The part that holds the links and, if `wants_nodes`, any that holds the nodes.
pub fn of_network(
    source: &Source,
    wants_nodes: bool,
    builder: &mut Builder,
) -> Result<(Part, Option<Part>)> {
    let mut parts = parts(source, builder.options.format, builder)?;
    let is_choice = parts.len() > 1;
    let nodes_sheet = builder.options.nodes_sheet.as_deref().filter(|_| wants_nodes);
    let named_nodes = nodes_sheet
        .filter(|&title| title != NONE)
        .map(|title| take_named(&mut parts, "nodes_sheet", title))
        .transpose()?;
    let links = take_required(&mut parts, Role::Links, builder)?;
    let nodes = match nodes_sheet {
        None if wants_nodes => take_likeliest(&mut parts, Role::Nodes, builder)?,
        _ => named_nodes,
    };
    if is_choice {
        let of_nodes =
            nodes.iter().map(|nodes| format!(" and the nodes from {}", quote(&nodes.title)));
        builder.report.note(format!(
            "Read the links from {}{}.",
            quote(&links.title),
            of_nodes.collect::<String>()
        ));
    }
    let says_directed = |part: &Part| matches!(&part.content, Content::Sheet(sheet) if sheet.has_pair(["Graph Type", "Directed"]));
    // NodeXL states it among its metrics.
    if parts.iter().any(says_directed) {
        builder.set_default_direction(Direction::Directed);
    }
    if !parts.is_empty() {
        builder
            .report
            .note(format!("Ignored {}. Set `sheet` or `nodes_sheet` to read one.", titles(&parts)));
    }
    Ok((links, nodes))
}

pub fn of_nodes(source: &Source, builder: &mut Builder) -> Result<Part> {
    let mut parts = parts(source, None, builder)?;
    let nodes = take_required(&mut parts, Role::Nodes, builder)?;
    if !parts.is_empty() {
        builder.report.note(format!("Read the nodes from {}.", nodes.name));
    }
    Ok(nodes)
}

fn parts(source: &Source, format: Option<Format>, builder: &mut Builder) -> Result<Vec<Part>> {
    let kind = detect(source, format, builder)?;
    if kind != Kind::Archive {
        return parts_of_file(source, source.name.clone(), kind, builder);
    }
    let (mut parts, mut first_fault) = (Vec::new(), None);
    for (title, member) in archive::members(source)? {
        let found = detect(&member, format, builder)
            .and_then(|kind| parts_of_file(&member, title.clone(), kind, builder));
        match found.map_err(|fault| fault.in_file(&member.name)) {
            Ok(found) => parts.extend(found),
            Err(fault) if fault.is_of_the_disk() => return Err(fault),
            Err(fault) => {
                builder.report.note(format!("Ignored {fault}"));
                first_fault.get_or_insert(fault);
            }
        }
    }
    first_fault.filter(|_| parts.is_empty()).map_or(Ok(parts), Err)
}

fn parts_of_file(
    source: &Source,
    title: String,
    kind: Kind,
    builder: &Builder,
) -> Result<Vec<Part>> {
    match kind {
        Kind::Archive => Err(Fault::unreadable("a zip within a zip is not read. Unpack it first")),
        Kind::File(Format::Workbook) => {
            let part = |(title, sheet): (String, Sheet)| Part {
                name: format!("{}, sheet {}", source.name, quote(&title)),
                title,
                content: Content::Sheet(Rc::new(sheet)),
            };
            Ok(workbook::sheets(source, builder)?.into_iter().map(part).collect())
        }
        Kind::File(format) => Ok(vec![Part {
            name: source.name.clone(),
            title,
            content: Content::File(source.clone(), format),
        }]),
    }
}

fn titles<'a>(parts: impl IntoIterator<Item = &'a Part>) -> String {
    listing(parts.into_iter().map(|part| &part.title))
}

fn option_for(role: Role) -> &'static str {
    if role == Role::Links { "sheet" } else { "nodes_sheet" }
}

fn reading(part: &Part, role: Role) -> Reading {
    let what = if role == Role::Links { "links" } else { "nodes" };
    Reading::new(
        format!("The {what} are in {}", quote(&part.title)),
        option_for(role),
        part.title.trim(),
    )
}

fn take_required(parts: &mut Vec<Part>, role: Role, builder: &Builder) -> Result<Part> {
    let wanted =
        if role == Role::Links { &builder.options.sheet } else { &builder.options.nodes_sheet };
    match (wanted, parts.len()) {
        (_, 0) => Err(Fault::unreadable("it holds no table and no network. Export it again")),
        (Some(title), _) => take_named(parts, option_for(role), title),
        (None, 1) => Ok(parts.remove(0)),
        (None, _) => take_likeliest(parts, role, builder)?.ok_or_else(|| {
            Fault::unreadable(format!(
                "none of {} looks like a table of {}. Set `{}` to the one that is",
                titles(&*parts),
                if role == Role::Links { "links" } else { "nodes" },
                option_for(role),
            ))
            .offering(parts.iter().map(|part| reading(part, role)))
        }),
    }
}

fn take_named(parts: &mut Vec<Part>, option: &str, wanted: &str) -> Result<Part> {
    let is_wanted = |part: &Part| {
        let file_name = part.title.rsplit('/').next().unwrap_or_default();
        [part.title.trim(), file_name]
            .iter()
            .any(|title| title.to_lowercase() == wanted.to_lowercase())
    };
    let index = parts.iter().position(is_wanted).ok_or_else(|| {
        Fault::bad_option(format!(
            "`{option}` names {}, which is not in it. Use one of {}",
            quote(wanted),
            titles(&*parts)
        ))
    })?;
    Ok(parts.remove(index))
}

/// A tie is refused, since either choice would lose data with little sign of it.
fn take_likeliest(parts: &mut Vec<Part>, role: Role, builder: &Builder) -> Result<Option<Part>> {
    let least = u8::from(role == Role::Nodes);
    let claim = |part: &Part| part.claim(role, builder).filter(|&claim| claim >= least);
    let claims: Vec<Option<u8>> = parts.iter().map(claim).collect();
    let strongest = claims.iter().copied().max().flatten();
    let tied: Vec<usize> = (0..parts.len())
        .filter(|&index| strongest.is_some() && claims[index] == strongest)
        .collect();
    match tied[..] {
        [] => Ok(None),
        [only] => Ok(Some(parts.remove(only))),
        _ => Err(Fault::unreadable(format!(
            "any of {} could hold the {}. Set `{}` to one of them",
            titles(tied.iter().map(|&index| &parts[index])),
            if role == Role::Links { "links" } else { "nodes" },
            option_for(role),
        ))
        .offering(tied.iter().map(|&index| reading(&parts[index], role)))),
    }
}
