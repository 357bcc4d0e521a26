//! What can end a run.

use std::io;
use std::path::{Path, PathBuf};

/// Why evolution could not start or go on. A bad candidate or a bad reply is never an error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The settings, a file that they name, or the folder are not usable.
    #[error("{0}")]
    Invalid(String),
    /// The seed does not compile.
    #[error(transparent)]
    BadSeed(rplan_base::Diagnostics),
    /// The seed fails at run time.
    #[error("the seed fails {0}")]
    SeedFault(String),
    /// The run was asked to stop.
    #[error("interrupted")]
    Interrupted,
    /// The suite could not be read, or the planner could not be run.
    #[error(transparent)]
    Experiment(rplan_experiment::Error),
    /// The run's database could not be read or written.
    #[error("cannot use the run's database: {0}")]
    Database(String),
    /// A file could not be read or written.
    #[error("{}: {source}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
}

impl Error {
    /// For `map_err`: names the file.
    pub(crate) fn at(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Io { path: path.to_owned(), source }
    }
}

impl From<rplan_experiment::Error> for Error {
    fn from(error: rplan_experiment::Error) -> Self {
        match error {
            rplan_experiment::Error::Interrupted => Self::Interrupted,
            other => Self::Experiment(other),
        }
    }
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        Self::Database(error.to_string())
    }
}
