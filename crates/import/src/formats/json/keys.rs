//! Finds the id of a node, and the ends of a link, among its keys.

use crate::formats::tree::Tree;
use crate::options::ImportOptions;
use crate::table::{ends_among, is_id_key};

const ID_KEYS: [&str; 4] = ["id", "key", "_id", "Id"];
pub const NAME_KEYS: [&str; 2] = ["name", "label"];
const END_KEYS: [[&str; 2]; 5] =
    [["source", "target"], ["from", "to"], ["Source", "Target"], ["src", "dst"], ["start", "end"]];

/// The pairs of keys that may hold the ends of a link.
pub fn end_keys(options: &ImportOptions) -> Vec<[&str; 2]> {
    match (options.source.as_deref(), options.target.as_deref()) {
        (None, None) => END_KEYS.to_vec(),
        (source, target) => vec![[source.unwrap_or("source"), target.unwrap_or("target")]],
    }
}

/// Cytoscape keeps all of an element under `data`.
pub fn unwrap(element: &Tree) -> &Tree {
    let is_element = |it: &Tree| it.get("id").or(it.get("source")).is_some();
    element.get("data").filter(|data| is_element(data) && !is_element(element)).unwrap_or(element)
}

/// Unless options give the keys, any that a table may have for its ends will do.
pub fn keys_of_ends<'a>(link: &'a Tree, end_keys: &[[&'a str; 2]]) -> Option<[&'a str; 2]> {
    let has = |keys: &[&str; 2]| keys.iter().all(|key| unwrap(link).get(key).is_some());
    let any = || (end_keys == END_KEYS).then(|| ends_among(&Vec::from_iter(link.keys())))?;
    end_keys.iter().copied().find(has).or_else(any)
}

pub fn key_of_id(node: &Tree) -> Option<&str> {
    let usual = ID_KEYS.into_iter().find(|key| node.get(key).is_some());
    usual.or_else(|| node.keys().find(|key| is_id_key(key)))
}

pub fn is_named(node: &Tree) -> bool {
    key_of_id(node).is_some() || NAME_KEYS.iter().any(|key| node.get(key).is_some())
}
