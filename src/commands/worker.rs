//! `rplan worker`, which each Slurm job executes. It is no part of the public command line.

use std::path::PathBuf;

use rplan_base::Limits;

use crate::exit::{Exit, Result};
use crate::signals;

#[derive(clap::Args)]
pub(crate) struct Args {
    job_file: PathBuf,
}

pub(crate) fn run(args: Args) -> Result {
    rplan_experiment::work(&args.job_file, &signals::budget(Limits::default())?)?;
    Ok(Exit::Success)
}
