//! One node or link of a JSON or GML file, read whole.

use std::collections::HashMap;

use crate::columns::list_cell;
use crate::spelling::among;

/// Keys under which Cytoscape, graphology and others nest the attributes.
const WRAPPERS: &str = "data attributes metadata properties";
/// Keys of how a node is drawn.
const DRAWING: &str = "graphics LabelGraphics position renderedPosition style viz";
/// networkx puts this before a list of one item in GML.
const LIST_START: &str = "_networkx_list_start";

pub enum Tree {
    /// A null is the empty text.
    Text(String),
    /// A number or another word without quotes, as written.
    Bare(String),
    List(Vec<Tree>),
    Map(Vec<(String, Tree)>),
}

impl Tree {
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) | Self::Bare(text) => Some(text),
            _ => None,
        }
    }

    pub fn entries(&self) -> &[(String, Tree)] {
        if let Self::Map(entries) = self { entries } else { &[] }
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.entries().iter().map(|entry| entry.0.as_str())
    }

    pub fn get(&self, key: &str) -> Option<&Tree> {
        self.entries().iter().find(|entry| entry.0 == key).map(|entry| &entry.1)
    }

    pub fn text_of(&self, key: &str) -> Option<&str> {
        self.get(key)?.text()
    }

    /// The value as one cell of a table.
    pub fn cell(&self) -> String {
        match self {
            Self::Text(text) | Self::Bare(text) => text.clone(),
            Self::List(items) => list_cell(items.iter().filter_map(Self::text)),
            Self::Map(_) => String::new(),
        }
    }

    /// The attributes but those under `skipped` keys. A nested one is named `outer.inner`, and a
    /// key that repeats holds a list.
    pub fn attributes(&self, skipped: &[&str]) -> Vec<(String, String)> {
        let mut leaves = Vec::new();
        self.collect("", skipped, &mut leaves);
        let mut places = HashMap::new();
        let mut grouped: Vec<(&str, Vec<&Tree>)> = Vec::new();
        for (name, value) in &leaves {
            let place = *places.entry(name).or_insert(grouped.len());
            grouped.extend((place == grouped.len()).then_some((name.as_str(), Vec::new())));
            grouped[place].1.push(value);
        }
        let cell = |values: &[&Tree]| match values {
            [only] => only.cell(),
            _ => list_cell(
                values.iter().filter_map(|value| value.text()).filter(|&text| text != LIST_START),
            ),
        };
        grouped.iter().map(|(name, values)| ((*name).to_owned(), cell(values))).collect()
    }

    fn collect<'a>(&'a self, prefix: &str, skipped: &[&str], leaves: &mut Vec<(String, &'a Tree)>) {
        for (key, value) in self.entries().iter().filter(|it| !skipped.contains(&&*it.0)) {
            let name = format!("{prefix}{key}");
            match value {
                Self::Map(_) if among(key, DRAWING) => {}
                Self::Map(_) if among(key, WRAPPERS) => value.collect(prefix, &[], leaves),
                // A long prefix is cut, since every key below repeats it.
                Self::Map(_) => value.collect(&format!("{name:.100}."), &[], leaves),
                _ => leaves.push((name, value)),
            }
        }
    }
}

/// Borrows what [`Tree::attributes`] gives.
pub fn pairs(attributes: &[(String, String)]) -> impl Iterator<Item = (&str, &str)> + Clone {
    attributes.iter().map(|(name, value)| (name.as_str(), value.as_str()))
}
