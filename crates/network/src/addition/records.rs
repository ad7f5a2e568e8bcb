//! Finding and merging the records of links.

use std::cmp::Ordering;

use foldhash::HashMap;
use rayon::prelude::*;

use crate::{LinkRecord, LinkRecords, Network, NumberUnit, fold_case};

/// A type is stored in a byte.
const MOST_TYPES: usize = 255;

/// The order of [`LinkRecords`]. Two that are equal in it are one link.
pub fn order(one: &LinkRecord, other: &LinkRecord) -> Ordering {
    let key = |link: &LinkRecord| (link.source, link.target, link.link_type);
    let times = || one.start.total_cmp(&other.start).then(one.end.total_cmp(&other.end));
    key(one).cmp(&key(other)).then_with(times)
}

/// Where `link` is, or would be.
pub fn place(records: &LinkRecords, link: &LinkRecord) -> usize {
    let (mut low, mut high) = (0, records.len());
    while low < high {
        let middle = low.midpoint(high);
        match order(&records.get(middle), link) {
            Ordering::Less => low = middle + 1,
            _ => high = middle,
        }
    }
    low
}

/// The network's types and then the update's new ones, and the index there of each of the update's.
pub fn shared_types(known: &[String], sent: &Network) -> (Vec<String>, Vec<usize>) {
    let mut names = known.to_vec();
    if names.is_empty() {
        return (names, Vec::new());
    }
    // An update with no negative weight names no sign.
    let is_signed = names.iter().any(|name| name == "negative");
    let unnamed = [if is_signed { "positive" } else { "untyped" }.to_owned()];
    let own = sent.records.as_ref().map(|records| &records.type_names[..]);
    let mut places: HashMap<_, _> = names.iter().map(|name| fold_case(name)).zip(0..).collect();
    let place = |name: &String| {
        *places.entry(fold_case(name)).or_insert_with(|| {
            names.push(name.clone());
            names.len() - 1
        })
    };
    let own = own.filter(|own| !own.is_empty()).unwrap_or(&unnamed);
    let codes = own.iter().filter(|_| sent.graph.link_count() > 0).map(place).collect();
    (names, codes)
}

/// Why the links that were `sent` cannot stand among those of `network`.
pub fn clash(network: &Network, sent: &Network) -> Option<String> {
    let known = network.records.as_ref()?;
    let word = |records: &LinkRecords| match records.time_unit {
        _ if records.starts.is_empty() => None,
        NumberUnit::Date => Some("dates"),
        NumberUnit::Plain => Some("plain numbers"),
    };
    match (word(known), sent.records.as_ref().and_then(word)) {
        (Some(_), None) if sent.graph.link_count() > 0 => Some(
            "The network's links have times, and the update's have none. Add the column, or name it in `time`.".into(),
        ),
        (Some(had), Some(has)) if had != has => Some(format!(
            "The network's times are {had}, and the update's are {has}. Write them alike."
        )),
        _ => (shared_types(&known.type_names, sent).0.len() > MOST_TYPES).then(|| {
            format!("The update would give the network more than {MOST_TYPES} types of link. Use fewer.")
        }),
    }
}

/// Sorts them, and adds up the weights of those that are one link.
pub fn merge(links: &mut Vec<LinkRecord>) {
    links.par_sort_by(order);
    links.dedup_by(|repeat, first| {
        let is_repeat = order(repeat, first).is_eq();
        first.weight += if is_repeat { repeat.weight } else { 0.0 };
        is_repeat
    });
}

/// Records that have types and times if `like` has. `links` are in order.
pub fn collected(like: &LinkRecords, type_names: Vec<String>, links: &[LinkRecord]) -> LinkRecords {
    let numbers = |wanted: bool, number: fn(&LinkRecord) -> f64| {
        links.iter().filter(|_| wanted).map(number).collect()
    };
    let timed = !like.starts.is_empty();
    LinkRecords {
        sources: links.iter().map(|link| link.source).collect(),
        targets: links.iter().map(|link| link.target).collect(),
        types: links.iter().filter(|_| !type_names.is_empty()).map(|it| it.link_type).collect(),
        type_names,
        weights: numbers(links.iter().any(|link| link.weight != 1.0), |link| link.weight),
        starts: numbers(timed, |link| link.start),
        ends: numbers(timed && links.iter().any(|link| link.end > link.start), |link| link.end),
        time_unit: like.time_unit,
    }
}

/// `values`, with each of `new` put in before its place.
fn interleaved<T: Copy>(values: &[T], new: impl ExactSizeIterator<Item = (usize, T)>) -> Vec<T> {
    let (mut all, mut copied) = (Vec::with_capacity(values.len() + new.len()), 0);
    for (place, value) in new {
        all.extend_from_slice(&values[copied..place]);
        all.push(value);
        copied = place;
    }
    all.extend_from_slice(&values[copied..]);
    all
}

pub fn joined<'a>(own: &LinkRecords, later: impl Iterator<Item = &'a LinkRecords>) -> LinkRecords {
    let (mut type_names, mut links) = (&own.type_names, Vec::new());
    for records in later {
        type_names = &records.type_names;
        links.extend(records.iter());
    }
    merge(&mut links);
    let (known, new): (Vec<_>, Vec<_>) = (links.par_iter().map(|link| (place(own, link), link)))
        .partition(|&(place, link)| place < own.len() && order(&own.get(place), link).is_eq());

    let mut weights = own.weights.clone();
    if weights.is_empty() && (!known.is_empty() || links.iter().any(|link| link.weight != 1.0)) {
        weights = vec![1.0; own.len()];
    }
    known.iter().for_each(|&(place, link)| weights[place] += link.weight);
    let comes_to_last = own.ends.is_empty() && links.iter().any(|link| link.end > link.start);
    let numbers = |values: &[f64], number: fn(&LinkRecord) -> f64| match values {
        [] => Vec::new(),
        _ => interleaved(values, new.iter().map(|&(place, link)| (place, number(link)))),
    };
    LinkRecords {
        sources: interleaved(&own.sources, new.iter().map(|it| (it.0, it.1.source))),
        targets: interleaved(&own.targets, new.iter().map(|it| (it.0, it.1.target))),
        type_names: type_names.clone(),
        types: match own.types[..] {
            [] => Vec::new(),
            _ => interleaved(&own.types, new.iter().map(|it| (it.0, it.1.link_type))),
        },
        weights: numbers(&weights, |link| link.weight),
        starts: numbers(&own.starts, |link| link.start),
        ends: numbers(if comes_to_last { &own.starts } else { &own.ends }, |link| link.end),
        time_unit: own.time_unit,
    }
}
