//! New nodes' JSON values as columns, of the kinds that the network has.

use std::collections::{HashMap, HashSet};

use netland_import::{is_missing, parse_flag, parse_measure, parse_vector};
use netland_network::{Cells, Column, Network, NumberUnit, Texts, Vectors, fold_case};
use serde_json::{Map, Value};

use crate::http::problem::{Problem, Reply, quoted};

/// The columns that any node gives. Those that the map does not read are allowed, so that a whole
/// row can be sent, and are taken as text whatever they hold.
pub fn columns(
    network: &Network,
    is_read: impl Fn(&str) -> bool,
    nodes: &[&Map<String, Value>],
) -> Reply<Vec<Column>> {
    let known: HashSet<&str> = network.columns.iter().map(|column| column.name.as_str()).collect();
    let mut given = HashSet::new();
    for (place, values) in nodes.iter().enumerate() {
        if let Some(name) = values.keys().find(|name| !known.contains(name.as_str())) {
            let names: Vec<_> = network.columns.iter().take(30).map(|c| quoted(&c.name)).collect();
            let cure = match names.as_slice() {
                [] => "it has none, so leave out `values`".into(),
                _ => format!("choose from {}", names.join(", ")),
            };
            return Err(Problem::invalid(format!(
                "`nodes[{place}].values` names {}, which is not a column of the map's network; {cure}.",
                quoted(name)
            )));
        }
        given.extend(values.keys());
    }
    let column = |known: &Column| {
        let cells =
            if is_read(&known.name) { cells(known, nodes)? } else { prose(nodes, &known.name) };
        Ok(Column { name: known.name.clone(), cells })
    };
    network.columns.iter().filter(|known| given.contains(&known.name)).map(column).collect()
}

fn prose(nodes: &[&Map<String, Value>], name: &str) -> Cells {
    let cell = |values: &&Map<String, Value>| match values.get(name) {
        None | Some(Value::Null) => String::new(),
        Some(value) => text(value).unwrap_or_else(|| value.to_string()),
    };
    Cells::Text(nodes.iter().map(cell).collect())
}

fn cells(known: &Column, nodes: &[&Map<String, Value>]) -> Reply<Cells> {
    let name = &known.name;
    Ok(match known.cells {
        Cells::Text(_) => prose(nodes, name),
        Cells::Vector(ref vectors) => {
            let length = vectors.length();
            let cells =
                read(nodes, name, &format!("a list of {length} finite numbers"), |value| {
                    parse_vector(&text(value).unwrap_or_else(|| value.to_string()), length).ok()
                })?;
            Cells::Vector(Vectors::from_cells(length, cells.iter().map(Option::as_deref)))
        }
        Cells::Binary(_) => {
            Cells::Binary(read(nodes, name, "true or false", |value| parse_flag(&text(value)?))?)
        }
        Cells::Numeric { unit, .. } => {
            let wanted = match unit {
                NumberUnit::Plain => "a number",
                NumberUnit::Date => "a date, such as 2024-01-31",
            };
            let numbers = read(nodes, name, wanted, |value| match (value, unit) {
                (Value::Number(number), NumberUnit::Plain) => number.as_f64(),
                _ => parse_measure(value.as_str()?.trim(), unit),
            });
            let numbers = numbers?.into_iter().map(|number| number.unwrap_or(f64::NAN));
            Cells::Numeric { numbers: numbers.collect(), unit }
        }
        Cells::Categorical { .. } => {
            lists(read(nodes, name, "one value, as text", |value| Some(vec![text(value)?]))?)
        }
        Cells::MultiValued { .. } => {
            let items = |value: &Value| match value {
                Value::Array(items) => items.iter().map(text).collect(),
                _ => Some(text(value)?.split('|').map(str::to_owned).collect()),
            };
            lists(read(nodes, name, "a list of values", items)?)
        }
    })
}

fn text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.trim().to_owned()),
        // pandas makes 3.0 of the 3 in a column that has blanks.
        Value::Number(number) if number.is_f64() => {
            number.as_f64().map(|number| number.to_string())
        }
        Value::Number(_) | Value::Bool(_) => Some(value.to_string()),
        Value::Null | Value::Array(_) | Value::Object(_) => None,
    }
}

/// Each node's cell: `None` for a blank, and for a spelling such as `NA` that `parse` cannot read.
fn read<T>(
    nodes: &[&Map<String, Value>],
    column: &str,
    wanted: &str,
    parse: impl Fn(&Value) -> Option<T>,
) -> Reply<Vec<Option<T>>> {
    let cell = |(place, values): (usize, &&Map<String, Value>)| {
        let Some(value) = values.get(column).filter(|value| !value.is_null()) else {
            return Ok(None);
        };
        match (parse(value), text(value)) {
            (Some(cell), _) => Ok(Some(cell)),
            (None, Some(text)) if text.is_empty() || is_missing(&text) => Ok(None),
            (None, text) => Err(Problem::invalid(format!(
                "`nodes[{place}].values` gives {} for {}; give {wanted}, or null.",
                quoted(&text.unwrap_or_else(|| value.to_string())),
                quoted(column)
            ))),
        }
    };
    nodes.iter().enumerate().map(cell).collect()
}

fn lists(cells: Vec<Option<Vec<String>>>) -> Cells {
    let (mut vocabulary, mut known) = (Texts::default(), HashMap::new());
    let (mut offsets, mut codes) = (vec![0], Vec::new());
    for cell in cells {
        let code = |value: &String| {
            *known.entry(fold_case(value)).or_insert_with(|| {
                vocabulary.push(value.trim());
                vocabulary.len() as u32 - 1
            })
        };
        let values = cell.iter().flatten().filter(|value| !value.trim().is_empty());
        codes.extend(values.map(code).collect::<std::collections::BTreeSet<u32>>());
        offsets.push(codes.len() as u64);
    }
    Cells::MultiValued { vocabulary, offsets, codes }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use netland_engine::map::fixtures::Planted;
    use netland_network::{Attributes, Encoding};

    /// The attributes that one node's values come to on the ward, and its number of blanks.
    fn encode(values: Value) -> Reply<(Vec<String>, usize)> {
        let network = Planted::ward().network;
        let encoding = Encoding::new(&network, &[]);
        let columns = columns(&network, |_| true, &[values.as_object().unwrap()])?;
        let (attributes, names) =
            (Attributes::new(1, &columns, &encoding), encoding.attribute_names());
        let held = attributes.ones(0).iter().map(|&attribute| names[attribute as usize].clone());
        Ok((held.collect(), attributes.blanks(0).len()))
    }

    #[test]
    fn values_are_read_as_json_or_as_a_file_spells_them() {
        let want = (["status=doctor", "on_call", "age=22 to 23"].map(String::from).to_vec(), 0);
        assert_eq!(
            encode(json!({"status": "doctor", "on_call": true, "age": 22.5})).unwrap(),
            want
        );
        assert_eq!(
            encode(json!({"status": " DOCTOR", "on_call": "yes", "age": "22"})).unwrap(),
            want
        );
        let unknown = json!({"status": " ", "on_call": null, "age": "NA"});
        assert_eq!(encode(unknown).unwrap(), (Vec::new(), 3));
    }

    #[test]
    fn a_wrong_column_or_value_is_named() {
        let detail = |values| encode(values).unwrap_err().to_string();
        assert!(detail(json!({"stauts": "nurse"})).contains(r#""stauts", which is not a column"#));
        assert!(detail(json!({"age": "old"})).contains(r#"gives "old" for "age"; give a number"#));
        assert!(detail(json!({"status": ["a"]})).contains("give one value"));
    }
}
