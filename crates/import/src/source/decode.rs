//! Bytes in any encoding, with any line ends, as UTF-8 with line feeds.

use std::io::Read;
use std::sync::{Arc, OnceLock};

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Fault, Result};

const BLOCK_BYTES: u64 = 64 << 10;
/// With fewer accented letters than this, statistics tell one Latin code page from another badly.
const LETTERS_TO_TELL_LATIN_PAGES: usize = 200;

pub struct Decoder {
    reader: Box<dyn Read>,
    block: Vec<u8>,
    /// `None` while all has been ASCII, which may last for most of a file.
    decoder: Option<encoding_rs::Decoder>,
    /// What an XML declaration says. Editors leave it as it is when they save as UTF-8.
    declared: Option<&'static Encoding>,
    guessed: Arc<OnceLock<&'static Encoding>>,
    started: bool,
    ended: bool,
    after_return: bool,
}

impl Decoder {
    pub fn new(
        reader: Box<dyn Read>,
        encoding: Option<&'static Encoding>,
        guessed: Arc<OnceLock<&'static Encoding>>,
    ) -> Self {
        Self {
            reader,
            block: Vec::new(),
            decoder: encoding.map(Encoding::new_decoder),
            declared: None,
            guessed,
            started: false,
            ended: false,
            after_return: false,
        }
    }

    /// Appends some text, or returns `false` at the end. All before a fault is appended.
    pub fn append_to(&mut self, text: &mut String) -> Result<bool> {
        if self.ended {
            return Ok(false);
        }
        self.block.clear();
        self.read_block()?;
        if !std::mem::replace(&mut self.started, true) && self.decoder.is_none() {
            self.decoder = evident_encoding(&self.block).map(Encoding::new_decoder);
            self.declared = declared_encoding(&self.block);
        }
        if self.decoder.is_none() && !self.block.is_ascii() {
            // The first such byte may be the block's last.
            self.read_block()?;
            self.decoder = Some(self.choose_encoding().new_decoder_without_bom_handling());
        }
        let start = text.len();
        let outcome = self.decode_block(text);
        self.mend_line_ends(text, start);
        outcome.map(|()| true)
    }

    fn read_block(&mut self) -> Result<()> {
        let count = self.reader.by_ref().take(BLOCK_BYTES).read_to_end(&mut self.block)?;
        self.ended = (count as u64) < BLOCK_BYTES;
        Ok(())
    }

    fn choose_encoding(&self) -> &'static Encoding {
        let (mut sound, mut broken) = (0, 0);
        for chunk in self.block.utf8_chunks() {
            sound += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
            broken += chunk.invalid().len();
        }
        if sound >= broken {
            return UTF_8;
        }
        self.declared.unwrap_or_else(|| self.guessed.get_or_init(|| legacy_encoding(&self.block)))
    }

    fn decode_block(&mut self, text: &mut String) -> Result<()> {
        let mut ascii = UTF_8.new_decoder_without_bom_handling();
        let decoder = self.decoder.as_mut().unwrap_or(&mut ascii);
        text.reserve(3 * self.block.len() + 16);
        match decoder.decode_to_string_without_replacement(&self.block, text, self.ended).0 {
            DecoderResult::InputEmpty => Ok(()),
            _ => Err(Fault::unreadable(format!(
                "these bytes are not {}. Save the whole file as UTF-8, or set `encoding`",
                decoder.encoding().name()
            ))),
        }
    }

    fn mend_line_ends(&mut self, text: &mut String, start: usize) {
        if !self.after_return && memchr::memchr(b'\r', &text.as_bytes()[start..]).is_none() {
            return;
        }
        let fresh = text.split_off(start);
        for (index, piece) in fresh.split('\r').enumerate() {
            if index > 0 {
                text.push('\n');
            }
            let follows_return = index > 0 || self.after_return;
            text.push_str(piece.strip_prefix('\n').filter(|_| follows_return).unwrap_or(piece));
        }
        self.after_return = fresh.ends_with('\r');
    }
}

/// From a byte order mark, or from the zeros that UTF-16 puts beside ASCII.
fn evident_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let zeros = |side| start.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    match Encoding::for_bom(start) {
        Some((encoding, _)) => Some(encoding),
        None if !start.contains(&0) => None,
        None if zeros(1) > start.len() / 8 + 8 * zeros(0) => Some(UTF_16LE),
        None if zeros(0) > start.len() / 8 + 8 * zeros(1) => Some(UTF_16BE),
        None => None,
    }
}

fn declared_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let declaration = start.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let attribute = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = attribute.split(|byte| b"\"'".contains(byte)).nth(1)?;
    Encoding::for_label(label).filter(|encoding| encoding.output_encoding() != UTF_8)
}

fn legacy_encoding(sample: &[u8]) -> &'static Encoding {
    let runs = sample.split(u8::is_ascii).map(<[u8]>::len);
    let letters: usize = runs.clone().sum();
    // Other scripts come in whole words, and accents one or two at a time.
    let in_words: usize = runs.filter(|&run| run > 2).sum();
    if letters < LETTERS_TO_TELL_LATIN_PAGES && 2 * in_words < letters {
        return WINDOWS_1252;
    }
    let mut detector = chardetng::EncodingDetector::new();
    detector.feed(sample, false);
    detector.guess(None, false)
}
