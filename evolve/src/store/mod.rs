//! The run's SQLite database. Every step is written before the next one starts.

mod calls;
mod programs;

use std::path::Path;
use std::time::Duration;

pub(crate) use calls::{Call, CallSummary, Iteration, Verdict};
pub(crate) use programs::{Finalist, Pass, Program};
use rusqlite::{Connection, OpenFlags, OptionalExtension, Params, Row};
use serde::de::DeserializeOwned;

use crate::Error;
use crate::config::Settings;

const FILE_NAME: &str = "evolution.db";
const FORMAT_VERSION: u32 = 1;
const TABLES: [&str; 8] =
    ["run", "tasks", "programs", "results", "iterations", "calls", "members", "validation"];

pub(crate) struct Store(Connection);

impl Store {
    pub(crate) fn exists(folder: &Path) -> bool {
        folder.join(FILE_NAME).is_file()
    }

    /// Opens or creates the database of a folder that the caller has locked.
    pub(crate) fn open(folder: &Path) -> Result<Self, Error> {
        let (store, version) = Self::connect(folder, OpenFlags::default())?;
        // With a write-ahead log, a commit survives `kill -9` without waiting for the disk.
        store.0.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;")?;
        if version == 0 {
            store.atomically(|| {
                store.0.execute_batch(include_str!("schema.sql"))?;
                Ok(store.0.pragma_update(None, "user_version", FORMAT_VERSION)?)
            })?;
        }
        Ok(store)
    }

    /// Opens a database that a run may be writing. It shows one moment. `None` if it has no tables.
    pub(crate) fn read(folder: &Path) -> Result<Option<Self>, Error> {
        if !Self::exists(folder) {
            return Ok(None);
        }
        let (store, version) = Self::connect(folder, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        store.0.execute_batch("BEGIN")?;
        Ok((version > 0).then_some(store))
    }

    fn connect(folder: &Path, flags: OpenFlags) -> Result<(Self, u32), Error> {
        let path = folder.join(FILE_NAME);
        let open = || -> rusqlite::Result<(Connection, u32)> {
            let connection =
                Connection::open_with_flags(&path, flags - OpenFlags::SQLITE_OPEN_URI)?;
            connection.busy_timeout(Duration::from_secs(10))?;
            let version = connection.pragma_query_value(None, "user_version", |row| row.get(0))?;
            Ok((connection, version))
        };
        let (connection, version) =
            open().map_err(|error| Error::Invalid(format!("{}: {error}", path.display())))?;
        if version > FORMAT_VERSION {
            return Err(Error::Invalid(format!(
                "{} has format version {version}, and this rplan reads up to {FORMAT_VERSION}: \
                 use a newer rplan",
                path.display()
            )));
        }
        Ok((Self(connection), version))
    }

    /// Runs `steps` as one transaction.
    pub(crate) fn atomically<T>(
        &self,
        steps: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        let transaction = self.0.unchecked_transaction()?;
        let result = steps()?;
        transaction.commit()?;
        Ok(result)
    }

    /// Forgets a run that never scored its seed.
    pub(crate) fn clear(&self) -> Result<(), Error> {
        self.atomically(|| {
            TABLES.iter().try_for_each(|table| self.execute(&format!("DELETE FROM {table}"), []))
        })
    }

    pub(crate) fn fact(&self, key: &str) -> Result<Option<String>, Error> {
        self.first("SELECT value FROM run WHERE key = ?", [key], |row| row.get(0))
    }

    pub(crate) fn set_fact(&self, key: &str, value: &str) -> Result<(), Error> {
        self.execute("INSERT OR REPLACE INTO run VALUES (?, ?)", [key, value])
    }

    /// The settings of the last start.
    pub(crate) fn settings(&self) -> Result<Option<Settings>, Error> {
        let parse =
            |text: String| toml::from_str(&text).map_err(|e| Error::Database(e.to_string()));
        self.fact("settings")?.map(parse).transpose()
    }

    fn execute(&self, sql: &str, params: impl Params) -> Result<(), Error> {
        self.0.prepare_cached(sql)?.execute(params)?;
        Ok(())
    }

    fn first<T>(
        &self,
        sql: &str,
        params: impl Params,
        read: impl FnOnce(&Row) -> rusqlite::Result<T>,
    ) -> Result<Option<T>, Error> {
        Ok(self.0.prepare_cached(sql)?.query_row(params, read).optional()?)
    }

    fn all<T, C: FromIterator<T>>(
        &self,
        sql: &str,
        params: impl Params,
        read: impl FnMut(&Row) -> rusqlite::Result<T>,
    ) -> Result<C, Error> {
        Ok(self.0.prepare_cached(sql)?.query_map(params, read)?.collect::<Result<_, _>>()?)
    }
}

fn from_json<T: DeserializeOwned>(text: &str) -> rusqlite::Result<T> {
    serde_json::from_str(text).map_err(|error| {
        rusqlite::Error::FromSqlConversionFailure(0, rusqlite::types::Type::Text, error.into())
    })
}

fn to_json(value: &impl serde::Serialize) -> Result<String, Error> {
    serde_json::to_string(value).map_err(|error| Error::Database(error.to_string()))
}
