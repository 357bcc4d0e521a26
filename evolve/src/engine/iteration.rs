//! One iteration, from its first call to the archive.

use super::evaluate::Evaluation;
use super::{Engine, State};
use crate::archive::{Individual, ProgramId};
use crate::source::Answer;
use crate::store::{Call, Iteration, Pass, Verdict};
use crate::text::{compact, one_line, program_name};
use crate::{Error, candidate, files, reply};

/// What a reply came to.
enum Judgement {
    Scored(Individual, Pass),
    Duplicate(ProgramId),
    Broken(Trouble),
    NoReply(String),
}

/// What a repair starts from.
pub(super) struct Trouble {
    pub(super) verdict: Verdict,
    pub(super) diagnostic: String,
    /// The text that the diagnostic speaks of, and that the repair's blocks apply to.
    pub(super) program: String,
}

impl Engine<'_> {
    /// Runs an iteration, or goes on from its last stored call.
    pub(super) fn iterate(&self, number: u32) -> Result<(), Error> {
        let (iteration, mut call) = self.begin(number)?;
        loop {
            let answer = match call.answer.take() {
                Some(stored) => stored,
                None => self.ask(&iteration, &call)?,
            };
            let judgement = self.judge(&call, &answer)?;
            if let Judgement::Broken(trouble) = &judgement
                && let Some(repair) = self.plan_repair(&call, &answer, trouble)?
            {
                call = repair;
                continue;
            }
            return self.finish(&iteration, &call, &judgement);
        }
    }

    fn judge(&self, call: &Call, answer: &Answer) -> Result<Judgement, Error> {
        let broken = |verdict, diagnostic, program| {
            Ok(Judgement::Broken(Trouble { verdict, diagnostic, program }))
        };
        if let Some(failure) = &answer.failure {
            return Ok(Judgement::NoReply(failure.clone()));
        }
        let text = match reply::apply(&answer.reply, &call.base) {
            Ok(text) => text,
            Err(problem) => return broken(Verdict::BadEdit, problem, call.base.clone()),
        };
        let fingerprint = match candidate::check(&text) {
            Ok(checked) => checked.fingerprint(),
            Err(errors) => return broken(Verdict::CompileError, errors, text),
        };
        let program = self.state().store.intern(call.id, &fingerprint, &text)?;
        if let Some(fault) = program.fault {
            return broken(Verdict::Fault, fault, program.source);
        } else if program.origin != call.id {
            return Ok(Judgement::Duplicate(program.id));
        }
        match self.counted(|state| &mut state.evaluating, || self.evaluate(&program))? {
            Evaluation::Scored(individual, pass) => Ok(Judgement::Scored(individual, pass)),
            Evaluation::Fault(fault) => {
                let fault = format!("The program fails {fault}");
                self.state().store.set_fault(program.id, &fault)?;
                broken(Verdict::Fault, fault, program.source)
            }
        }
    }

    /// Stores the verdict, the score, the child's place and any migration as one transaction.
    fn finish(
        &self,
        iteration: &Iteration,
        call: &Call,
        judgement: &Judgement,
    ) -> Result<(), Error> {
        let (verdict, child, diagnostic) = match judgement {
            Judgement::Scored(child, _) => (Verdict::Scored, Some(child.id), None),
            Judgement::Duplicate(id) => (Verdict::Duplicate, Some(*id), None),
            Judgement::Broken(trouble) => {
                (trouble.verdict, None, Some(trouble.diagnostic.as_str()))
            }
            Judgement::NoReply(_) => (Verdict::NoReply, None, None),
        };
        let mut state = self.state();
        let line = self.describe(&state, iteration, call, judgement)?;
        let State { store, archive, finished, .. } = &mut *state;
        let (island, best) = (iteration.island, archive.best());
        finished[island] += 1;
        store.atomically(|| {
            store.set_verdict(call.id, verdict, diagnostic)?;
            store.end_iteration(iteration.number, verdict, child)?;
            let newcomer = match judgement {
                Judgement::Scored(child, pass) => {
                    store.set_fitness(child, *pass).map(|()| Some(*child))?
                }
                _ => child.and_then(|id| archive.get(id)),
            };
            if let Some(newcomer) = newcomer {
                archive.place(island, newcomer);
                store.add_member(island, newcomer.id)?;
            }
            if let Some((next, migrant)) = archive.migration(island, finished[island]) {
                archive.place(next, migrant);
                store.add_member(next, migrant.id)?;
            }
            // An earlier validation never saw the new best.
            if archive.best() == best { Ok(()) } else { store.set_finalists(&[]) }
        })?;
        files::publish(self.folder, store, archive)?;
        self.note(line);
        self.tell_status(&state);
        Ok(())
    }

    /// The iteration's line in the log.
    fn describe(
        &self,
        state: &State,
        iteration: &Iteration,
        call: &Call,
        judgement: &Judgement,
    ) -> Result<String, Error> {
        let name = |id| state.store.program(id).map(|it| program_name(it.origin.iteration));
        let result = match judgement {
            Judgement::Scored(child, _) => {
                let leads = state
                    .archive
                    .best()
                    .is_none_or(|best| child.fitness.score > best.fitness.score);
                format!(
                    "score {}, evaluations {}, speed {}{}",
                    self.scored(child),
                    compact(child.fitness.evaluations),
                    compact(child.fitness.speed),
                    if leads { ", a new best" } else { "" }
                )
            }
            Judgement::Duplicate(id) => format!("the same as {}", name(*id)?),
            Judgement::Broken(trouble) => {
                format!("{}: {}", trouble.verdict.label(), one_line(&trouble.diagnostic, 100))
            }
            Judgement::NoReply(failure) => format!("no reply: {}", one_line(failure, 400)),
        };
        let repair = match call.id.attempt {
            0 => String::new(),
            attempt => format!(" in repair {attempt}"),
        };
        let Iteration { number, island, parent, .. } = *iteration;
        let (island, parent, source) = (island + 1, name(parent)?, &call.source);
        Ok(format!("{number:4}  island {island}, from {parent}, by {source}{repair}: {result}"))
    }
}
