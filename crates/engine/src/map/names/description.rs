//! What sets a group apart, in words, and what the names around it have said already.

use foldhash::HashSet;
use netland_network::fold_case;

use super::glossary::{Glossary, Wording};
use super::sources::Value;
use super::words::stem;

#[derive(Clone, Default)]
pub struct Description {
    pub column: usize,
    /// Whether the terms hold more than the parent does…
    pub is_wide: bool,
    /// …and what the members are, if the terms only divide that.
    pub within: Option<String>,
    /// The column's name, where the terms alone would not be understood.
    pub heading: Option<String>,
    /// Each member that the description covers has one or more of them.
    pub texts: Vec<String>,
    /// Their numbers in the survey, if they have any.
    pub terms: Vec<u32>,
    /// Whether so many members have none of them that the name must say so.
    pub is_partial: bool,
    /// Whether the members that a reader knows best have none of them.
    pub misses_hubs: bool,
    /// The other groups of which it is true too.
    pub rivals: Vec<usize>,
    pub score: f64,
}

impl Description {
    pub fn text(&self) -> String {
        self.followed_by(None)
    }

    /// With `last` at the end of the list, in place of any "etc.".
    pub fn followed_by(&self, last: Option<String>) -> String {
        let last = last.or_else(|| self.is_partial.then(|| "etc.".to_owned()));
        let list = self.headed(&listed(&self.texts, last));
        self.within.as_ref().map_or_else(|| list.clone(), |within| format!("{within} ({list})"))
    }

    /// With `more` in brackets.
    pub fn qualified(&self, more: &str) -> String {
        let text = self.text();
        match text.strip_suffix(')').filter(|_| self.within.is_some()) {
            Some(open) => format!("{open}; {more})"),
            None => format!("{text} ({more})"),
        }
    }

    fn headed(&self, terms: &str) -> String {
        self.heading.as_ref().map_or_else(|| terms.into(), |heading| format!("{heading}: {terms}"))
    }

    /// Whether the two have the same terms, in any order.
    pub fn reads_like(&self, other: &Self) -> bool {
        let terms = |own: &Self| -> HashSet<String> {
            own.texts.iter().map(|term| fold_case(&own.headed(term))).collect()
        };
        self.within == other.within && terms(self) == terms(other)
    }
}

pub fn listed(items: &[String], last: Option<String>) -> String {
    let separator = if items.iter().any(|item| item.contains(", ")) { "; " } else { ", " };
    [items, last.as_slice()].concat().join(separator)
}

pub fn stems(phrase: &str) -> HashSet<String> {
    phrase.split_whitespace().map(|word| stem(word).into_owned()).collect()
}

/// What a name need not say.
#[derive(Clone, Default)]
pub struct Said {
    /// In lower case.
    texts: HashSet<String>,
    stems: HashSet<String>,
    wider: HashSet<Value>,
    /// The column of the nearest categories that were named, and the number of nodes in those.
    pub categories: Option<(usize, usize)>,
}

impl Said {
    pub fn above(names: &[&str], glossary: &Glossary<'_>) -> Self {
        let mut said = Self::default();
        for part in names.iter().flat_map(|name| name.split(['(', ')'])) {
            let values = part.split_once(": ").map_or(part, |(_, values)| values);
            let items: Vec<&str> = values.split([',', ';']).collect();
            items.iter().for_each(|item| said.wider.extend(glossary.wider_than(&fold_case(item))));
            if said.categories.is_none() {
                let values =
                    items.iter().filter_map(|item| glossary.called(&fold_case(item)).first());
                let counted =
                    values.filter_map(|&value| Some((value.column, glossary.count(value)?)));
                said.categories = counted.reduce(|a, b| (a.0, a.1 + b.1));
            }
            // An item of a list holds for only some members, so it may well name a part of them.
            if items.len() == 1 {
                said.add(part);
            }
        }
        said
    }

    pub fn and(&self, description: &Description, glossary: &Glossary<'_>) -> Self {
        let mut said = self.clone();
        description.within.iter().for_each(|within| said.add(within));
        for term in &description.texts {
            said.wider.extend(glossary.wider_than(&fold_case(term)));
            said.add(&description.headed(term));
        }
        said
    }

    fn add(&mut self, text: &str) {
        self.texts.insert(fold_case(text));
        self.stems.extend(stems(text));
    }

    /// Whether a column's categories hold those that were named, as continents hold countries.
    pub fn is_coarser(&self, column: usize) -> bool {
        self.wider.iter().any(|value| value.column == column)
    }

    pub fn has_text(&self, text: &str) -> bool {
        self.texts.contains(&fold_case(text))
    }

    pub fn has_phrase(&self, phrase: &str) -> bool {
        phrase.split_whitespace().all(|word| self.stems.contains(stem(word).as_ref()))
    }

    pub fn has_value(&self, value: Value, glossary: &Glossary<'_>) -> bool {
        let Wording { text: term, heading, .. } = glossary.wording(value);
        self.wider.contains(&value)
            || self.has_text(&term)
            || heading.is_some_and(|heading| self.has_text(&format!("{heading}: {term}")))
    }
}
