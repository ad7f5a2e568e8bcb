//! Names from the column of categories that the user chose: its commonest values, telling or not.

use std::cmp::Reverse;

use netland_network::{Cells, Network};

use super::description::{Description, Said};
use super::glossary::{Glossary, Wording};
use super::sources::{Value, each_code};
use crate::wording::percent;

const MOST_VALUES: usize = 3;
/// A value that stands alone is read as true of every member, so it must fit this part of them.
const NEARLY_ALL: f64 = 0.9;

/// Where the commonest value leaves out many members, each value says what part of them has it.
pub fn by_count(
    network: &Network,
    glossary: &Glossary<'_>,
    column: usize,
    members: &[u32],
    said: &Said,
) -> Option<Description> {
    let cells = &network.columns[column].cells;
    if !matches!(cells, Cells::Categorical { .. } | Cells::Binary(_)) {
        return None;
    }
    let mut codes = Vec::new();
    members.iter().for_each(|&node| each_code(cells, node as usize, |code| codes.push(code)));
    codes.sort_unstable();
    let mut runs: Vec<&[u32]> = codes.chunk_by(|a, b| a == b).collect();
    runs.sort_by_key(|run| Reverse(run.len()));
    if said.has_value(Value { column, code: runs.first()?[0] }, glossary) {
        return None;
    }
    let (mut description, mut covered) = (Description::default(), 0.0);
    for run in runs.into_iter().take(MOST_VALUES) {
        let part = run.len() as f64 / members.len() as f64;
        let Wording { text: mut term, heading, .. } =
            glossary.wording(Value { column, code: run[0] });
        if covered > 0.0 || part < NEARLY_ALL {
            if matches!(cells, Cells::Binary(_)) && run[0] == 1 {
                description.heading = Some(std::mem::replace(&mut term, "yes".into()));
            }
            term = format!("{} {term}", percent(part));
        }
        description.texts.push(term);
        description.heading = description.heading.or(heading);
        covered += part;
        if covered >= NEARLY_ALL {
            break;
        }
    }
    Some(Description { column, ..description })
}

/// Whether a name gives parts of the members, which change with them.
pub fn states_parts(name: &str) -> bool {
    let values = name.split_once(": ").map_or(name, |(_, values)| values);
    values.split_once("% ").is_some_and(|(figure, _)| figure.parse::<u8>().is_ok())
}
