//! Pages and summaries of finished or running evolutions.

mod comparison;
mod history;
mod single;
mod tables;

use std::path::{Path, PathBuf};

use history::History;

use crate::Error;
use crate::store::Store;

/// What [`report`] makes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The main tables, for a terminal.
    pub summary: String,
    /// One self-contained HTML page.
    pub page: String,
}

/// Whether [`evolve`](crate::evolve) has run in this folder.
pub fn holds_evolution(folder: &Path) -> bool {
    Store::exists(folder)
}

/// Describes the run in one folder, or compares those in several.
pub fn report(folders: &[PathBuf]) -> Result<Report, Error> {
    let runs: Vec<History> =
        folders.iter().map(|it| History::read(it)).collect::<Result<_, _>>()?;
    match &runs[..] {
        [run] => single::report(run),
        _ => Ok(comparison::report(&runs)),
    }
}
