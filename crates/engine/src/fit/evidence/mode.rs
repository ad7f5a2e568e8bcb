//! The column that tells kinds of node apart.

use netland_network::{Column, Graph, Network};

use super::categories::{code, value_count};
use super::{Evidence, Order, boxed};
use crate::fit::terms::Kinds;
use crate::model::{FitParams, InvalidParam, MAX_LANDMARKS, Structure};

/// A guess takes no column with more values than this.
const MOST_GUESSED: usize = 8;
/// The headings that name a kind. Under these, one kind may link within itself, as papers cite papers.
const HEADINGS: [&str; 5] = ["mode", "kind", "type", "nodetype", "bipartite"];
/// A guess needs chance alone to have put this many links inside the kinds that have none.
const TELLING: f64 = 10.0;

/// The values as they first come up. Blanks are a kind of their own. `None` if there are over `most`.
fn kinds(column: &Column, order: &Order, most: usize) -> Option<Kinds> {
    let mut values = Vec::new();
    let kind = |&node: &u32| {
        let value = code(column, node as usize);
        let kind = values.iter().position(|&known| known == value).unwrap_or_else(|| {
            values.push(value);
            values.len() - 1
        });
        (kind < most).then_some(kind as u8)
    };
    let of = order.nodes.iter().map(kind).collect::<Option<_>>()?;
    Some(Kinds { column: column.name.clone(), of, count: values.len() })
}

/// Whether links avoid the inside of every kind, as those from people to films do.
fn is_never_linked_within(column: &Column, graph: &Graph, order: &Order) -> bool {
    let heading = column.name.to_lowercase().replace([' ', '_', '-'], "");
    let (mut volumes, mut linked_within) = ([0.0; MOST_GUESSED], None);
    for &node in
        &order.nodes[..order.nodes.partition_point(|&node| graph.degree(node as usize) > 0)]
    {
        let Some(own) = code(column, node as usize) else { return false };
        volumes[own as usize] += graph.degree(node as usize) as f64;
        let mut others = graph.outgoing().row(node as usize).iter();
        if others.any(|&other| code(column, other as usize) == Some(own))
            && (!HEADINGS.contains(&heading.as_str())
                || linked_within.replace(own).is_some_and(|earlier| earlier != own))
        {
            return false;
        }
    }
    let apart = volumes.iter().zip(0..).filter(|(_, value)| Some(*value) != linked_within);
    apart.map(|(volume, _)| volume * volume).sum::<f64>() / (4.0 * graph.link_count() as f64)
        >= TELLING
}

/// Whether the kinds are only a guess, and would use up all the landmarks.
pub fn is_mixed(kinds: &Kinds, params: &FitParams) -> bool {
    params.mode.is_none() && kinds.count >= params.most_landmarks()
}

fn note_on_mixing(Kinds { column, count, .. }: &Kinds) -> String {
    format!(
        "{column:?} seems to tell {count} kinds of node apart. So few landmarks could at most repeat it, so each joins the nodes of all kinds that link to each other. Ask for more than {count} to keep the kinds apart, or name the column in `mode`."
    )
}

impl Evidence {
    /// Makes this the evidence that naming the mixed kinds' column in `mode` would give.
    pub fn keep_kinds_apart(&mut self) {
        let Some(kinds) = self.mixed_kinds.take() else { return };
        self.notes.retain(|note| *note != note_on_mixing(&kinds));
        self.notes.insert(0, format!(
            "{:?} was taken to tell {} kinds of node apart. They have no clear roles within them, so no landmark mixes kinds.",
            kinds.column, kinds.count
        ));
        self.terms.push(boxed(kinds.clone()));
        self.kinds = Some(kinds);
    }
}

pub fn find(
    network: &Network,
    graph: &Graph,
    columns: &[&Column],
    order: &Order,
    params: &FitParams,
    notes: &mut Vec<String>,
) -> Result<Option<Kinds>, InvalidParam> {
    let room = params.most_landmarks();
    if params.mode.is_some() {
        let Some(column) = params.mode_column().and_then(|name| network.column(name)) else {
            return Ok(None);
        };
        return kinds(column, order, room).map(Some).ok_or_else(|| {
            InvalidParam(format!(
                "`mode` names {:?}, which has more kinds (blanks are one) than the {room} landmarks allowed, and a landmark holds one kind; ask for more landmarks, up to {MAX_LANDMARKS}, or name another column.",
                column.name
            ))
        });
    }
    // A community is held together by its links, and a kind has none.
    let guessed = (columns.iter().filter(|_| params.structure == Structure::Roles))
        .filter(|column| value_count(column).is_some_and(|values| values <= MOST_GUESSED))
        .filter(|column| is_never_linked_within(column, graph, order))
        .filter_map(|column| kinds(column, order, MAX_LANDMARKS))
        .max_by_key(|kinds| kinds.count);
    let Some(kinds) = guessed else { return Ok(None) };
    let (name, count) = (&kinds.column, kinds.count);
    notes.push(if !is_mixed(&kinds, params) {
        format!("{name:?} was taken to tell {count} kinds of node apart, since links run between them, and no landmark mixes kinds. Set `mode` to `none` to let them mix.")
    } else {
        note_on_mixing(&kinds)
    });
    Ok(Some(kinds))
}
