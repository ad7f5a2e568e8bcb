//! What an import gives, and what it guessed, merged or dropped.

use netland_network::Network;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::error::quote;

const MOST_NOTES: usize = 200;
const MOST_NAMES: usize = 12;

#[derive(Debug)]
pub struct Imported {
    pub network: Network,
    pub report: Report,
}

/// How the files were read. A column is given by its name, or by its number if it has none. A field
/// that does not apply is null.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Report {
    /// A value of the `format` option. `csv` stands for any delimited table.
    pub format: String,
    /// Everything guessed, merged or dropped, in sentences.
    pub notes: Vec<String>,
    /// Whether the edge table names its columns.
    pub header: Option<bool>,
    /// The column of the edge table that holds each link's source.
    pub source: Option<String>,
    /// The column of the edge table that holds each link's target.
    pub target: Option<String>,
    /// The column or link attribute that holds weights.
    pub weight: Option<String>,
    /// The column or link attribute that holds the links' types or signs.
    pub link_type: Option<String>,
    /// The column or link attribute that holds the links' times.
    pub time: Option<String>,
    /// The one that holds the ends of links that last.
    pub time_end: Option<String>,
    /// A value of the `date_order` option, if the times are dates that do not start with their year.
    pub date_order: Option<String>,
    /// The column of the node table that holds ids.
    pub id: Option<String>,
    /// The column that is shown in place of ids.
    pub label: Option<String>,
    /// Whether the file that came as the nodes held the links, and the other the nodes.
    #[serde(skip)]
    pub were_swapped: bool,
}

impl Report {
    pub(super) fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if self.notes.len() == MOST_NOTES {
            self.notes.push("Further notes are left out.".into());
        } else if self.notes.len() < MOST_NOTES && !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Notes a guess, given with no final stop, and the option that overrides it.
    pub(super) fn guess(&mut self, guess: impl std::fmt::Display, option: &str) {
        self.note(format!("{guess}. If that is wrong, set `{option}`."));
    }

    /// Adds `sentence`, given "3 self loops" for example, unless the number is 0.
    pub(super) fn tally(&mut self, number: usize, noun: &str, sentence: impl Fn(&str) -> String) {
        if number > 0 {
            self.note(sentence(&count(number, noun)));
        }
    }
}

/// `31,285`
pub fn grouped(number: usize) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}

/// `1 link`, `2 links`
pub fn count(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// `"a", "b" and 30 more`
pub fn listing(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut names = names.into_iter();
    let shown: Vec<_> = names.by_ref().take(MOST_NAMES).map(|name| quote(name.as_ref())).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {} more", shown.join(", "), grouped(more)),
    }
}
