//! Lines that are rows of a table only once they are rewritten.

use crate::choices::Delimiter;
use crate::columns::{clean, is_number};

/// An arrow comes before any shorter one that it contains.
const ARROWS: [&str; 11] =
    ["<-->", "<->", "<=>", "-.->", "-->", "==>", "->", "=>", "→", "↔", " -- "];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LineForm {
    /// Each line is quoted as one cell, as a spreadsheet saves a table that it did not split.
    Quotes,
    /// An arrow parts two names, which may hold spaces.
    ArrowBetweenNames,
    /// An arrow parts two words, and more may follow, as in `a -> b likes`.
    ArrowBetweenWords,
    /// MovieLens's `1::10::5`.
    Colons,
}

impl LineForm {
    /// What all these lines have, which are neither blank nor comments.
    pub fn of(lines: &[String]) -> Option<Self> {
        let all =
            |test: &dyn Fn(&str) -> bool| !lines.is_empty() && lines.iter().all(|line| test(line));
        if all(&|line| within_quotes(line).is_some()) {
            Some(Self::Quotes)
        } else if all(&|line| is_bare(line) && around_arrow(line).is_some()) {
            let has_spaced_source = lines
                .iter()
                .filter_map(|line| around_arrow(line))
                .any(|[source, _]| source.contains(' '));
            if !has_spaced_source {
                Some(Self::ArrowBetweenWords)
            } else {
                all(&|line| !ends_in_a_weight(line)).then_some(Self::ArrowBetweenNames)
            }
        } else if all(&|line| {
            line.contains("::") && is_bare(line) && line.split("::").all(is_number)
        }) {
            Some(Self::Colons)
        } else {
            None
        }
    }

    /// What parts the cells afterwards, if that is known.
    pub fn delimiter(self) -> Option<Delimiter> {
        match self {
            Self::Quotes => None,
            Self::ArrowBetweenWords => Some(Delimiter::Space),
            Self::ArrowBetweenNames | Self::Colons => Some(Delimiter::Byte(b'\t')),
        }
    }

    pub fn rewrite(self, line: &str) -> String {
        match self {
            Self::Quotes => {
                within_quotes(line).map_or(line.into(), |row| row.replace("\"\"", "\""))
            }
            Self::ArrowBetweenNames => without_arrows(line),
            Self::ArrowBetweenWords => without_arrows(line).replace(": ", " "),
            Self::Colons => line.replace("::", "\t"),
        }
    }
}

/// Whether a line has no usual delimiter and no quote.
fn is_bare(line: &str) -> bool {
    !line.contains([',', ';', '|', '\t', '"'])
}

fn around_arrow(line: &str) -> Option<[&str; 2]> {
    let (before, after) = ARROWS.into_iter().find_map(|arrow| line.split_once(arrow))?;
    Some([before, after].map(clean))
}

fn without_arrows(line: &str) -> String {
    ARROWS.into_iter().fold(line.to_owned(), |line, arrow| line.replace(arrow, "\t"))
}

/// As in `Al Wu -> Bo Li 2`, and not in `Room 1 -> Room 2`.
fn ends_in_a_weight(line: &str) -> bool {
    let is_numbered = |name: &str| name.rsplit_once(' ').is_some_and(|(_, last)| is_number(last));
    around_arrow(line).is_some_and(|[source, target]| is_numbered(target) && !is_numbered(source))
}

fn within_quotes(line: &str) -> Option<&str> {
    let within = clean(line).strip_prefix('"')?.strip_suffix('"')?;
    within.split("\"\"").all(|piece| !piece.contains('"')).then_some(within)
}
