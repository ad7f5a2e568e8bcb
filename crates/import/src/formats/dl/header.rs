//! All of a DL file up to `DATA:`.

use super::words::Words;
use crate::columns::among;
use crate::error::{Fault, Result, quote};
use crate::limits::Limits;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Layout {
    #[default]
    FullMatrix,
    UpperHalf,
    LowerHalf,
    EdgeList,
    NodeList,
}

/// The rows, the columns, or the matrices.
#[derive(Default)]
pub struct Axis {
    pub count: Option<usize>,
    pub labels: Vec<String>,
    /// Whether the labels stand among the data.
    pub is_embedded: bool,
}

#[derive(Default)]
pub struct Header {
    pub layout: Layout,
    pub axes: [Axis; 3],
    pub is_two_mode: bool,
    pub lacks_diagonal: bool,
}

impl Header {
    pub fn read(words: &mut Words, limits: &Limits) -> Result<Self> {
        let mut header = Self::default();
        // Those that the next `LABELS` is about.
        let mut axes = 0..2;
        loop {
            let word = keyword(words)?;
            match word.as_str() {
                "dl" | "" => {}
                "data" => return Ok(header),
                "n" | "nr" | "nc" | "nm" => {
                    let count = keyword(words)?.parse().map_err(|_| {
                        Fault::unreadable(format!("{} needs a whole number. Add it", quote(&word)))
                    })?;
                    limits.check_nodes(count)?;
                    header.is_two_mode |= among(&word, "nr nc");
                    let counted = match word.as_str() {
                        "n" => 0..2,
                        "nr" => 0..1,
                        "nc" => 1..2,
                        _ => 2..3,
                    };
                    header.axes[counted].iter_mut().for_each(|axis| axis.count = Some(count));
                }
                "format" => header.set_layout(&keyword(words)?)?,
                "diagonal" => header.lacks_diagonal = keyword(words)?.starts_with('a'),
                "row" => axes = 0..1,
                "col" | "column" => axes = 1..2,
                "matrix" | "level" => axes = 2..3,
                "labels" | "lab" => {
                    let axes = &mut header.axes[std::mem::replace(&mut axes, 0..2)];
                    read_labels(axes, words, limits)?;
                }
                _ => {
                    return Err(Fault::unreadable(format!(
                        "{} is not read in a DL header. Remove it, or correct the counts",
                        quote(&word)
                    )));
                }
            }
        }
    }

    fn set_layout(&mut self, name: &str) -> Result<()> {
        self.is_two_mode |= name.ends_with('2');
        self.layout = match name.trim_end_matches(['1', '2']) {
            "fullmatrix" | "fm" => Layout::FullMatrix,
            "upperhalf" | "uh" => Layout::UpperHalf,
            "lowerhalf" | "lh" => Layout::LowerHalf,
            "edgelist" | "el" => Layout::EdgeList,
            "nodelist" | "nl" => Layout::NodeList,
            _ => {
                return Err(Fault::unreadable(format!(
                    "the DL format {} is not read. Export a full matrix or an edge list",
                    quote(name)
                )));
            }
        };
        Ok(())
    }
}

fn keyword(words: &mut Words) -> Result<String> {
    let word = words.next()?.ok_or_else(|| {
        Fault::unreadable("the file ends before `DATA:`. Export or download it again")
    })?;
    Ok(word.trim_end_matches(':').to_lowercase())
}

fn read_labels(axes: &mut [Axis], words: &mut Words, limits: &Limits) -> Result<()> {
    let mut labels = Vec::new();
    while let Some(word) = words.peek()?.map(str::to_lowercase) {
        if labels.is_empty() && word.trim_end_matches(':') == "embedded" {
            axes.iter_mut().for_each(|axis| axis.is_embedded = true);
            return words.next().map(drop);
        } else if word == "data:" || labels.len() == axes[0].count.unwrap_or(usize::MAX) {
            break;
        } else if word == "labels:" {
            // The last word was no label, but tells whose labels follow.
            labels.pop().into_iter().for_each(|word| words.put_back(word));
            break;
        }
        labels.extend(words.next()?.filter(|word| word != ":"));
        limits.check_nodes(labels.len())?;
    }
    axes.iter_mut().for_each(|axis| axis.labels.clone_from(&labels));
    Ok(())
}
