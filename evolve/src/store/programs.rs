//! Tasks, programs, their results, and the islands' members.

use rplan_experiment::{Measurement, Task};
use rusqlite::{Row, params};

use super::{Store, from_json, to_json};
use crate::Error;
use crate::archive::{Archive, Individual, ProgramId};
use crate::config::ArchiveConfig;
use crate::fitness::{Fitness, Results, TaskId};
use crate::source::CallId;

const PROGRAM_COLUMNS: &str = "id, iteration, attempt, source, fault, pass";

/// A program that compiled.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub(crate) id: ProgramId,
    /// The call that first gave it.
    pub(crate) origin: CallId,
    pub(crate) source: String,
    /// The diagnostic, if it failed at run time.
    pub(crate) fault: Option<String>,
    /// The pass that its score comes from.
    pub(crate) pass: Pass,
}

/// Why a program is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pass {
    First = 0,
    Confirmation = 1,
    Validation = 2,
}

/// A program's result on the validation suite.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Finalist {
    pub(crate) id: ProgramId,
    pub(crate) score: f64,
    pub(crate) solved: u32,
    pub(crate) tasks: u32,
}

impl Store {
    /// A task's id, and FF's measurement if it is calibrated.
    pub(crate) fn register_task(
        &self,
        role: &str,
        task: &Task,
        digest: &str,
    ) -> Result<(TaskId, Option<Measurement>), Error> {
        let sql = "INSERT INTO tasks (role, domain, name, digest) VALUES (?, ?, ?, ?)
                   ON CONFLICT DO UPDATE SET role = role RETURNING id, ff";
        let row = self.first(sql, [role, &task.domain, &task.name, digest], |row| {
            let ff = row.get::<_, Option<String>>(1)?.as_deref().map(from_json).transpose()?;
            Ok((TaskId(row.get(0)?), ff))
        })?;
        row.ok_or_else(|| Error::Database("a task was not stored".into()))
    }

    /// The domain, the name and the digest of each training task, sorted.
    pub(crate) fn training_tasks(&self) -> Result<Vec<[String; 3]>, Error> {
        let sql = "SELECT domain, name, digest FROM tasks WHERE role = 'training' ORDER BY 1, 2, 3";
        self.all(sql, [], |row| Ok([row.get(0)?, row.get(1)?, row.get(2)?]))
    }

    pub(crate) fn calibrate(&self, task: TaskId, ff: &Measurement) -> Result<(), Error> {
        self.execute("UPDATE tasks SET ff = ? WHERE id = ?", params![to_json(ff)?, task.0])
    }

    /// FF's fitness in calibration.
    pub(crate) fn ff_fitness(&self) -> Result<Option<Fitness>, Error> {
        Ok(self.fact("ff")?.as_deref().map(from_json).transpose()?)
    }

    pub(crate) fn set_ff_fitness(&self, fitness: &Fitness) -> Result<(), Error> {
        self.set_fact("ff", &to_json(fitness)?)
    }

    /// The program with this fingerprint: the stored one if there is one, and otherwise this.
    pub(crate) fn intern(
        &self,
        origin: CallId,
        fingerprint: &str,
        source: &str,
    ) -> Result<Program, Error> {
        self.execute(
            "INSERT OR IGNORE INTO programs (iteration, attempt, fingerprint, source) VALUES (?, ?, ?, ?)",
            params![origin.iteration, origin.attempt, fingerprint, source],
        )?;
        self.find(fingerprint)?.ok_or_else(|| Error::Database("a program was not stored".into()))
    }

    pub(crate) fn find(&self, fingerprint: &str) -> Result<Option<Program>, Error> {
        let sql = format!("SELECT {PROGRAM_COLUMNS} FROM programs WHERE fingerprint = ?");
        self.first(&sql, [fingerprint], program)
    }

    pub(crate) fn seed(&self) -> Result<Option<Program>, Error> {
        let sql = format!("SELECT {PROGRAM_COLUMNS} FROM programs WHERE iteration = 0");
        self.first(&sql, [], program)
    }

    pub(crate) fn program(&self, id: ProgramId) -> Result<Program, Error> {
        let sql = format!("SELECT {PROGRAM_COLUMNS} FROM programs WHERE id = ?");
        let found = self.first(&sql, [id.0], program)?;
        found.ok_or_else(|| Error::Database(format!("program row {} is missing", id.0)))
    }

    pub(crate) fn has_programs(&self) -> Result<bool, Error> {
        Ok(self.first("SELECT 1 FROM programs", [], |_| Ok(()))?.is_some())
    }

    pub(crate) fn set_fault(&self, id: ProgramId, diagnostic: &str) -> Result<(), Error> {
        self.execute("UPDATE programs SET fault = ? WHERE id = ?", params![diagnostic, id.0])
    }

    pub(crate) fn set_fitness(&self, individual: &Individual, pass: Pass) -> Result<(), Error> {
        let Fitness { score, evaluations, speed, solved } = individual.fitness;
        self.execute(
            "UPDATE programs SET score = ?, evaluations = ?, speed = ?, solved = ?, pass = ? WHERE id = ?",
            params![score, evaluations, speed, solved, pass as u8, individual.id.0],
        )
    }

    /// Every program with a score, in the order of the iterations.
    pub(crate) fn individuals(&self) -> Result<Vec<Individual>, Error> {
        let sql = "SELECT id, iteration, score, evaluations, speed, solved FROM programs
                   WHERE score IS NOT NULL ORDER BY iteration";
        self.all(sql, [], individual)
    }

    pub(crate) fn add_result(
        &self,
        id: ProgramId,
        pass: Pass,
        task: TaskId,
        measurement: &Measurement,
    ) -> Result<(), Error> {
        let row = params![id.0, pass as u8, task.0, to_json(measurement)?];
        self.execute("INSERT OR REPLACE INTO results VALUES (?, ?, ?, ?)", row)
    }

    pub(crate) fn results(&self, id: ProgramId, pass: Pass) -> Result<Results, Error> {
        let sql = "SELECT task, measurement FROM results WHERE program = ? AND pass = ?";
        self.all(sql, params![id.0, pass as u8], |row| {
            Ok((TaskId(row.get(0)?), from_json(&row.get::<_, String>(1)?)?))
        })
    }

    /// The results that a program's score comes from.
    pub(crate) fn scored_results(&self, program: &Program) -> Result<Results, Error> {
        let mut results = self.results(program.id, Pass::First)?;
        results.extend(self.results(program.id, program.pass)?);
        Ok(results)
    }

    pub(crate) fn add_member(&self, island: usize, id: ProgramId) -> Result<(), Error> {
        self.execute("INSERT OR IGNORE INTO members VALUES (?, ?)", params![island, id.0])
    }

    pub(crate) fn archive(&self, config: &ArchiveConfig) -> Result<Archive, Error> {
        let sql = "SELECT id, iteration, score, evaluations, speed, solved, island
                   FROM members JOIN programs ON id = program";
        let members: Vec<_> = self.all(sql, [], |row| Ok((row.get(6)?, individual(row)?)))?;
        let mut archive = Archive::new(config);
        for (island, member) in members {
            archive.place(island, member);
        }
        Ok(archive)
    }

    /// The winner comes first.
    pub(crate) fn finalists(&self) -> Result<Vec<Finalist>, Error> {
        let sql = "SELECT program, validation.score, validation.solved, tasks
                   FROM validation JOIN programs ON id = program
                   ORDER BY validation.score DESC, programs.score DESC, id";
        self.all(sql, [], |row| {
            let id = ProgramId(row.get(0)?);
            Ok(Finalist { id, score: row.get(1)?, solved: row.get(2)?, tasks: row.get(3)? })
        })
    }

    pub(crate) fn set_finalists(&self, finalists: &[Finalist]) -> Result<(), Error> {
        self.execute("DELETE FROM validation", [])?;
        finalists.iter().try_for_each(|Finalist { id, score, solved, tasks }| {
            let row = params![id.0, score, solved, tasks];
            self.execute("INSERT INTO validation VALUES (?, ?, ?, ?)", row)
        })
    }
}

fn program(row: &Row) -> rusqlite::Result<Program> {
    let is_confirmation = row.get::<_, Option<u8>>(5)? == Some(Pass::Confirmation as u8);
    Ok(Program {
        id: ProgramId(row.get(0)?),
        origin: CallId { iteration: row.get(1)?, attempt: row.get(2)? },
        source: row.get(3)?,
        fault: row.get(4)?,
        pass: if is_confirmation { Pass::Confirmation } else { Pass::First },
    })
}

fn individual(row: &Row) -> rusqlite::Result<Individual> {
    let (score, evaluations, speed, solved) = (row.get(2)?, row.get(3)?, row.get(4)?, row.get(5)?);
    let fitness = Fitness { score, evaluations, speed, solved };
    Ok(Individual { id: ProgramId(row.get(0)?), iteration: row.get(1)?, fitness })
}
