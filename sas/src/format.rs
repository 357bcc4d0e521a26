//! Fast Downward's file format for finite-domain tasks, version 3.

mod read;
mod scanner;
mod write;

use rplan_base::{Diagnostic, FileError};

pub use read::{read, read_file};
pub use write::write;

const VERSION: i64 = 3;

/// Why a SAS file gave no task.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The file could not be read as text.
    #[error(transparent)]
    File(#[from] FileError),
    /// The text is not a task, or with the severity `Unsupported` is past a limit.
    #[error(transparent)]
    Invalid(#[from] Box<Diagnostic>),
}
