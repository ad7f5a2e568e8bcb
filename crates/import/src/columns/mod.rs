//! Gives each column its kind, and its cells their values.

mod convert;
mod date;
mod infer;
mod list;
mod name;
mod number;
mod raw;
mod time;
mod values;
mod vector;

use rayon::prelude::*;

pub use date::{is_date, parse_clock, parse_date, season};
pub use infer::{SEPARATORS, YEARS};
pub use list::{ITEM_MARK, items, list_cell};
pub use name::{Meaning, mentions, words};
pub use number::{is_number, parse_number};
pub use raw::RawColumn;
pub use time::{is_epoch, is_open_end, read_times};
pub use vector::parse_vector;

use super::error::{Fault, Result, quote};
use super::options::{ImportOptions, NONE};
use super::report::{Report, listing};
use super::spelling::among;
use netland_network::{Cells, Column, ColumnKind, Texts};
use values::Values;

/// Gephi writes these beside the data. A fit should not take them for facts about the nodes.
const DRAWING: &str = "r g b x y z size";
/// The same for NodeXL, which always has `Locked?`.
const NODEXL_DRAWING: &str = "Locked? ID Color Shape Size Opacity ImageFile Visibility \
    LabelFillColor LabelPosition LayoutOrder X Y PolarR PolarAngle DynamicFilter";
/// Texts of more letters than this, on average, are no names.
const PARAGRAPH: usize = 120;

/// The typed columns, and the index of the one that labels the nodes.
pub fn settle(
    mut raw: Vec<RawColumn>,
    ids: &Texts,
    options: &ImportOptions,
    report: &mut Report,
) -> Result<(Vec<Column>, Option<usize>)> {
    let is_nodexl = raw.iter().any(|column| column.name == "Locked?");
    drop_hollow(&mut raw, report);
    let names: Vec<String> = raw.iter().map(|column| column.name.clone()).collect();
    let is_drawn = DRAWING.split(' ').take(5).all(|part| names.iter().any(|name| name == part));
    // VOSviewer places its items, and gives each weights such as `weight<Links>`.
    let is_placed = names.iter().any(|it| it.starts_with("weight<") || it.starts_with("weights."));
    let is_drawing = |name: &str| {
        (is_placed && ["x", "y"].contains(&name))
            || (is_drawn && among(name, DRAWING))
            || (is_nodexl && among(&name.replace(' ', ""), NODEXL_DRAWING))
    };
    let mut given: Vec<_> =
        names.iter().map(|name| is_drawing(name).then_some(ColumnKind::Text)).collect();
    given_kinds(&names, options)?.into_iter().for_each(|(place, kind)| given[place] = Some(kind));

    let convert = |(raw, &given): (RawColumn, &Option<ColumnKind>)| {
        let mut values = Values::new(&raw, ids, options);
        let cells = match values.convert(given.unwrap_or_else(|| infer::kind(&values))) {
            Err(_) if options.more_columns_follow => values.convert(infer::kind(&values)),
            outcome => outcome,
        }?;
        Ok((Column { name: raw.name.clone(), cells }, values.notes))
    };
    // Gathered before any error is chosen, so that it is always the first column's.
    let converted: Vec<Result<_>> = raw.into_par_iter().zip(&given).map(convert).collect();
    let (columns, notes): (Vec<_>, Vec<_>) = converted.into_iter().collect::<Result<_>>()?;
    note_guesses(&columns, options, report);
    notes.into_iter().flatten().for_each(|note: String| report.note(note));

    let label = match options.label.as_deref() {
        Some(NONE) => None,
        Some(name) => Some(find(&names, "label", name)?),
        None => guess_label(&columns, is_drawing),
    };
    Ok((columns, label))
}

fn drop_hollow(columns: &mut Vec<RawColumn>, report: &mut Report) {
    if columns.extract_if(.., |column| column.hints.row_numbers).count() > 0 {
        report.note("Dropped the node table's column of row numbers.");
    }
    let empty = columns.extract_if(.., |column| column.values().len() == 0);
    let names: Vec<_> = empty.map(|column| column.name).collect();
    report.tally(names.len(), "column", |columns| {
        format!("Dropped {columns} with no values: {}.", listing(&names))
    });
}

/// The place of each column that `kinds` names, and its kind.
pub fn given_kinds(names: &[String], options: &ImportOptions) -> Result<Vec<(usize, ColumnKind)>> {
    let found = options.kinds.iter().map(|(name, kind)| Ok((find(names, "kinds", name)?, *kind)));
    found.filter(|it| it.is_ok() || !options.more_columns_follow).collect()
}

/// The place of the column that an option names.
pub fn find(names: &[String], option: &str, wanted: &str) -> Result<usize> {
    let exact = names.iter().position(|name| name == wanted);
    let found = exact.or_else(|| names.iter().position(|it| it.eq_ignore_ascii_case(wanted)));
    found.ok_or_else(|| {
        let problem = format!("`{option}` names {}, which is no column", quote(wanted));
        Fault::bad_option(match names {
            [] => format!("{problem}. The nodes have no columns, so leave it out"),
            _ => format!("{problem}. Use one of {}", listing(names)),
        })
    })
}

fn note_guesses(columns: &[Column], options: &ImportOptions, report: &mut Report) {
    use ColumnKind::{Binary, Categorical, MultiValued, Numeric, Text, Vector};
    let words = "binary categorical multi-valued numeric text vectors".split(' ');
    let kinds = [Binary, Categorical, MultiValued, Numeric, Text, Vector].iter().zip(words);
    let is_guessed =
        |name: &&String| !options.kinds.iter().any(|given| given.0.eq_ignore_ascii_case(name));
    let guesses = kinds.filter_map(|(kind, word)| {
        let of_kind = columns.iter().filter(|column| column.kind() == *kind);
        let names = listing(of_kind.map(|column| &column.name).filter(is_guessed));
        (!names.is_empty()).then(|| format!("{names} as {word}"))
    });
    let guesses = guesses.collect::<Vec<_>>().join("; ");
    if !guesses.is_empty() {
        report.note(format!("Read {guesses}. Set `kinds` to change that."));
    }
}

/// The text column that is likeliest to name the nodes: one that is no paragraph, by its heading,
/// and then the first that is short.
fn guess_label(columns: &[Column], is_drawing: impl Fn(&str) -> bool) -> Option<usize> {
    const NAMES: [&str; 5] = ["label", "name", "fullname", "displayname", "title"];
    let ranked = columns.iter().enumerate().filter_map(|(index, column)| {
        let Cells::Text(texts) = &column.cells else { return None };
        let sample = || texts.iter().filter(|text| !text.is_empty()).take(1000);
        let letters: usize = sample().map(|text| text.chars().count()).sum();
        let length = letters.checked_div(sample().count())?;
        let named = NAMES.iter().position(|&name| words(&column.name).concat() == name);
        let is_no_name = is_drawing(&column.name)
            || length > PARAGRAPH
            || sample().all(|text| is_number(text) || vector::is_coordinates(text));
        let rank =
            (length > PARAGRAPH, named.unwrap_or(NAMES.len()), 3 * length > PARAGRAPH, index);
        (named.is_some() || !is_no_name).then_some(rank)
    });
    ranked.min().map(|rank| rank.3)
}
