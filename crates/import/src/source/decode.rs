//! Bytes in any encoding, with any line ends, as UTF-8 with line feeds.

use std::io::Read;
use std::sync::{Arc, OnceLock};

use encoding_rs::{DecoderResult, Encoding, UTF_8};

use crate::error::{Fault, Result};

const BLOCK_BYTES: u64 = 64 << 10;

pub struct Decoder {
    reader: Box<dyn Read>,
    /// `None` while all has been ASCII, which may last for most of a file.
    decoder: Option<encoding_rs::Decoder>,
    guessed: Arc<OnceLock<&'static Encoding>>,
    declared: Option<&'static Encoding>,
    ended: bool,
    after_return: bool,
}

impl Decoder {
    pub fn new(
        reader: Box<dyn Read>,
        encoding: Option<&'static Encoding>,
        guessed: Arc<OnceLock<&'static Encoding>>,
    ) -> Self {
        let decoder = encoding.map(Encoding::new_decoder);
        Self { reader, decoder, guessed, declared: None, ended: false, after_return: false }
    }

    /// Appends some text, or returns `false` at the end. All before a fault is appended.
    pub fn append_to(&mut self, text: &mut String) -> Result<bool> {
        if self.ended {
            return Ok(false);
        }
        let mut block = Vec::with_capacity(BLOCK_BYTES as usize);
        self.read_block(&mut block)?;
        self.declared = self.declared.or_else(|| declared_encoding(&block));
        if self.decoder.is_none() && !block.is_ascii() {
            // The first such byte may be the block's last.
            self.read_block(&mut block)?;
            let guess = || {
                let mut detector = chardetng::EncodingDetector::new();
                detector.feed(&block, self.ended);
                let guess = detector.guess(None, true);
                // Editors leave an XML declaration as it is when they save as UTF-8.
                let declared = self.declared.filter(|_| guess != UTF_8);
                Encoding::for_bom(&block).map(|marked| marked.0).or(declared).unwrap_or(guess)
            };
            self.decoder = Some(self.guessed.get_or_init(guess).new_decoder());
        }
        let (mut ascii, mut fresh) =
            (UTF_8.new_decoder(), String::with_capacity(3 * block.len() + 16));
        let decoder = self.decoder.as_mut().unwrap_or(&mut ascii);
        let (outcome, _) =
            decoder.decode_to_string_without_replacement(&block, &mut fresh, self.ended);
        for (index, piece) in fresh.split('\r').enumerate() {
            text.extend((index > 0).then_some('\n'));
            let follows_return = index > 0 || self.after_return;
            text.push_str(piece.strip_prefix('\n').filter(|_| follows_return).unwrap_or(piece));
        }
        self.after_return = fresh.ends_with('\r');
        (outcome == DecoderResult::InputEmpty).then_some(true).ok_or_else(|| {
            let name = decoder.encoding().name();
            Fault::unreadable(format!(
                "these bytes are not {name}. Save the whole file as UTF-8, or set `encoding`"
            ))
        })
    }

    fn read_block(&mut self, block: &mut Vec<u8>) -> Result<()> {
        let count = self.reader.by_ref().take(BLOCK_BYTES).read_to_end(block)?;
        self.ended = (count as u64) < BLOCK_BYTES;
        Ok(())
    }
}

fn declared_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let mut pieces = start.strip_prefix(b"<?xml")?.split(|byte| b"\"'".contains(byte)).take(4);
    pieces.find_map(Encoding::for_label).filter(|encoding| encoding.output_encoding() != UTF_8)
}
