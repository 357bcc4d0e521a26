//! `rplan report`.

use std::path::{Path, PathBuf};

use rplan_evolve::holds_evolution;
use rplan_experiment::Results;

use crate::console;
use crate::exit::{Exit, Failure, Result};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The folder of `rplan bench` or `rplan evolve`, or several of `rplan evolve` to compare
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// The competitor that informedness and speed are relative to [default: ff, or else the first]
    #[arg(long, value_name = "NAME")]
    reference: Option<String>,
    #[command(flatten)]
    output: OutputArgs,
}

/// What is printed of an experiment.
#[derive(clap::Args)]
#[group(multiple = false)]
pub(super) struct OutputArgs {
    /// Print every run as one JSON object, in place of the coverage table
    #[arg(long)]
    json: bool,
    /// Print every run as CSV, in place of the coverage table
    #[arg(long)]
    csv: bool,
}

pub(crate) fn run(args: Args) -> Result {
    match args.folders.as_slice() {
        folders if folders.iter().any(|it| holds_evolution(it)) => report_evolutions(&args),
        [folder] => report_experiment(folder, &args),
        _ => Err(Failure::usage(
            "an experiment's report covers one folder; `rplan bench` adds competitors to a folder",
        )),
    }
}

fn report_experiment(folder: &Path, args: &Args) -> Result {
    let results = Results::read(folder)?;
    let page = results.write_report(folder, args.reference.as_deref())?;
    results.write_data(folder)?;
    args.output.print(&results)?;
    console::note(format_args!(
        "Wrote {}, with SVG, CSV and JSON files beside it.",
        page.display()
    ));
    Ok(Exit::Success)
}

fn report_evolutions(args: &Args) -> Result {
    if args.reference.is_some() || args.output.json || args.output.csv {
        return Err(Failure::usage(
            "--reference, --json and --csv are for folders of `rplan bench`",
        ));
    }
    let report = rplan_evolve::report(&args.folders)?;
    let name = if args.folders.len() == 1 { "report.html" } else { "comparison.html" };
    let page = args.folders[0].join(name);
    rplan_experiment::report::write(&page, &report.page)?;
    console::print(report.summary)?;
    console::note(format_args!("Wrote {}.", page.display()));
    Ok(Exit::Success)
}

impl OutputArgs {
    pub(super) fn print(&self, results: &Results) -> Result<()> {
        if results.pending() > 0 {
            console::note(format_args!("warning: {} runs have no result yet", results.pending()));
        }
        if self.json {
            return console::print_json(&results.json());
        }
        if self.csv {
            return console::print(results.csv()?);
        }
        console::print(results.coverage())?;
        let unavailable = results.unavailable();
        if unavailable.is_empty() {
            Ok(())
        } else {
            console::print(format_args!("\n{unavailable}"))
        }
    }
}
