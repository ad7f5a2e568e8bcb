//! What sets a group apart, in words.

use netland_network::fold_case;

pub struct Description {
    /// The column's name, where the terms alone would not be understood.
    pub column: Option<String>,
    /// One at least. Each member that the description covers has one or more of them.
    pub terms: Vec<String>,
    /// The word or value behind the first term, in lower case.
    pub root: String,
    /// Whether most members have the first term.
    pub first_suffices: bool,
    pub score: f64,
}

impl Description {
    pub fn text(&self) -> String {
        self.headed(&self.terms.join(", "))
    }

    pub fn first(&self) -> String {
        self.headed(&self.terms[0])
    }

    fn headed(&self, terms: &str) -> String {
        self.column.as_ref().map_or_else(|| terms.to_owned(), |column| format!("{column}: {terms}"))
    }

    pub fn starts_like(&self, other: &Self) -> bool {
        self.root == other.root || fold_case(&self.first()) == fold_case(&other.first())
    }

    /// The terms that stand in `text`, in lower case.
    pub fn said_by(&self, text: &str) -> Vec<String> {
        let terms = self.terms.iter().filter(|term| text.contains(term.as_str()));
        terms.map(|term| fold_case(&self.headed(term))).collect()
    }
}
