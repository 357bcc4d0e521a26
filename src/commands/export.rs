//! `rplan export`.

mod verify;

use std::fs;
use std::path::{Path, PathBuf};

use clap::ArgGroup;
use rplan_base::write_whole;
use rplan_dsl::ir::Program;
use rplan_export::{Checkout, Key};

use crate::exit::{Failure, Result};
use crate::{console, heuristics};

#[derive(clap::Args)]
#[command(group = ArgGroup::new("action").args(["out", "install", "verify"]).required(true).multiple(true))]
pub(crate) struct Args {
    /// A shipped heuristic or an hdsl file
    #[arg(value_name = "NAME|FILE.hdsl")]
    heuristic: PathBuf,
    /// The heuristic's name in search strings [default: hdsl_ and the file's name]
    #[arg(long, value_name = "KEY")]
    name: Option<Key>,
    /// Write KEY.cc into this folder
    #[arg(long, value_name = "DIR", conflicts_with = "install")]
    out: Option<PathBuf>,
    /// The planner that --out writes for [default: scorpion]
    #[arg(long, value_name = "PLANNER")]
    target: Option<Target>,
    /// Add the plugin to a checkout of Scorpion or Fast Downward, which you then rebuild
    #[arg(long, value_name = "CHECKOUT")]
    install: Option<PathBuf>,
    #[command(flatten)]
    verification: verify::Args,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    Scorpion,
    /// Fast Downward 26.6
    #[value(aliases = ["downward", "fd"])]
    FastDownward,
}

pub(crate) fn run(args: Args) -> Result {
    let source = heuristics::resolve(&args.heuristic)?;
    let program = heuristics::check(&source)?;
    let key = args.name.unwrap_or_else(|| Key::for_file(Path::new(source.name())));
    let target = args.target.map(|target| match target {
        Target::Scorpion => rplan_export::Target::Scorpion,
        Target::FastDownward => rplan_export::Target::FastDownward,
    });
    if let Some(folder) = &args.out {
        write(&program, &key, target.unwrap_or(rplan_export::Target::Scorpion), folder)?;
    }
    if let Some(root) = &args.install {
        install(&program, &key, target, root)?;
    }
    verify::run(&args.verification, &source, &key)
}

fn write(program: &Program, key: &Key, target: rplan_export::Target, folder: &Path) -> Result<()> {
    let (path, text) = (folder.join(key.file_name()), rplan_export::plugin(program, key, target));
    fs::create_dir_all(folder)
        .and_then(|()| write_whole(&path, |out| out.write_all(text.as_bytes())))
        .map_err(|error| Failure::unwritable(&path, error))?;
    console::print_line(format_args!("Wrote {} for {}.", path.display(), target.planner()))
}

fn install(
    program: &Program,
    key: &Key,
    target: Option<rplan_export::Target>,
    root: &Path,
) -> Result<()> {
    let checkout = Checkout::open(root).map_err(Failure::usage)?;
    let planner = checkout.target().planner();
    if target.is_some_and(|target| target != checkout.target()) {
        let root = root.display();
        return Err(Failure::usage(format!(
            "{root} has {planner}'s interface; leave out --target"
        )));
    }
    let path = checkout.install(program, key).map_err(Failure::usage)?;
    console::print_line(format_args!(
        "Installed {}. Rebuild {planner}, then run it with\n    --search \"{}\"",
        path.display(),
        key.search_string()
    ))
}
