//! Why a file was refused, and where in it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{fmt, io};

use super::ambiguity::{Ambiguity, Reading};

/// The text names the file, the line, the cause and the cure.
#[derive(Debug, thiserror::Error)]
pub enum ImportError {
    #[error("{0}")]
    TooLarge(String),
    #[error("{0}")]
    Unreadable(String),
    #[error("{0}")]
    Ambiguous(String, Box<Ambiguity>),
    #[error("{0}")]
    BadOption(String),
    /// The disk failed, or a path could not be opened.
    #[error("{0}")]
    Io(String),
    /// There is no room for what is unpacked.
    #[error("{0}")]
    DiskFull(String),
}

pub type Result<T, E = Fault> = std::result::Result<T, E>;

/// An [`ImportError`] on its way up, which gains its line and file from the callers that know them.
/// It is boxed to keep the results of hot loops small.
#[derive(Debug)]
pub struct Fault(Box<Details>);

#[derive(Debug)]
struct Details {
    variant: fn(String) -> ImportError,
    message: String,
    file: Option<String>,
    place: Option<(&'static str, u64)>,
    ambiguity: Option<Ambiguity>,
}

impl Fault {
    /// A message starts in lower case and has no final stop.
    #[cold]
    fn new(variant: fn(String) -> ImportError, message: String) -> Self {
        Self(Box::new(Details { variant, message, file: None, place: None, ambiguity: None }))
    }

    pub fn unreadable(message: impl Into<String>) -> Self {
        Self::new(ImportError::Unreadable, message.into())
    }

    pub fn too_large(message: impl Into<String>) -> Self {
        Self::new(ImportError::TooLarge, message.into())
    }

    pub fn bad_option(message: impl Into<String>) -> Self {
        Self::new(ImportError::BadOption, message.into())
    }

    /// For an error of another crate's reader.
    pub fn damaged(what: &str, cause: impl fmt::Display) -> Self {
        let cause = shorten(&cause.to_string(), 200);
        Self::unreadable(format!("this {what} is damaged or cut off ({cause}). Export it again"))
    }

    /// For a failure to keep what is unpacked, which is no fault of the file. It shows no path.
    pub fn scratch(error: io::Error) -> Self {
        use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
        let is_full = matches!(error.kind(), StorageFull | QuotaExceeded | FileTooLarge);
        let variant = if is_full { ImportError::DiskFull } else { ImportError::Io };
        Self::new(variant, format!("cannot be unpacked into the scratch folder: {}", error.kind()))
    }

    pub fn cut_off(open: &str) -> Self {
        Self::unreadable(format!("the file is cut off before {open} is closed. Export it again"))
    }

    pub fn is_of_the_disk(&self) -> bool {
        matches!((self.0.variant)(String::new()), ImportError::Io(_) | ImportError::DiskFull(_))
    }

    /// Adds the ways in which the file could be read.
    pub fn offering(mut self, readings: impl IntoIterator<Item = Reading>) -> Self {
        self.0.ambiguity.get_or_insert_default().readings.extend(readings);
        self
    }

    /// Changes what [`Self::offering`] began, if it did.
    pub fn with_ambiguity(mut self, change: impl FnOnce(&mut Ambiguity)) -> Self {
        self.0.ambiguity.as_mut().map(change);
        self
    }

    /// The innermost place stands.
    pub fn at(mut self, unit: &'static str, number: u64) -> Self {
        self.0.place.get_or_insert((unit, number));
        self
    }

    pub fn at_line(self, line: u64) -> Self {
        self.at("line", line)
    }

    /// The innermost name stands.
    pub fn in_file(mut self, name: &str) -> Self {
        self.0.file.get_or_insert_with(|| shorten(name, 200));
        self
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { message, file, place, .. } = &*self.0;
        let place = place.map(|(unit, number)| format!(", {unit} {number}")).unwrap_or_default();
        let (first, rest) = message.split_at(message.ceil_char_boundary(1));
        match file {
            Some(file) => write!(formatter, "{file}{place}: {message}."),
            None => write!(formatter, "{}{rest}.", first.to_uppercase()),
        }
    }
}

impl std::error::Error for Fault {}

impl From<Fault> for ImportError {
    fn from(fault: Fault) -> Self {
        let message = fault.to_string();
        match fault.0.ambiguity {
            Some(ambiguity) => Self::Ambiguous(message, Box::new(ambiguity)),
            None => (fault.0.variant)(message),
        }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        match error.downcast::<Self>() {
            Ok(fault) => fault,
            Err(error) if error.raw_os_error().is_some() => {
                Self::new(ImportError::Io, format!("cannot be read: {error}"))
            }
            Err(error) => Self::damaged("compressed file", error),
        }
    }
}

/// A user's text as messages show it: in quotes, short, and on one line.
pub fn quote(text: &str) -> String {
    format!("\"{}\"", shorten(text, 60))
}

pub fn shorten(text: &str, length: usize) -> String {
    let visible = text.chars().map(|letter| if letter.is_control() { ' ' } else { letter });
    let cut = text.chars().nth(length).map(|_| '…');
    visible.take(length).chain(cut).collect()
}

/// A last resort for a panic that was not foreseen, which is still printed or logged.
pub fn unless_damaged<T>(read: impl FnOnce() -> Result<T>) -> Result<T, ImportError> {
    let damaged = |_| Err(Fault::unreadable("the upload is damaged. Export it again, or as CSV"));
    Ok(catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(damaged)?)
}
