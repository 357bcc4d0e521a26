//! `rplan translate`, and the translation that `solve` shares.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use rplan_base::{Budget, check_writable, parse_duration, write_whole};
use rplan_translate::{Error, Options};

use crate::exit::{Exit, Failure, Result};
use crate::pddl;
use crate::run::{self, Ending, Phase, Report, Run};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The PDDL domain
    domain: PathBuf,
    /// The PDDL problem
    problem: PathBuf,
    /// Where to write the task
    #[arg(long, value_name = "FILE", default_value = "output.sas")]
    sas_file: PathBuf,
    #[command(flatten)]
    run: run::Args,
    #[command(flatten)]
    translator: TranslatorArgs,
}

/// The flags of Fast Downward's translator.
#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Translator options")]
pub(super) struct TranslatorArgs {
    /// Keep variables that the goal does not depend on
    #[arg(long)]
    keep_unimportant_variables: bool,
    /// Keep facts that cannot be reached
    #[arg(long)]
    keep_unreachable_facts: bool,
    /// Keep operators that have no effect
    #[arg(long)]
    keep_no_ops: bool,
    /// Do not order the variables by the causal graph
    #[arg(long)]
    skip_variable_reordering: bool,
    /// Try this many invariants; 0 gives binary variables [default: 100000]
    #[arg(long, value_name = "N")]
    invariant_generation_max_candidates: Option<usize>,
    /// Look for invariants this long [default: 300s]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    invariant_generation_max_time: Option<Duration>,
}

pub(crate) fn run(args: Args) -> Result {
    Run::supervise(&args.run, Phase::ReadingPddl, Report::default(), |run| {
        check_output(&args.sas_file, [&args.domain, &args.problem])?;
        let (_, task) = translate(&args.domain, &args.problem, &args.translator, run)?;
        run.enter(Phase::WritingSas)?;
        if args.sas_file != Path::new("/dev/null") {
            let budget = &run.budget;
            let written = write_whole(&args.sas_file, |out| {
                rplan_sas::write(task, &mut Polled { out, budget })
            });
            match written {
                Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                    run.check()?;
                    return Err(Failure::unwritable(&args.sas_file, error));
                }
                _ => {}
            }
        }
        Ok(Ending::Translated)
    })
}

/// Reads and translates a task. Both forms stay until the process ends, which frees them faster.
pub(super) fn translate(
    domain: &Path,
    problem: &Path,
    args: &TranslatorArgs,
    run: &Run,
) -> Result<(&'static rplan_pddl::task::Task, &'static rplan_sas::Task)> {
    run.enter(Phase::ReadingPddl)?;
    let lifted = Box::leak(Box::new(pddl::load(domain, problem, |warning| run.note(warning))?));
    run.enter(Phase::Translating)?;
    let task =
        rplan_translate::translate(lifted, &args.options(), &run.budget).map_err(|error| {
            let exit = match error {
                Error::Stopped { reason, .. } => Phase::Translating.exit(reason),
                Error::TooLarge(_) => Exit::TranslateOutOfMemory,
                _ => Exit::Unsupported,
            };
            Failure::new(exit, error)
        })?;
    run.record(|report| report.measure(&task));
    Ok((lifted, Box::leak(Box::new(task))))
}

/// Refuses, before any work is done, an output that cannot be written or would replace an input.
pub(super) fn check_output<'a>(
    output: &Path,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<()> {
    let file = |path: &Path| path.canonicalize().ok().filter(|path| path.is_file());
    if file(output)
        .is_some_and(|output| inputs.into_iter().any(|input| file(input).as_ref() == Some(&output)))
    {
        return Err(Failure::unwritable(output, "it is one of the input files"));
    }
    check_writable(output).map_err(|error| Failure::unwritable(output, error))
}

impl TranslatorArgs {
    fn options(&self) -> Options {
        let mut options = Options::default();
        options.keep_unimportant_variables = self.keep_unimportant_variables;
        options.keep_unreachable_facts = self.keep_unreachable_facts;
        options.keep_no_ops = self.keep_no_ops;
        options.skip_variable_reordering = self.skip_variable_reordering;
        if let Some(candidates) = self.invariant_generation_max_candidates {
            options.invariant_generation_max_candidates = candidates;
        }
        if let Some(time) = self.invariant_generation_max_time {
            options.invariant_generation_max_time = time;
        }
        options
    }
}

/// An output that fails once the budget has ended, so that the unfinished file is removed.
struct Polled<'a> {
    out: &'a mut dyn Write,
    budget: &'a Budget,
}

impl Write for Polled<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.budget.check().map_err(io::Error::other)?;
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
