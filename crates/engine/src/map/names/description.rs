//! What sets a group apart, in words, and what the names around it have said already.

use foldhash::HashSet;
use netland_network::fold_case;

use super::phrases::stem;
use super::sources::{Glossary, Value};

#[derive(Clone, Default)]
pub struct Description {
    /// The column that it is from; `None` for phrases.
    pub column: Option<usize>,
    /// The column's name, where the terms alone would not be understood.
    pub heading: Option<String>,
    /// Each member that the description covers has one or more of them.
    pub terms: Vec<String>,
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
        self.followed_by(self.is_partial.then(|| "etc.".to_owned()))
    }

    pub fn followed_by(&self, last: Option<String>) -> String {
        self.headed(&listed(&self.terms, last))
    }

    fn headed(&self, terms: &str) -> String {
        self.heading.as_ref().map_or_else(|| terms.into(), |heading| format!("{heading}: {terms}"))
    }

    /// Whether the two have the same terms, in any order.
    pub fn reads_like(&self, other: &Self) -> bool {
        let terms = |own: &Self| -> HashSet<String> {
            own.terms.iter().map(|term| fold_case(&own.headed(term))).collect()
        };
        terms(self) == terms(other)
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
}

impl Said {
    pub fn above(names: &[&str], glossary: &Glossary<'_>) -> Self {
        let mut said = Self::default();
        for part in names.iter().flat_map(|name| name.split(['(', ')'])) {
            let values = part.split_once(": ").map_or(part, |(_, values)| values);
            let items: Vec<&str> = values.split([',', ';']).collect();
            items.iter().for_each(|item| said.wider.extend(glossary.wider_than(&fold_case(item))));
            // An item of a list holds for only some members, so it may well name a part of them.
            if items.len() == 1 {
                said.add(part);
            }
        }
        said
    }

    pub fn and(&self, description: &Description, glossary: &Glossary<'_>) -> Self {
        let mut said = self.clone();
        for term in &description.terms {
            said.wider.extend(glossary.wider_than(&fold_case(term)));
            said.add(&description.headed(term));
        }
        said
    }

    fn add(&mut self, text: &str) {
        self.texts.insert(fold_case(text));
        self.stems.extend(stems(text));
    }

    pub fn has_text(&self, text: &str) -> bool {
        self.texts.contains(&fold_case(text))
    }

    pub fn has_phrase(&self, phrase: &str) -> bool {
        phrase.split_whitespace().all(|word| self.stems.contains(stem(word).as_ref()))
    }

    pub fn has_value(&self, value: Value, glossary: &Glossary<'_>) -> bool {
        let (term, heading) = glossary.wording(value);
        self.wider.contains(&value)
            || self.has_text(&term)
            || heading.is_some_and(|heading| self.has_text(&format!("{heading}: {term}")))
    }
}
