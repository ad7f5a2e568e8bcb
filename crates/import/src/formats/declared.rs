//! The attributes that GraphML and GEXF declare ahead of the nodes and links that have them.

use std::collections::HashMap;

use super::tree::pairs;
use super::xml::Xml;
use crate::error::Result;
use crate::limits::Limits;

/// Reads the inside of the element that declares an attribute.
pub fn default_within(xml: &mut Xml) -> Result<Option<String>> {
    let mut default = None;
    xml.children(|xml, child| match child.name.as_str() {
        "default" => xml.text().map(|text| default = Some(text)),
        _ => Ok(()),
    })?;
    Ok(default)
}

/// Those of the nodes, or those of the links.
#[derive(Default)]
pub struct Declared {
    /// Each one's name, and its type as the file spells it.
    by_id: HashMap<String, [String; 2]>,
    defaults: Values,
    bytes: usize,
}

impl Declared {
    pub fn add(
        &mut self,
        [id, name, kind]: [&str; 3],
        default: Option<String>,
        limits: &Limits,
    ) -> Result<()> {
        default.map(|value| self.defaults.push(name, value, limits)).transpose()?;
        self.bytes += id.len() + name.len() + kind.len();
        self.by_id.insert(id.to_owned(), [name, kind].map(str::to_owned));
        limits.check_record(self.bytes)?;
        limits.check_columns(self.by_id.len().max(self.defaults.values.len()))
    }

    pub fn has(&self, name: &str) -> bool {
        self.by_id.values().any(|attribute| attribute[0] == name)
    }

    /// An attribute's name and type. One that is not declared goes by its id.
    pub fn describe<'a>(&'a self, id: &'a str) -> (&'a str, &'a str) {
        self.by_id.get(id).map_or((id, ""), |[name, kind]| (name, kind))
    }

    /// Some values, and then the default of each attribute that has none.
    pub fn complete<'a>(
        &'a self,
        own: &'a Values,
    ) -> impl Iterator<Item = (&'a str, &'a str)> + Clone {
        let is_unset = |default: &(&str, &str)| own.values.iter().all(|it| it.0 != default.0);
        pairs(&own.values).chain(pairs(&self.defaults.values).filter(is_unset))
    }
}

/// The named values of one node or link.
#[derive(Default)]
pub struct Values {
    values: Vec<(String, String)>,
    bytes: usize,
}

impl Values {
    pub fn push(&mut self, name: &str, value: String, limits: &Limits) -> Result<()> {
        self.bytes += name.len() + value.len() + size_of::<(String, String)>();
        self.values.push((name.to_owned(), value));
        limits.check_record(self.bytes)
    }

    /// Keeps the last value of each name, and tells whether any other differed from it.
    pub fn keep_last(&mut self) -> bool {
        let last: HashMap<_, _> = self.values.iter().cloned().collect();
        self.values.extract_if(.., |(name, value)| last[name] != *value).count() > 0
    }
}
