//! Zip files, which workbooks are too.

use std::io::{self, Read};

use zip::ZipArchive;
use zip::result::ZipError;

use crate::columns::among;
use crate::error::{Fault, Result};
use crate::limits::check_unpacked;
use crate::source::{ReadSeek, Source, Storage};

const MOST_MEMBERS: usize = 100;
/// The names, and the extensions, of what is packed beside data.
const NO_DATA_NAMES: &str = "readme license licence copying citation";
const NO_DATA_EXTENSIONS: &str = "md html pdf png jpg jpeg svg doc docx py ipynb r bib ini db";

type Archive = ZipArchive<Box<dyn ReadSeek>>;

fn damaged(error: ZipError) -> Fault {
    match error {
        ZipError::UnsupportedArchive(_)
        | ZipError::CompressionMethodNotSupported(_)
        | ZipError::InvalidPassword => Fault::unreadable(
            "this zip has a password or an unusual compression. Upload the files that it holds",
        ),
        error => Fault::damaged("zip or workbook", error),
    }
}

fn open(storage: &Storage) -> Result<Archive> {
    ZipArchive::new(storage.open()?).map_err(damaged)
}

pub fn is_workbook(source: &Source) -> Result<bool> {
    let archive = open(&source.seekable()?)?;
    let has = |name| archive.index_for_name(name).is_some();
    if has("xl/workbook.xml") || has("xl/workbook.bin") || is_open_document(&archive) {
        Ok(true)
    } else if has("mimetype") || has("[Content_Types].xml") || has("Index/Document.iwa") {
        Err(Fault::unreadable(
            "this is an office document, but no workbook that is read. Save it as .xlsx or CSV",
        ))
    } else {
        Ok(false)
    }
}

fn is_open_document(archive: &Archive) -> bool {
    ["mimetype", "content.xml"].iter().all(|name| archive.index_for_name(name).is_some())
}

/// `None` unless the zip is an OpenDocument file.
pub fn open_document_content(source: &Source) -> Result<Option<Source>> {
    let mut archive = open(&source.seekable()?)?;
    if !is_open_document(&archive) {
        return Ok(None);
    }
    source.member("content.xml", archive.by_name("content.xml").map_err(damaged)?).map(Some)
}

pub fn is_binary_workbook(storage: &Storage) -> Result<bool> {
    Ok(open(storage)?.index_for_name("xl/workbook.bin").is_some())
}

/// Unpacks everything and keeps nothing, since the sizes that a zip states may be false.
pub fn check_size(storage: &Storage, byte_limit: u64) -> Result<()> {
    let mut archive = open(storage)?;
    let mut unpacked = 0;
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(damaged)?;
        unpacked += io::copy(&mut member.take(byte_limit - unpacked + 1), &mut io::sink())?;
        check_unpacked(unpacked, byte_limit)?;
    }
    Ok(())
}

/// The files that may hold data, each with its path in the zip.
pub fn members(source: &Source) -> Result<Vec<(String, Source)>> {
    let mut archive = open(&source.seekable()?)?;
    let mut members = Vec::new();
    let mut unpacked = 0;
    for index in 0..archive.len() {
        let path = archive
            .name_for_index(index)
            .and_then(Result::ok)
            .unwrap_or_default()
            .replace('\\', "/");
        if !may_hold_data(&path) {
            continue;
        } else if members.len() == MOST_MEMBERS {
            return Err(Fault::too_large(format!(
                "the zip holds more than {MOST_MEMBERS} files. Pack only the links and the nodes"
            )));
        }
        let member = archive.by_index(index).map_err(damaged)?;
        let size = member.size();
        unpacked = size.saturating_add(unpacked);
        check_unpacked(unpacked, source.byte_limit)?;
        // One byte more than is stated makes the reader check the sum.
        members.push((path.clone(), source.member(&path, member.take(size + 1))?));
    }
    Ok(members)
}

fn may_hold_data(path: &str) -> bool {
    let file_name = path.rsplit('/').next().unwrap_or_default().to_lowercase();
    let is_hidden = file_name.starts_with(['.', '~']) || path.contains("__MACOSX/");
    let mut pieces = file_name.split('.');
    let is_no_data = pieces.next().is_some_and(|name| among(name, NO_DATA_NAMES))
        || pieces.next_back().is_some_and(|extension| among(extension, NO_DATA_EXTENSIONS));
    !file_name.is_empty() && !is_hidden && !is_no_data
}
