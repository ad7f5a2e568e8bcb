//! The types of links, from their spellings and their signs.

use std::cmp::Reverse;

use foldhash::HashMap;

use crate::error::quote;
use crate::interner::Interner;
use crate::report::{Report, count, listing};
use crate::spelling::{among, clean, fold, is_missing};

/// A type is stored in a byte.
const MOST_TYPES: usize = 255;
/// So few values are types even if they hardly repeat.
const FEW_TYPES: usize = 20;
const UNTYPED: &str = "untyped";
const OTHERS: &str = "other types";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sign {
    Unstated,
    Positive,
    Neutral,
    Negative,
}

impl Sign {
    pub fn named(text: &str) -> Self {
        let text = clean(text);
        match text.parse::<f64>() {
            _ if text.is_empty() => Self::Unstated,
            Ok(0.0) => Self::Neutral,
            Ok(number) if number > 0.0 => Self::Positive,
            Ok(number) if number < 0.0 => Self::Negative,
            _ => match fold(text).as_str() {
                word if among(word, "+ pos positive") => Self::Positive,
                word if among(word, "- − -1 −1 neg negative") => Self::Negative,
                "neutral" => Self::Neutral,
                _ => Self::Unstated,
            },
        }
    }
}

/// The code of a type's spelling, and a sign.
pub type Stated = (Option<u32>, Sign);

/// The names of the types, commonest first, and the index among them of all that was stated. There
/// are none unless links differ, or it `keeps_lone`.
pub fn settle(
    spellings: &Interner,
    links: impl ExactSizeIterator<Item = Stated>,
    is_given: bool,
    keeps_lone: bool,
    report: &mut Report,
) -> (Vec<String>, HashMap<Stated, u8>) {
    let source = report.link_type.as_deref().map(|name| format!(" from {}", quote(name)));
    let mut source = source.unwrap_or_default();
    let are_captions =
        !is_given && spellings.len() > FEW_TYPES && 2 * spellings.len() > links.len();
    if are_captions {
        report.note(format!(
            "Read no link types{source}, since its values hardly repeat. To read them, set \
            `link_type`."
        ));
        (report.link_type, source) = (None, String::new());
    }
    let mut tally: HashMap<Stated, usize> = HashMap::default();
    links.for_each(|stated| *tally.entry(stated).or_default() += 1);
    let mut tally: Vec<_> = tally.into_iter().collect();
    // So that the first spelling names a type.
    tally.sort_unstable();
    let spelling = |code: Option<u32>| {
        code.map(|code| spellings.get(code)).filter(|text| !are_captions && !is_missing(text))
    };
    let has_types = tally.iter().any(|((code, _), _)| spelling(*code).is_some());
    let has_signs = tally.iter().any(|((_, sign), _)| *sign != Sign::Unstated);
    if !has_types && !has_signs {
        return Default::default();
    }

    let mut folded = Interner::default();
    let mut types: Vec<(String, usize, Vec<Stated>)> = Vec::new();
    for (stated, links) in tally {
        let name = name(has_types.then(|| spelling(stated.0).unwrap_or(UNTYPED)), stated.1);
        let index = folded.intern(&fold(&name)) as usize;
        types.extend((index == types.len()).then_some((name, 0, Vec::new())));
        types[index].1 += links;
        types[index].2.push(stated);
    }
    types.sort_by(|a, b| (Reverse(a.1), &a.0).cmp(&(Reverse(b.1), &b.0)));
    if let [(only, ..)] = &types[..]
        && !keeps_lone
    {
        report.note(format!("Every link has the type {}, so it tells none apart.", quote(only)));
        return Default::default();
    }
    report.note(format!(
        "Read {}{source}: {}.{}",
        count(types.len(), "link type"),
        listing(types.iter().map(|it| &it.0)),
        if is_given { "" } else { " If that is wrong, set `link_type`." }
    ));
    if types.len() > MOST_TYPES {
        let rare = types.split_off(MOST_TYPES - 1);
        report.note(format!(
            "A network has at most {MOST_TYPES} link types, so the {} rarest are now \"{OTHERS}\".",
            rare.len()
        ));
        types.push((OTHERS.into(), 0, rare.into_iter().flat_map(|it| it.2).collect()));
    }
    let codes = types.iter().enumerate();
    let codes = codes.flat_map(|(code, it)| it.2.iter().map(move |&stated| (stated, code as u8)));
    let codes = codes.collect();
    (types.into_iter().map(|it| it.0).collect(), codes)
}

fn name(link_type: Option<&str>, sign: Sign) -> String {
    let word = match sign {
        Sign::Unstated | Sign::Positive => "positive",
        Sign::Neutral => "neutral",
        Sign::Negative => "negative",
    };
    match link_type {
        None => word.into(),
        Some(name) if sign <= Sign::Positive => format!("{name:.200}"),
        Some(name) => format!("{name:.200} ({word})"),
    }
}
