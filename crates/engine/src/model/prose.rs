//! Which text columns a fit reads as words.

use netland_network::{Cells, Column, Texts, each_word};

use super::FitParams;

/// Names, codes and addresses have fewer words than this on average, and prose has more.
const PROSE: f64 = 3.0;

fn is_prose(texts: &Texts) -> bool {
    let known = texts.iter().filter(|text| !text.is_empty());
    let (mut cells, mut words) = (0.0, 0.0);
    for text in known.step_by(texts.len() / 1000 + 1) {
        cells += 1.0;
        // An e-mail or web address has parts, but no spaces between them.
        if !text.is_ascii() || text.contains(' ') {
            each_word(text, |_| words += 1.0);
        }
    }
    cells > 0.0 && words >= PROSE * cells
}

impl FitParams {
    /// Whether it is a text column whose words are fitted.
    pub fn reads_words(&self, column: &Column) -> bool {
        let Cells::Text(texts) = &column.cells else { return false };
        self.alpha > 0.0
            && !self.ignore.contains(&column.name)
            && self.text.as_ref().map_or_else(|| is_prose(texts), |all| all.contains(&column.name))
    }
}
