//! Lists of numbers that are all of one length, such as embeddings.

use foldhash::HashSet;
use netland_network::{MISSING, Vectors};
use rayon::prelude::*;

use super::list::{ITEM_MARK, is_list, within_brackets};
use crate::error::quote;

/// So few numbers are a place in a drawing or on the globe.
const COORDINATES: usize = 3;

/// NumPy parts the numbers by spaces. A null in a format's own list stays, as an empty item.
fn items(cell: &str) -> impl Iterator<Item = &str> {
    let marked = cell.strip_prefix(ITEM_MARK);
    let parts = move |letter: char| match marked {
        Some(_) => letter == ITEM_MARK,
        None => matches!(letter, ',' | ';' | '|' | ' ' | '\r' | '\n'),
    };
    let within = marked.or_else(|| within_brackets(cell)).unwrap_or(cell);
    within.split(parts).filter(move |item| marked.is_some() || !item.is_empty())
}

/// An empty list is a blank.
pub fn is_filled(cell: &str) -> bool {
    items(cell).next().is_some()
}

/// Such as `[0.5, -1.25]`, as layouts are stored.
pub fn is_coordinates(cell: &str) -> bool {
    let are_numbers = items(cell).all(|item| item.trim().parse::<f64>().is_ok());
    are_numbers && items(cell).count() > 1 && cell.contains('.')
}

/// The length that at least half of the cells have.
fn usual_length(cells: &[&str]) -> Option<usize> {
    let mut lengths: Vec<usize> = cells.iter().map(|cell| items(cell).count()).collect();
    lengths.sort_unstable();
    let longest_run = lengths.chunk_by(usize::eq).max_by_key(|run| run.len())?;
    (2 * longest_run.len() >= lengths.len()).then_some(longest_run[0])
}

/// Whether most of some cells are lists of equally many numbers, which are no tags: those are whole,
/// and a cell has each once.
pub fn are_vectors<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let cells = &Vec::from_iter(cells.filter(|cell| is_filled(cell)).take(200));
    let is_measured = |cell: &&&str| {
        let mut seen = HashSet::default();
        is_list(cell)
            && items(cell).next().is_some_and(|first| first.parse::<f32>().is_ok())
            && items(cell).any(|item| item.parse::<u64>().is_err() || !seen.insert(item))
            && 2 * items(cell).filter(|item| item.parse::<f32>().is_err()).count()
                < items(cell).count()
    };
    2 * cells.iter().filter(is_measured).count() > cells.len()
        && usual_length(cells).is_some_and(|length| length > COORDINATES)
}

/// What is wrong with a cell, as the end of a sentence about it.
fn parse_into(cell: &str, vector: &mut [f32]) -> Result<(), String> {
    let mut count = 0;
    for item in items(cell) {
        let number = item.parse().ok().filter(|number: &f32| number.is_finite());
        let number = number.ok_or_else(|| {
            let (item, place) = (quote(if item.is_empty() { "null" } else { item }), count + 1);
            if cell.contains("...") {
                return "was cut short with \"...\" when it was saved. Save it as Parquet".into();
            }
            format!("has {item} as number {place}. Give finite numbers, or leave the cell blank")
        })?;
        vector.get_mut(count).into_iter().for_each(|place| *place = number);
        count += 1;
    }
    let length = vector.len();
    let fault =
        || format!("has {count} numbers, and the others have {length}. Give all one length");
    (count == length).then_some(()).ok_or_else(fault)
}

/// Reads a lone vector of a known length. The error ends a sentence about it.
pub fn parse_vector(cell: &str, length: usize) -> Result<Vec<f32>, String> {
    let mut vector = vec![0.0; length];
    parse_into(cell, &mut vector).map(|()| vector)
}

/// `cells` are the distinct ones, and `codes` give each node's. The error names a node, and ends a
/// sentence about its cell.
pub fn read(
    cells: &[&str],
    codes: impl Iterator<Item = Option<usize>>,
) -> Result<Vectors, (usize, String)> {
    let rows: Vec<u32> = codes.map(|code| code.map_or(MISSING, |code| code as u32)).collect();
    let node_of = |row: usize| rows.iter().position(|&own| own as usize == row).unwrap_or(0);
    let first = || cells.first().map_or(1, |cell| items(cell).count());
    let length = usual_length(&cells[..cells.len().min(1000)]).unwrap_or_else(first).max(1);
    // Checked before the room is made, since a few long cells could claim it for many short ones.
    if let Some(row) = cells.iter().position(|cell| cell.len() < length) {
        return Err((node_of(row), parse_vector(cells[row], length).err().unwrap_or_default()));
    }
    let mut numbers = vec![0.0; cells.len() * length];
    let faults = (numbers.par_chunks_mut(length).zip(cells).enumerate())
        .filter_map(|(row, (vector, cell))| Some((row, parse_into(cell, vector).err()?)));
    if let Some((row, fault)) = faults.find_first(|_| true) {
        return Err((node_of(row), fault));
    }
    Ok(Vectors::from_parts(length, rows, numbers).expect("a row for each code"))
}
