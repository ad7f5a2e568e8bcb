//! Where would these new nodes be?

use netland_network::{Attributes, Column};
use rayon::prelude::*;

use super::reasons::{Case, Reason};
use super::similar::{SimilarNode, similar_nodes};
use crate::answer_guard;
use crate::fit::newcomer_locations;
use crate::map::MappedNetwork;
use crate::model::{EvidenceKind, Location, NewLink, Newcomer, Placement, Subject, Table};
use crate::wording::{listed, quoted};

pub struct Located {
    pub location: Location,
    /// The probability that its landmark is right; `None` if it has none.
    pub confidence: Option<f32>,
    pub reasons: Vec<Reason>,
    pub similar: Vec<SimilarNode>,
    /// What could not be used.
    pub notes: Vec<String>,
}

/// What a newcomer has that the map does not read at all. `unread` are such columns.
fn unread_notes(
    mapped: &MappedNetwork<'_>,
    newcomer: Newcomer<'_>,
    unread: &[&Column],
) -> Vec<String> {
    let given: Vec<_> = unread.iter().filter(|column| !column.is_blank(newcomer.row)).collect();
    let more = (given.len() > 5).then(|| format!("{} more columns", given.len() - 5));
    let mut things: Vec<String> =
        given.iter().take(5).map(|column| quoted(&column.name)).chain(more).collect();
    let (model, mut links) = (mapped.model(), newcomer.links.iter());
    if !model.has(EvidenceKind::LinkTypes) && links.clone().any(|link| link.link_type.is_some()) {
        things.push("the links' types".into());
    }
    let reads_weights = model.has(EvidenceKind::Weights) || mapped.fits_counts();
    if !reads_weights && links.clone().any(|link| link.weight.is_some()) {
        things.push("the links' weights".into());
    }
    let mut notes = Vec::new();
    if !things.is_empty() {
        notes.push(format!(
            "Not used, since the map was fitted without: {}.",
            listed(things.into_iter())
        ));
    }
    if let Some(link) = links.find(|link| mapped.landmark_of(link.node as usize).is_none()) {
        let id = quoted(mapped.network.ids.get(link.node as usize));
        notes.push(format!("Not used: the links with nodes that have no landmark, such as {id}."));
    }
    notes
}

/// Each node has a list in `links` and a row in `columns`. At most `limit` similar nodes are listed for each.
pub fn locate(
    mapped: &MappedNetwork<'_>,
    columns: &[Column],
    links: &[Vec<NewLink>],
    limit: usize,
) -> Vec<Located> {
    let (model, network, table) = (mapped.model(), mapped.network, Table::new(columns));
    let newcomers: Vec<Newcomer<'_>> = links
        .iter()
        .enumerate()
        .map(|(row, links)| Newcomer {
            table: &table,
            row,
            links,
            has_all_links: model.is_tiered(),
        })
        .collect();
    let placements = model.place(network, &newcomers);
    let locations = newcomer_locations(
        mapped.fitted,
        (&mapped.summary.role_weights, network.graph.directed()),
        &Attributes::new(links.len(), columns, &mapped.fitted.encoding),
        links.iter().zip(&placements).map(|(links, placed)| (&links[..], &placed.chances[..])),
    );
    // A label is there to be given back.
    let label = network.label_column.map(|column| &network.columns[column].name);
    let unread: Vec<&Column> =
        columns.iter().filter(|own| !model.reads(&own.name) && Some(&own.name) != label).collect();
    let answer = |((newcomer, placed), location): ((Newcomer<'_>, Placement), Location)| {
        let (subject, mut notes) = (Subject::New(newcomer), placed.notes);
        notes.extend(unread_notes(mapped, newcomer, &unread));
        if newcomer.has_all_links && !newcomer.links.is_empty() {
            notes.push(
                "The landmarks are tiers of degree, so its links were taken to be all that it has."
                    .into(),
            );
        }
        if location.landmark.is_none() {
            notes.push(
                "It has no landmark, since it has no link or value that the map can use.".into(),
            );
        }
        answer_guard::count_bytes(notes.iter().map(String::len).sum());
        Located {
            confidence: location.landmark.map(|own| placed.familiarity * placed.chances[own]),
            reasons: Case::new(mapped, subject, location.landmark).reasons(),
            similar: similar_nodes(mapped, subject, &placed.chances, limit),
            location,
            notes,
        }
    };
    newcomers.into_par_iter().zip(placements).zip(locations).panic_fuse().map(answer).collect()
}
