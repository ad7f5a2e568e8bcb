//! One column from the cells of several.

use foldhash::HashMap;

use crate::{Cells, Column, MISSING, NumberUnit, Texts, Vectors, fold_case};

fn content(cells: &Cells) -> String {
    match cells {
        Cells::Binary(_) => "yes or no".into(),
        Cells::Categorical { .. } => "categories".into(),
        Cells::MultiValued { .. } => "lists of categories".into(),
        Cells::Numeric { unit: NumberUnit::Plain, .. } => "numbers".into(),
        Cells::Numeric { unit: NumberUnit::Date, .. } => "dates".into(),
        Cells::Text(_) => "text".into(),
        Cells::Vector(vectors) => format!("vectors of {} numbers", vectors.length()),
    }
}

/// Why the `new` cells cannot stand among the `old`.
pub fn clash(old: &Column, new: &Column) -> Option<String> {
    let [had, has] = [old, new].map(|column| content(&column.cells));
    (had != has).then(|| {
        format!(
            "The column {:?} holds {had} in the network, and {has} in the update. Correct its values, or leave the column out.",
            old.name
        )
    })
}

/// The values of all the parts, those of the first as they are, and each part's codes among them.
fn shared_vocabulary(parts: &[&Column]) -> (Texts, Vec<Vec<u32>>) {
    let (mut all, mut known) = (Texts::default(), HashMap::default());
    let recode = |part: &&Column| {
        let (Cells::Categorical { vocabulary, .. } | Cells::MultiValued { vocabulary, .. }) =
            &part.cells
        else {
            return Vec::new();
        };
        let code = |value| {
            *known.entry(fold_case(value)).or_insert_with(|| {
                all.push(value);
                all.len() as u32 - 1
            })
        };
        vocabulary.iter().map(code).collect()
    };
    let codes = parts.iter().map(recode).collect();
    (all, codes)
}

/// Each place is a part and a row of it, or `None` for a blank. The parts have no [`clash`].
pub fn gathered(parts: &[&Column], places: impl Iterator<Item = Option<(usize, usize)>>) -> Column {
    let (vocabulary, recoded) = shared_vocabulary(parts);
    let found = places.map(|place| {
        let (part, row) = place.filter(|&(part, row)| !parts[part].is_blank(row))?;
        Some((&parts[part].cells, row, &recoded[part]))
    });
    let cells = match &parts[0].cells {
        Cells::Binary(_) => {
            let flags = found.map(|cell| match cell {
                Some((Cells::Binary(flags), row, _)) => flags[row],
                _ => None,
            });
            Cells::Binary(flags.collect())
        }
        Cells::Categorical { .. } => {
            let codes = found.map(|cell| match cell {
                Some((Cells::Categorical { codes, .. }, row, new)) => new[codes[row] as usize],
                _ => MISSING,
            });
            Cells::Categorical { vocabulary, codes: codes.collect() }
        }
        Cells::MultiValued { .. } => {
            let (mut ends, mut all) = (vec![0], Vec::new());
            for cell in found {
                if let Some((Cells::MultiValued { offsets, codes, .. }, row, new)) = cell {
                    let own = &codes[offsets[row] as usize..offsets[row + 1] as usize];
                    all.extend(own.iter().map(|&code| new[code as usize]));
                }
                ends.push(all.len() as u64);
            }
            Cells::MultiValued { vocabulary, offsets: ends, codes: all }
        }
        &Cells::Numeric { unit, .. } => {
            let numbers = found.map(|cell| match cell {
                Some((Cells::Numeric { numbers, .. }, row, _)) => numbers[row],
                _ => f64::NAN,
            });
            Cells::Numeric { numbers: numbers.collect(), unit }
        }
        Cells::Text(_) => {
            let texts = found.map(|cell| match cell {
                Some((Cells::Text(texts), row, _)) => texts.get(row),
                _ => "",
            });
            Cells::Text(texts.collect())
        }
        Cells::Vector(first) => {
            let vectors = found.map(|cell| match cell {
                Some((Cells::Vector(vectors), row, _)) => vectors.get(row),
                _ => None,
            });
            Cells::Vector(Vectors::from_cells(first.length(), vectors))
        }
    };
    Column { name: parts[0].name.clone(), cells }
}
