//! A raw column's cells as values of one kind. The work is done once for each distinct value.

use netland_network::{Cells, ColumnKind, MISSING, Texts};
use unicode_normalization::UnicodeNormalization;

use super::list::{items, readable};
use super::number::{is_number, is_rounded};
use super::values::{Numbers, Values};
use super::{infer, vector};
use crate::error::{Fault, Result, quote};
use crate::interner::Interner;
use crate::report::{count, listing};
use crate::spelling::{fold, parse_flag};

impl Values<'_> {
    pub fn convert(&mut self, kind: ColumnKind) -> Result<Cells> {
        if kind != ColumnKind::Text {
            if self.options.missing.is_none() && self.texts().any(|text| text == "NA") {
                self.note(
                    "read NA as Namibia or North America. If it is missing, set `missing=NA`",
                );
            }
            let spelt = self.tally.iter().zip(&self.missing).filter(|pair| *pair.1);
            self.note_blanked(spelt.map(|pair| *pair.0).collect(), "");
        }
        Ok(match kind {
            ColumnKind::Binary => self.binary()?,
            ColumnKind::Categorical => self.categorical(),
            ColumnKind::MultiValued => self.multi_valued(),
            ColumnKind::Numeric => self.numeric()?,
            ColumnKind::Vector => self.vectors()?,
            ColumnKind::Text => {
                let text =
                    |code: Option<usize>| readable(code.map_or("", |code| self.tally[code].0));
                Cells::Text(self.raw.codes(self.ids.len()).map(text).collect())
            }
        })
    }

    /// For each node, what its value became; `None` if it is blank or missing.
    fn spread<T: Copy>(&self, by_code: &[Option<T>]) -> impl Iterator<Item = Option<T>> {
        let codes = self.raw.codes(self.ids.len());
        codes.map(|code| by_code[code.filter(|&code| !self.missing[code])?])
    }

    fn note(&mut self, what: &str) {
        self.notes.push(format!("In {}, {what}.", quote(&self.raw.name)));
    }

    fn note_blanked(&mut self, values: Vec<(&str, usize)>, reason: &str) {
        if let cells @ 1.. = values.iter().map(|value| value.1).sum() {
            let (cells, values) = (count(cells, "cell"), listing(values.iter().map(|it| it.0)));
            self.note(&format!("read {cells} as missing{reason}: {values}"));
        }
    }

    fn refuse(&self, kind: &str, value: &str) -> Fault {
        let problem = format!("column {} cannot be {kind}", quote(&self.raw.name));
        Fault::bad_option(format!("{problem}, since it holds {}. Correct `kinds`", quote(value)))
    }

    fn binary(&self) -> Result<Cells> {
        let flags: Vec<_> = self.tally.iter().map(|entry| parse_flag(entry.0)).collect();
        match self.present().find(|&(code, ..)| flags[code].is_none()) {
            Some((_, value, _)) => Err(self.refuse("binary (yes/no, true/false or 1/0)", value)),
            None => Ok(Cells::Binary(self.spread(&flags).collect())),
        }
    }

    fn numeric(&mut self) -> Result<Cells> {
        let Numbers { parsed, unit, doubt } = self.numbers();
        let others = self.present().filter(|&(code, ..)| parsed[code].is_none());
        let others: Vec<_> = others.map(|(_, text, nodes)| (text, nodes)).collect();
        if !others.is_empty() && others.len() == self.present().count() {
            return Err(self.refuse("numeric", others[0].0));
        }
        let numbers = self.spread(parsed).map(|number| number.unwrap_or(f64::NAN)).collect();
        let (cells, doubt) = (Cells::Numeric { numbers, unit: *unit }, doubt.clone());
        self.notes.extend(doubt);
        let rounded = self.texts().find(|text| is_rounded(text));
        if let Some(example) = rounded {
            self.note(&format!("rounded numbers such as {example} to 16 digits"));
        }
        self.note_blanked(others, ", for want of a number or date");
        Ok(cells)
    }

    fn vectors(&self) -> Result<Cells> {
        let (mut cells, mut rows) = (Vec::new(), vec![None; self.tally.len()]);
        for (code, text, _) in self.present().filter(|(_, text, _)| vector::is_filled(text)) {
            rows[code] = Some(cells.len());
            cells.push(text);
        }
        vector::read(&cells, self.spread(&rows)).map(Cells::Vector).map_err(|(node, fault)| {
            let (name, node) = (quote(&self.raw.name), quote(self.ids.get(node)));
            let cure = "If these are no vectors, make the column text in `kinds`";
            Fault::unreadable(format!(
                "in column {name}, the vector of node {node} {fault}. {cure}"
            ))
        })
    }

    fn categorical(&mut self) -> Cells {
        let mut vocabulary = Vocabulary::default();
        let mut recoded = vec![None; self.tally.len()];
        // pandas writes 2008 as 2008.0 in a column that has blanks.
        let all_numbers = self.texts().all(is_number);
        for (code, text, _) in self.present() {
            let whole = text.strip_suffix(".0").or_else(|| text.strip_suffix(",0"));
            recoded[code] =
                Some(vocabulary.code(&readable(whole.filter(|_| all_numbers).unwrap_or(text))));
        }
        let codes = self.spread(&recoded).map(|code| code.unwrap_or(MISSING)).collect();
        Cells::Categorical { vocabulary: self.close(vocabulary), codes }
    }

    fn multi_valued(&mut self) -> Cells {
        let separator = infer::separator(self).unwrap_or_else(|| {
            let occurs = |separator: &char| self.texts().any(|text| text.contains(*separator));
            infer::SEPARATORS.into_iter().find(occurs).unwrap_or('|')
        });
        let (mut vocabulary, mut lists) = (Vocabulary::default(), Vec::new());
        let mut spans = vec![None; self.tally.len()];
        for (code, text, _) in self.present() {
            let (start, mut seen) = (lists.len(), foldhash::HashSet::default());
            let codes = items(text, separator).into_iter().map(|item| vocabulary.code(item));
            lists.extend(codes.filter(|&item| seen.insert(item)));
            spans[code] = Some((start, lists.len()));
        }
        let (mut offsets, mut codes) = (vec![0], Vec::new());
        for span in self.spread(&spans) {
            codes.extend_from_slice(span.map_or(&[], |(start, end)| &lists[start..end]));
            offsets.push(codes.len() as u64);
        }
        Cells::MultiValued { vocabulary: self.close(vocabulary), offsets, codes }
    }

    fn close(&mut self, vocabulary: Vocabulary) -> Texts {
        if let Some(example) = vocabulary.first_variant {
            let variants = vocabulary.spellings.len() - vocabulary.folded.len();
            self.note(&format!(
                "merged {}, such as {example}",
                count(variants, "variant spelling")
            ));
        }
        vocabulary.first_spellings
    }
}

/// Numbers categories, giving one code to all spellings of each.
#[derive(Default)]
struct Vocabulary {
    spellings: Interner,
    /// The category of each of `spellings`.
    codes: Vec<u32>,
    folded: Interner,
    first_spellings: Texts,
    first_variant: Option<String>,
}

impl Vocabulary {
    fn code(&mut self, value: &str) -> u32 {
        let spelling = self.spellings.intern(value) as usize;
        if spelling == self.codes.len() {
            let code = self.folded.intern(&fold(value));
            self.codes.push(code);
            if code as usize == self.first_spellings.len() {
                self.first_spellings.push(&value.nfc().collect::<String>());
            } else if self.first_variant.is_none() {
                let first = self.first_spellings.get(code as usize);
                self.first_variant = Some(format!("{} into {}", quote(value), quote(first)));
            }
        }
        self.codes[spelling]
    }
}
