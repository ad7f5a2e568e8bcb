//! A network's links with their types and times, as the edges of a graph file.

use netland_network::{Link, LinkRecords, Network, NumberUnit, Value};

use super::field::{Field, NUMBER, TEXT};

pub fn fields(network: &Network) -> Vec<Field> {
    let Some(records) = &network.records else { return Vec::new() };
    let time = if records.time_unit == NumberUnit::Date { TEXT } else { NUMBER };
    let all = [("type", TEXT), ("time", time), ("time_end", time)].into_iter().zip(held(records));
    all.filter(|&(_, is_held)| is_held)
        .map(|((name, kind), _)| Field { name: name.into(), kind })
        .collect()
}

/// Whether the links have types, times and ends.
fn held(records: &LinkRecords) -> [bool; 3] {
    [!records.types.is_empty(), !records.starts.is_empty(), !records.ends.is_empty()]
}

/// Each link with its values for [`fields`]. A pair comes once for each of its types and times.
pub fn rows(network: &Network) -> impl Iterator<Item = (Link, Vec<Option<Value>>)> {
    let mut next = 0;
    network.graph.links().flat_map(move |pair| {
        let Some(records) = &network.records else { return vec![(pair, Vec::new())] };
        let is_of_pair = |&index: &usize| {
            (records.sources[index], records.targets[index]) == (pair.source, pair.target)
        };
        let span = next..next + (next..records.len()).take_while(is_of_pair).count();
        next = span.end;
        // Records hold the sizes of weights and leave the sign to the type; the pair's sum has it.
        let sizes: f64 = span.clone().map(|index| records.get(index).weight).sum();
        let (is_alone, has_negative) = (span.len() == 1, pair.weight < sizes * (1.0 - 1e-9));
        let row = |index: usize| {
            let record = records.get(index);
            let name = records.type_names.get(usize::from(record.link_type));
            let is_negative =
                name.is_some_and(|name| name == "negative" || name.ends_with("(negative)"));
            let sign = if has_negative && is_negative { -1.0 } else { 1.0 };
            let weight = if is_alone { pair.weight } else { sign * record.weight };
            let time = |moment: f64| match records.time_unit {
                _ if moment.is_nan() => None,
                NumberUnit::Date => Some(Value::Text(records.time_unit.format(moment))),
                NumberUnit::Plain => Some(Value::Number(moment)),
            };
            let values = [name.cloned().map(Value::Text), time(record.start), time(record.end)];
            let values = values.into_iter().zip(held(records)).filter(|&(_, is_held)| is_held);
            (Link { weight, ..pair }, values.map(|(value, _)| value).collect())
        };
        span.map(row).collect()
    })
}
