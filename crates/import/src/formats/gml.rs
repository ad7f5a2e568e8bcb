//! GML. The file is read twice: for the labels, which may become the ids, and then for the rest.

use quick_xml::escape::resolve_xml_entity;
use unicode_normalization::char::compose;

use super::tree::{Tree, pairs};
use crate::builder::{Builder, Direction};
use crate::columns::{clean, parse_flag};
use crate::error::{Fault, Result, quote};
use crate::interner::Interner;
use crate::source::{Source, Text};

pub fn read(source: &Source, builder: &mut Builder) -> Result<()> {
    let (mut ids, mut labels) = (Interner::default(), Interner::default());
    let (mut nodes, mut direction) = (0, Direction::Undirected);
    let more_graphs = Gml::open(source, builder)?.graph(|key, value| {
        if key == "directed" {
            direction = Direction::stated(value.text().and_then(parse_flag) == Some(true));
        } else if key == "node" {
            nodes += 1;
            if ids.intern(id_of(value)?) as usize + 1 != nodes {
                let id = quote(id_of(value)?);
                return Err(Fault::unreadable(format!(
                    "an earlier node has the id {id} too. Give each its own"
                )));
            }
            label_of(value).map(|label| labels.intern(label));
        }
        builder.limits.check_nodes(nodes)
    })?;
    let labels = Some(labels).filter(|labels| builder.adopts_labels(labels.len(), nodes));
    builder
        .report
        .tally(more_graphs, "graph", |graphs| format!("Ignored {graphs} after the first."));
    builder.set_default_direction(direction);

    Gml::open(source, builder)?.graph(|key, value| {
        let name = |id| match (&labels, ids.find(id)) {
            (None, _) => Ok(id),
            (Some(labels), Some(node)) => Ok(labels.get(node)),
            (Some(_), None) => Err(Fault::unreadable(format!(
                "no node has the id {}. Add the node, or remove the edge",
                quote(id)
            ))),
        };
        if key == "node" {
            let node = builder.declare(name(id_of(value)?)?)?;
            if let Some(label) = label_of(value).filter(|_| labels.is_none()) {
                builder.set_label(node, label)?;
            }
            let attributes = value.attributes(&["id", "label"]);
            pairs(&attributes).try_for_each(|(name, value)| builder.set_named(node, name, value))
        } else if key == "edge" {
            let ends = [
                builder.node(name(require(value, "source")?)?)?,
                builder.node(name(require(value, "target")?)?)?,
            ];
            let scalars = value
                .entries()
                .iter()
                .filter_map(|(key, value)| Some((key.as_str(), value.text()?)));
            let own = value.text_of("directed").and_then(parse_flag).map(Direction::stated);
            builder.link_with(ends, own.unwrap_or(direction), scalars)
        } else {
            Ok(())
        }
    })?;
    Ok(())
}

fn require<'a>(item: &'a Tree, key: &str) -> Result<&'a str> {
    item.text_of(key).ok_or_else(|| Fault::unreadable(format!("this has no `{key}`. Add it")))
}

fn id_of(node: &Tree) -> Result<&str> {
    require(node, "id").or_else(|fault| label_of(node).ok_or(fault))
}

fn label_of(node: &Tree) -> Option<&str> {
    let label = node.text_of("label").or_else(|| node.get("LabelGraphics")?.text_of("text"));
    label.map(clean).filter(|label| !label.is_empty())
}

struct Gml {
    text: Text,
    /// The size of the node or edge being read.
    bytes: usize,
}

impl Gml {
    fn open(source: &Source, builder: &Builder) -> Result<Self> {
        Ok(Self { text: source.text(builder.options.encoding, builder.limits)?, bytes: 0 })
    }

    /// Passes each entry of the first graph to `read`, and returns how many graphs follow.
    fn graph(mut self, read: impl FnMut(&str, &Tree) -> Result<()>) -> Result<usize> {
        match self.graphs(read).map_err(|fault| fault.at_line(self.text.line()))? {
            0 => Err(Fault::unreadable(
                "it has no `graph [`, so it is not GML. Export it again, or set `format`",
            )),
            graphs => Ok(graphs - 1),
        }
    }

    fn graphs(&mut self, mut read: impl FnMut(&str, &Tree) -> Result<()>) -> Result<usize> {
        let mut graphs = 0;
        while self.next_byte()?.is_some() {
            self.bytes = 0;
            if !self.word()?.eq_ignore_ascii_case("graph") || self.next_byte()? != Some(b'[') {
                self.value(0)?;
                continue;
            }
            graphs += 1;
            self.text.advance(1);
            while let Some(key) = self.key()? {
                let (line, value) = (self.text.line(), self.value(1)?);
                self.bytes = 0;
                if graphs == 1 {
                    read(&key.to_lowercase(), &value).map_err(|fault| fault.at_line(line))?;
                }
            }
        }
        Ok(graphs)
    }

    /// Passes white space and comments.
    fn next_byte(&mut self) -> Result<Option<u8>> {
        while matches!(self.text.next_visible()?, Some(b'#' | b'`')) {
            self.text.next_line()?;
        }
        self.text.next_visible()
    }

    fn word(&mut self) -> Result<String> {
        let word =
            self.text.take_until(|byte| byte.is_ascii_whitespace() || b"[]\"".contains(&byte))?;
        self.bytes += word.len() + size_of::<Tree>();
        match word {
            "" => Err(Fault::unreadable(
                "a key or its value is missing here. Check the brackets and quotes",
            )),
            word => Ok(word.to_owned()),
        }
    }

    /// The next key in a list, or `None` at its end.
    fn key(&mut self) -> Result<Option<String>> {
        match self.next_byte()? {
            None => Err(Fault::cut_off("a [")),
            Some(b']') => {
                self.text.advance(1);
                Ok(None)
            }
            Some(_) => self.word().map(Some),
        }
    }

    /// Some tools write a quote as `\"`, though in GML a text may end in a backslash.
    fn string(&mut self) -> Result<String> {
        let (line, mut text, mut is_quoting) = (self.text.line(), String::new(), false);
        self.text.advance(1);
        loop {
            text.push_str(self.text.take_until(|byte| byte == b'"')?);
            self.text.limits.check_record(text.len())?;
            let goes_on = match self.text.peek(2)? {
                [] => return Err(Fault::cut_off("a quote").at_line(line)),
                [_, next, ..] => is_quoting || !(next.is_ascii_whitespace() || *next == b']'),
                [_] => false,
            };
            self.text.advance(1);
            if !(goes_on && text.ends_with('\\')) {
                self.bytes += text.len();
                return Ok(unescape(&text));
            }
            text.pop();
            text.push('"');
            is_quoting = !is_quoting;
        }
    }

    fn value(&mut self, depth: usize) -> Result<Tree> {
        self.text.limits.check_record(self.bytes)?;
        match self.next_byte()? {
            None => Err(Fault::cut_off("a [")),
            Some(b'[') => {
                self.text.limits.check_nesting(depth + 1)?;
                self.text.advance(1);
                let mut entries = Vec::new();
                while let Some(key) = self.key()? {
                    entries.push((key, self.value(depth + 1)?));
                }
                Ok(Tree::Map(entries))
            }
            Some(b'"') => self.string().map(Tree::Text),
            Some(_) => self.word().map(Tree::Bare),
        }
    }
}

/// An `&` that begins no entity stands for itself.
fn unescape(text: &str) -> String {
    let mut pieces = text.split('&');
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let resolved = piece.split_once(';').and_then(|(name, rest)| Some((entity(name)?, rest)));
        let (letter, rest) = resolved.unwrap_or(('&', piece));
        plain.push(letter);
        plain.push_str(rest);
    }
    plain
}

/// GML has the entities of ISO 8859-1, most of which name a letter and an accent.
fn entity(name: &str) -> Option<char> {
    const ACCENTS: [(&str, char); 7] = [
        ("grave", '\u{300}'),
        ("acute", '\u{301}'),
        ("circ", '\u{302}'),
        ("tilde", '\u{303}'),
        ("uml", '\u{308}'),
        ("ring", '\u{30A}'),
        ("cedil", '\u{327}'),
    ];
    const LETTERS: [(&str, char); 5] =
        [("szlig", 'ß'), ("oslash", 'ø'), ("Oslash", 'Ø'), ("aelig", 'æ'), ("AElig", 'Æ')];
    if let Some(number) = name.strip_prefix('#') {
        let (digits, radix) =
            number.strip_prefix(['x', 'X']).map_or((number, 10), |digits| (digits, 16));
        return char::from_u32(u32::from_str_radix(digits, radix).ok()?);
    }
    let find = |table: &[(&str, char)], name| {
        table.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
    };
    (resolve_xml_entity(name).and_then(|text| text.chars().next()))
        .or_else(|| find(&LETTERS, name))
        .or_else(|| compose(name.chars().next()?, find(&ACCENTS, name.get(1..)?)?))
}
