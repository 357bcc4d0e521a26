//! `rplan bench`.

mod competitors;
mod executor;
mod progress;

use std::path::PathBuf;
use std::time::Duration;

use rplan_base::{parse_duration, parse_size};
use rplan_experiment::{Bench, Error, Folder, Results, RunLimits, Suite};

use super::report::OutputArgs;
use crate::console;
use crate::exit::{Exit, Failure, Result};
use competitors::CompetitorArgs;
pub(crate) use executor::{ExecutorArgs, settings};
use progress::Progress;

#[derive(clap::Args)]
#[command(
    after_help = "Repeating a command resumes it. With more competitors or tasks, it adds them."
)]
pub(crate) struct Args {
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// A folder of PDDL tasks, a suite file, or one of default, paper-training, paper-test,
    /// paper-test-sample and validation; may be repeated
    #[arg(long, default_value = "default")]
    suite: Vec<String>,
    /// Where the paths of a published suite or a suite file start
    #[arg(long, value_name = "DIR")]
    benchmarks: Option<PathBuf>,
    /// The CPU time of each run, with translation
    #[arg(long, value_name = "TIME", value_parser = parse_duration, default_value = "10s")]
    time_limit: Duration,
    /// The memory of each run
    #[arg(long, value_name = "SIZE", value_parser = parse_size, default_value = "8G")]
    memory_limit: u64,
    /// Skip the rest of a domain once a competitor has failed N tasks in a row
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    drop_after: Option<u32>,
    /// The disk space for cached translations; 0 turns the cache off
    #[arg(long, value_name = "SIZE", value_parser = parse_size, default_value = "1G")]
    cache_limit: u64,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    competitors: CompetitorArgs,
    #[command(flatten)]
    executor: ExecutorArgs,
}

pub(crate) fn run(args: Args) -> Result {
    if args.time_limit.is_zero() || args.memory_limit == 0 {
        return Err(Failure::usage("the limits on time and memory must be above 0"));
    }
    let competitors = args.competitors.resolve()?;
    let mut settings = settings()?;
    args.executor.apply(&mut settings)?;
    settings.cache_limit = args.cache_limit;

    let folder = Folder::lock(&args.out)?;
    let limits = RunLimits { time: args.time_limit, memory: args.memory_limit };
    let mut bench = Bench::new(load_suites(&args, &folder)?, competitors, limits);
    bench.drop_after = args.drop_after;
    let mut progress = Progress::new(limits, &settings);
    let ended = bench.run(&folder, settings, |event| progress.show(event));
    drop(progress);
    if let Err(Error::Interrupted) = ended {
        console::note("Interrupted. The results so far are stored; repeat the command to go on.");
        return Ok(Exit::Interrupted);
    }
    ended?;

    let results = Results::read(folder.path())?;
    results.write_data(folder.path())?;
    args.output.print(&results)?;
    console::note(format_args!("`rplan report {}` draws the plots.", args.out.display()));
    Ok(Exit::Success)
}

fn load_suites(args: &Args, folder: &Folder) -> Result<Suite> {
    let mut suite = Suite::default();
    for spec in &args.suite {
        suite.append(Suite::load(spec, args.benchmarks.as_deref(), folder)?)?;
    }
    if let Some(first) = suite.missing.first() {
        let (count, first) = (suite.missing.len(), first.display());
        console::note(format_args!("warning: leaving out {count} missing tasks, such as {first}"));
    }
    Ok(suite)
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let is_interrupt = matches!(error, Error::Interrupted);
        Self::new(if is_interrupt { Exit::Interrupted } else { Exit::Usage }, error)
    }
}
