//! Workbooks of Excel and of LibreOffice.

mod biff;
mod ods;
mod sheet;
mod value;
mod xls;
mod xlsx;

pub use sheet::Sheet;
pub use xls::MARK as OLD_EXCEL_MARK;

use super::archive;
use crate::builder::Builder;
use crate::error::{Fault, Result};
use crate::guard::guarded;
use crate::source::Source;
use sheet::Loader;

fn damaged(error: impl std::fmt::Display) -> Fault {
    Fault::damaged("workbook", error)
}

/// The sheets that have cells, each with its name.
pub fn sheets(source: &Source, builder: &Builder) -> Result<Vec<(String, Sheet)>> {
    let mut loader = Loader::new(source, builder.limits);
    let start = source.first_bytes(4)?;
    if start == OLD_EXCEL_MARK {
        guarded("workbook", || xls::read(source, &mut loader))?;
    } else if !start.starts_with(b"PK") {
        ods::read(source, builder, &mut loader)?;
    } else if let Some(content) = archive::open_document_content(source)? {
        ods::read(&content, builder, &mut loader)?;
    } else {
        guarded("workbook", || xlsx::read(source, &mut loader))?;
    }
    Ok(loader.into_sheets())
}
