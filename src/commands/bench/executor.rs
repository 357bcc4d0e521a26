//! The flags that say where runs are done, for `bench` and `evolve`.

use std::num::NonZeroUsize;
use std::time::Duration;

use rplan_base::{Limits, parse_duration};
use rplan_experiment::{Settings, Slurm};

use crate::exit::{Failure, Result};
use crate::signals;

#[derive(clap::Args)]
#[command(next_help_heading = "Where runs are done")]
pub(crate) struct ExecutorArgs {
    /// On this machine, or as Slurm job arrays [default: local]
    #[arg(long)]
    executor: Option<Place>,
    /// How many runs at a time on this machine [default: its cores]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    slurm: SlurmArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Place {
    Local,
    Slurm,
}

#[derive(clap::Args, Default, PartialEq)]
struct SlurmArgs {
    /// The partition for the jobs
    #[arg(long, value_name = "NAME")]
    slurm_partition: Option<String>,
    /// The account to charge
    #[arg(long, value_name = "NAME")]
    slurm_account: Option<String>,
    /// The quality of service
    #[arg(long, value_name = "NAME")]
    slurm_qos: Option<String>,
    /// Any other option for sbatch, such as --constraint=skylake; may be repeated
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    slurm_option: Vec<String>,
    /// Runs share a job while their time limits add up to at most this [default: 10m]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    slurm_batch: Option<Duration>,
    /// The most jobs that wait or run at a time [default: 1000]
    #[arg(long, value_name = "N")]
    slurm_max_jobs: Option<NonZeroUsize>,
    /// The time between two calls of squeue [default: 10s]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    slurm_poll: Option<Duration>,
}

/// The default settings for this executable. From here on, Ctrl-C stops their `interrupt`.
pub(crate) fn settings() -> Result<Settings> {
    let rplan = std::env::current_exe();
    let rplan = rplan
        .map_err(|error| Failure::usage(format_args!("cannot find this executable: {error}")))?;
    let mut settings = Settings::new(rplan);
    settings.interrupt = signals::budget(Limits::default())?;
    Ok(settings)
}

impl ExecutorArgs {
    /// Overrides the settings for which a flag was given.
    pub(crate) fn apply(&self, settings: &mut Settings) -> Result<()> {
        settings.jobs = self.jobs.map_or(settings.jobs, usize::from);
        match self.executor {
            Some(Place::Local) => settings.slurm = None,
            Some(Place::Slurm) => _ = settings.slurm.get_or_insert_default(),
            None => {}
        }
        match &mut settings.slurm {
            Some(slurm) => self.slurm.apply(slurm),
            None if self.slurm != SlurmArgs::default() => {
                return Err(Failure::usage("the --slurm-* flags need --executor slurm"));
            }
            None => {}
        }
        Ok(())
    }
}

impl SlurmArgs {
    fn apply(&self, slurm: &mut Slurm) {
        slurm.partition = self.slurm_partition.clone().or(slurm.partition.take());
        slurm.account = self.slurm_account.clone().or(slurm.account.take());
        slurm.qos = self.slurm_qos.clone().or(slurm.qos.take());
        slurm.options.extend_from_slice(&self.slurm_option);
        slurm.batch_s = self.slurm_batch.map_or(slurm.batch_s, |time| time.as_secs_f64());
        slurm.max_jobs = self.slurm_max_jobs.map_or(slurm.max_jobs, usize::from);
        slurm.poll_s = self.slurm_poll.map_or(slurm.poll_s, |time| time.as_secs_f64());
    }
}
