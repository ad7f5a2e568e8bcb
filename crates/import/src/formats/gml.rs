//! GML. The file is read twice: for the labels, which may become the ids, and then for the rest.

use super::tree::{Tree, pairs};
use crate::builder::{Builder, Direction};
use crate::error::{Fault, Result, quote};
use crate::interner::Interner;
use crate::source::{Source, Text};
use crate::spelling::{clean, parse_flag};

pub fn read(source: &Source, builder: &mut Builder) -> Result<()> {
    let (mut ids, mut labels) = (Interner::default(), Interner::default());
    let (mut nodes, mut direction) = (0, Direction::Undirected);
    let graphs = Gml::open(source, builder)?.graph(|key, value| {
        if key == "directed" {
            direction = Direction::stated(value.text().and_then(parse_flag) == Some(true));
        } else if key == "node" {
            nodes += 1;
            if ids.intern(id_of(value)?) as usize + 1 != nodes {
                let problem = format!("an earlier node has the id {} too", quote(id_of(value)?));
                return Err(Fault::unreadable(problem + ". Give each its own"));
            }
            label_of(value).map(|label| labels.intern(label));
        }
        builder.limits.check_nodes(nodes)
    })?;
    let by_label = builder.adopts_labels(labels.len(), nodes);
    builder.report.tally(graphs - 1, "graph", |more| format!("Ignored {more} after the first."));
    builder.set_default_direction(direction);

    let name = |id: &str| {
        let problem = || format!("no node has the id {}. Add it, or remove the edge", quote(id));
        let label = if by_label { ids.find(id).map(|node| labels.get(node)) } else { Some(id) };
        label.map(str::to_owned).ok_or_else(|| Fault::unreadable(problem()))
    };
    let second_reading = Gml::open(source, builder)?.graph(|key, value| {
        if key == "node" {
            let node = builder.declare(&name(id_of(value)?)?)?;
            label_of(value)
                .filter(|_| !by_label)
                .map(|it| builder.set_label(node, it))
                .transpose()?;
            let attributes = value.attributes(&["id", "label"]);
            pairs(&attributes)
                .try_for_each(|(name, value)| builder.set_named(node, name, value))?;
        } else if key == "edge" {
            let mut end = |key| builder.node(&name(require(value, key)?)?);
            let ends = [end("source")?, end("target")?];
            let scalars = value.entries().iter().filter_map(|it| Some((&*it.0, it.1.text()?)));
            let own = value.text_of("directed").and_then(parse_flag).map(Direction::stated);
            builder.link_with(ends, own.unwrap_or(direction), scalars)?;
        }
        Ok(())
    });
    second_reading.map(drop)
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

    /// Passes each entry of the first graph to `read`, and returns how many graphs there are.
    fn graph(mut self, read: impl FnMut(&str, &Tree) -> Result<()>) -> Result<usize> {
        match self.graphs(read).map_err(|fault| fault.at_line(self.text.line()))? {
            0 => Err(Fault::unreadable("it has no `graph [`. Export it again, or set `format`")),
            graphs => Ok(graphs),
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
        let word = self.text.take_until(|it| it.is_ascii_whitespace() || b"[]\"".contains(&it))?;
        self.bytes += word.len() + size_of::<Tree>();
        let missing = || Fault::unreadable("a key or a value is missing here. Check the brackets");
        Some(word.to_owned()).filter(|word| !word.is_empty()).ok_or_else(missing)
    }

    /// The next key in a list, or `None` at its end.
    fn key(&mut self) -> Result<Option<String>> {
        let has_ended = self.next_byte()?.ok_or_else(|| Fault::cut_off("a ["))? == b']';
        self.text.advance(has_ended.into());
        (!has_ended).then(|| self.word()).transpose()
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
                return Ok(html_escape::decode_html_entities(&text).into_owned());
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
