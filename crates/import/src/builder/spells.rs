//! Links that hold at several times, as Gephi writes them.

pub struct Spell {
    /// A start and an end. A blank one is open.
    pub times: [String; 2],
    /// If it is not the link's own.
    pub weight: Option<f64>,
}

/// The items of each group in `<[1, 2]; [4, 5]>`.
pub fn bracketed(text: &str) -> impl Iterator<Item = Vec<&str>> + Clone {
    let groups = text.split(['<', '>', '[', ']', '(', ')', ';']).filter(|it| !it.trim().is_empty());
    groups.map(|group| group.split(',').map(str::trim).collect())
}
