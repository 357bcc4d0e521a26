//! `rplan check`.

use std::path::PathBuf;

use crate::exit::{Exit, Result};
use crate::{console, heuristics};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// An hdsl file, or the name of a shipped heuristic
    #[arg(value_name = "FILE.hdsl")]
    file: PathBuf,
}

pub(crate) fn run(args: Args) -> Result {
    let source = heuristics::resolve(&args.file)?;
    heuristics::compile(&source, &rplan_jit::Options::default())?;
    console::print_line(format_args!("{} compiles.", source.name()))?;
    Ok(Exit::Success)
}
