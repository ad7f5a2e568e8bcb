//! The overrides of everything that the importer guesses.

use std::collections::BTreeMap;

use encoding_rs::Encoding;
use netland_network::ColumnKind;

use super::choices::{DateOrder, DecimalMark, Format, Role, delimiter_named};
use super::error::{Fault, ImportError, Result, quote};
use super::spelling::{among, parse_flag};

pub struct OptionSpec {
    pub name: &'static str,
    pub kind: OptionKind,
    pub help: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OptionKind {
    /// `true` or `false`.
    Flag,
    Number,
    /// A whole number from 0.
    Count,
    Text,
    Choice(&'static [&'static str]),
}

const fn option(name: &'static str, kind: OptionKind, help: &'static str) -> OptionSpec {
    OptionSpec { name, kind, help }
}

/// Every option, for the OpenAPI document and the command line.
pub const OPTIONS: &[OptionSpec] = {
    use OptionKind::{Choice, Count, Flag, Number, Text};
    &[
        option("directed", Flag, "Whether links have a direction. By default, as the file says"),
        option("min_weight", Number, "Drop links, never nodes, that weigh less after merging"),
        option("format", Choice(&Format::NAMES), "The format of the network file"),
        option("header", Flag, "Whether the edge table's first row names its columns"),
        option("source", Text, "The column of each link's source: a name, or a number from 1"),
        option("target", Text, "The column of each link's target, or several with commas between"),
        option(
            "two_mode",
            Flag,
            "Whether sources and targets are two kinds, each with its own ids",
        ),
        option("skip_incomplete", Flag, "Whether to skip the rows that lack a source or a target"),
        option("weight", Text, "The column or link attribute that holds weights, or `none`"),
        option("link_type", Text, "The column or link attribute that holds types, or `none`"),
        option("time", Text, "The column or link attribute that holds times, or `none`"),
        option("time_end", Text, "The one that holds the end of a link that lasts from `time`"),
        option("id", Text, "The node table's column of ids, `rows_from_0` or `rows_from_1`"),
        option("label", Text, "The column to show in place of ids, or `none`"),
        option("kinds", Text, "Columns' kinds, such as `age:numeric,zip:text`, or as JSON"),
        option("source_columns", Text, "Columns of the edge table that describe each source"),
        option("target_columns", Text, "Columns that describe each target, in the same order"),
        option("nodes_header", Flag, "Whether the node table's first row names its columns"),
        option("skip_rows", Count, "The number of lines above the edge table"),
        option("nodes_skip_rows", Count, "The number of lines above the node table"),
        option("sheet", Text, "The sheet of a workbook, or file of a zip, that holds the links"),
        option("nodes_sheet", Text, "The sheet or file that holds the nodes, or `none`"),
        option("delimiter", Text, "`comma`, `tab`, `semicolon`, `space` or one character"),
        option("encoding", Text, "The text encoding, such as `utf-8` or `windows-1250`"),
        option("decimal", Choice(&["point", "comma"]), "The decimal mark, which decides 1,234"),
        option("date_order", Choice(&["day_first", "month_first"]), "How to read 01/02/2024"),
        option("missing", Text, "The spellings of a missing value, such as `NA,-99`"),
    ]
};

/// What is not set is guessed.
#[derive(Clone, Debug, Default)]
pub struct ImportOptions {
    pub(super) directed: Option<bool>,
    pub(super) min_weight: Option<f64>,
    pub(super) format: Option<Format>,
    pub(super) header: Option<bool>,
    pub(super) nodes_header: Option<bool>,
    pub(super) skip_rows: Option<u64>,
    pub(super) nodes_skip_rows: Option<u64>,
    pub(super) source: Option<String>,
    pub(super) target: Option<String>,
    pub(super) two_mode: Option<bool>,
    pub(super) skip_incomplete: Option<bool>,
    pub(super) weight: Option<String>,
    pub(super) link_type: Option<String>,
    pub(super) time: Option<String>,
    pub(super) time_end: Option<String>,
    pub(super) id: Option<String>,
    pub(super) label: Option<String>,
    pub(super) kinds: Vec<(String, ColumnKind)>,
    /// Then `kinds` may be meant for a column that a later node table brings.
    pub(super) more_columns_follow: bool,
    pub(super) source_columns: Vec<String>,
    pub(super) target_columns: Vec<String>,
    pub(super) sheet: Option<String>,
    pub(super) nodes_sheet: Option<String>,
    pub(super) delimiter: Option<u8>,
    pub(super) encoding: Option<&'static Encoding>,
    pub(super) decimal: Option<DecimalMark>,
    pub(super) date_order: Option<DateOrder>,
    pub(super) missing: Option<Vec<String>>,
}

/// The value that turns off `weight`, `link_type`, `time`, `label` or `nodes_sheet`.
pub const NONE: &str = "none";

impl ImportOptions {
    pub(super) fn rows_above(&self, role: Role) -> Option<u64> {
        role.pick(self.skip_rows, self.nodes_skip_rows)
    }

    pub fn kinds(&self) -> &[(String, ColumnKind)] {
        &self.kinds
    }

    pub fn knows(name: &str) -> bool {
        OPTIONS.iter().any(|spec| spec.name == name)
    }

    /// An empty value, as a form sends for a field left alone, sets nothing.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), ImportError> {
        let Some(spec) = OPTIONS.iter().find(|spec| spec.name == name) else {
            let names: Vec<_> = OPTIONS.iter().map(|spec| spec.name).collect();
            let message = format!("{} is no option. Use {}", quote(name), names.join(", "));
            return Err(Fault::bad_option(message).into());
        };
        let value = if name == "delimiter" { value } else { value.trim() };
        if value.is_empty() || self.parse(name, value).is_some() {
            return Ok(());
        }
        let wanted = match (name, spec.kind) {
            ("kinds", _) => "column:kind pairs, such as age:numeric,zip:text. The kinds are \
                binary, categorical, multi_valued, numeric, text and vector"
                .into(),
            ("delimiter", _) => "comma, tab, semicolon, space or one character".into(),
            ("encoding", _) => "a name such as utf-8, utf-16le or windows-1252".into(),
            (_, OptionKind::Number) => "a number".into(),
            (_, OptionKind::Choice(choices)) => format!("one of {}", choices.join(", ")),
            (_, OptionKind::Flag) => "true or false".into(),
            _ => "a whole number from 0".into(),
        };
        let message = format!("`{name}` cannot be {}. Give {wanted}", quote(value));
        Err(Fault::bad_option(message).into())
    }

    fn parse(&mut self, name: &str, value: &str) -> Option<()> {
        let text = || Some(value.to_owned());
        let lower = value.to_lowercase();
        let is = |words| among(&lower, words);
        match name {
            "directed" => self.directed = Some(parse_flag(value)?),
            "min_weight" => {
                self.min_weight = Some(value.parse().ok().filter(|it| f64::is_finite(*it))?)
            }
            "format" => self.format = Some(Format::named(&lower)?),
            "header" => self.header = Some(parse_flag(value)?),
            "nodes_header" => self.nodes_header = Some(parse_flag(value)?),
            "skip_rows" => self.skip_rows = Some(value.parse().ok()?),
            "nodes_skip_rows" => self.nodes_skip_rows = Some(value.parse().ok()?),
            "source" => self.source = text(),
            "target" => self.target = text(),
            "two_mode" => self.two_mode = Some(parse_flag(value)?),
            "skip_incomplete" => self.skip_incomplete = Some(parse_flag(value)?),
            "weight" => self.weight = text(),
            "link_type" => self.link_type = text(),
            "time" => self.time = text(),
            "time_end" => self.time_end = text(),
            "id" => self.id = text(),
            "label" => self.label = text(),
            "kinds" => self.kinds.extend(parse_kinds(value)?),
            "source_columns" => self.source_columns.extend(items(value).map(str::to_owned)),
            "target_columns" => self.target_columns.extend(items(value).map(str::to_owned)),
            "sheet" => self.sheet = text(),
            "nodes_sheet" => self.nodes_sheet = text(),
            "delimiter" => self.delimiter = Some(delimiter_named(&lower)?),
            "encoding" => {
                self.encoding = Some(Encoding::for_label_no_replacement(value.as_bytes())?)
            }
            "decimal" if is("point .") => self.decimal = Some(DecimalMark::Point),
            "decimal" if is("comma ,") => self.decimal = Some(DecimalMark::Comma),
            "date_order" if is("day_first") => self.date_order = Some(DateOrder::DayFirst),
            "date_order" if is("month_first") => self.date_order = Some(DateOrder::MonthFirst),
            "missing" => self.missing = Some(items(&lower).map(str::to_owned).collect()),
            _ => return None,
        }
        Some(())
    }
}

fn items(list: &str) -> impl Iterator<Item = &str> {
    list.split(',').map(str::trim).filter(|item| !item.is_empty())
}

/// An object in JSON, or pairs. A comma ends a pair only after a kind, so a name may hold commas.
fn parse_kinds(list: &str) -> Option<Vec<(String, ColumnKind)>> {
    if let Ok(object) = serde_json::from_str::<BTreeMap<String, ColumnKind>>(list) {
        return Some(object.into_iter().collect());
    }
    let (mut pairs, mut pair) = (Vec::new(), String::new());
    for part in list.split(',') {
        pair.push_str(part);
        let found = parse_kind(&pair);
        pair = if found.is_some() || pair.trim().is_empty() { String::new() } else { pair + "," };
        pairs.extend(found);
    }
    pair.is_empty().then_some(pairs)
}

fn parse_kind(pair: &str) -> Option<(String, ColumnKind)> {
    let (column, kind) = pair.rsplit_once(':')?;
    let kind = serde_json::from_value(kind.trim().to_lowercase().into()).ok()?;
    Some((column.trim().to_owned(), kind))
}
