//! Graphviz's DOT.
//!
//! The crates that parse it hold a whole file, recurse without a bound, and lack parts of the
//! language that people use, such as `a -> {b c}` and ids outside ASCII.

mod tokens;

use std::collections::BTreeMap;

use super::tree::pairs;
use crate::builder::{Builder, Direction};
use crate::error::{Fault, Result, quote};
use crate::limits::check_unpacked;
use crate::source::{Source, Text};
use crate::spelling::among;
use tokens::Token;

const DRAWING: &str = "shape style color fillcolor colorscheme fontcolor fontname fontsize width \
    height pos pin fixedsize margin penwidth peripheries sides skew distortion orientation regular \
    image labelloc rects xlp URL href tooltip target arrowhead arrowtail arrowsize constraint len \
    minlen lp lhead ltail headport tailport";

type Attributes = Vec<(String, String)>;

/// What a graph or a subgraph gives the nodes and links that follow in it.
#[derive(Clone, Default)]
struct Defaults {
    of_nodes: Attributes,
    of_links: Attributes,
}

struct Dot<'a, 'b> {
    text: Text,
    token: Token,
    builder: &'a mut Builder<'b>,
    direction: Direction,
    /// The links so far, in a strict graph, where a repeat only changes a link's attributes.
    strict: Option<BTreeMap<[u32; 2], Attributes>>,
    is_seen: Vec<bool>,
    /// The size of the file if its defaults and subgraphs were written out, and the limit on that.
    spelled_bytes: [u64; 2],
}

pub fn read(source: &Source, builder: &mut Builder) -> Result<()> {
    let text = source.text(builder.options.encoding, builder.limits)?;
    let (direction, strict, is_seen, token) = Default::default();
    let spelled_bytes = [0, source.byte_limit];
    let mut dot = Dot { text, token, builder, direction, strict, is_seen, spelled_bytes };
    dot.graph().map_err(|fault| fault.at_line(dot.text.line()))
}

impl Dot<'_, '_> {
    fn advance(&mut self) -> Result<Token> {
        Ok(std::mem::replace(&mut self.token, tokens::next(&mut self.text)?))
    }

    fn passes_keyword(&mut self, keyword: &str) -> Result<bool> {
        let is_next =
            matches!(&self.token, Token::Word(word) if word.eq_ignore_ascii_case(keyword));
        Ok(is_next && self.advance().map(|_| true)?)
    }

    fn passes(&mut self, mark: u8) -> Result<bool> {
        Ok(self.token == Token::Mark(mark) && self.advance().map(|_| true)?)
    }

    fn unexpected(&self, wanted: &str) -> Fault {
        let found = match &self.token {
            Token::End => return Fault::cut_off("a bracket"),
            Token::Word(text) | Token::Quoted(text) => quote(text),
            Token::Link => "a link".into(),
            Token::Mark(mark) => quote(&char::from(*mark).to_string()),
        };
        Fault::unreadable(format!("this is not DOT: {found} stands for {wanted}. Correct it"))
    }

    fn id(&mut self) -> Result<String> {
        let (Token::Word(id) | Token::Quoted(id)) = &mut self.token else {
            return Err(self.unexpected("a name"));
        };
        let id = std::mem::take(id);
        self.advance().map(|_| id)
    }

    fn spell(&mut self, attributes: &Attributes) -> Result<()> {
        let bytes: usize = attributes.iter().map(|it| it.0.len() + it.1.len() + 2).sum();
        self.spelled_bytes[0] += bytes as u64 + 8;
        check_unpacked(self.spelled_bytes[0], self.spelled_bytes[1])
    }

    fn graph(&mut self) -> Result<()> {
        self.advance()?;
        self.strict = self.passes_keyword("strict")?.then(BTreeMap::new);
        self.direction = Direction::stated(self.passes_keyword("digraph")?);
        if self.direction == Direction::Undirected && !self.passes_keyword("graph")? {
            return Err(self.unexpected("`graph` or `digraph`"));
        }
        self.builder.set_default_direction(self.direction);
        self.block(&Defaults::default(), 0)?;
        for (ends, attributes) in self.strict.take().unwrap_or_default() {
            self.link(ends, &attributes)?;
        }
        if self.token != Token::End {
            self.builder.report.note("Ignored what follows the first graph.");
        }
        Ok(())
    }

    /// Reads a name, if there is one, and statements in braces. Gives the nodes of a subgraph.
    fn block(&mut self, outer: &Defaults, depth: usize) -> Result<Vec<u32>> {
        self.builder.limits.check_nesting(depth)?;
        let name = if self.token == Token::Mark(b'{') { String::new() } else { self.id()? };
        if !self.passes(b'{')? {
            return Err(self.unexpected("a {"));
        }
        self.spell(&outer.of_nodes)?;
        self.spell(&outer.of_links)?;
        let (mut defaults, mut members) = (outer.clone(), Vec::new());
        if depth > 0 && name.starts_with("cluster") {
            put(&mut defaults.of_nodes, "cluster".into(), name);
        }
        while !self.passes(b'}')? {
            if self.passes_keyword("node")? {
                self.attributes(&mut defaults.of_nodes)?;
            } else if self.passes_keyword("edge")? {
                self.attributes(&mut defaults.of_links)?;
            } else if self.passes_keyword("graph")? {
                self.attributes(&mut Vec::new())?;
            } else if !self.passes(b';')? {
                let nodes = self.statement(&defaults, depth)?;
                members.extend(nodes.into_iter().filter(|_| depth > 0));
            }
        }
        members.sort_unstable();
        members.dedup();
        Ok(members)
    }

    /// Reads nodes, a subgraph or a chain of links, and gives all the nodes in it.
    fn statement(&mut self, defaults: &Defaults, depth: usize) -> Result<Vec<u32>> {
        let mut chain = vec![self.end(defaults, depth)?];
        while self.token == Token::Link {
            self.advance()?;
            chain.push(self.end(defaults, depth)?);
            self.builder.limits.check_record(chain.len())?;
        }
        let mut attributes = Vec::new();
        self.attributes(&mut attributes)?;
        if let [nodes] = &chain[..] {
            nodes.iter().try_for_each(|&node| self.describe(node, &attributes))?;
        }
        for step in chain.windows(2) {
            for mut ends in step[0].iter().flat_map(|&one| step[1].iter().map(move |&it| [one, it]))
            {
                self.spell(&attributes)?;
                if self.direction == Direction::Undirected {
                    ends.sort_unstable();
                }
                self.spell(&defaults.of_links)?;
                let earlier = self.strict.as_mut().and_then(|links| links.remove(&ends));
                let mut all = earlier.unwrap_or_else(|| defaults.of_links.clone());
                attributes.iter().cloned().for_each(|(name, value)| put(&mut all, name, value));
                match &mut self.strict {
                    Some(links) => {
                        self.builder.limits.check_columns(all.len())?;
                        links.insert(ends, all);
                        self.builder.limits.check_statements(links.len())?;
                    }
                    None => self.link(ends, &all)?,
                }
            }
        }
        Ok(chain.concat())
    }

    fn link(&mut self, ends: [u32; 2], attributes: &Attributes) -> Result<()> {
        // To Graphviz, a weight of 0 only frees the link's length.
        let is_hint = |it: &(&str, &str)| it.0 == "weight" && it.1.parse() == Ok(0.0);
        let (report, mut direction) = (&mut self.builder.report, self.direction);
        pairs(attributes).for_each(|attribute| match attribute {
            ("dir", "both" | "none") => direction = Direction::Undirected,
            ("dir", "back") => report.note("Some links have `dir=back`. Read each as written."),
            it if is_hint(&it) => report.note("Read `weight=0`, a hint for the layout, as 1."),
            _ => {}
        });
        self.builder.link_with(ends, direction, pairs(attributes).filter(|it| !is_hint(it)))
    }

    /// The nodes at one end of a link. There are none in a setting such as `rankdir=LR`.
    fn end(&mut self, defaults: &Defaults, depth: usize) -> Result<Vec<u32>> {
        if self.passes_keyword("subgraph")? || self.token == Token::Mark(b'{') {
            return self.block(defaults, depth + 1);
        }
        let mut nodes = Vec::new();
        while nodes.is_empty() || self.passes(b',')? {
            let id = self.id()?;
            if self.passes(b'=')? {
                return self.id().map(|_| nodes);
            }
            // A port, and a point of the compass.
            while self.passes(b':')? {
                self.id()?;
            }
            let node = self.builder.node(&id)?;
            self.is_seen.resize(self.is_seen.len().max(node as usize + 1), false);
            if !std::mem::replace(&mut self.is_seen[node as usize], true) {
                self.describe(node, &defaults.of_nodes)?;
            } else if let Some(cluster) = defaults.of_nodes.iter().find(|it| it.0 == "cluster") {
                self.describe(node, &vec![cluster.clone()])?;
            }
            self.spell(&defaults.of_nodes)?;
            nodes.push(node);
        }
        Ok(nodes)
    }

    /// The label `\N` stands for the id.
    fn describe(&mut self, node: u32, attributes: &Attributes) -> Result<()> {
        self.spell(attributes)?;
        for (name, value) in pairs(attributes) {
            let column = self.builder.column(name)?;
            self.builder.column_mut(column).clear(node);
            if name != "label" {
                self.builder.set(node, column, value)?;
            } else if value != "\\N" {
                let label = value.replace("\\n", " ").replace("\\l", " ").replace("\\r", " ");
                self.builder.set_label(node, &label)?;
            }
        }
        Ok(())
    }

    /// Adds those of any lists in brackets.
    fn attributes(&mut self, attributes: &mut Attributes) -> Result<()> {
        while self.passes(b'[')? {
            while !self.passes(b']')? {
                let name = self.id()?;
                let value = if self.passes(b'=')? { self.id()? } else { "true".into() };
                if among(&name, DRAWING) {
                    self.builder.report.note("Ignored how the graph is drawn.");
                } else {
                    put(attributes, name, value);
                }
                self.spell(attributes)?;
                self.builder.limits.check_columns(attributes.len())?;
                while self.passes(b',')? || self.passes(b';')? {}
            }
        }
        Ok(())
    }
}

fn put(attributes: &mut Attributes, name: String, value: String) {
    attributes.retain(|earlier| earlier.0 != name);
    attributes.push((name, value));
}
