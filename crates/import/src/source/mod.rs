//! A file's bytes, unpacked as they are read.

mod decode;
mod text;

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use encoding_rs::{Encoding, UTF_8};
use flate2::read::MultiGzDecoder;
use tempfile::NamedTempFile;

pub use text::Text;

use super::error::{Fault, Result};
use super::limits::{Limits, check_unpacked};

/// A copy that is larger goes to a temporary file.
const COPY_IN_MEMORY_BYTES: u64 = 4 << 20;
/// A browser may compress a download that was compressed already.
const MOST_COMPRESSIONS: usize = 2;

/// A file, and what messages call it. The name's extension is a hint of the format.
#[derive(Clone, Debug)]
pub struct InputFile {
    name: String,
    storage: Storage,
    scratch: Option<PathBuf>,
}

#[derive(Clone, Debug)]
pub enum Storage {
    Disk(PathBuf),
    Memory(Bytes),
    Temporary(Arc<NamedTempFile>),
}

impl InputFile {
    pub fn on_disk(name: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        Self { name: name.into(), storage: Storage::Disk(path.into()), scratch: None }
    }

    pub fn in_memory(name: impl Into<String>, bytes: impl Into<Bytes>) -> Self {
        Self { name: name.into(), storage: Storage::Memory(bytes.into()), scratch: None }
    }

    /// Names the folder for what is unpacked from it, in place of the system's temporary one.
    pub fn with_scratch(self, folder: impl Into<PathBuf>) -> Self {
        Self { scratch: Some(folder.into()), ..self }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn unpack(&self, limits: &Limits) -> Result<Source> {
        let unpack = || {
            let scratch = self.scratch.clone().unwrap_or_else(std::env::temp_dir);
            // A pipe cannot be read more than once.
            let storage = match &self.storage {
                Storage::Disk(path) if !path.metadata()?.is_file() => {
                    Storage::copy_of(capped(File::open(path)?, limits.unpacked_bytes), &scratch)?
                }
                storage => storage.clone(),
            };
            let (name, size) = (self.name.clone(), storage.open()?.seek(io::SeekFrom::End(0))?);
            let (byte_limit, (unpackers, encoding)) = (limits.byte_limit(size), Default::default());
            Source { name, byte_limit, size, scratch, storage, unpackers, encoding }
                .past_compression()
        };
        unpack().map_err(|fault| fault.in_file(&self.name))
    }
}

pub trait ReadSeek: Read + Seek {}
impl<T: Read + Seek> ReadSeek for T {}

impl Storage {
    pub fn open(&self) -> Result<Box<dyn ReadSeek>> {
        Ok(match self {
            Self::Disk(path) => Box::new(File::open(path)?),
            Self::Memory(bytes) => Box::new(Cursor::new(bytes.clone())),
            Self::Temporary(file) => Box::new(File::open(file.path())?),
        })
    }

    fn copy_of(mut reader: impl Read, scratch: &Path) -> Result<Self> {
        let mut block = Vec::new();
        reader.by_ref().take(COPY_IN_MEMORY_BYTES).read_to_end(&mut block)?;
        if (block.len() as u64) < COPY_IN_MEMORY_BYTES {
            return Ok(Self::Memory(block.into()));
        }
        let mut file = NamedTempFile::new_in(scratch).map_err(Fault::scratch)?;
        while !block.is_empty() {
            file.as_file_mut().write_all(&block).map_err(Fault::scratch)?;
            block.clear();
            reader.by_ref().take(COPY_IN_MEMORY_BYTES).read_to_end(&mut block)?;
        }
        Ok(Self::Temporary(Arc::new(file)))
    }
}

type Unpacker = fn(Box<dyn Read>) -> io::Result<Box<dyn Read>>;

/// A file that can be opened any number of times, past its compression.
#[derive(Clone)]
pub struct Source {
    pub name: String,
    /// The most bytes that may come of it.
    pub byte_limit: u64,
    /// The size of the upload that it came in.
    pub size: u64,
    scratch: PathBuf,
    storage: Storage,
    unpackers: Vec<Unpacker>,
    /// Set once the text has proved to be more than ASCII.
    encoding: Arc<OnceLock<&'static Encoding>>,
}

impl Source {
    fn past_compression(mut self) -> Result<Self> {
        while self.unpackers.len() < MOST_COMPRESSIONS {
            self.unpackers.push(match self.first_bytes(4)?[..] {
                [0x1F, 0x8B, ..] => |packed| Ok(Box::new(MultiGzDecoder::new(packed))),
                // The second is a frame of metadata, which `pzstd` writes first.
                [0x28, 0xB5, 0x2F, 0xFD] | [0x50..=0x5F, 0x2A, 0x4D, 0x18] => {
                    |packed| Ok(Box::new(zstd::Decoder::new(packed)?))
                }
                _ => break,
            });
        }
        Ok(self)
    }

    /// A file within this one.
    pub fn member(&self, name: &str, content: impl Read) -> Result<Self> {
        let storage = Storage::copy_of(capped(content, self.byte_limit), &self.scratch)?;
        let (name, (unpackers, encoding)) = (format!("{}/{name}", self.name), Default::default());
        Self { name, storage, unpackers, encoding, ..self.clone() }.past_compression()
    }

    fn open(&self) -> Result<Box<dyn Read>> {
        let packed = capped(self.storage.open()?, self.byte_limit);
        let unpacked = |it, unpack: &Unpacker| unpack(it).map(|it| capped(it, self.byte_limit));
        Ok(self.unpackers.iter().try_fold(packed, unpacked)?)
    }

    pub fn first_bytes(&self, count: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.open()?.take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// The unpacked bytes, for a format that is not read from front to back.
    pub fn seekable(&self) -> Result<Storage> {
        if self.unpackers.is_empty() {
            Ok(self.storage.clone())
        } else {
            Storage::copy_of(self.open()?, &self.scratch)
        }
    }

    pub fn text(&self, encoding: Option<&'static Encoding>, limits: &Limits) -> Result<Text> {
        let decoder = decode::Decoder::new(self.open()?, encoding, self.encoding.clone());
        Ok(Text::new(decoder, *limits))
    }

    pub fn encoding_note(&self) -> Option<String> {
        let encoding = self.encoding.get().filter(|it| it.output_encoding() != UTF_8)?;
        let (file, encoding) = (&self.name, encoding.name());
        Some(format!("Read {file} as {encoding}. If letters look wrong, set `encoding`."))
    }

    /// In lower case, and past that of any compression.
    pub fn extension(&self) -> String {
        let packed = |part: &&str| ["gz", "gzip", "zst", "zstd"].contains(part);
        let name = self.name.to_lowercase();
        name.rsplit('.').find(|part| !packed(part)).unwrap_or_default().to_owned()
    }
}

/// Fails, where [`Read::take`] would end as if the file were whole.
fn capped<'a>(inner: impl Read + 'a, byte_limit: u64) -> Box<dyn Read + 'a> {
    struct Capped<R>(R, u64, u64);
    impl<R: Read> Read for Capped<R> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let Self(inner, seen, byte_limit) = self;
            let count = inner.read(buffer)?;
            *seen += count as u64;
            check_unpacked(*seen, *byte_limit).map(|()| count).map_err(io::Error::other)
        }
    }
    Box::new(Capped(inner, 0, byte_limit))
}
