//! An experiment's folder, which one process owns at a time.

use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::error::{Context, Error};

/// A process that was just killed can hold the lock a moment longer.
const PATIENCE: Duration = Duration::from_millis(500);

/// A locked folder. The lock ends with this value or with the process, however that dies.
///
/// This crate uses the entries `lock`, `rplan-tasks`, `rplan-cache` and `rplan-work` in it.
#[derive(Debug)]
pub struct Folder {
    path: PathBuf,
    _lock: File,
}

impl Folder {
    /// Creates the folder if need be, and locks it.
    pub fn lock(path: &Path) -> Result<Self, Error> {
        fs::create_dir_all(path).cannot("create the folder", path)?;
        let absolute = fs::canonicalize(path).cannot("open", path)?;
        let lock = open_lock(&absolute.join("lock"))?;
        let start = Instant::now();
        while is_taken(&lock) {
            if start.elapsed() > PATIENCE {
                return Err(Error::Locked(path.into()));
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        let folder = Self { path: absolute, _lock: lock };
        folder.clear_work();
        Ok(folder)
    }

    /// The folder's absolute path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Where the embedded suite's files go.
    pub(crate) fn tasks(&self) -> PathBuf {
        self.path.join("rplan-tasks")
    }

    /// Where translations are kept.
    pub(crate) fn cache(&self) -> PathBuf {
        self.path.join("rplan-cache")
    }

    /// Where runs and Slurm jobs keep their files while they last.
    pub(crate) fn work(&self) -> PathBuf {
        self.path.join("rplan-work")
    }

    /// Leftovers do no harm, since every name in there is random.
    fn clear_work(&self) {
        let _ = fs::remove_dir_all(self.work());
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        self.clear_work();
    }
}

pub(crate) fn open_lock(path: &Path) -> Result<File, Error> {
    File::options().append(true).create(true).open(path).cannot("create", path)
}

/// Tries to take a lock. On a file system without locks, it is never taken.
pub(crate) fn is_taken(lock: &File) -> bool {
    match lock.try_lock() {
        Err(TryLockError::WouldBlock) => true,
        Err(TryLockError::Error(error)) => error.kind() == ErrorKind::Interrupted,
        Ok(()) => false,
    }
}

/// Writes a file whole or not at all.
pub fn write(path: &Path, text: &str) -> Result<(), Error> {
    rplan_base::write_whole(path, |out| out.write_all(text.as_bytes())).cannot("write", path)
}
