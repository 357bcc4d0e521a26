//! What can go wrong with an experiment itself. A planner's failure is an `Outcome` instead.

use std::io;
use std::path::{Path, PathBuf};

/// Why an experiment cannot go on. `Display` gives a whole message.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The user asked to stop.
    #[error("interrupted")]
    Interrupted,
    /// Another process works in the folder.
    #[error("another rplan is working in {}; wait for it, or choose another folder", .0.display())]
    Locked(PathBuf),
    /// The user's input is wrong.
    #[error("{0}")]
    Invalid(String),
    /// A file or a program could not be used.
    #[error("cannot {action} {}: {source}", path.display())]
    Io {
        /// A verb, such as "read".
        action: &'static str,
        /// The file or program.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// The database of results could not be used.
    #[error("cannot use the database of results: {0}")]
    Database(String),
    /// Slurm refused the work, or kept losing it.
    #[error("Slurm: {0}")]
    Slurm(String),
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        Self::Database(error.to_string())
    }
}

/// Names the action and the file in an I/O error.
pub(crate) trait Context<T> {
    fn cannot(self, action: &'static str, path: impl AsRef<Path>) -> Result<T, Error>;
}

impl<T, E: Into<io::Error>> Context<T> for Result<T, E> {
    fn cannot(self, action: &'static str, path: impl AsRef<Path>) -> Result<T, Error> {
        self.map_err(|error| Error::Io { action, path: path.as_ref().into(), source: error.into() })
    }
}

/// `; did you mean ...?` if one of `candidates` is close to `name`, and otherwise nothing.
pub(crate) fn suggestion<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let close = rplan_base::closest(name, candidates);
    close.map(|close| format!("; did you mean `{close}`?")).unwrap_or_default()
}
