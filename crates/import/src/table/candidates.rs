//! The columns of an edge table that could hold the ends of its links, and what speaks for a pair.

use foldhash::HashMap;

use super::content::Content::{self, Clocks, Dates, Epochs, Flags, Fractions, Words, Years};
use super::content::number;
use super::names::{self, SUPERIORS};
use super::{Table, tally};
use crate::builder::{Builder, Mark};
use crate::columns::{ITEM_MARK, Meaning, mentions};
use crate::spelling::{among, is_missing};

/// Columns past these are ends only by their names.
const SEARCHED: usize = 32;

pub struct Candidate<'a> {
    /// Its column, and those of any further choices such as `friend2`.
    pub places: Vec<usize>,
    pub heading: &'a str,
    pub content: Content,
    /// Each id in the head, with its row.
    ids: Vec<(usize, &'a str)>,
    pub counts: HashMap<&'a str, usize>,
    /// Whether each row has a value of its own.
    pub is_key: bool,
    pub has_blanks: bool,
    /// False if its heading or its cells suggest another use.
    pub is_likely: bool,
}

/// What the values of two columns show.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    None,
    /// They hold the same nodes.
    Shared,
    /// Each row is a node, and its targets are other rows.
    Reference,
    /// The headings go together, or name what one row is to another.
    Headings,
}

/// The likely columns if there are two, and otherwise all that are possible.
pub fn candidates<'a>(
    table: &'a Table,
    named: &[[usize; 2]],
    builder: &Builder,
) -> Vec<Candidate<'a>> {
    let far = named.iter().flatten().copied().filter(|&place| place >= SEARCHED);
    let places = (0..table.width().min(SEARCHED)).chain(far);
    let places = places.filter(|&it| !among(&names::key(table.heading(it)), names::WEIGHTS));
    let mut all: Vec<_> = places.map(|place| Candidate::new(table, vec![place])).collect();
    let is_full = |it: &Candidate| {
        // Only a heading can say that an end may be blank.
        let least = if table.header.is_some() { 0 } else { table.head.len() / 2 };
        it.ids.len() > least && !matches!(it.content, Dates | Clocks | Fractions)
    };
    let is_known = |it: &Candidate| table.most(0.8, it.places[0], |id| builder.has_node(id));
    join_choices(table, &mut all);
    for test in [&is_full as &dyn Fn(&Candidate) -> bool, &|it| it.is_likely, &is_known] {
        if all.iter().filter(|it| test(it)).count() > 1 {
            all.retain(test);
        }
    }
    all
}

/// Makes one candidate of `friend1`, `friend2` and so on, unless they are the two ends themselves.
fn join_choices<'a>(table: &'a Table, all: &mut Vec<Candidate<'a>>) {
    let Some(owner) = all.iter().position(|it| it.is_likely) else { return };
    let choices = (owner + 1..all.len()).find_map(|at| {
        let first = all[at].places[0];
        let further = names::further_targets(table.header.as_ref()?, [all[owner].places[0], first]);
        let joined = Candidate::new(table, [vec![first], further].concat());
        let is_survey = joined.places.len() > 2
            || joined.has_blanks
            || [&all[owner], &joined].iter().any(|it| names::names_a_relation(it.heading));
        (joined.places.len() > 1 && is_survey).then_some((at, joined))
    });
    if let Some((at, joined)) = choices {
        let further = joined.places[1..].to_vec();
        all[at] = Candidate { is_likely: true, ..joined };
        all.retain(|it| !further.contains(&it.places[0]));
    }
}

impl<'a> Candidate<'a> {
    fn new(table: &'a Table, places: Vec<usize>) -> Self {
        let (heading, content) = (table.heading(places[0]), table.content(places[0]));
        let cells =
            places.iter().flat_map(|&at| table.head.iter().map(move |it| it.cell(at)).enumerate());
        let cells: Vec<_> = cells.filter(|it| !it.1.is_empty() && !is_missing(it.1)).collect();
        let has_blanks = cells.len() < places.len() * table.head.len();
        let may_list = names::names_a_relation(heading);
        let ids = cells.into_iter().flat_map(|(row, cell)| {
            let items = cell.split(move |it| it == ITEM_MARK || (may_list && "|;,".contains(it)));
            items.filter(|it| !it.is_empty()).map(move |id| (row, id.trim().trim_end_matches(".0")))
        });
        let ids: Vec<_> = ids.collect();
        let (counts, is_key) = (tally(ids.iter().map(|it| it.1)), table.is_key(places[0]));
        let is_likely = !has_another_use(table, places[0], content);
        Self { places, heading, content, ids, counts, is_key, has_blanks, is_likely }
    }

    pub fn heads_nodes(&self) -> bool {
        names::is_telling(self.heading)
            || mentions(self.heading, names::THINGS)
            || names::refers_to_ids(self.heading)
    }

    /// What shows that links run from this column to another. Only the head is seen if `has_more`.
    pub fn evidence(&self, target: &Self, has_more: bool) -> Evidence {
        let shared: Vec<_> =
            target.counts.keys().filter(|id| self.counts.contains_key(*id)).collect();
        let (common, sources, targets) = (shared.len(), self.counts.len(), target.counts.len());
        let by_row: HashMap<usize, &str> = self.ids.iter().copied().collect();
        let links = || target.ids.iter().filter_map(|(row, id)| Some((*by_row.get(row)?, *id)));
        let loops = links().filter(|(from, to)| from == to).count();
        if common == 0 || 2 * loops > links().count() {
            return Evidence::None;
        }
        // Any two columns of small numbers have values in common.
        let limit = 3.0 * sources.max(targets) as f64;
        let are_small = shared.iter().all(|id| number(id).is_some_and(|it| it < limit));
        let is_hierarchy = || match target.has_blanks {
            true => has_no_cycle(&links().collect()),
            false => {
                common > 3 && loops < 2 && links().all(|(from, to)| number(to) <= number(from))
            }
        };
        let holds_same_nodes = if are_small {
            // Ends are equal in a row far less often than by chance, or far more.
            let meetings: usize = links().filter_map(|link| self.counts.get(link.1)).sum();
            let (seen, by_chance) = (loops * self.ids.len(), meetings);
            let is_no_chance = 2 * seen < by_chance || (seen > 3 * by_chance && loops > 3);
            common > 2
                && 3 * common >= sources + targets
                && is_no_chance
                && self.is_key == target.is_key
        } else {
            5 * common >= sources.min(targets) || (has_more && target.content == Words)
        };
        let refers = self.is_key && common > 1 && (targets - common < 2 || has_more);
        if self.is_key && names::names_a_relation(target.heading) {
            Evidence::Headings
        } else if refers
            && (target.places.len() > 1
                || if are_small { is_hierarchy() } else { holds_same_nodes })
        {
            Evidence::Reference
        } else if holds_same_nodes {
            Evidence::Shared
        } else {
            Evidence::None
        }
    }
}

fn has_no_cycle(above: &HashMap<&str, &str>) -> bool {
    let chain = |id| std::iter::successors(Some(id), |id| above.get(id).copied());
    above.keys().all(|id| chain(id).nth(above.len() + 1).is_none())
}

fn has_another_use(table: &Table, place: usize, content: Content) -> bool {
    let (heading, key) = (table.heading(place), names::key(table.heading(place)));
    let is_telling = names::is_telling(heading) && key != "id";
    if table.most(0.5, place, |cell| cell.len() > 80)
        || (matches!(content, Epochs | Years) && !is_telling)
    {
        return true;
    } else if table.header.is_none() {
        return place == 0 && table.rises(0) && (1..3).all(|next| table.content(next) == Words);
    }
    // A list that is sorted by source may begin with one hub.
    let is_constant = table.head.len() > 1 && (table.values(place).len() == 1 || content == Flags);
    let is_measure = matches!(Meaning::of(heading), Meaning::Quantity | Meaning::Year)
        || mentions(heading, "time rating");
    let is_mark = match names::mark(heading) {
        // `start` alone may be a node, and `start_minute` may not.
        Some((Mark::Start | Mark::End, _)) => !among(&key, "start end from to") && content != Words,
        mark => mark.is_some(),
    };
    among(&key, "index unnamed0 edgeid linkid firstname lastname givenname familyname surname")
        || (key == "character" && table.first_of("actor").is_some())
        || (heading.is_empty() && content != Words)
        || (place > 0 && is_constant && !mentions(heading, SUPERIORS))
        || (!is_telling && (is_mark || (is_measure && content != Words)))
}
