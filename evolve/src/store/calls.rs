//! Iterations, and the calls that they make.

use std::time::SystemTime;

use rplan_base::Map;
use rusqlite::types::{FromSql, FromSqlError, FromSqlResult, ValueRef};
use rusqlite::{Row, params};

use super::Store;
use crate::Error;
use crate::archive::ProgramId;
use crate::prompt::Prompt;
use crate::source::{Answer, CallId, Record, Source, Usage};

const SUMMARY_COLUMNS: &str = "iteration, attempt, source, is_builtin, effort, verdict, \
     input_tokens, output_tokens, cost, answered_at IS NOT NULL, failure, diagnostic, reply";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Iteration {
    pub(crate) number: u32,
    pub(crate) island: usize,
    pub(crate) parent: ProgramId,
    /// The second parent of a crossover.
    pub(crate) partner: Option<ProgramId>,
    /// Set once it has ended.
    pub(crate) verdict: Option<Verdict>,
    /// The program that it scored, or that it repeated.
    pub(crate) child: Option<ProgramId>,
}

/// What a call came to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Scored,
    Duplicate,
    BadEdit,
    CompileError,
    Fault,
    NoReply,
}

/// A call without its prompt.
#[derive(Clone, Debug)]
pub(crate) struct CallSummary {
    pub(crate) id: CallId,
    pub(crate) source: String,
    pub(crate) is_builtin: bool,
    pub(crate) effort: Option<String>,
    /// Without its thinking.
    pub(crate) answer: Option<Answer>,
    pub(crate) verdict: Option<Verdict>,
    pub(crate) diagnostic: Option<String>,
}

/// A call with all that is needed to go on from it.
#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub(crate) id: CallId,
    pub(crate) source: String,
    pub(crate) base: String,
    pub(crate) prompt: Prompt,
    pub(crate) answer: Option<Answer>,
}

impl Store {
    pub(crate) fn add_iteration(&self, iteration: &Iteration) -> Result<(), Error> {
        let Iteration { number, island, parent, partner, .. } = iteration;
        self.execute(
            "INSERT INTO iterations (number, island, parent, partner) VALUES (?, ?, ?, ?)",
            params![number, island, parent.0, partner.map(|partner| partner.0)],
        )
    }

    pub(crate) fn end_iteration(
        &self,
        number: u32,
        verdict: Verdict,
        child: Option<ProgramId>,
    ) -> Result<(), Error> {
        let row = params![verdict.key(), child.map(|child| child.0), number];
        self.execute("UPDATE iterations SET verdict = ?, child = ? WHERE number = ?", row)
    }

    pub(crate) fn iteration(&self, number: u32) -> Result<Option<Iteration>, Error> {
        self.first("SELECT * FROM iterations WHERE number = ?", [number], iteration)
    }

    pub(crate) fn iterations(&self) -> Result<Vec<Iteration>, Error> {
        self.all("SELECT * FROM iterations ORDER BY number", [], iteration)
    }

    /// An island's latest iterations that gave a program, oldest first, with their first replies.
    pub(crate) fn recent(
        &self,
        island: usize,
        most: usize,
    ) -> Result<Vec<(Iteration, String)>, Error> {
        let sql = "SELECT * FROM (
                       SELECT iterations.*, reply FROM iterations JOIN calls ON iteration = number
                       WHERE island = ? AND attempt = 0 AND iterations.verdict = 'scored'
                       ORDER BY number DESC LIMIT ?
                   ) ORDER BY number";
        self.all(sql, [island, most], |row| Ok((iteration(row)?, row.get(6)?)))
    }

    pub(crate) fn add_call(&self, call: &Call, source: &Source) -> Result<(), Error> {
        let Call { id, base, prompt, .. } = call;
        let (is_builtin, effort) = (source.moves().is_some(), &source.config.reasoning_effort);
        self.execute(
            "INSERT INTO calls (iteration, attempt, source, is_builtin, effort, base, system_prompt, prompt)
             VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            params![
                id.iteration, id.attempt, source.name, is_builtin, effort, base, prompt.system,
                prompt.user
            ],
        )
    }

    pub(crate) fn set_answer(&self, id: CallId, answer: &Answer) -> Result<(), Error> {
        let Answer { reply, thinking, failure, usage } = answer;
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64();
        self.execute(
            "UPDATE calls SET reply = ?, thinking = ?, failure = ?, input_tokens = ?,
             output_tokens = ?, cost = ?, answered_at = ? WHERE iteration = ? AND attempt = ?",
            params![
                reply,
                thinking,
                failure,
                usage.input_tokens,
                usage.output_tokens,
                usage.cost,
                now,
                id.iteration,
                id.attempt
            ],
        )
    }

    pub(crate) fn set_verdict(
        &self,
        id: CallId,
        verdict: Verdict,
        diagnostic: Option<&str>,
    ) -> Result<(), Error> {
        self.execute(
            "UPDATE calls SET verdict = ?, diagnostic = ? WHERE iteration = ? AND attempt = ?",
            params![verdict.key(), diagnostic, id.iteration, id.attempt],
        )
    }

    pub(crate) fn last_call(&self, iteration: u32) -> Result<Option<Call>, Error> {
        let sql = format!(
            "SELECT {SUMMARY_COLUMNS}, base, system_prompt, prompt FROM calls
             WHERE iteration = ? ORDER BY attempt DESC LIMIT 1"
        );
        self.first(&sql, [iteration], |row| {
            let CallSummary { id, source, answer, .. } = call_summary(row)?;
            let prompt = Prompt { system: row.get(14)?, user: row.get(15)? };
            Ok(Call { id, source, base: row.get(13)?, prompt, answer })
        })
    }

    pub(crate) fn calls(&self) -> Result<Vec<CallSummary>, Error> {
        self.all(&format!("SELECT {SUMMARY_COLUMNS} FROM calls ORDER BY 1, 2"), [], call_summary)
    }

    /// Forgets a call that has no answer, and with its first call an iteration.
    pub(crate) fn withdraw(&self, id: CallId) -> Result<(), Error> {
        self.atomically(|| {
            let key = [id.iteration, id.attempt];
            self.execute("DELETE FROM calls WHERE iteration = ? AND attempt = ?", key)?;
            self.execute("DELETE FROM iterations WHERE number = ? AND ? = 0", key)
        })
    }

    /// Each source's first calls, with the cost of the repairs that they needed.
    pub(crate) fn records(&self) -> Result<Map<String, Record>, Error> {
        let sql = "SELECT first.source, count(*),
                       total(iterations.verdict = 'scored' AND child.score > parent.score),
                       total((SELECT total(cost) FROM calls WHERE iteration = number))
                   FROM iterations
                   JOIN calls AS first ON first.iteration = number AND first.attempt = 0
                   JOIN programs AS parent ON parent.id = iterations.parent
                   LEFT JOIN programs AS child ON child.id = iterations.child
                   GROUP BY first.source";
        self.all(sql, [], |row| {
            let improvements = row.get::<_, f64>(2)? as u32;
            Ok((row.get(0)?, Record { calls: row.get(1)?, improvements, cost: row.get(3)? }))
        })
    }
}

fn iteration(row: &Row) -> rusqlite::Result<Iteration> {
    let id = |column: usize| row.get::<_, Option<u32>>(column).map(|id| id.map(ProgramId));
    Ok(Iteration {
        number: row.get(0)?,
        island: row.get(1)?,
        parent: ProgramId(row.get(2)?),
        partner: id(3)?,
        verdict: row.get(4)?,
        child: id(5)?,
    })
}

fn call_summary(row: &Row) -> rusqlite::Result<CallSummary> {
    let usage = Usage { input_tokens: row.get(6)?, output_tokens: row.get(7)?, cost: row.get(8)? };
    let reply = row.get::<_, Option<String>>(12)?.unwrap_or_default();
    let answer = Answer { reply, thinking: String::new(), failure: row.get(10)?, usage };
    Ok(CallSummary {
        id: CallId { iteration: row.get(0)?, attempt: row.get(1)? },
        source: row.get(2)?,
        is_builtin: row.get(3)?,
        effort: row.get(4)?,
        answer: row.get::<_, bool>(9)?.then_some(answer),
        verdict: row.get(5)?,
        diagnostic: row.get(11)?,
    })
}

impl Verdict {
    pub(crate) const ALL: [Self; 6] = [
        Self::Scored,
        Self::Duplicate,
        Self::BadEdit,
        Self::CompileError,
        Self::Fault,
        Self::NoReply,
    ];

    /// Its stored name.
    fn key(self) -> &'static str {
        match self {
            Self::Scored => "scored",
            Self::Duplicate => "duplicate",
            Self::BadEdit => "bad_edit",
            Self::CompileError => "compile_error",
            Self::Fault => "fault",
            Self::NoReply => "no_reply",
        }
    }

    pub(crate) fn label(self) -> String {
        self.key().replace('_', " ")
    }

    /// Whether the reply gave a program that runs.
    pub(crate) fn works(self) -> bool {
        matches!(self, Self::Scored | Self::Duplicate)
    }
}

impl FromSql for Verdict {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        let key = value.as_str()?;
        Self::ALL.into_iter().find(|verdict| verdict.key() == key).ok_or(FromSqlError::InvalidType)
    }
}
