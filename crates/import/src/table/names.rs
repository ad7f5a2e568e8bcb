//! The names that tools give to the columns of edge and node tables.

use super::Row;
use crate::builder::Mark;
use crate::choices::Role;
use crate::columns::{Meaning, is_number, mentions, words};
use crate::spelling::among;

impl Role {
    /// Whether a row of several cells is plainly the header of such a table.
    pub fn has_usual_names(self, row: &Row) -> bool {
        row.len() > 1 && if self == Self::Links { ends(row).is_some() } else { id(row).is_some() }
    }
}

/// The columns of the source, and of the first of the targets.
pub type Ends = [usize; 2];

/// Ends are looked for among this many columns.
pub const SEARCHED: usize = 200;
/// Words for a link's source, and for its target. Earlier pairs are preferred.
const END_WORDS: [[&str; 2]; 12] = [
    ["source src", "target tgt trg dst dest destination sink"],
    ["from", "to"],
    ["sender", "receiver recipient"],
    ["origin", "destination dest"],
    ["start", "end"],
    ["ego", "alter"],
    ["caller", "callee"],
    ["follower", "followee followed"],
    ["citing", "cited"],
    ["parent", "child"],
    ["quelle von", "ziel nach"],
    ["origen origem", "destino"],
];
/// Words that may stand beside those without changing their meaning.
const FILLERS: &str = "id node nodeid vertex key index";
/// The two parts in a relation. They give way to any other names of ends.
const PARTS: [[&str; 2]; 19] = [
    ["u", "v"],
    ["i", "j"],
    ["subject", "object"],
    ["mentor advisor adviser supervisor", "mentee advisee supervisee"],
    ["winner", "loser"],
    ["home", "away visitor"],
    ["payer", "payee"],
    ["lender creditor", "borrower debtor"],
    ["seller supplier", "buyer customer"],
    ["exporter", "importer"],
    ["predator", "prey"],
    ["regulator actor initiator", "target recipient"],
    ["giver donor", "receiver recipient taker"],
    ["attacker aggressor offender", "victim defender"],
    ["speaker", "addressee listener"],
    ["paper article patent case", "reference ref cited citation"],
    ["package module course task", "dependency prerequisite"],
    ["follower", "following"],
    ["follower", "user"],
];
/// Words for an end that tools and people use whether or not links have a direction.
const EITHER_WAY: &str = "source src from start quelle von origen origem u i home";
/// What a node may be, in a name such as `person_a` or `id2`.
pub const NOUNS: &str = "node vertex id name person user actor author member employee student \
    character entity gene protein interactor species city airport company country page item";
/// What they may take part in, or have to do with, in a network of two kinds.
pub const THINGS: &str = "movie film paper article book song artist product customer course event \
    club project board director disease drug plant pollinator host parasite";

/// What one node may be to another.
const RELATIONS: &str = "respondent friend partner contact colleague collaborator neighbor \
    neighbour nominee nomination choice alter firm organization organisation";
/// What all nodes of a hierarchy have, but the top one.
pub const SUPERIORS: &str = "manager mgr supervisor boss parent reports mentor advisor referrer";

/// Other words that head the ends of links.
const SIDES: &str =
    "left right head tail first second in out value who whom de para da van naar 起点 终点";

/// In order of preference.
const IDS: &str = "id nodeid node vertex vertexid vid nid";
pub const LESSER_IDS: &str = "name label key uid index suid sharedname";
pub const WEIGHTS: &str = "weight weights edgeweight linkweight wt gewicht poids peso";
pub const LESSER_WEIGHTS: &str = "w value count n freq frequency strength v3 x3 2 0";

/// A Neo4j heading such as `born:int` or `:START_ID(Person)`.
pub struct Typed<'a> {
    pub name: &'a str,
    pub kind: &'a str,
    pub id_space: &'a str,
}

impl<'a> Typed<'a> {
    pub fn of(heading: &'a str) -> Option<Self> {
        const KINDS: &str = "id start_id end_id label type ignore int long float double boolean \
            byte short char string point date time datetime localdatetime localtime duration";
        let (name, rest) = heading.split_once(':')?;
        let (kind, after) = rest.split_at(rest.find(['(', '{']).unwrap_or(rest.len()));
        let id_space = after.strip_prefix('(').and_then(|it| it.split(')').next()).unwrap_or("");
        let is_known = among(kind.to_lowercase().trim_end_matches("[]"), KINDS);
        is_known.then_some(Self { name, kind, id_space })
    }

    pub fn is(&self, kind: &str) -> bool {
        self.kind.eq_ignore_ascii_case(kind)
    }
}

/// The words of a heading that say what the column is for.
fn heading_words(heading: &str) -> Vec<String> {
    words(match Typed::of(heading) {
        Some(typed) if typed.is("start_id") => "source",
        Some(typed) if typed.is("end_id") => "target",
        Some(typed) if typed.is("id") || typed.is("type") => typed.kind,
        Some(typed) => typed.name,
        // As in `Weight (kg)`.
        None => heading.split(['(', '（']).next().unwrap_or(heading),
    })
}

/// What a column of this heading says of a link, and its rank among such headings.
pub fn mark(heading: &str) -> Option<(Mark, usize)> {
    Mark::named(&heading_words(heading).join(" "))
}

/// The form in which `Node ID`, `node_id` and `nodeId:int` are equal.
pub fn key(heading: &str) -> String {
    heading_words(heading).concat()
}

/// The column that a user means by a name.
pub fn position(header: &Row, wanted: &str) -> Option<usize> {
    let typed_name = |cell| Typed::of(cell).map_or(cell, |typed| typed.name);
    let alike = |cell| typed_name(cell).to_lowercase() == wanted.to_lowercase();
    header.cells().position(|cell| cell == wanted).or_else(|| header.cells().position(alike))
}

/// The column that has the earliest of the keys in a list.
pub fn first_of(header: &Row, list: &str) -> Option<usize> {
    let keys: Vec<String> = header.cells().map(key).collect();
    list.split_ascii_whitespace().find_map(|wanted| keys.iter().position(|key| key == wanted))
}

pub fn id(header: &Row) -> Option<usize> {
    let typed = header.cells().position(|cell| Typed::of(cell).is_some_and(|typed| typed.is("id")));
    // NodeXL has an `ID` too, which numbers the rows.
    typed.or((key(header.cell(0)) == "vertex").then_some(0)).or_else(|| first_of(header, IDS))
}

/// The source and the target, by names that can mean nothing else.
pub fn ends(header: &Row) -> Option<[usize; 2]> {
    let keys: Vec<String> = header.cells().take(SEARCHED).map(key).collect();
    [&[][..], &[FILLERS], &[FILLERS, NOUNS]].into_iter().find_map(|fillers| {
        let fillers = || fillers.iter().flat_map(|list| list.split_ascii_whitespace());
        let cores: Vec<&str> =
            keys.iter().map(|key| fillers().fold(key.as_str(), without_affix)).collect();
        let find = |list| cores.iter().position(|core| among(core, list));
        END_WORDS.iter().find_map(|[source, target]| Some([find(source)?, find(target)?]))
    })
}

fn without_affix<'a>(key: &'a str, affix: &str) -> &'a str {
    key.strip_suffix(affix).or_else(|| key.strip_prefix(affix)).unwrap_or(key)
}

/// Cytoscape's edge table has no ends, but names such as `a (pp) b`. Gives the columns of the name
/// and of the `pp`.
pub fn joined_ends(header: &Row) -> Option<[usize; 2]> {
    let name = first_of(header, "name sharedname").filter(|_| ends(header).is_none())?;
    Some([name, first_of(header, "interaction sharedinteraction")?])
}

/// The source and the target, by headings that differ in one word, as `home_team` and `away_team`
/// or `node1` and `node2` do. Such cells may as well be ids.
pub fn likely_ends(header: &Row) -> Option<[usize; 2]> {
    let headings: Vec<_> = header.cells().take(SEARCHED).map(heading_words).collect();
    // Each heading that has one of the words, with its other words.
    let having = |list: &'static str| {
        headings.iter().enumerate().filter_map(move |(column, words)| {
            let rest: Vec<_> = words.iter().filter(|word| !among(word, list)).collect();
            (rest.len() + 1 == words.len()).then_some((column, rest))
        })
    };
    let find = |list, rest: &[&String]| Some(having(list).find(|other| other.1 == rest)?.0);
    let numbered = having("1 a").find_map(|(source, rest)| {
        let has = |list| rest.iter().any(|word| among(word, list));
        // With a third, they are the choices of an earlier column.
        let is_pair = has("n v x") || (has(NOUNS) && (source == 0 || find("3 c", &rest).is_none()));
        Some([source, find("2 b", &rest).filter(|_| is_pair)?])
    });
    let mut pairs = PARTS.iter().chain(&END_WORDS);
    numbered.or_else(|| {
        pairs.find_map(|pair| having(pair[0]).find_map(|it| Some([it.0, find(pair[1], &it.1)?])))
    })
}

/// Whether the headings of the ends say that the two play different parts, in either order.
pub fn are_two_parts(source: &str, target: &str) -> bool {
    let is_neo4j = source == "_start" || Typed::of(source).is_some_and(|it| it.is("start_id"));
    let differ = |one: &str, other: &str| {
        let has = |heading: &str, list| {
            let is_listed = |word: &String| among(word, list) && !among(word, EITHER_WAY);
            heading_words(heading).iter().any(is_listed)
        };
        let only = |list| has(one, list) && !has(other, list);
        // As in `rater` and `ratee`, or `citing` and `cited`.
        let stem = |heading: &str, endings: &[&str]| {
            let first = heading_words(heading).into_iter().next()?;
            endings.iter().find_map(|it| Some(first.strip_suffix(it)?.to_owned()))
        };
        END_WORDS.iter().chain(&PARTS).any(|pair| only(pair[0]) && has(other, pair[1]))
            || only(SUPERIORS)
            || only("respondent")
            || stem(one, &["er", "or", "ing"])
                .is_some_and(|it| Some(it) == stem(other, &["ee", "ed"]))
    };
    is_neo4j || differ(source, target) || differ(target, source)
}

/// Whether a heading says what its cells are ids of, as `person` and `employee_no` do.
pub fn heads_ids(heading: &str) -> bool {
    let last = words(heading).into_iter().rfind(|word| !among(word, "no nr number code"));
    last.is_some_and(|word| among(&word, NOUNS))
}

pub fn names_a_relation(heading: &str) -> bool {
    mentions(heading, SUPERIORS) || mentions(heading, RELATIONS)
}

pub fn is_telling(heading: &str) -> bool {
    mentions(heading, NOUNS) || names_a_relation(heading)
}

/// As `course_id` does.
pub fn refers_to_ids(heading: &str) -> bool {
    matches!(&heading_words(heading)[..], [_, .., last] if last == "id")
}

/// Whether a cell has a word that headings often have.
pub fn is_familiar(cell: &str) -> bool {
    let (key, mut lists) = (key(cell), END_WORDS.iter().chain(&PARTS).flatten().chain([&SIDES]));
    let lists_it = |it: &str| is_telling(it) || mentions(it, THINGS) || mentions(it, "column col");
    // A longer one is more often a title.
    (words(cell).len() < 3 && (lists_it(cell) || lists_it(cell.trim_end_matches('s'))))
        || Meaning::of(cell) == Meaning::Caption
        || (key.len() > 1 && lists.any(|list| among(&key, list)))
}

/// Whether two headings differ at most in their last letter, as `P1` and `P2`, or `x` and `y`.
pub fn are_twins(one: &str, other: &str) -> bool {
    one.chars().rev().skip(1).eq(other.chars().rev().skip(1))
}

/// The last word of a heading that counts, and the other words: 2 and `pick` for `second pick`.
pub fn ordinal(heading: &str) -> Option<(usize, String)> {
    const ORDINALS: [&str; 5] = ["a first best", "b second", "c third", "d fourth", "e fifth"];
    let mut words = heading_words(heading);
    words.retain(|word| !among(word, "st nd rd th"));
    let rank = |word: &String| {
        word.parse().ok().or(ORDINALS.iter().position(|it| among(word, it)).map(|it| it + 1))
    };
    let at = words.iter().rposition(|word| rank(word).is_some())?;
    // pandas numbers the columns that have no names.
    Some((rank(&words.remove(at))?, words.concat())).filter(|_| !is_number(heading))
}

/// The columns that follow a target such as `friend1`: `friend2`, `friend3` and so on.
pub fn further_targets(header: &Row, [source, target]: [usize; 2]) -> Vec<usize> {
    let Some((1, stem)) = ordinal(header.cell(target)) else { return Vec::new() };
    let all: Vec<_> = header.cells().take(SEARCHED).map(ordinal).collect();
    let find = |rank| all.iter().position(|it| *it == Some((rank, stem.clone())));
    (2..).map_while(find).take_while(|&further| further != source).collect()
}

/// What is left of a heading such as `source_dept` or `dept2` without the part that tells the end.
pub fn without_end(heading: &str) -> String {
    let tells_the_end = |word: &String| {
        among(word, "1 2 a b i j") || END_WORDS.as_flattened().iter().any(|list| among(word, list))
    };
    words(heading).into_iter().filter(|word| !tells_the_end(word)).collect::<Vec<_>>().join("_")
}

/// The keys of a record that name a source and a target.
pub fn ends_among<'a>(keys: &[&'a str]) -> Option<[&'a str; 2]> {
    let mut header = Row::default();
    keys.iter().for_each(|key| header.push(key));
    ends(&header).map(|ends| ends.map(|end| keys[end]))
}

/// Whether a record's key is some spelling of `id`.
pub fn is_id_key(name: &str) -> bool {
    among(&key(name), "id nodeid vertexid vid nid")
}

/// Whether a heading is one that a node table's ids usually have.
pub fn may_head_ids(heading: &str) -> bool {
    let key = key(heading);
    among(&key, IDS) || among(&key, LESSER_IDS) || heads_ids(heading)
}
