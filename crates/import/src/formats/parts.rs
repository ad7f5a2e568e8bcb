//! Finds the links and the nodes among the sheets of a workbook or the files of a zip.

use std::rc::Rc;

use super::detect::detect;
use super::dialect::Sample;
use super::workbook::Sheet;
use super::{archive, json, parquet, workbook};
use crate::ambiguity::Reading;
use crate::builder::{Builder, Direction};
use crate::choices::{Format, Role};
use crate::columns::{mentions, words};
use crate::error::{Fault, Result, quote};
use crate::options::NONE;
use crate::report::listing;
use crate::source::Source;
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

    fn file_name(&self) -> &str {
        self.title.rsplit('/').next().unwrap_or_default()
    }

    pub fn is_table(&self) -> bool {
        matches!(self.format(), Format::Csv | Format::Matrix | Format::Workbook | Format::Parquet)
    }

    pub fn table(&self, role: Role, builder: &Builder) -> Result<Table> {
        let Builder { options, limits, .. } = *builder;
        let open = || match &self.content {
            Content::Sheet(it) => {
                Table::new(&self.name, it.clone().rows(), Style::Sheet, options.rows_above(role))
            }
            Content::File(source, Format::Json) => json::table(source, role, builder),
            Content::File(source, Format::Parquet) => {
                Table::new(&self.name, parquet::rows(source, limits)?, Style::Schema, None)
            }
            Content::File(source, _) if self.is_table() => {
                Sample { source, role, options, limits }.table()
            }
            Content::File(_, format) => Err(Fault::unreadable(format!(
                "the nodes must be a table, and this is {}. Upload it alone, as the network",
                format.name()
            ))),
        };
        open().map_err(|fault| fault.in_file(&self.name))
    }

    /// What says that it has this role, the strongest first: all of its name, a word of that, and
    /// its header. `None` if it cannot have the role.
    fn claim(&self, role: Role, builder: &Builder) -> Option<[bool; 3]> {
        let file_name = self.file_name();
        let is_titled = |role: &Role| mentions(file_name, role.pick(LINK_TITLES, NODE_TITLES));
        let titled = [Role::Nodes, Role::Links].into_iter().find(is_titled);
        let (evident, has_columns) = match self.table(titled.unwrap_or(role), builder) {
            Ok(table) => (table.evident_role(builder.options), table.has_columns()),
            Err(_) if !self.is_table() => (Some(Role::Links), false),
            // If its name gets it chosen, reading it reports the fault.
            Err(_) => (None, false),
        };
        // An edge table may well have a column of ids, so its name outweighs that.
        let evident = evident.filter(|&found| found == Role::Links || titled != Some(Role::Links));
        let fits = evident.or(titled).map_or(has_columns && role == Role::Links, |it| it == role);
        // `Vertices` outweighs NodeXL's `Group Vertices`.
        let is_word = matches!(self.content, Content::Sheet(_)) && words(file_name).len() == 1;
        fits.then_some([titled == Some(role) && is_word, titled == Some(role), evident.is_some()])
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
    let named_nodes =
        builder.options.nodes_sheet.as_deref().filter(|&it| wants_nodes && it != NONE);
    let mut nodes = named_nodes.map(|it| take_named(&mut parts, Role::Nodes, it)).transpose()?;
    let links = take_required(&mut parts, Role::Links, builder)?;
    if wants_nodes && builder.options.nodes_sheet.is_none() {
        nodes = take_likeliest(&mut parts, Role::Nodes, builder)?;
    }
    if is_choice {
        let of_nodes = nodes.as_ref().map(|it| format!(" and the nodes from {}", quote(&it.title)));
        let (of_links, of_nodes) = (quote(&links.title), of_nodes.unwrap_or_default());
        builder.report.note(format!("Read the links from {of_links}{of_nodes}."));
    }
    // NodeXL states it among its metrics.
    let says_directed = |sheet: &Sheet| sheet.has_pair(["Graph Type", "Directed"]);
    if parts.iter().any(|it| matches!(&it.content, Content::Sheet(sheet) if says_directed(sheet))) {
        builder.set_default_direction(Direction::Directed);
    }
    if !parts.is_empty() {
        let ignored = titles(&parts);
        builder
            .report
            .note(format!("Ignored {ignored}. Set `sheet` or `nodes_sheet` to read one."));
    }
    Ok((links, nodes))
}

pub fn of_nodes(source: &Source, builder: &mut Builder) -> Result<Part> {
    let in_file = |fault: Fault| fault.in_file(&source.name);
    let mut parts = parts(source, None, builder).map_err(in_file)?;
    let nodes = take_required(&mut parts, Role::Nodes, builder).map_err(in_file)?;
    if !parts.is_empty() {
        builder.report.note(format!("Read the nodes from {}.", nodes.name));
    }
    Ok(nodes)
}

fn parts(source: &Source, given: Option<Format>, builder: &mut Builder) -> Result<Vec<Part>> {
    if let Some(format) = detect(source, given, builder)? {
        return parts_of_file(source, &source.name, format, builder);
    }
    let (mut parts, mut first_fault) = (Vec::new(), None);
    for (title, member) in archive::members(source)? {
        let found = detect(&member, given, builder).and_then(|format| {
            let nested = || Fault::unreadable("a zip within a zip is not read. Unpack it first");
            parts_of_file(&member, &title, format.ok_or_else(nested)?, builder)
        });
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
    file: &Source,
    title: &str,
    format: Format,
    builder: &Builder,
) -> Result<Vec<Part>> {
    if format != Format::Workbook {
        let content = Content::File(file.clone(), format);
        return Ok(vec![Part { name: file.name.clone(), title: title.into(), content }]);
    }
    let part = |(title, sheet): (String, Sheet)| {
        let name = format!("{}, sheet {}", file.name, quote(&title));
        Part { name, title, content: Content::Sheet(Rc::new(sheet)) }
    };
    Ok(workbook::sheets(file, builder.limits)?.into_iter().map(part).collect())
}

fn titles(parts: &[Part]) -> String {
    listing(parts.iter().map(|part| &part.title))
}

/// Asks which of some parts has a role.
fn ask(parts: &[Part], role: Role) -> Fault {
    let (what, option) = role.pick(("links", "sheet"), ("nodes", "nodes_sheet"));
    let reading = |Part { title, .. }: &Part| {
        Reading::new(format!("The {what} are in {}", quote(title)), option, title.trim())
    };
    let problem = format!("any of {} could hold the {what}. Set `{option}` to one", titles(parts));
    Fault::unreadable(problem).offering(parts.iter().map(reading))
}

fn take_required(parts: &mut Vec<Part>, role: Role, builder: &Builder) -> Result<Part> {
    match (role.pick(&builder.options.sheet, &builder.options.nodes_sheet), parts.len()) {
        (_, 0) => Err(Fault::unreadable("it holds no table and no network. Export it again")),
        (Some(title), _) => take_named(parts, role, title),
        (None, 1) => Ok(parts.remove(0)),
        (None, _) => take_likeliest(parts, role, builder)?.ok_or_else(|| ask(parts, role)),
    }
}

fn take_named(parts: &mut Vec<Part>, role: Role, wanted: &str) -> Result<Part> {
    let is_wanted = |title: &str| title.to_lowercase() == wanted.to_lowercase();
    let index = parts.iter().position(|it| is_wanted(it.title.trim()) || is_wanted(it.file_name()));
    index.map(|index| parts.remove(index)).ok_or_else(|| {
        let (option, wanted) = (role.pick("sheet", "nodes_sheet"), quote(wanted));
        let problem = format!("`{option}` names {wanted}, which is not in it");
        Fault::bad_option(format!("{problem}. Use one of {}", titles(parts)))
    })
}

/// A tie is refused, since either choice would lose data with little sign of it.
fn take_likeliest(parts: &mut Vec<Part>, role: Role, builder: &Builder) -> Result<Option<Part>> {
    let claims: Vec<_> = parts.iter().map(|part| part.claim(role, builder)).collect();
    let mut is_strongest = claims.iter().map(|it| it.is_some() && Some(it) == claims.iter().max());
    let mut tied: Vec<_> = parts.extract_if(.., |_| is_strongest.next() == Some(true)).collect();
    if tied.len() > 1 { Err(ask(&tied, role)) } else { Ok(tied.pop()) }
}
