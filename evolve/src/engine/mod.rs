//! The loop.
//!
//! Several iterations are in flight, each on a thread that goes straight through generate, check,
//! repair, evaluate and store. So one iteration's wait for a model overlaps another's evaluation.
//! They share a [`State`], whose lock is never held while waiting for a source or a run.
//!
//! Each step writes its result before the next starts, and skips what is stored, so resuming is
//! the same code as running. There is no random state to save: each draw is seeded by the run's
//! seed, the iteration and the attempt.

mod ask;
mod evaluate;
mod iteration;
mod plan;
mod start;
mod suites;

use std::path::Path;
use std::sync::{Mutex, MutexGuard};

use rplan_base::Map;
pub(crate) use start::Parts;
pub(crate) use suites::Suites;

use crate::archive::{Archive, Individual};
use crate::config::Settings;
use crate::control::{Control, lock};
use crate::fitness::{Fitness, Trial};
use crate::prompt::Templates;
use crate::runner::{Machine, Runner};
use crate::source::Pool;
use crate::store::Store;
use crate::{Ending, Error, Event, Scored, Status, Summary, files};

/// The checker recurses over a program's nesting.
const STACK_BYTES: usize = 32 << 20;

struct Engine<'a> {
    folder: &'a Path,
    settings: Settings,
    templates: Templates,
    generation: Pool,
    repair: Pool,
    runner: &'a dyn Runner,
    control: &'a Control<'a>,
    /// Tells this run's mailbox files from another's.
    tag: String,
    training: Vec<Vec<Trial>>,
    ff: Fitness,
    state: Mutex<State>,
}

struct State {
    store: Store,
    archive: Archive,
    /// The iterations that have ended, by island.
    finished: Vec<u32>,
    asking: u32,
    evaluating: u32,
    tokens: u64,
    cost: f64,
    /// Each source's calls without a reply since its last one with a reply.
    failures_in_a_row: Map<String, u32>,
}

pub(crate) fn run(
    folder: &Path,
    parts: Parts,
    suites: &Suites,
    runner: &dyn Runner,
    machine: &Machine,
    control: &Control,
) -> Result<Summary, Error> {
    let engine = Engine::start(folder, parts, suites, runner, machine, control)?;
    engine.iterate_all(engine.parallel(machine))?;
    let ending = control.ending().unwrap_or(Ending::Finished);
    if matches!(ending, Ending::Finished | Ending::SpendingCap) {
        survive_interrupt(engine.validate(suites))?;
    }
    engine.summary(control.ending().unwrap_or(ending))
}

impl Engine<'_> {
    /// Enough iterations in flight to fill the cores, and with models some more that wait.
    fn parallel(&self, machine: &Machine) -> usize {
        let asks = self.generation.0.iter().any(|source| source.moves().is_none());
        let enough = machine.cores.div_ceil(self.training.len()) + if asks { 3 } else { 1 };
        self.settings.parallel.unwrap_or(enough)
    }

    fn iterate_all(&self, parallel: usize) -> Result<(), Error> {
        let stored = self.state().store.iterations()?;
        let ended: Vec<u32> =
            stored.iter().filter(|stored| stored.verdict.is_some()).map(|it| it.number).collect();
        let is_open = |number: &u32| ended.binary_search(number).is_err();
        let open = Mutex::new((1..=self.settings.iterations).filter(is_open));
        let next = || lock(&open).next().filter(|_| self.control.check().is_ok());
        let work = || std::iter::from_fn(next).try_for_each(|number| self.iterate(number));
        self.tell_status(&self.state());
        let results = self.in_parallel((0..parallel).map(|_| work));
        results.into_iter().try_for_each(survive_interrupt)
    }

    /// Runs each job on a thread. One that fails, as on a full disk, winds the others down.
    fn in_parallel<T: Send>(
        &self,
        jobs: impl Iterator<Item = impl FnOnce() -> Result<T, Error> + Send>,
    ) -> Vec<Result<T, Error>> {
        let stop = |_: &Error| drop(self.control.wind_down(Ending::Interrupted));
        std::thread::scope(|scope| {
            let builder = || std::thread::Builder::new().stack_size(STACK_BYTES);
            let threads: Vec<_> = jobs
                .map(|job| builder().spawn_scoped(scope, move || job().inspect_err(stop)))
                .map(|thread| thread.map_err(Error::at(self.folder)).inspect_err(stop))
                .collect();
            let join = |thread: std::thread::ScopedJoinHandle<_>| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            threads.into_iter().map(|thread| thread.and_then(join)).collect()
        })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    /// Counts an iteration in one of the live view's gauges while `work` runs.
    fn counted<T>(&self, gauge: fn(&mut State) -> &mut u32, work: impl FnOnce() -> T) -> T {
        let change = |by: i32| {
            let mut state = self.state();
            *gauge(&mut state) = gauge(&mut state).saturating_add_signed(by);
            self.tell_status(&state);
        };
        change(1);
        let result = work();
        change(-1);
        result
    }

    fn note(&self, line: String) {
        self.control.tell(Event::Note(line));
    }

    fn tell_status(&self, state: &State) {
        if let Some(status) = self.status(state) {
            self.control.tell(Event::Status(status));
        }
    }

    /// `None` until the seed is scored.
    fn status(&self, state: &State) -> Option<Status> {
        let [rows, columns] = self.settings.archive.grid;
        let grids = state.archive.grids().map(|grid| {
            let score = |cell| grid.get(&cell).map(|elite: &Individual| elite.fitness.score);
            (0..rows).map(|row| (0..columns).map(|column| score((row, column))).collect()).collect()
        });
        let finished = state.finished.iter().sum();
        Some(Status {
            finished,
            total: self.settings.iterations.max(finished),
            asking: state.asking,
            evaluating: state.evaluating,
            seed: self.scored(&state.archive.seed()?),
            best: self.scored(&state.archive.best()?),
            tokens: state.tokens,
            cost: state.cost,
            grids: grids.collect(),
        })
    }

    fn scored(&self, individual: &Individual) -> Scored {
        let Fitness { score, solved, .. } = individual.fitness;
        Scored { iteration: individual.iteration, score, solved, tasks: self.task_count() }
    }

    fn task_count(&self) -> u32 {
        self.training.iter().map(Vec::len).sum::<usize>() as u32
    }

    fn summary(&self, ending: Ending) -> Result<Summary, Error> {
        let state = self.state();
        let (winner, finalist) = files::winner(&state.store, &state.archive)?;
        let winner = self.scored(&winner);
        let validation = finalist.map(|it| Scored {
            score: it.score,
            solved: it.solved,
            tasks: it.tasks,
            ..winner
        });
        let status = self.status(&state).ok_or(Error::Interrupted)?;
        Ok(Summary { ending, status, winner, validation, best_file: files::best_file(self.folder) })
    }
}

/// Work that was abandoned is no failure: [`Control`] knows why it was.
fn survive_interrupt(result: Result<(), Error>) -> Result<(), Error> {
    match result {
        Err(Error::Interrupted) => Ok(()),
        other => other,
    }
}
