//! Zip files, which workbooks are too.

use std::io::{self, Read};

use zip::ZipArchive;
use zip::result::ZipError;

use crate::error::{Fault, Result};
use crate::limits::check_unpacked;
use crate::source::{ReadSeek, Source};
use crate::spelling::among;

const MOST_MEMBERS: usize = 100;
/// The names, and the extensions, of what is packed beside data.
const NO_DATA_NAMES: &str = "readme license licence copying citation";
const NO_DATA_EXTENSIONS: &str = "md html pdf png jpg jpeg svg doc docx py ipynb r bib ini db";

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

fn open(source: &Source) -> Result<ZipArchive<Box<dyn ReadSeek>>> {
    ZipArchive::new(source.seekable()?.open()?).map_err(damaged)
}

/// Whether it has a file of any of these names.
pub fn holds(source: &Source, names: &[&str]) -> Result<bool> {
    open(source).map(|archive| names.iter().any(|name| archive.index_for_name(name).is_some()))
}

pub fn member(source: &Source, name: &str) -> Result<Source> {
    source.member(name, open(source)?.by_name(name).map_err(damaged)?)
}

/// Unpacks everything and keeps nothing, since the sizes that a zip states may be false.
pub fn check_size(source: &Source) -> Result<()> {
    let (mut archive, byte_limit) = (open(source)?, source.byte_limit);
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
    let (mut archive, mut members, mut unpacked) = (open(source)?, Vec::new(), 0);
    for index in 0..archive.len() {
        let path = archive.name_for_index(index).and_then(Result::ok);
        let path = path.unwrap_or_default().replace('\\', "/");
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
