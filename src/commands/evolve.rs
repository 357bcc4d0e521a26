//! `rplan evolve`.

mod view;

use std::path::{Path, PathBuf};

use rplan_evolve::{Assets, Config, Ending, Error, Overrides, Scored, Summary};

use super::bench::{ExecutorArgs, settings};
use crate::exit::{Exit, Failure, Result};
use crate::{console, heuristics};
use view::View;

const REFERENCE: &str = include_str!("../../docs/hdsl.md");
const PROMPTS: [(&str, &str); 5] = [
    ("format.md", include_str!("../../prompts/format.md")),
    ("mailbox.md", include_str!("../../prompts/mailbox.md")),
    ("mutation.md", include_str!("../../prompts/mutation.md")),
    ("repair.md", include_str!("../../prompts/repair.md")),
    ("system.md", include_str!("../../prompts/system.md")),
];
const TO_RESUME: &str = "Everything so far is stored; repeat the command to go on.";

#[derive(clap::Args)]
#[command(
    after_help = "With no model, the built-in mutator makes the children. Repeating a command resumes it."
)]
pub(crate) struct Args {
    /// The folder for the run; the winner is DIR/best.hdsl
    #[arg(long, value_name = "DIR", required_unless_present_any = ["print_config", "write_prompts"])]
    out: Option<PathBuf>,
    /// A TOML file with settings, which the flags override
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// The settings to start from
    #[arg(long, value_parser = ["default", "paper"])]
    preset: Option<String>,
    /// The total number of iterations, counting those of earlier starts
    #[arg(long, value_name = "N")]
    iterations: Option<u32>,
    /// The first program: blind (the default), ff, another shipped heuristic or a file
    #[arg(long, value_name = "NAME|FILE")]
    seed_heuristic: Option<String>,
    /// The training tasks: a folder, a suite file, default or paper-training
    #[arg(long)]
    suite: Option<String>,
    /// Where the paths of a published suite or a suite file start
    #[arg(long, value_name = "DIR")]
    benchmarks: Option<PathBuf>,
    /// Print every setting as TOML, and do not run
    #[arg(long)]
    print_config: bool,
    /// Copy the prompt templates into a folder, to edit them, and do not run
    #[arg(long, value_name = "DIR", conflicts_with = "print_config")]
    write_prompts: Option<PathBuf>,
    #[command(flatten)]
    models: ModelArgs,
    #[command(flatten)]
    executor: ExecutorArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Models")]
struct ModelArgs {
    /// A model that writes and repairs children; may be repeated
    #[arg(long, value_name = "NAME")]
    model: Vec<String>,
    /// An OpenAI-compatible server [default: OpenRouter, with the key in OPENROUTER_API_KEY]
    #[arg(long, value_name = "URL")]
    base_url: Option<String>,
    /// The environment variable that holds this server's key
    #[arg(long, value_name = "VARIABLE")]
    api_key_env: Option<String>,
    /// none, minimal, low, medium or high [default: the model's own]
    #[arg(long, value_name = "EFFORT")]
    reasoning_effort: Option<String>,
    /// Make no more calls once the run has cost this much
    #[arg(long, value_name = "DOLLARS")]
    max_cost: Option<f64>,
    /// A folder in which prompts appear as files, and replies are put beside them
    #[arg(long, value_name = "DIR")]
    mailbox: Option<PathBuf>,
}

pub(crate) fn run(args: Args) -> Result {
    if let Some(folder) = &args.write_prompts {
        return write_prompts(folder);
    }
    let config = Config::load(args.out.as_deref(), args.config.as_deref(), &args.overrides())?;
    let Some(out) = args.out.as_deref().filter(|_| !args.print_config) else {
        return console::print(config.to_toml()).map(|()| Exit::Success);
    };
    let mut executor = settings()?;
    config.configure(&mut executor);
    args.executor.apply(&mut executor)?;
    let (assets, view) = (Assets::new(&PROMPTS, REFERENCE, heuristics::SHIPPED), View::new());
    let ended = rplan_evolve::evolve(out, &config, assets, executor, &|event| view.show(event));
    drop(view);
    conclude(&ended?, out)
}

impl Args {
    fn overrides(&self) -> Overrides {
        let mut flags = Overrides::default();
        flags.preset.clone_from(&self.preset);
        flags.iterations = self.iterations;
        flags.seed_heuristic.clone_from(&self.seed_heuristic);
        flags.suite.clone_from(&self.suite);
        flags.benchmarks.clone_from(&self.benchmarks);
        flags.models.clone_from(&self.models.model);
        flags.base_url.clone_from(&self.models.base_url);
        flags.api_key_env.clone_from(&self.models.api_key_env);
        flags.reasoning_effort.clone_from(&self.models.reasoning_effort);
        flags.max_cost = self.models.max_cost;
        flags.mailbox.clone_from(&self.models.mailbox);
        flags
    }
}

fn conclude(summary: &Summary, out: &Path) -> Result {
    let Summary { status, winner, validation, best_file, .. } = summary;
    let mut lines = vec![
        format!("Iterations: {} of {}", status.finished, status.total),
        format!("Seed:       {}", status.seed),
        format!("Winner:     {winner}, {}", origin(winner)),
    ];
    lines.extend(validation.map(|scored| format!("Validation: {scored}")));
    lines.extend((status.tokens > 0).then(|| format!("Spent:      {}", view::spent(status))));
    lines.push(format!("Heuristic:  {}", best_file.display()));
    console::print_line(lines.join("\n"))?;
    match &summary.ending {
        Ending::Interrupted => return Err(Error::Interrupted.into()),
        Ending::SourceFailed(why) => {
            return Err(Failure::usage(format_args!("{why}\n{TO_RESUME}")));
        }
        Ending::SpendingCap => {
            console::note("The spending cap is reached; raise --max-cost to go on.")
        }
        _ => {}
    }
    console::note(format_args!("`rplan report {}` draws the run.", out.display()));
    Ok(Exit::Success)
}

fn origin(scored: &Scored) -> String {
    match scored.iteration {
        0 => "the seed itself".into(),
        iteration => format!("from iteration {iteration}"),
    }
}

/// Never replaces a file, which may hold the user's changes.
fn write_prompts(folder: &Path) -> Result {
    std::fs::create_dir_all(folder).map_err(|error| Failure::unwritable(folder, error))?;
    for (name, text) in PROMPTS {
        let path = folder.join(name);
        if path.exists() {
            console::note(format_args!("note: keeping {}", path.display()));
            continue;
        }
        rplan_base::write_whole(&path, |out| out.write_all(text.as_bytes()))
            .map_err(|error| Failure::unwritable(&path, error))?;
    }
    console::note(format_args!("To use them, set `prompt.folder` to {}.", folder.display()));
    Ok(Exit::Success)
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Interrupted => {
                Self::rendered(Exit::Interrupted, format_args!("Interrupted. {TO_RESUME}"))
            }
            Error::BadSeed(diagnostics) => Self::rendered(Exit::BadInput, diagnostics),
            Error::SeedFault(_) => Self::new(Exit::Fault, error),
            _ => Self::usage(error),
        }
    }
}
