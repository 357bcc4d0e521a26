//! The database of an experiment. Each result is one transaction, so a crash loses none that was
//! stored, and the primary key admits none twice.
//!
//! It keeps SQLite's rollback journal, since a write-ahead log does not work on network file systems.

use std::path::{Path, PathBuf};
use std::time::Duration;

use rplan_base::{Id, Map, Set};
use rusqlite::{Connection, OpenFlags, OptionalExtension, Transaction, params};

use super::results::{Entrant, MEASURED, TaskName};
use super::{Bench, Competitor, Results};
use crate::{Error, Measurement, Outcome, RunLimits, Task};

const FORMAT: i64 = 1;
const SCHEMA: &str = "
    CREATE TABLE limits (time_s REAL NOT NULL, memory_bytes INTEGER NOT NULL);
    CREATE TABLE competitors (
        id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, planner TEXT NOT NULL, unavailable TEXT);
    CREATE TABLE tasks (
        id INTEGER PRIMARY KEY, domain TEXT NOT NULL, name TEXT NOT NULL, digest TEXT NOT NULL,
        UNIQUE (domain, name));
    CREATE TABLE results (
        competitor INTEGER NOT NULL REFERENCES competitors, task INTEGER NOT NULL REFERENCES tasks,
        outcome TEXT NOT NULL, time_s REAL NOT NULL, translate_s REAL NOT NULL, search_s REAL,
        evaluated INTEGER, expanded INTEGER, generated INTEGER, plan_length INTEGER, plan_cost INTEGER,
        peak_memory_kb INTEGER, exit_code INTEGER, started_at REAL NOT NULL, message TEXT NOT NULL,
        PRIMARY KEY (competitor, task));
";

rplan_base::id!(pub(super) CompetitorId);
rplan_base::id!(pub(super) TaskId);

pub(super) struct Store(Connection);

pub(super) fn file_in(folder: &Path) -> PathBuf {
    folder.join("results.db")
}

impl Store {
    /// Opens the folder's database, or makes it.
    pub(super) fn create(folder: &Path) -> Result<Self, Error> {
        let store = Self(Connection::open(file_in(folder))?);
        if !store.has_tables(folder)? {
            store.0.execute_batch(&format!(
                "BEGIN; {SCHEMA} PRAGMA user_version = {FORMAT}; COMMIT;"
            ))?;
        }
        Ok(store)
    }

    /// Whether the database has been set up. It fails for any format but this one.
    fn has_tables(&self, folder: &Path) -> Result<bool, Error> {
        let path = file_in(folder);
        let refuse = |what: &str| Error::Invalid(format!("{} {what}", path.display()));
        self.0.busy_timeout(Duration::from_secs(60))?;
        let query =
            "SELECT user_version, (SELECT count(*) FROM sqlite_schema) FROM pragma_user_version";
        match self.0.query_row(query, [], |row| <(i64, i64)>::try_from(row)) {
            Ok((0, 0)) => Ok(false),
            Ok((format, _)) if format == FORMAT => Ok(true),
            Ok((format, _)) if format > FORMAT => Err(refuse(&format!(
                "has format {format}, and this rplan reads only format {FORMAT}; use a newer rplan"
            ))),
            Ok(_) => Err(refuse("is not a database of rplan's")),
            Err(error) => Err(refuse(&format!("cannot be read: {error}"))),
        }
    }

    /// Adds the competitors and tasks that are new, or nothing if any contradicts a stored result.
    pub(super) fn register(
        &mut self,
        bench: &Bench,
        obstacles: &[Option<String>],
    ) -> Result<(Vec<CompetitorId>, Vec<TaskId>), Error> {
        let mut names = Set::default();
        if let Some(twin) =
            bench.competitors.iter().find(|competitor| !names.insert(&competitor.name))
        {
            let name = &twin.name;
            return Err(Error::Invalid(format!(
                "two competitors are called `{name}`; rename one with NAME="
            )));
        }
        let digests = bench.suite.tasks.iter().map(Task::digest).collect::<Result<Vec<_>, _>>()?;
        let change = self.0.transaction()?;
        register_limits(&change, bench.limits)?;
        let competitors = bench.competitors.iter().zip(obstacles);
        let competitors =
            competitors.map(|(competitor, why)| register_competitor(&change, competitor, why));
        let tasks = bench.suite.tasks.iter().zip(&digests);
        let tasks = tasks.map(|(task, digest)| register_task(&change, task, digest));
        let ids = (competitors.collect::<Result<_, _>>()?, tasks.collect::<Result<_, _>>()?);
        change.commit()?;
        Ok(ids)
    }

    pub(super) fn outcome(&self, key: (CompetitorId, TaskId)) -> Result<Option<Outcome>, Error> {
        let mut query = self
            .0
            .prepare_cached("SELECT outcome FROM results WHERE competitor = ? AND task = ?")?;
        let outcome: Option<String> =
            query.query_row([key.0.0, key.1.0], |row| row.get(0)).optional()?;
        outcome.map(|outcome| outcome.parse()).transpose()
    }

    /// Stores a result. It may replace only the note that the run was skipped.
    pub(super) fn record(
        &self,
        key: (CompetitorId, TaskId),
        result: &Measurement,
    ) -> Result<(), Error> {
        let json = serde_json::to_string(result).map_err(damaged)?;
        let values = MEASURED.map(|column| format!("?3 ->> '{column}'")).join(", ");
        let insert = format!(
            "INSERT INTO results (competitor, task, {}) VALUES (?1, ?2, {values})",
            MEASURED.join(", ")
        );
        let change = self.0.unchecked_transaction()?;
        let delete =
            "DELETE FROM results WHERE competitor = ? AND task = ? AND outcome = 'skipped'";
        change.execute(delete, [key.0.0, key.1.0])?;
        change.execute(&insert, params![key.0.0, key.1.0, json])?;
        Ok(change.commit()?)
    }

    /// Reads everything, also while another process is adding to it.
    pub(super) fn read(folder: &Path) -> Result<Results, Error> {
        let nothing =
            || Error::Invalid(format!("{} holds no results of `rplan bench`", folder.display()));
        if !file_in(folder).is_file() {
            return Err(nothing());
        }
        // Writing is asked for so that SQLite can undo a transaction that a crash cut short.
        let store =
            Self(Connection::open_with_flags(file_in(folder), OpenFlags::SQLITE_OPEN_READ_WRITE)?);
        if !store.has_tables(folder)? {
            return Err(nothing());
        }
        let snapshot = store.0.unchecked_transaction()?;
        let limits = stored_limits(&snapshot)?.ok_or_else(nothing)?;
        let tasks: Vec<(u32, String, String)> =
            rows(&snapshot, "SELECT id, domain, name FROM tasks ORDER BY id")?;
        let fields = MEASURED.map(|column| format!("'{column}', {column}")).join(", ");
        let query = format!("SELECT competitor, task, json_object({fields}) FROM results");
        let mut measurements = Map::default();
        for (competitor, task, json) in rows::<(u32, u32, String)>(&snapshot, &query)? {
            measurements.insert((competitor, task), serde_json::from_str(&json).map_err(damaged)?);
        }
        let mut entrants = Vec::new();
        let query = "SELECT id, name, planner, unavailable FROM competitors ORDER BY id";
        for (id, name, planner, unavailable) in rows::<(u32, _, String, _)>(&snapshot, query)? {
            let planner = serde_json::from_str(&planner).map_err(damaged)?;
            let runs = tasks.iter().map(|task| measurements.remove(&(id, task.0))).collect();
            entrants.push(Entrant { name, planner, unavailable, runs });
        }
        let tasks = tasks.into_iter().map(|(_, domain, name)| TaskName { domain, name }).collect();
        Ok(Results::new(limits, tasks, entrants))
    }
}

fn register_limits(change: &Transaction, limits: RunLimits) -> Result<(), Error> {
    let limits = RunLimits { memory: limits.memory.min(i64::MAX as u64), ..limits };
    let differs = |stored: &RunLimits| {
        stored.memory != limits.memory || stored.time.abs_diff(limits.time).as_micros() > 0
    };
    let has_results =
        change.query_row("SELECT EXISTS (SELECT 1 FROM results)", [], |row| row.get(0))?;
    if let Some(stored) = stored_limits(change)?.filter(differs).filter(|_| has_results) {
        return Err(Error::Invalid(format!(
            "the folder's results are for {stored}, not {limits}; give those limits, or another folder"
        )));
    }
    change.execute("DELETE FROM limits", [])?;
    change.execute(
        "INSERT INTO limits VALUES (?, ?)",
        params![limits.time.as_secs_f64(), limits.memory],
    )?;
    Ok(())
}

fn register_competitor(
    change: &Transaction,
    Competitor { name, planner }: &Competitor,
    unavailable: &Option<String>,
) -> Result<CompetitorId, Error> {
    let upsert = "INSERT INTO competitors (name, planner, unavailable) VALUES (?1, ?2, ?3)
        ON CONFLICT DO UPDATE SET planner = ?2, unavailable = ?3
        WHERE planner = ?2 OR NOT EXISTS (SELECT 1 FROM results WHERE competitor = id) RETURNING id";
    let planner = serde_json::to_string(planner).map_err(damaged)?;
    let id = change
        .query_row(upsert, params![name, planner, unavailable], |row| row.get(0))
        .optional()?;
    id.map(CompetitorId::new).ok_or_else(|| {
        Error::Invalid(format!(
            "the folder's results for `{name}` are for another source or configuration; \
             rename this one with NAME=, or give another folder"
        ))
    })
}

fn register_task(change: &Transaction, task: &Task, digest: &str) -> Result<TaskId, Error> {
    let upsert = "INSERT INTO tasks (domain, name, digest) VALUES (?1, ?2, ?3)
        ON CONFLICT DO UPDATE SET digest = ?3
        WHERE digest = ?3 OR NOT EXISTS (SELECT 1 FROM results WHERE task = id) RETURNING id";
    let id = change
        .query_row(upsert, [&task.domain, &task.name, digest], |row| row.get(0))
        .optional()?;
    id.map(TaskId::new).ok_or_else(|| {
        Error::Invalid(format!(
            "{} or its domain has changed since the folder's results were measured; give another folder",
            task.problem_file.display()
        ))
    })
}

fn stored_limits(database: &Connection) -> Result<Option<RunLimits>, Error> {
    let limits = rows(database, "SELECT time_s, memory_bytes FROM limits")?.pop();
    let limits = limits.map(|(time_s, memory)| {
        Ok(RunLimits { time: Duration::try_from_secs_f64(time_s).map_err(damaged)?, memory })
    });
    limits.transpose()
}

fn rows<Tuple>(database: &Connection, query: &str) -> Result<Vec<Tuple>, Error>
where
    Tuple: for<'a> TryFrom<&'a rusqlite::Row<'a>, Error = rusqlite::Error>,
{
    Ok(database
        .prepare(query)?
        .query_map([], |row| Tuple::try_from(row))?
        .collect::<Result<_, _>>()?)
}

fn damaged(error: impl ToString) -> Error {
    Error::Database(error.to_string())
}
