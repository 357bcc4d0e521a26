//! `rplan evolve` with real planner processes.

use std::collections::BTreeSet;
use std::fs;
use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::support::{Folder, RPLAN};

const EVOLVE: &str = "evolve --out run --config settings.toml";
const GOAL_COUNT: &str = "let mut h = 0; for g in task.goals { h += !s.holds(g) as int; } h";

/// A folder whose suite is one small task, and whose `settings.toml` ends with `settings`.
fn folder(settings: &str) -> Folder {
    let folder = Folder::with_example("hanoi");
    let training =
        "training = { suite = 'problem.pddl', min_time_limit = '2s', memory_limit = '200M' }";
    folder.write("settings.toml", format!("random_seed = 1\n{training}\n{settings}"));
    folder
}

fn eval(body: &str) -> String {
    format!("fn eval(s: State) -> int {{ {body} }}\n")
}

/// A running rplan. Dropping it is `kill -9`.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn start(folder: &Folder, arguments: &str) -> Running {
    let mut command = folder.command(RPLAN);
    command.args(arguments.split(' ')).stdout(Stdio::null()).stderr(Stdio::null());
    Running(command.spawn().unwrap())
}

/// The rows of a query that gives one text.
fn query(folder: &Folder, sql: &str) -> Vec<String> {
    let flags = rusqlite::OpenFlags::SQLITE_OPEN_READ_WRITE;
    let rows = || -> rusqlite::Result<Vec<String>> {
        let database =
            rusqlite::Connection::open_with_flags(folder.path("run/evolution.db"), flags)?;
        database.prepare(sql)?.query_map([], |row| row.get(0))?.collect()
    };
    rows().unwrap_or_default()
}

/// The command lines of the processes that run in the folder, or were given a path in it.
fn processes(folder: &Folder) -> Vec<String> {
    let path = fs::canonicalize(folder.path("")).unwrap();
    let own = |process: fs::DirEntry| {
        let line = fs::read_to_string(process.path().join("cmdline")).ok()?;
        let is_inside = fs::read_link(process.path().join("cwd")).ok()?.starts_with(&path);
        (is_inside || line.contains(path.to_str()?)).then_some(line)
    };
    fs::read_dir("/proc").unwrap().flatten().filter_map(own).collect()
}

#[track_caller]
fn wait_until(condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(120), "waited in vain");
        sleep(Duration::from_millis(10));
    }
}

#[test]
fn the_built_in_mutator_gives_a_heuristic_that_solves_and_a_report() {
    let folder = folder("");
    folder.rplan(&format!("{EVOLVE} --iterations 2")).exits(0).says("the built-in mutator");
    let resumed = folder.rplan("evolve --out run --iterations 3").exits(0).says("Resuming after 2");
    assert!(resumed.out.starts_with("Iterations: 3 of 3"), "{resumed:?}");
    folder.rplan("solve domain.pddl problem.pddl --h run/best.hdsl").exits(0);
    assert!(folder.rplan("report run").exits(0).out.contains("built-in"));
    assert!(folder.read("run/report.html").contains("Island 3"));
    folder.rplan("evolve --out second --config settings.toml --iterations 0 --seed-heuristic run/best.hdsl").exits(0);
    folder.rplan("report run second").exits(0);
    assert!(folder.read("run/comparison.html").contains("best.hdsl"));
}

#[test]
fn a_bad_candidate_costs_only_its_own_score() {
    let next = "n=$(ls reply* | head -n 1); cat $n; rm $n";
    let folder = folder(&format!(
        "parallel = 1\n[[generation]]\ncommand = ['sh', '-c', 'cat >> prompts; {next}']"
    ));
    let bodies = [
        "let mut i = 0; while i >= 0 { i = (i + 1) % 9; } i",
        "let mut v: Vec<int> = Vec::new(); while v.len() >= 0 { v.extend(&vec![1; 1000000]); } 0",
        "DEAD_END",
        "7 / (task.goals.len() - task.goals.len())",
        GOAL_COUNT,
    ];
    for (number, body) in bodies.iter().enumerate() {
        folder.write(&format!("reply{number}"), eval(body));
    }
    folder.rplan(&format!("{EVOLVE} --iterations 4")).exits(0);
    let outcomes = "SELECT measurement ->> 'outcome' FROM results WHERE pass = 0 ORDER BY program";
    let expected = ["solved", "out_of_time", "out_of_memory", "false_dead_end", "fault", "solved"];
    assert_eq!(query(&folder, outcomes), expected);
    assert!(folder.read("prompts").contains("division of 7 by zero"));
    assert_eq!(processes(&folder), [""; 0]);
}

#[test]
fn killing_a_run_at_any_moment_loses_nothing_that_was_stored() {
    // Each call's reply is another program.
    let reply = format!("sleep 0.05; echo \"{}\"", eval(&format!("{GOAL_COUNT} + $$")).trim());
    let folder = folder(&format!("[[generation]]\ncommand = ['sh', '-c', '{reply}']"));
    let command = format!("{EVOLVE} --iterations 16");
    let stored = || -> BTreeSet<String> {
        let sql = "SELECT iteration || reply FROM calls WHERE reply IS NOT NULL
                   UNION SELECT source || score FROM programs WHERE score IS NOT NULL";
        query(&folder, sql).into_iter().collect()
    };
    let (mut rng, mut seen) = (fastrand::Rng::with_seed(9), BTreeSet::new());
    for kill in 0..8 {
        let run = start(&folder, &command);
        // Every other start gets somewhere first, however slow the machine is.
        wait_until(|| kill % 2 == 0 || stored().len() > seen.len() || seen.len() == 33);
        sleep(Duration::from_millis(rng.u64(..120)));
        seen.extend(stored());
        drop(run);
        wait_until(|| processes(&folder).is_empty());
        assert!(seen.is_subset(&stored()));
        seen = stored();
    }
    folder.rplan(&command).exits(0);
    assert!(seen.is_subset(&stored()));
    assert_eq!(query(&folder, "SELECT verdict FROM iterations"), ["scored"; 16]);
    folder.rplan("check run/best.hdsl").exits(0);
}

#[test]
fn a_folder_has_one_run_and_nothing_outlives_it() {
    let folder = folder("[[generation]]\ncommand = ['sh', '-c', 'sleep 600 & sleep 600']");
    let run = start(&folder, EVOLVE);
    wait_until(|| processes(&folder).iter().any(|line| line.starts_with("sleep")));
    folder.rplan(EVOLVE).exits(36).says("another rplan is working");
    drop(run);
    wait_until(|| processes(&folder).is_empty());
}

#[test]
fn an_interrupt_ends_a_run_that_waits_for_its_mailbox() {
    let folder = folder("");
    let mut run = start(&folder, &format!("{EVOLVE} --mailbox mail"));
    wait_until(|| fs::read_dir(folder.path("mail")).is_ok_and(|files| files.count() > 0));
    folder.shell(&format!("kill -INT {}", run.0.id())).exits(0);
    assert_eq!(run.0.wait().unwrap().code(), Some(130));
}

#[test]
fn mistakes_end_with_their_exit_codes() {
    let folder = folder("");
    folder.write("bad.hdsl", eval("hh")).write("bad.toml", "iteration = 3");
    folder.rplan("evolve --out run --config bad.toml").exits(36).says("did you mean `iterations`?");
    folder.rplan("evolve --out run --base-url http://127.0.0.1:9").exits(36).says("--model");
    folder.rplan(&format!("{EVOLVE} --seed-heuristic bad.hdsl")).exits(33).says("bad.hdsl:1");
    folder
        .rplan(&format!("{EVOLVE} --seed-heuristic blidn"))
        .exits(36)
        .says("did you mean `blind`?");
}

#[test]
fn printed_settings_and_written_prompts_are_taken_back() {
    let folder = folder("prompt.folder = 'prompts'");
    folder.rplan("evolve --write-prompts prompts").exits(0);
    let printed =
        folder.rplan("evolve --config settings.toml --iterations 0 --print-config").exits(0);
    folder
        .write("printed.toml", printed.out)
        .rplan("evolve --out run --config printed.toml")
        .exits(0);
}
