//! The time from a reply's arrival in a mailbox to the start of its program's first training task.
//!
//! It covers noticing the reply, storing it, checking the program and handing it to the executor.
//! `RPLAN` in the environment names another executable to measure.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime};

const REPLIES: usize = 30;
/// A program of the size that models write. Each reply changes one of its numbers.
const PROGRAM: &str = include_str!("../heuristics/seed-ff.hdsl");

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let task = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/hanoi/problem.pddl");
    fs::write(
        folder.path().join("settings.toml"),
        format!("parallel = 1\niterations = {REPLIES}"),
    )?;
    let rplan = std::env::var_os("RPLAN").unwrap_or(env!("CARGO_BIN_EXE_rplan").into());
    let mut run = Command::new(rplan)
        .args([
            "evolve",
            "--out",
            "run",
            "--config",
            "settings.toml",
            "--mailbox",
            "mail",
            "--suite",
        ])
        .arg(task)
        .current_dir(&folder)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()?;
    let mut arrivals = Vec::new();
    while run.try_wait()?.is_none() {
        if let Some(reply_file) = open_reply(&folder.path().join("mail"), arrivals.len() + 1) {
            let program =
                PROGRAM.replace("let mut h = 0;", &format!("let mut h = {};", arrivals.len()));
            arrivals.push(SystemTime::UNIX_EPOCH.elapsed()?.as_secs_f64());
            fs::write(reply_file, format!("```hdsl\n{program}```\nEND OF REPLY\n"))?;
        }
        std::thread::sleep(Duration::from_millis(3));
    }
    let runs = first_runs(&folder.path().join("run/evolution.db"))?;
    assert_eq!((arrivals.len(), runs.len()), (REPLIES, REPLIES), "every reply is evaluated");
    println!("| Over {REPLIES} replies | Median | Longest |\n|---|---|---|");
    let waits = arrivals.iter().zip(&runs).map(|(arrival, (start, _))| start - arrival);
    print_row("From the reply to the start of its first task", waits.collect());
    print_row(
        "That task's CPU time, mostly compiling to machine code",
        runs.iter().map(|it| it.1).collect(),
    );
    Ok(())
}

/// Where the reply for an iteration goes, once its prompt is there.
fn open_reply(mailbox: &Path, iteration: usize) -> Option<PathBuf> {
    fs::read_dir(mailbox).ok()?.flatten().find_map(|entry| {
        let name = entry.file_name().into_string().ok()?;
        let stem = name
            .strip_suffix(".prompt.md")
            .filter(|it| it.starts_with(&format!("{iteration:04}-")))?;
        Some(mailbox.join(format!("{stem}.reply.md")))
    })
}

/// When each child's first run started, and its CPU time.
fn first_runs(database: &Path) -> Result<Vec<(f64, f64)>> {
    let sql = "SELECT measurement ->> 'started_at', measurement ->> 'time_s'
               FROM results JOIN programs ON id = program
               WHERE iteration > 0 AND results.pass = 0 ORDER BY iteration";
    let database = rusqlite::Connection::open(database)?;
    let mut query = database.prepare(sql)?;
    let rows = query.query_map([], |row| Ok((row.get(0)?, row.get(1)?)))?;
    Ok(rows.collect::<rusqlite::Result<_>>()?)
}

fn print_row(name: &str, mut seconds: Vec<f64>) {
    seconds.sort_by(f64::total_cmp);
    let [median, longest] = [seconds.len() / 2, seconds.len() - 1].map(|at| 1000.0 * seconds[at]);
    println!("| {name} | {median:.0} ms | {longest:.0} ms |");
}
