//! Chooses the two columns of an edge table that hold the ends of each link, or asks.

use std::cmp::Reverse;

use super::candidates::{Candidate, Evidence, candidates};
use super::content::Content::{Clocks, Dates, Fractions, Wholes, Words};
use super::content::number;
use super::names::{self, Ends};
use super::{TELLING_ROWS, Table, other_forms, two_mode};
use crate::ambiguity::Reading;
use crate::builder::{Builder, Mark};
use crate::columns::{mentions, words};
use crate::error::{Fault, Result, quote};

const OPTIONS: &str = "`source` and `target`";
const AS_NODES: &str = "Upload it as `nodes`, beside a table of links";
const MOST_READINGS: usize = 6;

struct Pair<'a> {
    source: &'a Candidate<'a>,
    target: &'a Candidate<'a>,
    ends: Ends,
    evidence: Evidence,
    /// How many earlier columns would do as well.
    passed: usize,
}

pub fn choose(table: &Table, builder: &mut Builder) -> Result<Ends> {
    let source = table.given("source", builder.options.source.as_deref())?;
    let given = [source, table.given_targets(builder.options)?.first().copied()];
    let period = period(table);
    let usual = match (given, table.named(names::ends)) {
        ([Some(source), Some(target)], _) => [source, target],
        (_, Some(named)) if Some(named) != period && table.content(named[0]) != Dates => named,
        _ => judge(table, given, period, builder)?,
    };
    // An option may take the column that the other end would have had.
    let left = |end: usize| usual[if given[1 - end] == Some(usual[end]) { 1 - end } else { end }];
    let ends = [0, 1].map(|end| given[end].unwrap_or(left(end)));
    if ends[0] == ends[1] {
        return Err(Fault::bad_option("`source` and `target` name one column. Name two"));
    } else if given.contains(&None) && !table.named_ends().contains(&usual) {
        let ends = describe(table, ends);
        builder.report.note(format!("Read links {ends}. If that is wrong, set {OPTIONS}."));
    }
    Ok(ends)
}

/// Among the pairs that use any column which is given.
fn judge(
    table: &Table,
    given: [Option<usize>; 2],
    period: Option<Ends>,
    builder: &Builder,
) -> Result<Ends> {
    let named = table.named_ends();
    let all = candidates(table, &named, builder);
    let is_rival = |it: &&Candidate| {
        it.is_likely && !period.is_some_and(|period| period.contains(&it.places[0]))
    };
    if let Some(sure) = table.named(names::ends).filter(|it| table.content(it[0]) != Dates)
        && all.iter().filter(is_rival).count() < 2
    {
        return Ok(sure);
    }
    let pairs = all.iter().flat_map(|source| all.iter().map(move |target| [source, target]));
    let mut pairs: Vec<_> =
        pairs.filter_map(|it| Pair::new(table, &all, it, &named, period)).collect();
    pairs.retain(|it| given.iter().flatten().all(|column| it.ends.contains(column)));
    pairs.sort_by_key(|it| {
        let unnamed = [it.source, it.target].iter().filter(|end| !end.heads_nodes()).count();
        let doubts = (it.evidence == Evidence::None).then_some((it.source.is_key, unnamed));
        (Reverse(it.evidence), doubts, it.passed, it.ends[0].max(it.ends[1]))
    });
    let Some(best) = pairs.first() else {
        // A column that is given needs no evidence for itself.
        let other = all.iter().map(|it| it.places[0]).find(|&it| !given.contains(&Some(it)));
        let ends = given[0].zip(other).or(other.zip(given[1]));
        return ends.map(Ends::from).ok_or_else(|| other_forms::too_narrow(table));
    };
    let is_alone = pairs.get(1).is_none_or(|next| next.evidence < best.evidence);
    // With no header, a small number after two others is more often their weight.
    let may_be_weight =
        table.header.is_none() && best.ends == [0, 2] && best.target.content != Words;
    let plain = match best.evidence {
        Evidence::Headings => is_alone.then_some(best.ends),
        Evidence::Reference => (is_alone && best.passed < 2
            || best.ends == [0, 1] && best.target.is_key)
            .then_some(best.ends),
        Evidence::Shared if best.passed == 0 => Some(best.ends),
        Evidence::Shared => (is_alone && best.passed == 1 && !may_be_weight).then_some(best.ends),
        Evidence::None if given == [None; 2] => only_pair(table, &all, period),
        Evidence::None => only_pair(table, &all, period)
            .filter(|it| pairs.iter().any(|pair| pair.ends == *it))
            .or((pairs.len() == 1).then_some(best.ends)),
    };
    if given[0].is_none() && best.evidence != Evidence::Headings {
        other_forms::refuse(table, plain.unwrap_or(best.ends))?;
    }
    plain.ok_or_else(|| ask(table, &pairs))
}

impl<'a> Pair<'a> {
    /// `None` if the target comes first and nothing speaks for that.
    fn new(
        table: &Table,
        all: &[Candidate],
        [source, target]: [&'a Candidate<'a>; 2],
        named: &[Ends],
        period: Option<Ends>,
    ) -> Option<Self> {
        let ends = [source.places[0], target.places[0]];
        let is_timely = |place: &usize| period.is_some_and(|period| period.contains(place));
        let follows_ends = || {
            all[1].places[0] < ends[0]
                && all[0].evidence(&all[1], table.has_more) == Evidence::Shared
        };
        if ends[0] == ends[1] || source.places.len() > 1 {
            return None;
        }
        let evidence = match source.evidence(target, table.has_more) {
            _ if ends.iter().any(is_timely) || matches!(source.content, Dates | Clocks) => {
                Evidence::None
            }
            // After two columns of teams, `home` and `away` may head scores.
            Evidence::None if source.content == Wholes && follows_ends() => Evidence::None,
            // Under a known pair of names, a blank end would be a fault.
            _ if named.contains(&ends) && !source.has_blanks && !target.has_blanks => {
                Evidence::Headings
            }
            evidence => evidence,
        };
        let is_below = evidence >= Evidence::Reference && target.has_blanks && !target.is_key;
        if ends[0] > ends[1] && !named.contains(&ends) && !is_below {
            return None;
        }
        let earlier = all.iter().filter(|it| {
            let place = it.places[0];
            let is_log_time = place == 0 && table.header.is_none() && table.rises(0) && !it.is_key;
            place < ends[0].max(ends[1])
                && !ends.contains(&place)
                && !is_timely(&place)
                && !is_log_time
                && !table.describes_nodes(&[(ends[0], place)])
                // Whatever follows the ids of a staff list describes them.
                && (evidence != Evidence::Reference || place < ends[0])
        });
        // One column may number the rows.
        let passed = earlier.clone().count() - usize::from(earlier.clone().any(|it| it.is_key));
        let is_second_key =
            evidence == Evidence::Reference && earlier.filter(|it| it.is_key).count() > 1;
        Some(Self { source, target, ends, evidence, passed: passed + usize::from(is_second_key) })
    }
}

/// Where no two columns hold the same nodes, the two that leave no other candidate.
fn only_pair(table: &Table, all: &[Candidate], period: Option<Ends>) -> Option<Ends> {
    let describes_earlier = |it: &&Candidate| {
        let mut earlier = all.iter().take_while(|owner| owner.places[0] < it.places[0]);
        table.header.is_some()
            && earlier.any(|owner| table.describes_nodes(&[(owner.places[0], it.places[0])]))
    };
    let mut left: Vec<_> = all.iter().filter(|it| !describes_earlier(it)).collect();
    if left.len() < 2 {
        left = all.iter().collect();
    } else if left.len() > 2 && left[0].is_key && left[1].heads_nodes() && left[2].heads_nodes() {
        left.remove(0);
    }
    let [source, target, ref rest @ ..] = left[..] else { return None };
    let (pair, ends) = ([source, target], [source.places[0], target.places[0]]);
    let is_plain = match rest {
        _ if pair.iter().any(|it| matches!(it.content, Dates | Clocks | Fractions)) => false,
        // A verb between the ends has fewer values than what follows it.
        _ if table.header.is_none() => {
            rest.iter().all(|it| it.content != Words || it.counts.len() <= target.counts.len())
        }
        _ if Some(ends) == period => false,
        _ if table.width() > 2 && pair.iter().any(|it| !it.is_likely) => false,
        [] => true,
        _ if pair.iter().all(|it| names::refers_to_ids(it.heading)) => {
            !rest.iter().any(|it| names::refers_to_ids(it.heading))
        }
        // As in `actor,movie,role`.
        _ if rest.iter().any(|it| it.heads_nodes()) => false,
        _ if pair.iter().all(|it| it.heads_nodes()) => true,
        [last] => {
            last.content == Wholes && pair.iter().all(|it| it.content == Words || it.heads_nodes())
        }
        _ => false,
    };
    let is_about_relations = target.places.len() > 1 || names::names_a_relation(target.heading);
    (is_plain && (is_about_relations || !lists_nodes(table, source, target))).then_some(ends)
}

/// Whether each row seems to be about its source alone.
fn lists_nodes(table: &Table, source: &Candidate, target: &Candidate) -> bool {
    let is_long = table.head.len() >= TELLING_ROWS;
    let numbers_rows = is_long && table.counts_rows(source.places[0]);
    let Some(header) = &table.header else { return numbers_rows && target.content == Words };
    // `name,club` may well be the links of people to clubs.
    let is_wide = table.width() > 2 && names::first_of(header, names::WEIGHTS).is_none();
    let has_ids = names::first_of(header, names::LESSER_IDS) == Some(source.places[0]);
    source.is_key
        && (numbers_rows
            || names::id(header) == Some(source.places[0])
            || (is_wide && (is_long || has_ids)))
}

fn ask(table: &Table, pairs: &[Pair]) -> Fault {
    let is_lone = |it: &Pair| it.evidence == Evidence::None && it.source.is_key && it.target.is_key;
    let is_sound = |it: &&Pair| !is_lone(it) || table.head.len() < TELLING_ROWS;
    let sound: Vec<_> = pairs.iter().filter(is_sound).take(MOST_READINGS).collect();
    let describes_nodes =
        pairs[0].evidence == Evidence::None && pairs.iter().any(|it| it.source.is_key);
    let ways: Vec<_> = sound.iter().take(2).map(|it| describe(table, it.ends)).collect();
    let ways = ways.join(", or ");
    let fault = Fault::unreadable(match describes_nodes {
        true => format!("this looks like a table of nodes. {AS_NODES}, or set {OPTIONS}"),
        false => format!("the ends are not plain. The links may run {ways}. Set {OPTIONS}"),
    });
    let readings =
        sound.iter().flat_map(|it| two_mode::variants(table, it.ends, reading(table, it)));
    fault.offering(readings).with_ambiguity(|it| it.table.describes_nodes = describes_nodes)
}

fn reading(table: &Table, &Pair { ends, target, .. }: &Pair) -> Reading {
    let mut cells = table.head.iter().map(|row| ends.map(|end| row.cell(end)));
    let example = cells.find(|it| !it.contains(&"")).unwrap_or_default().map(quote);
    let summary = format!("Links {}, such as {}", describe(table, ends), example.join(" to "));
    let mut reading = Reading::new(summary, "source", table.option_for(ends[0]));
    let targets: Vec<_> = target.places.iter().map(|&it| table.option_for(it)).collect();
    reading.options.insert("target".into(), targets.join(","));
    reading
}

/// For ends that were guessed, and that give no node a second link.
pub fn lone_pairs(table: &Table, ends: Ends) -> Fault {
    let problem = format!("links {} give nothing but lone pairs", describe(table, ends));
    let message =
        format!("{problem}, so this may be a table of nodes. {AS_NODES}, or set {OPTIONS}");
    Fault::unreadable(message).offering([]).with_ambiguity(|it| it.table.describes_nodes = true)
}

fn describe(table: &Table, ends: Ends) -> String {
    let [source, target] = ends.map(|end| quote(&table.column_name(end)));
    format!("from column {source} to column {target}")
}

/// Columns such as `start` and `end`, or two that rise with the rows, if they may tell when a link held.
fn period(table: &Table) -> Option<Ends> {
    let [start, end] = match table.header.as_ref() {
        _ if table.width() < 4 => return None,
        None => Some([0, 1]).filter(|_| table.rises(0) && table.rises(1))?,
        Some(header) => {
            let find = |mark| {
                let says = |word: &String| Mark::named(word).is_some_and(|it| it.0 == mark);
                header.cells().position(|it| says(&names::key(it)) || words(it).iter().any(says))
            };
            [find(Mark::Start)?, find(Mark::End)?]
        }
    };
    let is_ordered = table.head.iter().all(|row| {
        number(row.cell(start)).zip(number(row.cell(end))).is_none_or(|(start, end)| start <= end)
    });
    let may_be_time = match table.content(start) {
        Wholes => !mentions(table.heading(start), "from id node"),
        content => content.is_time() || content == Fractions,
    };
    (may_be_time && is_ordered).then_some([start, end])
}
