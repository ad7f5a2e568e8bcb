//! Bytes in any encoding, with any line ends, as UTF-8 with line feeds.

use std::io::Read;
use std::sync::{Arc, OnceLock};

use encoding_rs::{DecoderResult, Encoding, UTF_8};

use crate::error::{Fault, Result};

const BLOCK_BYTES: u64 = 64 << 10;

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
            self.decoder = Encoding::for_bom(&self.block).map(|it| it.0.new_decoder());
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
        self.guessed.get_or_init(|| {
            let mut detector = chardetng::EncodingDetector::new();
            detector.feed(&self.block, self.ended);
            let guess = detector.guess(None, true);
            self.declared.filter(|_| guess != UTF_8).unwrap_or(guess)
        })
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

fn declared_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let declaration = start.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let attribute = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = attribute.split(|byte| b"\"'".contains(byte)).nth(1)?;
    Encoding::for_label(label).filter(|encoding| encoding.output_encoding() != UTF_8)
}
