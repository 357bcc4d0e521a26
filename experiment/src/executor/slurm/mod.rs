//! Runs as Slurm job arrays.
//!
//! Chains are packed into jobs by their time limits. Each job has a file that lists its chains, and
//! one that only its worker writes, with a line for each result. The coordinator follows those
//! files, so the shared file system needs no locks, and results arrive while a job still runs.
//!
//! Whatever a job leaves undone goes back into the queue under a new file name, so no run is ever
//! reported twice. That one rule covers a job that was cancelled, a node that failed, and a chain
//! too long for one job.

mod commands;
mod worker;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use super::{Shutdown, Work};
use crate::error::{Context, Error};
use crate::runner::Runner;
use crate::{Chain, Run};
use commands::Cluster;
pub use worker::work;
use worker::{JobFile, Progress, ProgressReader};

/// How often a job may end with no result, or `sbatch` fail with no job left to wait for.
const ATTEMPTS: u32 = 5;
const TICK: Duration = Duration::from_millis(50);
/// Wall-clock time that a job gets beyond what its runs can use.
const MARGIN: Duration = Duration::from_secs(300);

/// How to use a Slurm cluster.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Slurm {
    /// `sbatch --partition`.
    pub partition: Option<String>,
    /// `sbatch --account`.
    pub account: Option<String>,
    /// `sbatch --qos`.
    pub qos: Option<String>,
    /// Further arguments for `sbatch`, such as `--constraint=skylake`. They override rplan's own.
    pub options: Vec<String>,
    /// Runs share a job while their time limits add up to at most this many seconds.
    pub batch_s: f64,
    /// The most jobs that wait or run at a time.
    pub max_jobs: usize,
    /// The seconds between two calls of `squeue`.
    pub poll_s: f64,
}

pub(super) struct Coordinator {
    runner: Runner,
    cluster: Cluster,
    batch: Duration,
    poll: Duration,
    max_jobs: usize,
    /// The size of the next array. It shrinks while `sbatch` refuses, as it does at a user's quota.
    array_size: usize,
    refusals: u32,
    next_submission: Instant,
    waiting: VecDeque<Job>,
    submitted: Vec<Submitted>,
}

struct Job {
    work: Work,
    fruitless_attempts: u32,
}

struct Submitted {
    job: Job,
    /// As in `123_4`.
    id: String,
    progress: ProgressReader,
    log: PathBuf,
    /// How many polls in a row did not find it in the queue.
    absences: u32,
    has_stopped: bool,
    _array_folder: Arc<TempDir>,
}

impl Default for Slurm {
    fn default() -> Self {
        let (partition, account, qos, options) = Default::default();
        Self { partition, account, qos, options, batch_s: 600.0, max_jobs: 1000, poll_s: 10.0 }
    }
}

impl Coordinator {
    pub(super) fn new(slurm: Slurm, runner: Runner) -> Result<Self, Error> {
        let seconds = |name: &str, value: f64| {
            let time = (value > 0.0 && value < 1e9).then(|| Duration::from_secs_f64(value));
            time.ok_or_else(|| Error::Invalid(format!("Slurm's {name} time cannot be {value} s")))
        };
        let (batch, poll) = (seconds("batch", slurm.batch_s)?, seconds("poll", slurm.poll_s)?);
        let cluster = Cluster::connect(&slurm, &runner)?;
        Ok(Self {
            batch,
            poll,
            max_jobs: slurm.max_jobs.max(1),
            array_size: cluster.max_array_size,
            refusals: 0,
            next_submission: Instant::now(),
            waiting: VecDeque::new(),
            submitted: Vec::new(),
            runner,
            cluster,
        })
    }

    /// Returns at the shutdown. Dropping the cluster then cancels all jobs.
    pub(super) fn serve(mut self, queue: &Receiver<Work>, shutdown: &Shutdown) {
        let (mut collected, mut polled) = (Instant::now(), Instant::now());
        while !shutdown.is_due() {
            for Work { chains, client } in
                queue.recv_timeout(TICK).into_iter().chain(queue.try_iter())
            {
                let jobs = pack(chains, self.batch).into_iter().map(|chains| Job {
                    work: Work { chains, client: client.clone() },
                    fruitless_attempts: 0,
                });
                self.waiting.extend(jobs);
            }
            self.drop_unwanted();
            if polled.elapsed() >= self.poll {
                self.count_absences();
                polled = Instant::now();
            }
            if collected.elapsed() >= self.poll / 10 {
                self.collect();
                collected = Instant::now();
            }
            if Instant::now() >= self.next_submission {
                self.submit();
            }
        }
    }

    fn drop_unwanted(&mut self) {
        self.waiting.retain(|job| !job.work.client.is_gone());
        let unwanted = self.submitted.extract_if(.., |sent| sent.job.work.client.is_gone());
        self.cluster.cancel(&unwanted.map(|sent| sent.id).collect::<Vec<_>>());
    }

    /// While `squeue` itself fails, nothing is known, and no job counts as lost.
    fn count_absences(&mut self) {
        if !self.submitted.is_empty()
            && let Ok(queued) = self.cluster.queued()
        {
            for sent in &mut self.submitted {
                sent.absences = if queued.contains(&sent.id) { 0 } else { sent.absences + 1 };
            }
        }
    }

    /// Passes on new results, and queues again what ended jobs have left undone.
    fn collect(&mut self) {
        self.submitted.iter_mut().for_each(Submitted::read_progress);
        // The last lines of a job can take a while to show on a shared file system.
        let has_ended = |sent: &mut Submitted| sent.has_stopped || sent.absences >= 3;
        for Submitted { mut job, id, log, .. } in self.submitted.extract_if(.., has_ended) {
            job.work.chains.retain(|chain| !chain.runs.is_empty());
            if job.fruitless_attempts >= ATTEMPTS {
                let log = crate::process::tail(&log).unwrap_or_else(|_| {
                    "it wrote no log: can the nodes reach the experiment's folder?".into()
                });
                let message = format!("a job ended {ATTEMPTS} times with no result, last as {id}");
                job.work.client.fail(Error::Slurm(format!("{message}: {log}")));
            } else if !job.work.chains.is_empty() {
                self.waiting.push_front(job);
            }
        }
    }

    /// Submits one array, if jobs wait and the queue has room.
    fn submit(&mut self) {
        let room = self.max_jobs.saturating_sub(self.submitted.len());
        let size = self.waiting.len().min(room).min(self.array_size);
        if size == 0 {
            return;
        }
        match self.submit_array(size) {
            Ok(()) => {
                self.array_size = (2 * self.array_size).min(self.cluster.max_array_size);
                self.refusals = 0;
                if !self.waiting.is_empty() && size == room {
                    // Lets the places that come free add up to an array.
                    self.next_submission = Instant::now() + self.poll;
                }
            }
            Err(_) if size > 1 => self.array_size = size / 2,
            Err(_) if !self.submitted.is_empty() => {
                self.next_submission = Instant::now() + self.poll
            }
            Err(_) if self.refusals + 1 < ATTEMPTS => {
                self.refusals += 1;
                self.next_submission = Instant::now() + self.poll / 2;
            }
            Err(error) => {
                self.refusals = 0;
                if let Some(job) = self.waiting.pop_front() {
                    job.work.client.fail(error);
                }
            }
        }
    }

    fn submit_array(&mut self, size: usize) -> Result<(), Error> {
        let work = &self.runner.work;
        let folder = Arc::new(tempfile::tempdir_in(work).cannot("create a folder in", work)?);
        let file = |index: usize| folder.path().join(format!("{index}.json"));
        let (mut time, mut memory) = (Duration::ZERO, 0);
        for (index, job) in self.waiting.iter().take(size).enumerate() {
            let chains = &job.work.chains;
            JobFile::new(self.runner.clone(), self.batch, chains.clone()).write(&file(index))?;
            time = time.max(wall_time(chains, self.batch));
            memory = runs(chains).map(|run| run.limits.memory).fold(memory, u64::max);
        }
        let array = self.cluster.submit(&self.runner, folder.path(), size, time, memory)?;
        for (index, mut job) in self.waiting.drain(..size).enumerate() {
            job.fruitless_attempts += 1;
            self.submitted.push(Submitted {
                job,
                id: format!("{array}_{index}"),
                progress: ProgressReader::new(&file(index)),
                log: file(index).with_extension("log"),
                absences: 0,
                has_stopped: false,
                _array_folder: folder.clone(),
            });
        }
        Ok(())
    }
}

impl Submitted {
    fn read_progress(&mut self) {
        let Work { chains, client } = &mut self.job.work;
        for progress in self.progress.read_new() {
            match progress {
                Progress::Finished { chain, measurement } => {
                    self.job.fruitless_attempts = 0;
                    if let Some(chain) = chains.get_mut(chain) {
                        client.deliver(chain, measurement);
                    }
                }
                Progress::Stopped => self.has_stopped = true,
            }
        }
        self.has_stopped |= runs(chains).next().is_none();
    }
}

fn runs(chains: &[Chain]) -> impl Iterator<Item = &Run> {
    chains.iter().flat_map(|chain| &chain.runs)
}

fn total_limit(chains: &[Chain]) -> Duration {
    runs(chains).map(|run| run.limits.time).fold(Duration::ZERO, Duration::saturating_add)
}

/// Groups chains, in order, into jobs whose time limits add up to at most `batch`, or of one chain.
fn pack(chains: Vec<Chain>, batch: Duration) -> Vec<Vec<Chain>> {
    let (mut jobs, mut filled) = (Vec::<Vec<Chain>>::new(), Duration::ZERO);
    for chain in chains {
        let time = total_limit(std::slice::from_ref(&chain));
        filled = filled.saturating_add(time);
        match jobs.last_mut() {
            Some(job) if filled <= batch => job.push(chain),
            _ => {
                jobs.push(vec![chain]);
                filled = time;
            }
        }
    }
    jobs
}

/// The time to ask for. A worker starts no run after `batch`, and a run can take twice its limit,
/// when it finds its translation too large to cache.
fn wall_time(chains: &[Chain], batch: Duration) -> Duration {
    let longest = runs(chains).map(|run| run.limits.time).max().unwrap_or_default();
    let until_last_ends = batch.saturating_add(longest.saturating_mul(2));
    until_last_ends.min(total_limit(chains).saturating_mul(2)).saturating_add(MARGIN)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::tests::chain;

    const BATCH: Duration = Duration::from_secs(600);

    #[test]
    fn short_runs_share_a_job_and_long_ones_do_not() {
        let sizes = |chains| pack(chains, BATCH).iter().map(Vec::len).collect::<Vec<_>>();
        assert_eq!(sizes(vec![chain(1, 10); 150]), [60, 60, 30]);
        assert_eq!(sizes(vec![chain(1, 5), chain(90, 1800), chain(2, 5), chain(1, 5)]), [1, 1, 2]);
    }

    #[test]
    fn a_long_chain_asks_for_the_time_of_one_run() {
        assert_eq!(wall_time(&[chain(90, 1800)], BATCH).as_secs(), 600 + 3600 + 300);
        assert_eq!(wall_time(&[chain(3, 10)], BATCH).as_secs(), 60 + 300);
    }
}
