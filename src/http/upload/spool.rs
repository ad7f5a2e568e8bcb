//! One uploaded file: in memory while it is small, and then in a file that vanishes with it.

use std::io::{self, Write};
use std::path::PathBuf;
use std::pin::pin;

use axum::body::Bytes;
use futures_util::{Stream, TryStreamExt};
use netland_import::InputFile;
use tempfile::NamedTempFile;

use crate::http::App;
use crate::http::extract::MAX_JSON_BYTES;
use crate::http::problem::{Problem, Reply};
use crate::store::Failure;

const BUFFER_BYTES: usize = 1 << 20;
const HEAD_BYTES: usize = 4096;

pub struct Spool {
    /// The file's name on the client, if it gave one.
    pub name: Option<String>,
    buffer: Vec<u8>,
    file: Option<NamedTempFile>,
    /// Where that file goes, and whatever is unpacked from it.
    scratch: PathBuf,
    /// Text with no line break, and neither JSON nor XML: most likely a slip, not a network.
    pub is_one_line: bool,
    /// Its first bytes, which stay at hand.
    pub head: Vec<u8>,
}

impl Spool {
    pub async fn fill(
        name: Option<String>,
        chunks: impl Stream<Item = Reply<Bytes>>,
        app: &App,
    ) -> Reply<Self> {
        let scratch = app.store.scratch_dir().to_owned();
        let mut spool = Self {
            name,
            buffer: Vec::new(),
            file: None,
            scratch,
            is_one_line: false,
            head: Vec::new(),
        };
        let mut chunks = pin!(chunks);
        while let Some(chunk) = chunks.try_next().await? {
            if spool.in_memory() == Some(b"") {
                let first = chunk.trim_ascii_start().first();
                spool.is_one_line = first.is_some_and(|it| it.is_ascii() && !b"{[<".contains(it));
            }
            spool.is_one_line =
                spool.is_one_line && chunk.iter().all(|&byte| byte >= b' ' || byte == b'\t');
            spool.head.extend(chunk.iter().take(HEAD_BYTES - spool.head.len()));
            spool.buffer.extend_from_slice(&chunk);
            // A JSON object may be the parameters of a fit, which are read from memory.
            let is_object = spool.file.is_none() && spool.head.trim_ascii_start().starts_with(b"{");
            if spool.buffer.len() > if is_object { MAX_JSON_BYTES as usize } else { BUFFER_BYTES } {
                spool = spool.flushed().await?;
            }
        }
        if spool.file.is_some() { spool.flushed().await } else { Ok(spool) }
    }

    async fn flushed(mut self) -> Reply<Self> {
        let task = tokio::task::spawn_blocking(move || self.flush().map(|()| self));
        Ok(task.await.map_err(Problem::internal)?.map_err(|error| Failure::from_io(&error))?)
    }

    fn flush(&mut self) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            None => self.file.insert(NamedTempFile::new_in(&self.scratch)?),
        };
        file.write_all(&self.buffer)?;
        self.buffer.clear();
        Ok(())
    }

    /// The whole content, if it is small enough to have stayed in memory.
    pub fn in_memory(&self) -> Option<&[u8]> {
        self.file.is_none().then_some(&self.buffer)
    }

    /// `None` if it has more than `most` bytes.
    pub fn content(&self, most: u64) -> io::Result<Option<Bytes>> {
        Ok(match &self.file {
            Some(file) if file.as_file().metadata()?.len() > most => None,
            Some(file) => Some(std::fs::read(file.path())?.into()),
            None => Some(self.buffer.clone().into()),
        })
    }

    /// It can be read for as long as this spool lives.
    pub fn input(&self, fallback_name: &str) -> InputFile {
        let name = self.name.as_deref().unwrap_or(fallback_name);
        match &self.file {
            Some(file) => InputFile::on_disk(name, file.path()),
            None => InputFile::in_memory(name, self.buffer.clone()),
        }
        .with_scratch(&self.scratch)
    }
}

impl From<(&str, &[u8])> for Spool {
    fn from((name, content): (&str, &[u8])) -> Self {
        let scratch = std::env::temp_dir();
        Self {
            name: Some(name.into()),
            buffer: content.into(),
            file: None,
            scratch,
            is_one_line: false,
            head: Vec::new(),
        }
    }
}
