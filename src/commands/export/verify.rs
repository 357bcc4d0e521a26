//! `rplan export --verify`: the same search in a built planner and in rplan, on the same SAS files.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use rplan_base::{Budget, Limits, Source, parse_duration};
use rplan_export::{Counts, Key, Planner};
use serde_json::Value;

use crate::exit::{Exit, Failure, Result};
use crate::{console, signals};

const POLL_INTERVAL: Duration = Duration::from_millis(5);
/// The exit codes of a search that came to its end, in rplan and in the planners.
const SEARCHED: [Exit; 3] = [Exit::Success, Exit::Unsolvable, Exit::Unsolved];

#[derive(clap::Args)]
#[group(id = "verification")]
#[command(next_help_heading = "Verification")]
pub(super) struct Args {
    /// Compare a planner that was built with the plugin with rplan, on SAS or PDDL tasks
    #[arg(long, num_args = 2.., value_names = ["PLANNER_BINARY", "TASK"])]
    verify: Vec<PathBuf>,
    /// The wall-clock time for each run [default: 60s]
    #[arg(long, value_name = "TIME", value_parser = parse_duration, requires = "verify")]
    time_limit: Option<Duration>,
}

/// From the best to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Agrees,
    Unfinished,
    Differs,
}

struct Task {
    /// A PDDL problem's domain.
    domain: Option<PathBuf>,
    file: PathBuf,
}

/// How a process ended.
struct Ending {
    /// None if a signal or the time limit ended it.
    code: Option<i32>,
    timed_out: bool,
    output: String,
    errors: String,
}

struct Verifier<'a> {
    planner: Planner,
    key: &'a Key,
    time_limit: Duration,
    heuristic: PathBuf,
    scratch: &'a Path,
    budget: Budget,
}

/// Does nothing without `--verify`.
pub(super) fn run(args: &Args, source: &Source, key: &Key) -> Result {
    let Some((binary, files)) = args.verify.split_first() else { return Ok(Exit::Success) };
    let planner = Planner::find(binary).map_err(cannot("find the planner"))?;
    let tasks = tasks(files)?;
    let scratch = tempfile::tempdir().map_err(cannot("create a temporary folder"))?;
    let heuristic = scratch.path().join(Path::new(source.name()).file_name().unwrap_or_default());
    let heuristic = heuristic.with_extension("hdsl");
    fs::write(&heuristic, source.text()).map_err(|error| Failure::unwritable(&heuristic, error))?;
    let verifier = Verifier {
        planner,
        key,
        time_limit: args.time_limit.unwrap_or(Duration::from_secs(60)),
        heuristic,
        scratch: scratch.path(),
        budget: signals::budget(Limits::default())?,
    };
    let verdicts = tasks.iter().map(|task| verifier.verify(task)).collect::<Result<Vec<_>>>()?;
    let agreeing = verdicts.iter().filter(|&&verdict| verdict == Verdict::Agrees).count();
    console::print_line(format_args!("{key} agrees on {agreeing} of {} tasks.", tasks.len()))?;
    Ok(match verdicts.into_iter().max() {
        Some(Verdict::Differs) => Exit::Rejected,
        Some(Verdict::Unfinished) => Exit::SearchOutOfTime,
        _ => Exit::Success,
    })
}

/// The SAS files, and then the PDDL tasks.
fn tasks(files: &[PathBuf]) -> Result<Vec<Task>> {
    for file in files {
        File::open(file).map_err(cannot(&format!("read {}", file.display())))?;
    }
    let is_pddl =
        |file: &PathBuf| file.extension().is_some_and(|it| it.eq_ignore_ascii_case("pddl"));
    let (pddl, sas): (Vec<_>, Vec<_>) = files.iter().cloned().partition(is_pddl);
    let pddl = rplan_experiment::Task::from_files(&pddl).map_err(Failure::usage)?.into_iter();
    let tasks: Vec<_> = (sas.into_iter().map(|file| Task { domain: None, file }))
        .chain(pddl.map(|task| Task { domain: Some(task.domain_file), file: task.problem_file }))
        .collect();
    if tasks.is_empty() {
        return Err(Failure::usage("--verify needs a SAS file or a PDDL problem"));
    }
    Ok(tasks)
}

impl Verifier<'_> {
    fn verify(&self, task: &Task) -> Result<Verdict> {
        let sas = self.translate(task)?;
        let mut command = rplan("solve")?;
        command.args(["--json", "--search", "gbfs", "--h"]).arg(&self.heuristic);
        // rplan keeps its own time, so that it still reports the initial value.
        command.arg(format!("--time-limit={}s", self.time_limit.as_secs_f64())).arg("--").arg(&sas);
        let ours = self.finish(&mut command, Duration::MAX)?;
        if ours.is([Exit::BadInput, Exit::Usage]) {
            let exit = if ours.is([Exit::Usage]) { Exit::Usage } else { Exit::BadInput };
            return Err(Failure::rendered(exit, ours.errors.trim_end()));
        }

        let mut command = self.planner.command(self.key, &sas).map_err(cannot("read the task"))?;
        let theirs = self.finish(command.current_dir(self.scratch), self.time_limit)?;
        if theirs
            .errors
            .contains(&format!("No feature defined for FunctionCallNode '{}'", self.key))
        {
            let advice = "add it with --install and rebuild the planner";
            return Err(Failure::usage(format!("the planner has no `{}`; {advice}", self.key)));
        }
        let (verdict, text) = compare(&ours, &theirs);
        console::print_line(format_args!("{}: {text}", task.file.display()))?;
        Ok(verdict)
    }

    /// The task's SAS file.
    fn translate(&self, task: &Task) -> Result<PathBuf> {
        let Some(domain) = &task.domain else { return Ok(task.file.clone()) };
        let (sas, mut command) = (self.scratch.join("task.sas"), rplan("translate")?);
        command.arg(domain).arg(&task.file).arg("--sas-file").arg(&sas);
        let ending = self.finish(&mut command, Duration::MAX)?;
        let known = [Exit::Unsupported, Exit::TranslateOutOfMemory, Exit::Usage];
        let exit = known.into_iter().find(|&exit| ending.is([exit])).unwrap_or(Exit::BadPddl);
        if ending.is([Exit::Success]) {
            Ok(sas)
        } else {
            Err(Failure::rendered(exit, ending.errors))
        }
    }

    fn finish(&self, command: &mut Command, limit: Duration) -> Result<Ending> {
        let action = format!("run {}", command.get_program().display());
        let logs = ["output", "errors"].map(|name| self.scratch.join(name));
        let mut wait = || -> io::Result<Ending> {
            command.stdout(File::create(&logs[0])?).stderr(File::create(&logs[1])?);
            let (mut child, start, mut timed_out) = (command.spawn()?, Instant::now(), false);
            while child.try_wait()?.is_none() {
                if start.elapsed() > limit || self.budget.check().is_err() {
                    timed_out = true;
                    child.kill()?;
                }
                std::thread::sleep(POLL_INTERVAL);
            }
            let read =
                |path| fs::read(path).map(|text| String::from_utf8_lossy(&text).into_owned());
            let (output, errors) = (read(&logs[0])?, read(&logs[1])?);
            Ok(Ending { code: child.wait()?.code(), timed_out, output, errors })
        };
        let ending = wait().map_err(cannot(&action))?;
        self.budget.check().map_err(|stop| Failure::new(Exit::Interrupted, stop))?;
        Ok(ending)
    }
}

impl Ending {
    fn is<const N: usize>(&self, exits: [Exit; N]) -> bool {
        exits.iter().any(|&exit| self.code == Some(exit as i32))
    }

    fn met_limit(&self) -> bool {
        self.timed_out || self.is([Exit::SearchOutOfMemory, Exit::SearchOutOfTime])
    }

    fn describe(&self, counts: Counts) -> String {
        let mut parts = Vec::new();
        parts.extend(counts.initial_h.map(|h| match h {
            Some(h) => format!("initial value {h}"),
            None => "the initial state is a dead end".into(),
        }));
        if self.met_limit() {
            parts.push("out of time or memory".into());
        } else if let (true, Some(evaluated), Some(expanded)) =
            (self.is(SEARCHED), counts.evaluated, counts.expanded)
        {
            parts.push(format!("{evaluated} evaluated, {expanded} expanded"));
        } else {
            let code =
                self.code.map_or("ended by a signal".into(), |code| format!("exit code {code}"));
            let reason = self.errors.lines().find(|line| !line.trim().is_empty());
            parts.push(format!("{code} ({})", reason.unwrap_or("no statistics")));
        }
        parts.join(", ")
    }
}

fn compare(ours: &Ending, theirs: &Ending) -> (Verdict, String) {
    let (a, b) = (counts_from_json(ours), Counts::from_log(&theirs.output));
    let both = |exit| ours.is([exit]) && theirs.is([exit]);
    let starts_differ = a.initial_h.zip(b.initial_h).is_some_and(|(a, b)| a != b);
    let same_search = ours.is(SEARCHED) && theirs.is(SEARCHED) && a == b;
    let (a, b) = (ours.describe(a), theirs.describe(b));
    if same_search {
        (Verdict::Agrees, format!("agrees: {a}"))
    } else if !starts_differ && (both(Exit::Unsupported) || both(Exit::Fault)) {
        (Verdict::Agrees, format!("agrees: both stop with {b}"))
    } else if !starts_differ && (ours.met_limit() || theirs.met_limit()) {
        (Verdict::Unfinished, format!("unfinished\n    rplan:   {a}\n    planner: {b}"))
    } else {
        (Verdict::Differs, format!("DIFFERS\n    rplan:   {a}\n    planner: {b}"))
    }
}

fn counts_from_json(ending: &Ending) -> Counts {
    let report: Value = serde_json::from_str(&ending.output).unwrap_or_default();
    let [h, evaluated, expanded] =
        ["initial_h", "evaluated", "expanded"].map(|it| report[it].as_u64());
    Counts { initial_h: (h.is_some() || ending.is(SEARCHED)).then_some(h), evaluated, expanded }
}

fn rplan(subcommand: &str) -> Result<Command> {
    let mut command = Command::new(std::env::current_exe().map_err(cannot("find rplan itself"))?);
    command.arg(subcommand).stdin(Stdio::null());
    Ok(command)
}

fn cannot(action: &str) -> impl FnOnce(io::Error) -> Failure {
    move |error| Failure::usage(format_args!("cannot {action}: {error}"))
}
