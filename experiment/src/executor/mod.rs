//! Takes chains of runs from any thread, and does them on this machine or through Slurm.

mod slurm;

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use rplan_base::Budget;

use crate::error::{Context, Error};
use crate::runner::Runner;
use crate::{Chain, Finished, Folder, Measurement, Run};
pub use slurm::{Slurm, work};

/// Where and how runs are done.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The `rplan` executable.
    pub rplan: PathBuf,
    /// How many runs are done at a time on this machine. The default is its number of cores.
    pub jobs: usize,
    /// With this, runs go to Slurm instead.
    pub slurm: Option<Slurm>,
    /// The bytes that cached translations may take. With 0, every run translates for itself.
    pub cache_limit: u64,
    /// Environment variables that planners and `sbatch` do not get, beside all that end in `_API_KEY`.
    pub hidden_variables: Vec<String>,
    /// Once this is stopped, all runs are killed, and tickets give [`Error::Interrupted`].
    pub interrupt: Budget,
}

/// A pool of workers. Dropping it kills what is running, and cancels its Slurm jobs.
#[derive(Debug)]
pub struct Executor {
    queue: Option<Sender<Work>>,
    /// Whether the queue takes each submission whole, to pack it into jobs, or chain by chain.
    takes_batches: bool,
    shutdown: Shutdown,
    threads: Vec<JoinHandle<()>>,
}

/// The results of one submission, one for each run, in the order in which they end.
///
/// An error is the machine's trouble and never the planner's, and is the last item. Dropping the
/// ticket cancels the runs that are left.
#[derive(Debug)]
pub struct Ticket {
    results: Receiver<Result<Finished, Error>>,
    left: usize,
    cancelled: Arc<AtomicBool>,
}

/// Chains of one submission, and the way back to its ticket.
#[derive(Debug)]
struct Work {
    chains: Vec<Chain>,
    client: Client,
}

#[derive(Clone, Debug)]
struct Client {
    results: Sender<Result<Finished, Error>>,
    cancelled: Arc<AtomicBool>,
}

#[derive(Clone, Debug)]
struct Shutdown {
    interrupt: Budget,
    dropped: Arc<AtomicBool>,
}

impl Settings {
    /// All cores of this machine, and a cache of 1 GiB.
    pub fn new(rplan: PathBuf) -> Self {
        let jobs = std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            rplan,
            jobs,
            slurm: None,
            cache_limit: 1 << 30,
            hidden_variables: Vec::new(),
            interrupt: Budget::default(),
        }
    }
}

impl Executor {
    /// Starts the workers. `folder` must stay locked while they run.
    pub fn start(folder: &Folder, settings: Settings) -> Result<Self, Error> {
        let runner = Runner::new(folder, &settings)?;
        let shutdown = Shutdown { interrupt: settings.interrupt, dropped: Arc::default() };
        let (queue, work) = mpsc::channel();
        let takes_batches = settings.slurm.is_some();
        let mut executor = Self {
            queue: Some(queue),
            takes_batches,
            shutdown: shutdown.clone(),
            threads: Vec::new(),
        };
        if let Some(slurm) = settings.slurm {
            let coordinator = slurm::Coordinator::new(slurm, runner)?;
            executor.spawn(move || coordinator.serve(&work, &shutdown))?;
        } else {
            let work = Arc::new(Mutex::new(work));
            for _ in 0..settings.jobs.max(1) {
                let (work, runner, shutdown) = (work.clone(), runner.clone(), shutdown.clone());
                executor.spawn(move || serve_locally(&work, &runner, &shutdown))?;
            }
        }
        Ok(executor)
    }

    /// Queues chains behind those submitted before. Different chains run side by side.
    pub fn submit(&self, chains: impl IntoIterator<Item = Chain>) -> Ticket {
        let mut chains = Vec::from_iter(chains);
        chains.iter_mut().enumerate().for_each(|(index, chain)| chain.index = index);
        chains.retain(|chain| !chain.runs.is_empty());
        let left = chains.iter().map(|chain| chain.runs.len()).sum();
        let (sender, results) = mpsc::channel();
        let client = Client { results: sender, cancelled: Arc::default() };
        // If the workers are gone, the ticket finds its channel closed and reports that.
        let send = |chains| {
            let _ = self
                .queue
                .as_ref()
                .map(|queue| queue.send(Work { chains, client: client.clone() }));
        };
        if self.takes_batches {
            send(chains);
        } else {
            chains.into_iter().for_each(|chain| send(vec![chain]));
        }
        Ticket { results, left, cancelled: client.cancelled }
    }

    /// Does one run and waits for it.
    pub fn run(&self, run: Run) -> Result<Measurement, Error> {
        let finished = self.submit([Chain::new([run])]).next().ok_or(Error::Interrupted)?;
        Ok(finished?.measurement)
    }

    fn spawn(&mut self, serve: impl FnOnce() + Send + 'static) -> Result<(), Error> {
        self.threads.push(std::thread::Builder::new().spawn(serve).cannot("start", "a thread")?);
        Ok(())
    }
}

impl Drop for Executor {
    fn drop(&mut self) {
        self.shutdown.dropped.store(true, Ordering::Relaxed);
        self.queue = None;
        for thread in self.threads.drain(..) {
            let _ = thread.join();
        }
    }
}

impl Iterator for Ticket {
    type Item = Result<Finished, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.left = self.left.checked_sub(1)?;
        let result = self.results.recv().unwrap_or(Err(Error::Interrupted));
        if result.is_err() {
            self.left = 0;
            self.cancelled.store(true, Ordering::Relaxed);
        }
        Some(result)
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}

impl Client {
    fn is_gone(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// Ends the chain's next run.
    fn deliver(&self, chain: &mut Chain, measurement: Measurement) {
        for finished in chain.advance(measurement) {
            let _ = self.results.send(Ok(finished));
        }
    }

    fn fail(&self, error: Error) {
        let _ = self.results.send(Err(error));
    }
}

impl Shutdown {
    fn is_due(&self) -> bool {
        self.dropped.load(Ordering::Relaxed) || self.interrupt.check().is_err()
    }
}

fn serve_locally(queue: &Mutex<Receiver<Work>>, runner: &Runner, shutdown: &Shutdown) {
    let take = || queue.lock().ok()?.recv().ok();
    while let Some(Work { chains, client }) = take() {
        let cancelled = || client.is_gone() || shutdown.is_due();
        let follow = |mut chain: Chain| {
            while let Some(run) = chain.runs.front() {
                if cancelled() {
                    return Err(Error::Interrupted);
                }
                let measurement = runner.measure(run, &cancelled)?;
                client.deliver(&mut chain, measurement);
            }
            Ok(())
        };
        if let Err(error) = chains.into_iter().try_for_each(follow) {
            client.fail(error);
        }
    }
}
