//! What a file says of a link beyond its ends and its weight: a type, a sign and a time.

use foldhash::HashMap;

use super::{Builder, Direction};
use crate::columns::{is_number, mentions, words};
use crate::error::Result;
use crate::options::NONE;

/// The names whose meaning is remembered. A file may give every link a key of its own.
const REMEMBERED_NAMES: usize = 1000;

/// What a name's rank gains if only one of its words is known.
const AMONG_WORDS: usize = 100;

/// As the file spells them. What it does not give is blank.
#[derive(Clone, Copy, Default)]
pub struct Marks<'a> {
    pub link_type: &'a str,
    pub sign: &'a str,
    pub start: &'a str,
    /// `None` for a moment. A blank start or end of a span is open.
    pub end: Option<&'a str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Type,
    Sign,
    Moment,
    Start,
    End,
}

const TYPES: &str = "type linktype edgetype connectiontype relation relationship relationtype \
    relationshiptype reltype rel interaction interactiontype tietype tie kind layer predicate typ \
    tipo label";
const MOMENTS: &str = "datetime timestamp date time ts t when created sent datum fecha year jahr \
    month week day period wave season";
const NAMES: [(Mark, &str); 5] = [
    (Mark::Type, TYPES),
    (Mark::Sign, "sign polarity valence"),
    (Mark::Moment, MOMENTS),
    (Mark::Start, "start begin since from onset first"),
    (Mark::End, "end timeend until to stop finish terminus last"),
];
/// Words that make a name one of a time, as in `start_date`, `valid_from` and `match_day`.
const TIMELY: &str = "date time timestamp datetime year day at on valid active seen utc month week \
    hour hours minute minutes min seconds sec secs s ms frame";

impl Mark {
    /// A date under such a heading is a person's, and no link's.
    pub const BIRTH: &str = "birth born dob birthdate birthday death died";

    /// Whether the whole of a name is known, and not only some word in it.
    pub fn is_exact(name: &str) -> bool {
        Self::named(name).is_some_and(|it| it.1 < AMONG_WORDS)
    }

    /// What a column or an attribute of this name holds. The name of lower rank is preferred.
    pub fn named(name: &str) -> Option<(Self, usize)> {
        let words = words(name);
        let find = |key: &str, names: &[(Self, &str)]| {
            let rank = |list: &str| list.split_ascii_whitespace().position(|it| it == key);
            names.iter().find_map(|(mark, list)| Some((*mark, rank(list)?)))
        };
        find(&words.concat(), &NAMES).or_else(|| {
            let is_timely =
                words.len() > 1 && mentions(name, TIMELY) && !mentions(name, Self::BIRTH);
            let among_words =
                |names| words.iter().find_map(|it| find(it, names)).filter(|_| is_timely);
            let (mark, rank) = among_words(&NAMES[3..]).or_else(|| among_words(&NAMES[2..3]))?;
            Some((mark, rank + AMONG_WORDS))
        })
    }
}

/// Which attribute of the links holds each [`Mark`]. The first link that has one decides.
#[derive(Default)]
pub struct MarkNames {
    meanings: HashMap<String, Option<(Mark, usize)>>,
    chosen: [Option<String>; 5],
}

impl MarkNames {
    fn meaning(&mut self, name: &str) -> Option<(Mark, usize)> {
        if let Some(&meaning) = self.meanings.get(name) {
            return meaning;
        } else if name.len() > 100 {
            return None;
        }
        let meaning = Mark::named(name);
        if self.meanings.len() < REMEMBERED_NAMES {
            self.meanings.insert(name.to_owned(), meaning);
        }
        meaning
    }
}

impl Builder<'_> {
    /// Adds a link whose weight, type and time are among its named attributes.
    pub fn link_with<'v>(
        &mut self,
        ends: [u32; 2],
        direction: Direction,
        attributes: impl Iterator<Item = (&'v str, &'v str)> + Clone,
    ) -> Result<()> {
        let marks = self.marks_among(attributes.clone());
        let weight = self.weight_among(attributes)?;
        self.marked_link(ends, weight, direction, marks, &[])
    }

    pub fn marks_among<'v>(
        &mut self,
        attributes: impl Iterator<Item = (&'v str, &'v str)>,
    ) -> Marks<'v> {
        let options = self.options;
        let given = [
            (Mark::Type, &options.link_type),
            (if options.time_end.is_some() { Mark::Start } else { Mark::Moment }, &options.time),
            (Mark::End, &options.time_end),
        ];
        let is_open = |mark| match mark {
            Mark::Type => options.link_type.is_none(),
            Mark::Sign => options.link_type.as_deref() != Some(NONE),
            _ => options.time.is_none(),
        };
        let mut found: [Option<(usize, &str, &str)>; 5] = [None; 5];
        for (name, value) in attributes {
            let is_given = |it: &Option<String>| it.iter().any(|it| it.eq_ignore_ascii_case(name));
            let taken = [&self.report.source, &self.report.target, &options.weight];
            let is_taken = taken.iter().any(|taken| taken.as_deref() == Some(name));
            let guessed = self.mark_names.meaning(name).filter(|it| !is_taken && is_open(it.0));
            let meaning = match given.iter().find(|option| is_given(option.1)) {
                Some((Mark::Type, _)) if matches!(guessed, Some((Mark::Sign, _))) => guessed,
                Some(&(mark, _)) => Some((mark, 0)),
                None => guessed,
            };
            let Some((mark, rank)) = meaning else { continue };
            // Gephi and Neo4j use `type` for other things, and a label may show a weight.
            let is_no_type = || {
                Direction::named(value).is_some()
                    || value == "relationship"
                    || (name == "label" && is_number(value) && options.link_type.is_none())
            };
            let chosen = self.mark_names.chosen[mark as usize].as_deref();
            if !(mark == Mark::Type && is_no_type())
                && chosen.is_none_or(|chosen| chosen == name)
                && found[mark as usize].is_none_or(|best| rank < best.0)
            {
                found[mark as usize] = Some((rank, name, value));
            }
        }
        for (chosen, found) in self.mark_names.chosen.iter_mut().zip(found) {
            *chosen = chosen.take().or_else(|| Some(found?.1.to_owned()));
        }
        let [link_type, sign, moment, start, end] = found.map(|found| found.map(|it| it.2));
        let lasts = end.is_some() || (moment.is_none() && start.is_some());
        Marks {
            link_type: link_type.unwrap_or_default(),
            sign: sign.unwrap_or_default(),
            start: if lasts { start.or(moment) } else { moment }.unwrap_or_default(),
            end: lasts.then(|| end.unwrap_or_default()),
        }
    }

    /// Puts the names of the attributes that were read into the report.
    pub(super) fn report_mark_names(&mut self) {
        let [link_type, sign, moment, start, end] = std::mem::take(&mut self.mark_names.chosen);
        let report = &mut self.report;
        report.link_type = report.link_type.take().or(link_type).or(sign);
        let time = if end.is_some() { start.or(moment) } else { moment.or(start) };
        report.time = report.time.take().or(time);
        report.time_end = report.time_end.take().or(end);
    }
}
