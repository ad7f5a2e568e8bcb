//! All of a DL file up to `DATA:`.

use super::words::Words;
use crate::error::{Fault, Result, quote};
use crate::limits::Limits;
use crate::spelling::among;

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
                "data" => {
                    let [rows, columns, _] = &header.axes;
                    header.is_two_mode &= rows.labels.is_empty() || rows.labels != columns.labels;
                    return Ok(header);
                }
                "n" | "nr" | "nc" | "nm" => {
                    let no_count = || Fault::unreadable(format!("`{word}` needs a number. Add it"));
                    let count = keyword(words)?.parse().map_err(|_| no_count())?;
                    limits.check_nodes(count)?;
                    header.is_two_mode |= among(&word, "nr nc");
                    let counted = header.axes.iter_mut().zip(["n nr", "n nc", "nm"]);
                    counted.filter(|it| among(&word, it.1)).for_each(|it| it.0.count = Some(count));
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
                _ => return Err(unknown(&word, "Remove it, or correct the counts")),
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
            _ => return Err(unknown(name, "Export a full matrix or an edge list")),
        };
        Ok(())
    }
}

fn unknown(word: &str, cure: &str) -> Fault {
    Fault::unreadable(format!("{} is not read in a DL header. {cure}", quote(word)))
}

fn keyword(words: &mut Words) -> Result<String> {
    let word = words.next()?.ok_or_else(|| Fault::cut_off("the header"))?;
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
