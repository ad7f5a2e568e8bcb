//! Tells a file's format by its content, and by its name only where content cannot.

use super::dialect::Sample;
use super::xml::Xml;
use super::{archive, workbook};
use crate::builder::Builder;
use crate::choices::{Format, Role};
use crate::error::{Fault, Result, quote};
use crate::source::Source;
use crate::spelling::among;

const SAMPLE_BYTES: usize = 32 << 10;
const CURE: &str = "Save the network as CSV, GraphML or an .xlsx workbook";
const METIS: &str = "in the format of METIS";
const MULTINET: &str = "in the format of multinet";
const WEB_PAGE: &str = "a web page (HTML), perhaps saved in place of the file that it shows";

/// How files that are not read begin, and what they are.
const FOREIGN_BYTES: [(&[u8], &str); 7] = [
    (b"%PDF-", "a PDF document"),
    (b"\x89PNG", "a picture"),
    (b"\xFF\xD8\xFF", "a picture"),
    (b"\xFD7zXZ", "packed by xz"),
    (b"7z\xBC\xAF", "a 7-Zip archive"),
    (b"Rar!\x1A", "a RAR archive"),
    (b"MATLAB 5", "a MATLAB file"),
];
/// The same for text, in lower case.
const FOREIGN_TEXT: [(&str, &str); 9] = [
    ("<!doctype html", WEB_PAGE),
    ("<html", WEB_PAGE),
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
    ("metis mgraph", METIS),
    ("dimacs col clq gr", "in a DIMACS format"),
];

fn foreign<T>(what: &str) -> Result<T> {
    Err(Fault::unreadable(format!("this file is {what}. {CURE}")))
}

/// `None` for a zip. `given` is the `format` option, which is about the files within that.
pub fn detect(source: &Source, given: Option<Format>, builder: &Builder) -> Result<Option<Format>> {
    let start = source.first_bytes(512)?;
    if start.starts_with(b"PK\x03\x04") || start.starts_with(b"PK\x05\x06") {
        let parts = ["xl/workbook.xml", "xl/workbook.bin", "content.xml"];
        let is_workbook = archive::holds(source, &parts)?;
        if !is_workbook
            && archive::holds(source, &["mimetype", "[Content_Types].xml", "Index/Document.iwa"])?
        {
            return foreign("an office document, but no workbook that is read");
        }
        return Ok(is_workbook.then_some(Format::Workbook));
    } else if start.starts_with(b"PAR1") && start.iter().any(|&byte| byte < b'\t') {
        return Ok(Some(Format::Parquet));
    } else if start.starts_with(workbook::OLD_EXCEL_MARK) {
        return Ok(Some(Format::Workbook));
    } else if start.starts_with(b"BZh") && start.get(4..10) == Some(b"1AY&SY") {
        return foreign("packed by bzip2");
    } else if let Some((_, what)) = FOREIGN_BYTES.iter().find(|(mark, _)| start.starts_with(mark)) {
        return foreign(what);
    } else if start.starts_with(b"\x05V640") || source.extension().starts_with("##") {
        return foreign("one of UCINET's own pair of files, which UCINET can export as DL");
    } else if start.get(257..262) == Some(b"ustar") && start.contains(&0) {
        return Err(Fault::unreadable("this is a tar archive. Unpack it, or pack it as a zip"));
    }
    let mut text = source.text(builder.options.encoding, builder.limits)?;
    let sample = text.peek(SAMPLE_BYTES)?;
    let sample = String::from_utf8_lossy(&sample[..sample.len().min(SAMPLE_BYTES)]).to_lowercase();
    if sample.trim().is_empty() && sample.len() < SAMPLE_BYTES {
        return Err(Fault::unreadable("the file is empty. Export it again"));
    } else if 20 * sample.bytes().filter(|&byte| byte < b'\t').count() > sample.len() + 40 {
        return foreign("not text, unless it needs `encoding=utf-16le`, nor in a known format");
    }
    given.map_or_else(|| text_format(&sample, source, builder), Ok).map(Some)
}

fn text_format(sample: &str, source: &Source, builder: &Builder) -> Result<Format> {
    let (mut body, extension) = (sample.trim_start(), source.extension());
    if body.trim_start_matches(['%', ' ']).starts_with("matrixmarket") {
        return Ok(Format::MatrixMarket);
    } else if body.lines().any(|line| ["#actors", "#layers", "#actor attributes"].contains(&line)) {
        return foreign(MULTINET);
    }
    while ["#", "%", "//", "/*", "```"].iter().any(|mark| body.starts_with(mark)) {
        let end = if body.starts_with("/*") { "*/" } else { "\n" };
        body = body.split_once(end).map_or("", |(_, rest)| rest.trim_start());
    }
    let dense: String = body.split_whitespace().collect();
    let opens = |starts| str::split(starts, ' ').any(|start| dense.starts_with(start));
    let has = |marks| str::split(marks, ' ').any(|mark| dense.contains(mark));
    let mut words = body.split(|it: char| it.is_whitespace() || "[{\",=".contains(it));
    let first = words
        .next()
        .filter(|it| !body[it.len()..].starts_with(',') || *it == "dl")
        .unwrap_or_default();
    let second = words.find(|word| !word.is_empty()).unwrap_or_default();
    let mut lines = body.lines().filter(|line| !line.trim().is_empty());
    // A project may begin with anything, but has such a line soon.
    let counts_vertices = |line: &str| {
        let count = line.trim_start().strip_prefix("*vertices").map(str::trim_start);
        count.is_some_and(|it| it.starts_with(char::is_numeric))
    };
    if let Some((_, what)) = FOREIGN_TEXT.iter().find(|(mark, _)| body.starts_with(mark)) {
        foreign(what)
    } else if opens("<?xml <! <graphml <gexf")
        || (opens("<") && body.find("xmlns").is_some_and(|at| Some(at) < body.find('>')))
    {
        let (_, root) = Xml::open(source.text(builder.options.encoding, builder.limits)?)?;
        match root.name.as_str() {
            "graphml" => Ok(Format::GraphMl),
            "gexf" => Ok(Format::Gexf),
            "html" => foreign(WEB_PAGE),
            "document" | "Workbook" => foreign("a spreadsheet in flat XML"),
            name => {
                foreign(&format!("XML with the root {}, and neither GraphML nor GEXF", quote(name)))
            }
        }
    } else if opens("[")
        && (has(r#""numberverification" "cxversion""#)
            || (has("\"@id\"") && has(r#""s": "n":"#))
            || among(&extension, "cx cx2"))
    {
        foreign("in Cytoscape's CX format")
    } else if opens("{\" {} {/ {' [{ [[ []") {
        Ok(Format::Json)
    } else if among(first, "*network *vertices *nodes *edges *arcs *links")
        || body.lines().any(counts_vertices)
    {
        Ok(Format::Pajek)
    } else if first == "dl" && among(second, "n nr nc nm format labels labels:") && has("= :") {
        Ok(Format::Dl)
    } else if among(first, "graph creator version comment")
        && has("graph[")
        && body.find('{').is_none_or(|brace| body.find('[') < Some(brace))
    {
        Ok(Format::Gml)
    } else if among(first, "graph digraph strict")
        && lines.by_ref().take(if first == "graph" { 2 } else { 3 }).any(|line| line.contains('{'))
    {
        Ok(Format::Dot)
    } else if is_metis(body, sample.len() >= SAMPLE_BYTES, extension == "graph") == Some(true) {
        foreign(METIS)
    } else {
        format_by_name(&extension, source, builder)
    }
}

/// A line that counts the nodes and links, and then a line of neighbours for each node.
fn is_metis(body: &str, is_cut: bool, is_named: bool) -> Option<bool> {
    let numbers = |line: &str| line.split_whitespace().map(|word| word.parse().ok()).collect();
    let lines = body.lines().filter(|line| !line.starts_with('%'));
    let lines: Vec<Vec<usize>> = lines.map(numbers).collect::<Option<_>>()?;
    let (&[nodes, links], format) = lines.first()?.split_first_chunk()?;
    let filled = || lines[1..].iter().map(Vec::len).filter(|&length| length > 0);
    let (listed, is_weighted) = (filled().sum::<usize>(), format.first() > Some(&0));
    let is_ragged = filled().max()? > filled().min()? + usize::from(is_cut);
    // Links below a line of counts add up too, but come in pairs.
    let are_pairs =
        filled().all(|it| (2..=3).contains(&it)) && (is_cut || filled().count() == links);
    let is_likely = if is_cut {
        is_ragged && nodes >= lines.len() && links > listed / 4
    } else {
        (filled().count()..=lines.len()).contains(&nodes)
            && (listed == links.saturating_mul(2) || (is_weighted && listed / 2 > links))
            && (is_named || is_ragged || (!is_weighted && nodes > 2))
    };
    let has_format = matches!(format, [] | [0 | 1 | 10 | 11 | 100 | 101 | 110 | 111, ..]);
    Some(is_likely && has_format && format.len() <= 2 && (is_named || !are_pairs))
}

/// Almost any text is a table of two columns, such as `404: Not Found`. Under the name of another
/// format, it must have the header of one.
fn format_by_name(extension: &str, source: &Source, builder: &Builder) -> Result<Format> {
    let Builder { options, limits, .. } = *builder;
    let is_named = |names| {
        let table = || Sample { source, role: Role::Links, options, limits }.table();
        among(extension, names) && !table().is_ok_and(|it| it.is_plainly_links(options))
    };
    if let Some((_, what)) = FOREIGN_NAMES.iter().find(|it| is_named(it.0)) {
        Err(Fault::unreadable(format!("by its name, this file is {what}. {CURE}, or set `format`")))
    } else if is_named("xml xlsx parquet zip") {
        let problem = format!("its name ends in .{extension}, but it is no such file");
        Err(Fault::unreadable(problem + ". Export it again, or set `format`"))
    } else if extension == "sif" || is_named("adjlist adj adjacency graphml gexf gml json cyjs") {
        Ok(Format::named(extension).unwrap_or(Format::AdjacencyList))
    } else {
        Ok(Format::Csv)
    }
}
