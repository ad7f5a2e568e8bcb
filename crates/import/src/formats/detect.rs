//! Tells a file's format by its content, and by its name only where content cannot.

use super::xml::Xml;
use super::{archive, dialect, workbook};
use crate::builder::Builder;
use crate::choices::{Format, Role};
use crate::columns::among;
use crate::error::{Fault, Result, quote};
use crate::source::Source;

const SAMPLE_BYTES: usize = 32 << 10;
const MULTINET: &str = "in the format of multinet";
const UCINET: &str = "one of UCINET's own pair of files, which UCINET can export as DL";
const CURE: &str = "Save the network as CSV, GraphML or an .xlsx workbook";

/// How files that are not read begin, and what they are.
const FOREIGN_BYTES: [(&[u8], &str); 9] = [
    (b"%PDF-", "a PDF document"),
    (b"\x89PNG", "a picture"),
    (b"\xFF\xD8\xFF", "a picture"),
    (b"\xFD7zXZ", "packed by xz"),
    (b"7z\xBC\xAF", "a 7-Zip archive"),
    (b"Rar!\x1A", "a RAR archive"),
    (b"MATLAB 5", "a MATLAB file"),
    (b"\x05V640", UCINET),
    (b"ARROW1", "an Arrow file"),
];
/// The same for text, in lower case.
const FOREIGN_TEXT: [(&str, &str); 9] = [
    ("<!doctype html", "a web page (HTML), perhaps saved in place of the file that it shows"),
    ("<html", "a web page (HTML), perhaps saved in place of the file that it shows"),
    ("<table", "a table in HTML"),
    ("leda.graph", "in LEDA's format"),
    (">>graph6<<", "in the graph6 format"),
    ("version https://git-lfs", "a Git LFS pointer, not the file that it stands for"),
    ("{\\rtf", "a formatted document (RTF)"),
    ("nodedef>", "in the GDF format"),
    ("*node data", "in the VNA format"),
];
/// Formats that would pass for an edge list, by their extensions.
const FOREIGN_NAMES: [(&str, &str); 5] = [
    ("mpx", MULTINET),
    ("lgl", "in the LGL format"),
    ("tgf", "in the Trivial Graph Format"),
    ("metis mgraph", "in the format of METIS"),
    ("dimacs col clq gr", "in a DIMACS format"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    File(Format),
    Archive,
}

fn foreign(what: &str) -> Fault {
    Fault::unreadable(format!("this file is {what}. {CURE}"))
}

/// `given` is the `format` option, which tells nothing of the zip that a file may be in.
pub fn detect(source: &Source, given: Option<Format>, builder: &Builder) -> Result<Kind> {
    let start = source.first_bytes(512)?;
    if start.starts_with(b"PK\x03\x04") || start.starts_with(b"PK\x05\x06") {
        return Ok(if archive::is_workbook(source)? {
            Kind::File(Format::Workbook)
        } else {
            Kind::Archive
        });
    } else if start.starts_with(b"PAR1") && start.iter().any(|&byte| byte < b'\t') {
        return Ok(Kind::File(Format::Parquet));
    } else if start.starts_with(workbook::OLD_EXCEL_MARK) {
        return Ok(Kind::File(Format::Workbook));
    } else if start.starts_with(b"BZh") && start.get(4..10) == Some(b"1AY&SY") {
        return Err(foreign("packed by bzip2"));
    } else if let Some((_, what)) = FOREIGN_BYTES.iter().find(|(mark, _)| start.starts_with(mark)) {
        return Err(foreign(what));
    } else if source.extension().starts_with("##") {
        return Err(foreign(UCINET));
    } else if start.get(257..262) == Some(b"ustar") && start.contains(&0) {
        return Err(Fault::unreadable(
            "this file is a tar archive. Unpack it, or pack it as a zip",
        ));
    }
    let mut text = source.text(builder.options.encoding, builder.limits)?;
    let sample = text.peek(SAMPLE_BYTES)?;
    let sample = String::from_utf8_lossy(&sample[..sample.len().min(SAMPLE_BYTES)]).to_lowercase();
    if sample.trim().is_empty() && sample.len() < SAMPLE_BYTES {
        return Err(Fault::unreadable("the file is empty. Export it again"));
    } else if 20 * sample.bytes().filter(|&byte| byte < b'\t').count() > sample.len() + 40 {
        return Err(Fault::unreadable(format!(
            "this file is not text, nor in any format that is read. {CURE}. If it is UTF-16 with no \
            byte order mark, set `encoding=utf-16le`"
        )));
    }
    given.map_or_else(|| text_format(&sample, source, builder), Ok).map(Kind::File)
}

fn text_format(sample: &str, source: &Source, builder: &Builder) -> Result<Format> {
    let mut body = sample.trim_start();
    if body.trim_start_matches(['%', ' ']).starts_with("matrixmarket") {
        return Ok(Format::MatrixMarket);
    } else if body.lines().any(|line| ["#actors", "#layers", "#actor attributes"].contains(&line)) {
        return Err(foreign(MULTINET));
    }
    while ["#", "%", "//", "/*", "```"].iter().any(|mark| body.starts_with(mark)) {
        let end = if body.starts_with("/*") { "*/" } else { "\n" };
        body = body.split_once(end).map_or("", |(_, rest)| rest.trim_start());
    }
    if let Some((_, what)) = FOREIGN_TEXT.iter().find(|(mark, _)| body.starts_with(mark)) {
        return Err(foreign(what));
    }
    let first_word = body
        .split(|letter: char| letter.is_whitespace() || "[{\"".contains(letter))
        .next()
        .unwrap_or_default();
    let follows = |word: &str, marks: &[char]| {
        body.match_indices(word)
            .any(|(at, _)| body[at + word.len()..].trim_start().starts_with(marks))
    };
    let opens = |bracket, marks: &[char]| {
        body.strip_prefix(bracket).is_some_and(|rest: &str| rest.trim_start().starts_with(marks))
    };
    let extension = source.extension();
    let has_namespace =
        body.starts_with('<') && body.split('>').next().is_some_and(|tag| tag.contains("xmlns"));
    if has_namespace
        || ["<?xml", "<!", "<graphml", "<gexf"].iter().any(|mark| body.starts_with(mark))
    {
        xml_format(source, builder)
    } else if body.starts_with('[')
        && (["\"numberverification\"", "\"cxversion\""].iter().any(|key| body.contains(key))
            || (body.contains("\"@id\"")
                && ["\"s\"", "\"n\""].iter().any(|key| follows(key, &[':'])))
            || among(&extension, "cx cx2"))
    {
        Err(foreign("in Cytoscape's CX format"))
    } else if opens('{', &['"', '}', '/', '\'']) || opens('[', &['{', '[', ']']) {
        Ok(Format::Json)
    } else if among(first_word, "*network *vertices *nodes *edges *arcs *links")
        || body.lines().any(opens_pajek_vertices)
    {
        Ok(Format::Pajek)
    } else if starts_as_dl(body) {
        Ok(Format::Dl)
    } else if among(first_word, "graph creator version comment")
        && follows("graph", &['['])
        && body.find('{').is_none_or(|brace| body.find('[') < Some(brace))
    {
        Ok(Format::Gml)
    } else if among(first_word, "graph digraph strict")
        && body
            .lines()
            .filter(|line| !line.trim().is_empty())
            .take(if first_word == "graph" { 2 } else { 3 })
            .any(|line| line.contains('{'))
    {
        Ok(Format::Dot)
    } else if is_metis(body, sample.len() >= SAMPLE_BYTES, &extension) {
        Err(foreign("in the format of METIS"))
    } else {
        format_by_name(&extension, source, builder)
    }
}

/// A project may begin with anything, but has such a line soon.
fn opens_pajek_vertices(line: &str) -> bool {
    let mut words = line.split_whitespace();
    words.next() == Some("*vertices") && words.next().is_some_and(|it| it.parse::<u64>().is_ok())
}

fn starts_as_dl(body: &str) -> bool {
    let mut words = body.split([' ', '\t', '\n', ',', '=']).filter(|word| !word.is_empty());
    words.next() == Some("dl")
        && words.next().is_some_and(|word| among(word, "n nr nc nm format labels labels:"))
        && body.contains(['=', ':'])
}

/// A line that counts the nodes and links, and then a line of neighbours for each node.
fn is_metis(body: &str, is_cut: bool, extension: &str) -> bool {
    let numbers = |line: &str| line.split_whitespace().map(|word| word.parse().ok()).collect();
    let lines = body.lines().filter(|line| !line.starts_with('%'));
    let lines: Option<Vec<Vec<usize>>> = lines.map(numbers).collect();
    let Some((counts, lists)) = lines.as_deref().and_then(<[_]>::split_first) else { return false };
    let (&[nodes, links, ref format @ ..], listed) = (&counts[..], lists.iter().flatten().count())
    else {
        return false;
    };
    let filled = || lists.iter().map(Vec::len).filter(|&length| length > 0);
    let is_ragged = filled().max() > filled().min().map(|least| least + usize::from(is_cut));
    let is_weighted = format.first().is_some_and(|&format| format != 0);
    let adds_up = match is_cut {
        true => nodes > lists.len() && links > listed / 4,
        false => {
            (filled().count()..=lists.len() + 1).contains(&nodes)
                && (listed == links.saturating_mul(2) || (is_weighted && listed / 2 > links))
        }
    };
    // Links below a line of counts add up too, but come in pairs.
    let may_be_pairs =
        filled().all(|length| (2..=3).contains(&length)) && (is_cut || filled().count() == links);
    let is_named = extension == "graph" && (is_ragged || !is_cut);
    adds_up
        && format.len() <= 2
        && format.first().is_none_or(|format| [0, 1, 10, 11, 100, 101, 110, 111].contains(format))
        && (is_named || (!may_be_pairs && (is_ragged || (!is_cut && !is_weighted && nodes > 2))))
}

fn xml_format(source: &Source, builder: &Builder) -> Result<Format> {
    match Xml::open(source, builder)?.1.name.as_str() {
        "graphml" => Ok(Format::GraphMl),
        "gexf" => Ok(Format::Gexf),
        "document" => Ok(Format::Workbook),
        "html" => Err(foreign(FOREIGN_TEXT[0].1)),
        other => Err(foreign(&format!(
            "XML with the root {}, and neither GraphML nor GEXF",
            quote(other)
        ))),
    }
}

/// Almost any text is a table of two columns, such as `404: Not Found`. Under the name of another
/// format, it must have the header of one.
fn format_by_name(extension: &str, source: &Source, builder: &Builder) -> Result<Format> {
    let (options, limits) = (builder.options, builder.limits);
    let is_plainly_a_table = || {
        let table = dialect::Sample { source, options, limits, skip_rows: None }.table(Role::Links);
        table.is_ok_and(|table| table.is_plainly_links(options))
    };
    if among(extension, "adjlist adj adjacency") && !is_plainly_a_table() {
        return Ok(Format::AdjacencyList);
    } else if let Some((_, what)) = FOREIGN_NAMES.iter().find(|(names, _)| among(extension, names))
        && !is_plainly_a_table()
    {
        return Err(Fault::unreadable(format!(
            "by its name, this file is {what}. {CURE}, or set `format`"
        )));
    } else if extension == "sif" {
        return Ok(Format::Sif);
    } else if among(extension, "graphml gexf gml xml json cyjs xlsx parquet zip")
        && !is_plainly_a_table()
    {
        let is_text = |format: &Format| !matches!(format, Format::Workbook | Format::Parquet);
        return Format::named(extension).filter(is_text).ok_or_else(|| {
            Fault::unreadable(format!(
                "its name ends in .{extension}, but it is no such file. Export it again, or set \
                `format`"
            ))
        });
    }
    Ok(Format::Csv)
}
