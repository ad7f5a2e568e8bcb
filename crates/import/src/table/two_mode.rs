//! Two kinds of node that are each numbered by themselves, so that reader 3 is not book 3.

use std::collections::BTreeSet;

use super::TELLING_ROWS;
use super::Table;
use super::content::Content::{Flags, Wholes, Years};
use super::content::number;
use super::names::{self, Ends, Typed};
use crate::ambiguity::Reading;
use crate::builder::{Builder, Direction::Unstated};
use crate::columns::words;
use crate::error::{Fault, Result, quote};
use crate::interner::Interner;
use crate::spelling::among;

/// So many self loops do not all fail to appear by chance.
const TELLING_LOOPS: f64 = 5.0;

/// How often each node is a source, and a target.
pub struct Degrees {
    counts: Vec<[u32; 2]>,
    pub links: usize,
    pub loops: usize,
    /// Whether no node has two links.
    pub are_lone_pairs: bool,
}

/// Counts [`Degrees`] in batches, in which the waits for memory overlap.
pub struct DegreeCounter {
    counted: Degrees,
    batch: Vec<[u32; 2]>,
    compares_ends: bool,
}

impl DegreeCounter {
    const BATCH: usize = 4096;

    /// Unless the two ends are to be compared, a node's links are counted only until one has two.
    pub fn new(compares_ends: bool) -> Self {
        let counted = Degrees { counts: Vec::new(), links: 0, loops: 0, are_lone_pairs: true };
        Self { counted, batch: Vec::new(), compares_ends }
    }

    #[inline]
    pub fn add(&mut self, ends: [u32; 2]) {
        self.batch.push(ends);
        if self.batch.len() == Self::BATCH {
            self.count_batch();
        }
    }

    fn count_batch(&mut self) {
        let Degrees { counts, links, loops, are_lone_pairs } = &mut self.counted;
        *links += self.batch.len();
        if self.compares_ends || *are_lone_pairs {
            let last = self.batch.as_flattened().iter().max();
            counts.resize(counts.len().max(last.map_or(0, |&last| last as usize + 1)), [0; 2]);
            for &[source, target] in &self.batch {
                for (end, node) in [source, target].into_iter().enumerate() {
                    let count = &mut counts[node as usize];
                    *are_lone_pairs &= *count == [0; 2];
                    count[end] = count[end].saturating_add(1);
                }
                *loops += usize::from(source == target);
            }
        }
        self.batch.clear();
    }

    pub fn finish(mut self) -> Degrees {
        self.count_batch();
        self.counted
    }
}

impl Degrees {
    /// The self loops that there would be if sources and targets were numbered apart.
    pub fn loops_by_chance(&self) -> f64 {
        let meetings = self.counts.iter().map(|&[out, into]| f64::from(out) * f64::from(into));
        meetings.sum::<f64>() / self.links.max(1) as f64
    }

    pub fn has_chance_loops(&self) -> bool {
        let by_chance = self.loops_by_chance();
        (by_chance / 3.0 - 1.0..3.0 * by_chance + 2.0).contains(&(self.loops as f64))
    }

    /// For ends that [`may_be`] of two kinds. `id` gives each node's.
    pub fn leave_doubt<'a>(&self, table: &Table, ends: Ends, id: impl Fn(u32) -> &'a str) -> bool {
        let (loops, by_chance) = (self.loops as f64, self.loops_by_chance());
        if by_chance == 0.0 || (loops == 0.0 && by_chance >= TELLING_LOOPS) {
            return false;
        } else if table.header.is_some()
            && !ends.iter().all(|&it| names::refers_to_ids(table.heading(it)))
        {
            // The top of a hierarchy may be its own superior.
            return self.has_chance_loops() && loops > 1.0;
        }
        let [sources, targets] = [0, 1].map(|end| -> BTreeSet<i64> {
            let nodes = self.counts.iter().zip(0..).filter(|it| it.0[end] > 0);
            nodes.filter_map(|it| Some(number(id(it.1))? as i64)).collect()
        });
        let (firsts, lasts) =
            ([sources.first(), targets.first()], [sources.last(), targets.last()]);
        let (Some(&start), Some(&end)) = (firsts[0].max(firsts[1]), lasts[0].min(lasts[1])) else {
            return false;
        };
        if table.header.is_none() {
            // The same nodes at both ends would reach about the same number.
            let start_alike = loops > 1.0 || (self.links >= TELLING_ROWS && firsts[0] == firsts[1]);
            let reach_apart =
                lasts.into_iter().flatten().any(|last| (2..last / 4 * 3).contains(&end));
            // Or each column would leave out some, while a numbering of its own has no gaps.
            let is_full = |ids: &BTreeSet<i64>| {
                ids.iter().zip(ids.iter().skip(1)).all(|it| *it.0 == it.1 - 1)
            };
            let are_full =
                loops > 1.0 && sources != targets && [&sources, &targets].map(is_full) == [true; 2];
            return self.has_chance_loops() && start_alike && (reach_apart || are_full);
        }
        // Ids that are scattered meet by chance in few of the numbers that both reach.
        let within = |ids: &BTreeSet<i64>| ids.range(start..=end.max(start)).count() as f64;
        let meetings = within(&sources) * within(&targets) / (end.abs_diff(start) as f64 + 1.0);
        loops > 0.0
            || sources.intersection(&targets).count() as f64 <= 3.0 * meetings + TELLING_LOOPS
    }
}

/// Whether both ends are whole numbers, and nothing says that they are of one kind.
pub fn may_be(table: &Table, ends: Ends) -> bool {
    let [one, other] = ends.map(|end| table.heading(end));
    // Without what stands in brackets, as Python's mark does.
    let keys = [one, other].map(names::key);
    let go_together = table.named_ends().contains(&ends)
        || names::are_twins(one, other)
        || (keys[0] != keys[1] && names::are_twins(&keys[0], &keys[1]))
        // As `product_id` and `related_product_id` do.
        || (!noun(one).is_empty() && noun(other).ends_with(&format!(" {}", noun(one))))
        || names::are_two_parts(one, other)
        || names::names_a_relation(other)
        || table.named(|it| names::further_targets(it, ends).pop()).is_some();
    ends.iter().all(|&end| matches!(table.content(end), Wholes | Years | Flags))
        && table.named(|_| Some(!go_together)).unwrap_or(table.stated_direction() == Unstated)
}

/// Neo4j's, if they differ.
pub fn id_spaces(table: &Table, ends: Ends) -> Option<[&str; 2]> {
    let [one, other] = ends.map(|end| Typed::of(table.heading(end)).map(|it| it.id_space));
    Some([one?, other?]).filter(|it| it[0] != it[1] && !it.contains(&""))
}

/// What to call the two kinds: `reader` for `readerId`.
fn kinds(table: &Table, ends: Ends) -> [String; 2] {
    let nouns = id_spaces(table, ends).unwrap_or(ends.map(|end| table.heading(end))).map(noun);
    let are_telling = nouns[0] != nouns[1] && nouns.iter().all(|it| !it.is_empty());
    if are_telling { nouns } else { ["left", "right"].map(String::from) }
}

fn noun(heading: &str) -> String {
    let bare = heading.split('(').next().unwrap_or(heading);
    let heading = Typed::of(heading).map_or(bare, |it| it.id_space);
    let nouns = words(heading).into_iter().filter(|it| !among(it, "id no nr number code key"));
    nouns.collect::<Vec<_>>().join(" ")
}

/// The reading, or the two that it stands for if the head leaves its kinds in doubt.
pub fn variants(table: &Table, ends: Ends, reading: Reading) -> Vec<Reading> {
    let (mut ids, mut degrees) = (Interner::default(), DegreeCounter::new(true));
    table.head.iter().for_each(|row| degrees.add(ends.map(|end| ids.intern(row.cell(end)))));
    if !may_be(table, ends) || !degrees.finish().leave_doubt(table, ends, |node| ids.get(node)) {
        return vec![reading];
    }
    let variant = |mut it: Reading| {
        it.options.extend(reading.options.clone());
        Reading { summary: format!("{}. {}", reading.summary, it.summary), ..it }
    };
    readings(table, ends).map(variant).into()
}

fn readings(table: &Table, ends: Ends) -> [Reading; 2] {
    let [one, other] = kinds(table, ends);
    [
        Reading::new(format!("Two kinds of node: {one} 1 is not {other} 1"), "two_mode", "true"),
        Reading::new(format!("One kind of node: {one} 1 is {other} 1"), "two_mode", "false"),
    ]
}

pub fn ask(table: &Table, ends: Ends) -> Fault {
    let [one, other] = ends.map(|end| quote(&table.column_name(end)));
    Fault::unreadable(format!(
        "columns {one} and {other} have numbers in common, and may be two kinds of thing that are \
        each numbered by themselves. Set `two_mode` to true or false"
    ))
    .offering(readings(table, ends))
}

/// Keeps the ids of the two kinds apart.
pub struct Kinds {
    names: [String; 2],
    /// The end that a node table describes, whose ids stay as they are.
    described: Option<usize>,
    /// The builder's column for the kinds, unless the node table has one of its name.
    column: Option<usize>,
}

impl Kinds {
    pub fn new(table: &Table, ends: Ends, builder: &mut Builder) -> Result<Self> {
        let names = kinds(table, ends);
        let is_of_targets = |id: &String| {
            let known = |end: usize| table.values(ends[end]).iter().all(|id| builder.has_node(id));
            noun(id) == names[1] || (noun(id) != names[0] && known(1) && !known(0))
        };
        let described = builder.report.id.as_ref().map(|id| usize::from(is_of_targets(id)));
        let marked = names.iter().zip(0..).filter(|it| Some(it.1) != described);
        let marked = Vec::from_iter(marked.map(|it| quote(it.0))).join(" or ");
        builder.report.note(format!("The ends are two kinds of node, so ids begin with {marked}."));
        let column = builder.column("mode")?;
        let column = (builder.column_mut(column).values().len() == 0).then_some(column);
        Ok(Self { names, described, column })
    }

    pub fn node(&self, end: usize, id: &str, builder: &mut Builder) -> Result<u32> {
        let kind = &self.names[end];
        let marked = (self.described != Some(end)).then(|| format!("{kind} {id}"));
        let node = builder.node(marked.as_deref().unwrap_or(id))?;
        self.column.map_or(Ok(()), |column| builder.set(node, column, kind)).map(|()| node)
    }
}
