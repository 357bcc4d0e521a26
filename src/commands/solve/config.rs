//! The arguments of `solve`, and what they come to.

use std::path::{Path, PathBuf};

use rplan_base::Source;
use rplan_planner::{Algorithm, Options, Stage};

use super::default;
use crate::commands::translate::{TranslatorArgs, check_output};
use crate::exit::{Failure, Result};
use crate::{heuristics, run};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A PDDL domain, or a task in Fast Downward's SAS format
    #[arg(value_name = "DOMAIN|TASK.sas")]
    first: PathBuf,
    /// The PDDL problem
    problem: Option<PathBuf>,
    /// A shipped heuristic or an hdsl file; several alternate, and A* takes their maximum
    #[arg(long = "h", visible_alias = "heuristic", value_name = "NAME|FILE")]
    heuristics: Vec<PathBuf>,
    /// The search algorithm [default with --h: gbfs]
    #[arg(long)]
    search: Option<Search>,
    /// Run the library's hdsl source in place of native kernels; the values are the same
    #[arg(long)]
    no_kernels: bool,
    /// Stop after evaluating this many states
    #[arg(long, value_name = "N")]
    max_evaluations: Option<u64>,
    /// Write the plan here, and not to standard output
    #[arg(long, value_name = "FILE")]
    plan_file: Option<PathBuf>,
    #[command(flatten)]
    pub(super) run: run::Args,
    #[command(flatten)]
    translator: TranslatorArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Search {
    /// Eager greedy best-first search
    Gbfs,
    /// Lazy greedy best-first search, with preferred operators
    Lazy,
    /// A*, whose plans are optimal with an admissible heuristic
    Astar,
}

pub(super) struct Config<'a> {
    pub(super) input: Input<'a>,
    pub(super) stages: Vec<Stage>,
    /// Those of each stage.
    pub(super) heuristics: Vec<Vec<Source>>,
    pub(super) jit: rplan_jit::Options,
    /// The default also rewrites negated conditions before it searches, and shortens its plan.
    pub(super) is_default: bool,
    pub(super) plan_file: Option<&'a Path>,
}

pub(super) enum Input<'a> {
    Sas(&'a Path),
    Pddl { domain: &'a Path, problem: &'a Path, translator: &'a TranslatorArgs },
}

impl<'a> Config<'a> {
    pub(super) fn new(args: &'a Args) -> Result<Self> {
        let input = Input::new(args)?;
        if let Some(file) = &args.plan_file {
            check_output(
                file,
                [&args.first].into_iter().chain(&args.problem).chain(&args.heuristics),
            )?;
        }
        let is_default = args.search.is_none() && args.heuristics.is_empty();
        let stages = if is_default { default::stages()? } else { vec![chosen_stage(args)?] };
        let (mut stages, heuristics): (Vec<Stage>, _) = stages.into_iter().unzip();
        stages.iter_mut().for_each(|stage| stage.options.max_evaluations = args.max_evaluations);
        let mut jit = rplan_jit::Options::default();
        if args.no_kernels {
            jit.kernels = None;
        }
        let plan_file = args.plan_file.as_deref();
        Ok(Self { input, stages, heuristics, jit, is_default, plan_file })
    }
}

/// The one search that the flags name, with its heuristics.
fn chosen_stage(args: &Args) -> Result<(Stage, Vec<Source>)> {
    let (algorithm, fallback) = match args.search.unwrap_or(Search::Gbfs) {
        Search::Gbfs => (Algorithm::Gbfs, "ff"),
        Search::Lazy => (Algorithm::Lazy, "ff"),
        Search::Astar => (Algorithm::AStar, "hmax"),
    };
    let heuristics = match args.heuristics.is_empty() {
        true => vec![heuristics::resolve(fallback)?],
        false => args.heuristics.iter().map(heuristics::resolve).collect::<Result<_>>()?,
    };
    Ok((Stage::new(Options::new(algorithm)), heuristics))
}

impl<'a> Input<'a> {
    fn new(args: &'a Args) -> Result<Self> {
        let Args { first, problem, translator, .. } = args;
        let is_pddl =
            first.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pddl"));
        match problem {
            Some(problem) => Ok(Self::Pddl { domain: first, problem, translator }),
            None if is_pddl => {
                Err(Failure::usage("a PDDL task takes two files: rplan solve DOMAIN PROBLEM"))
            }
            None if *translator != TranslatorArgs::default() => Err(Failure::usage(
                "translator options need PDDL files; a SAS file is translated already",
            )),
            None => Ok(Self::Sas(first)),
        }
    }
}
