//! Walks XML element by element, in bounded memory. A DTD is passed over, never read.

use std::io::{self, BufRead, Read};

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Error, Reader, XmlVersion};

use super::tree::pairs;
use crate::error::{Fault, Result, quote};
use crate::source::Text;

/// A start tag. Names are without their namespace prefix.
pub struct Element {
    pub name: String,
    pub line: u64,
    attributes: Vec<(String, String)>,
}

impl Element {
    pub fn attributes(&self) -> impl Iterator<Item = (&str, &str)> + Clone {
        pairs(&self.attributes)
    }

    pub fn get(&self, wanted: &str) -> Option<&str> {
        self.attributes().find(|(name, _)| *name == wanted).map(|(_, value)| value)
    }

    pub fn require(&self, wanted: &str) -> Result<&str> {
        let message = || format!("this <{}> has no `{wanted}`. Add it", self.name);
        self.get(wanted).ok_or_else(|| Fault::unreadable(message()).at_line(self.line))
    }
}

pub struct Xml {
    reader: Reader<Metered>,
    buffer: Vec<u8>,
    open: Vec<String>,
}

impl Xml {
    /// The walk, and the root element, which it is within.
    pub fn open(text: Text) -> Result<(Self, Element)> {
        let mut reader = Reader::from_reader(Metered { text, event_bytes: 0 });
        reader.config_mut().expand_empty_elements = true;
        let mut xml = Self { reader, buffer: Vec::new(), open: Vec::new() };
        let no_xml = || Fault::unreadable("it holds no XML. Export it again, or set `format`");
        xml.next_child(None)?.ok_or_else(no_xml).map(|root| (xml, root))
    }

    /// As [`Self::open`], for a root of this name.
    pub fn open_as(wanted: &str, text: Text) -> Result<Self> {
        let (xml, root) = Self::open(text)?;
        let problem =
            format!("the root is {}, not <{wanted}>. Correct `format`", quote(&root.name));
        if root.name == wanted { Ok(xml) } else { Err(Fault::unreadable(problem)) }
    }

    /// To be called once the root has ended. Files joined end to end have a second one.
    pub fn close(mut self) -> Result<()> {
        self.next_child(None)?.map_or(Ok(()), |root| {
            let fault = Fault::unreadable("a second document starts here. Upload one at a time");
            Err(fault.at_line(root.line))
        })
    }

    /// Passes each child of the current element to `read`, which may go into it or leave it be.
    pub fn children(&mut self, read: impl FnMut(&mut Self, &Element) -> Result<()>) -> Result<()> {
        self.walk(None, read)
    }

    pub fn text(&mut self) -> Result<String> {
        let mut text = String::new();
        self.walk(Some(&mut text), |_, _| Ok(())).map(|()| text)
    }

    /// As [`Self::children`], and adds the current element's own text to `text`.
    pub fn walk(
        &mut self,
        mut text: Option<&mut String>,
        mut read: impl FnMut(&mut Self, &Element) -> Result<()>,
    ) -> Result<()> {
        let depth = self.open.len();
        while let Some(child) = self.next_child(text.as_deref_mut())? {
            read(self, &child).map_err(|fault| fault.at_line(child.line))?;
            while self.open.len() > depth {
                self.next_child(None)?;
            }
        }
        Ok(())
    }

    /// Goes into the next element, or out of the current one, adding the text on the way.
    fn next_child(&mut self, text: Option<&mut String>) -> Result<Option<Element>> {
        self.next_tag(text).map_err(|fault| fault.at_line(self.reader.get_ref().text.line()))
    }

    fn next_tag(&mut self, mut text: Option<&mut String>) -> Result<Option<Element>> {
        let limits = self.reader.get_ref().text.limits;
        loop {
            self.buffer.clear();
            self.reader.get_mut().event_bytes = 0;
            let line = self.reader.get_ref().text.line();
            match (self.reader.read_event_into(&mut self.buffer).map_err(fault)?, &mut text) {
                (Event::Start(tag), _) => {
                    let element = element(&tag, line)?;
                    self.open.push(element.name.clone());
                    return limits.check_nesting(self.open.len()).map(|()| Some(element));
                }
                (Event::End(_), _) => {
                    self.open.pop();
                    return Ok(None);
                }
                (Event::Eof, _) => {
                    return self.open.last().map_or(Ok(None), |it| Err(Fault::cut_off(&quote(it))));
                }
                (Event::Text(piece), Some(text)) => text.push_str(&piece),
                (Event::CData(piece), Some(text)) => text.push_str(&piece),
                (Event::GeneralRef(entity), Some(text)) => push_entity(text, &entity)?,
                _ => {}
            }
            limits.check_cell(text.as_ref().map_or(0, |text| text.len()))?;
        }
    }
}

fn element(tag: &BytesStart, line: u64) -> Result<Element> {
    let mut attributes = Vec::new();
    // The check for repeated attributes takes quadratic time.
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(|error| fault(error.into()))?;
        let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(fault)?;
        attributes.push((attribute.key.into_inner().to_owned(), value.into_owned()));
    }
    Ok(Element { name: tag.local_name().into_inner().to_owned(), line, attributes })
}

fn push_entity(text: &mut String, entity: &BytesRef) -> Result<()> {
    match entity.resolve_char_ref().map_err(fault)? {
        Some(letter) => text.push(letter),
        None => text.push_str(resolve_xml_entity(entity).ok_or_else(bad_entity)?),
    }
    Ok(())
}

fn bad_entity() -> Fault {
    Fault::unreadable(
        "an & here begins none of XML's own entities, and those of a DTD are never expanded. Write \
        the text itself, with &amp; for &",
    )
}

fn fault(error: Error) -> Fault {
    match error {
        Error::Io(error) => std::sync::Arc::into_inner(error)
            .map_or_else(|| Fault::damaged("XML", "it cannot be read"), Fault::from),
        Error::Escape(_) => bad_entity(),
        error => Fault::damaged("XML", error),
    }
}

/// Refuses a tag or a run of text that has no end, which the parser would gather in memory.
struct Metered {
    text: Text,
    event_bytes: usize,
}

impl BufRead for Metered {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.text.limits.check_record(self.event_bytes).map_err(io::Error::other)?;
        self.text.peek(1).map_err(io::Error::other)
    }

    fn consume(&mut self, count: usize) {
        self.event_bytes += count;
        self.text.advance(count);
    }
}

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
