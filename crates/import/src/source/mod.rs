//! A file's bytes, unpacked as they are read.

mod decode;
mod text;

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use encoding_rs::Encoding;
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
            let (storage, size) = self.storage.measured(limits, &scratch)?;
            Source::new(self.name.clone(), storage, [size, limits.byte_limit(size)], scratch)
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

    /// Storage that can be read more than once, which a pipe cannot, and its size.
    fn measured(&self, limits: &Limits, scratch: &Path) -> Result<(Self, u64)> {
        let storage = match self {
            Self::Disk(path) if !path.metadata()?.is_file() => {
                Self::copy_of(Capped::new(self.open()?, limits.unpacked_bytes), scratch)?
            }
            _ => self.clone(),
        };
        let size = storage.open()?.seek(io::SeekFrom::End(0))?;
        Ok((storage, size))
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

#[derive(Clone, Copy)]
enum Compression {
    Gzip,
    Zstd,
}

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
    compressions: Vec<Compression>,
    /// Set once the text has proved to be more than ASCII.
    guessed_encoding: Arc<OnceLock<&'static Encoding>>,
}

impl Source {
    fn new(
        name: String,
        storage: Storage,
        [size, byte_limit]: [u64; 2],
        scratch: PathBuf,
    ) -> Result<Self> {
        let (compressions, guessed_encoding) = Default::default();
        let mut source =
            Self { name, byte_limit, size, scratch, storage, compressions, guessed_encoding };
        while source.compressions.len() < MOST_COMPRESSIONS {
            source.compressions.push(match source.first_bytes(4)?[..] {
                [0x1F, 0x8B, ..] => Compression::Gzip,
                // The second is a frame of metadata, which `pzstd` writes first.
                [0x28, 0xB5, 0x2F, 0xFD] | [0x50..=0x5F, 0x2A, 0x4D, 0x18] => Compression::Zstd,
                _ => break,
            });
        }
        Ok(source)
    }

    /// A file within this one.
    pub fn member(&self, name: &str, content: impl Read) -> Result<Self> {
        let storage = Storage::copy_of(Capped::new(content, self.byte_limit), &self.scratch)?;
        Self::new(
            format!("{}/{name}", self.name),
            storage,
            [self.size, self.byte_limit],
            self.scratch.clone(),
        )
    }

    fn open(&self) -> Result<Box<dyn Read>> {
        let mut reader: Box<dyn Read> =
            Box::new(Capped::new(self.storage.open()?, self.byte_limit));
        for compression in &self.compressions {
            let unpacked: Box<dyn Read> = match compression {
                Compression::Gzip => Box::new(flate2::read::MultiGzDecoder::new(reader)),
                Compression::Zstd => Box::new(zstd::Decoder::new(reader)?),
            };
            reader = Box::new(Capped::new(unpacked, self.byte_limit));
        }
        Ok(reader)
    }

    pub fn first_bytes(&self, count: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.open()?.take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// The unpacked bytes, for a format that is not read from front to back.
    pub fn seekable(&self) -> Result<Storage> {
        if self.compressions.is_empty() {
            Ok(self.storage.clone())
        } else {
            Storage::copy_of(self.open()?, &self.scratch)
        }
    }

    pub fn text(&self, encoding: Option<&'static Encoding>, limits: &Limits) -> Result<Text> {
        let decoder = decode::Decoder::new(self.open()?, encoding, self.guessed_encoding.clone());
        Ok(Text::new(decoder, *limits))
    }

    pub fn encoding_note(&self) -> Option<String> {
        let (file, encoding) = (
            &self.name,
            self.guessed_encoding.get().filter(|&&it| it != encoding_rs::UTF_8)?.name(),
        );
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
struct Capped<R> {
    inner: R,
    seen: u64,
    byte_limit: u64,
}

impl<R> Capped<R> {
    fn new(inner: R, byte_limit: u64) -> Self {
        Self { inner, seen: 0, byte_limit }
    }
}

impl<R: Read> Read for Capped<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.seen += count as u64;
        check_unpacked(self.seen, self.byte_limit).map_err(io::Error::other::<Fault>)?;
        Ok(count)
    }
}
