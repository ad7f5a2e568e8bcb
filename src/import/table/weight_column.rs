//! Finds the weights in an edge table.

use foldhash::HashSet;

use super::content::{Content, number};
use super::{Table, more_than, names};
use crate::import::builder::Builder;
use crate::import::columns::{is_missing, is_number, mentions, parse_flag};
use crate::import::error::{Fault, Result, quote};
use crate::import::options::NONE;
use crate::import::report::listing;

const TIES: &str = "tie tied link linked edge connected connection adjacent friend friends \
    friendship advice knows";

pub enum Weight {
    None,
    Column(usize),
    /// A column of yes and no, which tells which rows are links.
    Flags(usize),
    /// A cell that no row has had so far.
    Trailing(usize),
    /// The `{'weight': 2.0}` that networkx writes, and the key to look for.
    Dictionary(usize, String),
}

pub fn choose(
    table: &Table,
    ends: [usize; 2],
    builder: &mut Builder,
    is_free: impl Fn(&usize) -> bool,
) -> Result<Weight> {
    let next = ends[0].max(ends[1]) + 1;
    let wanted = builder.options.weight.as_deref();
    if wanted == Some(NONE) {
        return Ok(Weight::None);
    }
    let of_column = |column| match table.content(column) {
        Content::Flags if !table.sample(column).any(is_number) => Weight::Flags(column),
        _ => Weight::Column(column),
    };
    let key = format!("'{}':", wanted.unwrap_or("weight"));
    if table.header.is_none()
        && table.sample(next).any(|cell| cell.starts_with('{') && cell.contains(&key))
    {
        return Ok(Weight::Dictionary(next, key));
    } else if let Some(wanted) = wanted {
        return table.find_column("weight", wanted).map(of_column);
    }
    let named = |list| names::first_of(table.header.as_ref()?, list).filter(&is_free);
    if let Some(column) = named(names::WEIGHTS) {
        return Ok(of_column(column));
    }
    let is_unnamed =
        table.header.as_ref().is_none_or(|header| header.is_comment && header.width() <= next);
    let unnamed = if ends == [0, 2] && table.width() == 3 { 1 } else { next };
    let unnamed = Some(unnamed)
        .filter(|column| is_unnamed && is_free(column) && !table.content(*column).is_time());
    let column = named(names::LESSER_WEIGHTS).or(unnamed);
    let holds_weights = |&column: &usize| {
        let present = table.sample(column).filter(|cell| !is_missing(cell));
        more_than(0.5, present, is_number) && table.content(column) != Content::Epochs
    };
    let free = (0..table.width()).filter(&is_free).collect();
    let column = column.filter(holds_weights);
    if let Some(column) = column.map_or_else(|| ties(table, ends, free), |it| Ok(Some(it)))? {
        builder.report.note(format!(
            "Read column {} as weights. If that is wrong, set `weight=none`.",
            quote(&table.column_name(column))
        ));
        return Ok(of_column(column));
    }
    // Infomap gives a weight only where it is not 1, which may be far down.
    Ok(if is_unnamed && table.width() == next { Weight::Trailing(next) } else { Weight::None })
}

/// In a table that has a row for every pair, the column whose zeros tell which are not linked.
fn ties(table: &Table, ends: [usize; 2], free: Vec<usize>) -> Result<Option<usize>> {
    // The head may end within the last source's rows.
    let cut = table.head.back().filter(|_| table.has_more).map(|row| row.cell(ends[0]));
    let pairs = table.head.iter().map(|row| ends.map(|end| row.cell(end)));
    let pairs: HashSet<[&str; 2]> = pairs.filter(|pair| Some(pair[0]) != cut).collect();
    let [sources, targets]: [HashSet<&str>; 2] =
        [0, 1].map(|end| HashSet::from_iter(pairs.iter().map(|it| it[end])));
    let nodes = sources.union(&targets).count();
    let unordered: HashSet<_> = pairs.iter().map(|&[a, b]| [a.min(b), a.max(b)]).collect();
    let is_complete = 5 * pairs.len() >= 4 * sources.len() * targets.len()
        || 2 * unordered.len() >= nodes * (nodes - 1);
    // One source may fill most of the head, and then the next has the same targets.
    let rest = table.head.iter().filter(|row| Some(row.cell(ends[0])) == cut);
    let goes_on = cut.is_some()
        && more_than(0.9, rest.map(|row| row.cell(ends[1])), |id| targets.contains(id));
    if !is_complete || pairs.len() < 6 || targets.len() < 2 || (sources.len() < 2 && !goes_on) {
        return Ok(None);
    }
    let is_named = |&column: &usize| mentions(&table.column_name(column), TIES);
    let has_zeros = |&column: &usize| match table.content(column) {
        Content::Flags => table.sample(column).any(|cell| parse_flag(cell) == Some(false)),
        _ => more_than(0.2, table.sample(column), |cell| number(cell) == Some(0.0)),
    };
    let mut found: Vec<usize> = free.iter().copied().filter(has_zeros).collect();
    // All teams of a league meet too, and their scores have zeros, but none meets itself.
    let is_league = mentions(&table.column_name(ends[0]), "home winner team");
    let is_lone_flag = matches!(found[..], [only] if table.content(only) == Content::Flags);
    let is_plain = free.len() == 1
        || (is_lone_flag && !is_league)
        || pairs.iter().any(|pair| pair[0] == pair[1]);
    if !is_plain || found.iter().any(is_named) {
        found.retain(is_named);
    }
    if found.len() > 1 {
        return Err(Fault::unreadable(format!(
            "every pair has a row, and any of {} may tell which are linked. Set `weight` to one \
            of them, or to `none`",
            listing(found.iter().map(|&column| table.column_name(column)))
        )));
    }
    Ok(found.pop())
}
