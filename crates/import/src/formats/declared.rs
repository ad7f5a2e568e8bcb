//! The attributes that GraphML and GEXF declare ahead of the nodes and links that have them.

use std::collections::HashMap;

use super::xml::Xml;
use crate::error::Result;
use crate::limits::Limits;

#[derive(Clone)]
pub struct Attribute {
    name: String,
    /// The type, as the file spells it.
    kind: String,
    default: Option<String>,
}

impl Attribute {
    /// Reads the inside of the element that declares it.
    pub fn read(xml: &mut Xml, name: String, kind: Option<&str>) -> Result<Self> {
        let mut default = None;
        xml.children(|xml, child| {
            if child.name == "default" {
                default = Some(xml.text()?);
            }
            Ok(())
        })?;
        Ok(Self { name, kind: kind.unwrap_or_default().to_owned(), default })
    }
}

/// Those of the nodes, or those of the links.
#[derive(Default)]
pub struct Declared {
    by_id: HashMap<String, Attribute>,
    defaults: Vec<(String, String)>,
    bytes: usize,
}

impl Declared {
    /// `cell` turns a value of a type into the builder's text.
    pub fn add(
        &mut self,
        id: &str,
        attribute: Attribute,
        cell: fn(&str, String) -> String,
        limits: &Limits,
    ) -> Result<()> {
        if let Some(default) = attribute.default.clone() {
            self.bytes += default.len();
            self.defaults.push((attribute.name.clone(), cell(&attribute.kind, default)));
        }
        self.bytes += id.len() + attribute.name.len() + attribute.kind.len();
        self.by_id.insert(id.to_owned(), attribute);
        limits.check_record(self.bytes)?;
        limits.check_columns(self.by_id.len().max(self.defaults.len()))
    }

    pub fn has(&self, name: &str) -> bool {
        self.by_id.values().any(|attribute| attribute.name == name)
    }

    /// An attribute's name and type. One that is not declared goes by its id.
    pub fn describe<'a>(&'a self, id: &'a str) -> (&'a str, &'a str) {
        self.by_id.get(id).map_or((id, ""), |found| (&found.name, &found.kind))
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
        let before = self.values.len();
        self.values.retain(|(name, value)| last[name] == *value);
        self.values.len() < before
    }

    /// The values, and then the default of each attribute that has none.
    pub fn with_defaults<'a>(
        &'a self,
        declared: &'a Declared,
    ) -> impl Iterator<Item = (&'a str, &'a str)> + Clone {
        let is_unset =
            |(name, _): &&(String, String)| self.values.iter().all(|given| given.0 != *name);
        let all = self.values.iter().chain(declared.defaults.iter().filter(is_unset));
        all.map(|(name, value)| (name.as_str(), value.as_str()))
    }
}
