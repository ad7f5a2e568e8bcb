//! Guesses a column's kind from its name and its values.

use foldhash::{HashMap, HashSet};
use netland_network::{ColumnKind, NumberUnit};

use super::list::{is_list, items};
use super::name::Meaning;
use super::number::{is_number, is_rounded};
use super::values::{Numbers, Values};
use super::vector::{are_vectors, is_coordinates};
use crate::spelling::{fold, parse_flag};

pub const SEPARATORS: [char; 3] = ['|', ';', ','];
/// So few values are classes, if they repeat at all.
const FEW_CLASSES: usize = 20;
/// So many values are names, however often they repeat.
const TOO_MANY_CLASSES: usize = 2000;
/// So many different items are names, unless they repeat.
const MANY_ITEMS: usize = 500;
/// The distinct cells that suffice to find a separator.
const SAMPLE: usize = 2000;
pub const YEARS: std::ops::RangeInclusive<f64> = 1800.0..=2100.0;

pub fn kind(values: &Values) -> ColumnKind {
    let meaning = Meaning::of(&values.raw.name);
    let filled: usize = values.present().map(|(.., nodes)| nodes).sum();
    if filled == 0 || values.raw.hints.caption || meaning == Meaning::Caption {
        ColumnKind::Text
    } else if is_binary(values) {
        ColumnKind::Binary
    } else if are_vectors(values.texts()) {
        ColumnKind::Vector
    } else if values.raw.hints.separator.is_none() && is_measured(values, meaning, filled) {
        ColumnKind::Numeric
    } else if values.texts().take(SAMPLE).all(is_coordinates) {
        ColumnKind::Text
    } else if let Some(separator) = separator(values) {
        if items_are_names(values, separator) { ColumnKind::Text } else { ColumnKind::MultiValued }
    } else if has_classes(values, meaning, filled) {
        ColumnKind::Categorical
    } else {
        ColumnKind::Text
    }
}

fn is_binary(values: &Values) -> bool {
    // A column of nothing but `F` is more likely of women than of falsehoods.
    let is_initial = |text: &str| text.eq_ignore_ascii_case("f") || text.eq_ignore_ascii_case("t");
    let lone_initial = values.texts().count() == 1 && values.texts().all(is_initial);
    values.texts().all(|text| parse_flag(text).is_some()) && !lone_initial
}

/// Whether the values are dates or quantities, but for a few stray words.
fn is_measured(values: &Values, meaning: Meaning, filled: usize) -> bool {
    let Numbers { parsed, unit, .. } = values.numbers();
    let strays = values.present().filter(|&(code, ..)| parsed[code].is_none());
    let stray_cells: usize = strays.map(|(.., nodes)| nodes).sum();
    if stray_cells > (filled / 10).max(1) || 4 * stray_cells > filled {
        return false;
    }
    let numbers = || values.present().filter_map(|(code, ..)| parsed[code]);
    let distinct = numbers().count();
    let is_padded = |text: &str| matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]);
    let (least, most) = numbers().fold((f64::MAX, f64::MIN), |(a, b), n| (a.min(n), b.max(n)));
    let are_years = 10 * numbers().filter(|number| YEARS.contains(number)).count() >= 8 * distinct;
    match meaning {
        _ if *unit == NumberUnit::Date || numbers().any(|number| number.fract() != 0.0) => true,
        _ if values.texts().any(is_rounded) => false,
        _ if values.texts().any(|text| text.contains(['%', '$', '€', '£', '¥'])) => true,
        Meaning::Quantity => true,
        Meaning::Identifier | Meaning::Code | Meaning::Caption => false,
        _ if values.texts().any(is_padded) => false,
        // Years that hardly repeat say more in bins.
        _ if are_years || meaning == Meaning::Year => {
            distinct > FEW_CLASSES && 2 * distinct > filled
        }
        _ => {
            let are_codes = distinct <= FEW_CLASSES && 4 * distinct <= filled;
            let count_the_rows =
                distinct > FEW_CLASSES && distinct == filled && most - least + 1.0 == filled as f64;
            let nodes = |number| values.present().filter(move |it| parsed[it.0] == Some(number));
            let [zeros, ones] =
                [0.0, 1.0].map(|number| nodes(number).map(|it| it.2).sum::<usize>());
            // Most nodes have none of what is counted, and fewer have each larger number.
            let tails_off = values.present().all(|it| parsed[it.0] == Some(0.0) || it.2 <= ones);
            let are_counts = least == 0.0 && 2 * zeros > filled && distinct > 3 && tails_off;
            are_counts || (!are_codes && !count_the_rows)
        }
    }
}

/// What parts the items of a cell, if the column holds lists.
pub fn separator(values: &Values) -> Option<char> {
    let lists = values.texts().filter(|text| is_list(text)).count();
    // A list of one item is often written bare.
    let mostly_lists = lists > 0
        && (2 * lists >= values.texts().count()
            || values.texts().any(|text| is_list(text) && items(text, '|').len() > 1));
    let parts_items = |&separator: &char| {
        values.texts().any(|text| text.contains(separator))
            && if separator == '|' { !is_prose(values) } else { items_recur(values, separator) }
    };
    (values.raw.hints.separator)
        .or(mostly_lists.then_some('|'))
        .or_else(|| SEPARATORS.into_iter().find(parts_items))
}

/// Whether what stands between bars is sentences.
fn is_prose(values: &Values) -> bool {
    let parts = || values.texts().take(SAMPLE).flat_map(|text| text.split('|'));
    parts().map(|part| part.split_whitespace().count()).sum::<usize>() > 6 * parts().count()
}

/// Tells `jazz, rock` from `Smith, Ann` and `Boston, MA`, whose parts keep their places.
fn items_recur(values: &Values, separator: char) -> bool {
    let mut first_places: HashMap<&str, (usize, usize)> = HashMap::default();
    let (mut all, mut moved) = (0, 0);
    for cell in values.texts().take(SAMPLE) {
        let items = items(cell, separator);
        for (index, item) in items.iter().enumerate() {
            let place = (index, items.len());
            moved += usize::from(*first_places.entry(item).or_insert(place) != place);
            all += 1;
        }
    }
    match separator {
        ',' => 6 * moved >= all && moved > 0,
        _ => 10 * first_places.len() <= 9 * all,
    }
}

fn items_are_names(values: &Values, separator: char) -> bool {
    let mut distinct = HashSet::default();
    let mut all = 0;
    for (_, cell, nodes) in values.present() {
        let items = items(cell, separator);
        all += nodes * items.len();
        distinct.extend(items);
    }
    distinct.len() > MANY_ITEMS && 10 * distinct.len() > 8 * all
}

fn has_classes(values: &Values, meaning: Meaning, filled: usize) -> bool {
    let mut classes = HashSet::default();
    let fits = values.texts().all(|text| {
        classes.insert(fold(text));
        classes.len() < TOO_MANY_CLASSES
    });
    let (few, repeat_well) = (classes.len() <= FEW_CLASSES, 2 * classes.len() <= filled);
    fits && match meaning {
        Meaning::Identifier => repeat_well,
        Meaning::Code | Meaning::Year => few || repeat_well,
        _ if few => classes.len() < filled || filled < 5 || values.texts().all(is_number),
        _ => repeat_well,
    }
}
