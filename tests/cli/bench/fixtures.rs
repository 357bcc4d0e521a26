//! Small suites, and ways to look at results and processes.

use std::fs;
use std::path::PathBuf;
use std::process::Child;
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::support::{Finished, Folder, RPLAN};

pub(super) const ENDLESS: &str =
    "let mut n = 0;\nfn eval(s: State) -> int { while n >= 0 { n = 1 - n; } 0 }";

const DOMAIN: &str = "(define (domain switches) (:requirements :negative-preconditions)
    (:predicates (on ?s))
    (:action flip :parameters (?s) :precondition (not (on ?s)) :effect (on ?s)))";

/// A folder whose suite `tasks` has, for each size, a task that turns on that many switches.
pub(super) fn switches(sizes: &[usize]) -> Folder {
    let folder = Folder::new();
    fs::create_dir_all(folder.path("tasks/switches")).unwrap();
    folder.write("tasks/switches/domain.pddl", DOMAIN);
    for &size in sizes {
        let goals: String = (0..size).map(|switch| format!("(on s{switch})")).collect();
        add_task(&folder, &format!("switches/p{size}"), size, &format!("(and {goals})"));
    }
    folder
}

pub(super) fn add_task(folder: &Folder, name: &str, switches: usize, goal: &str) {
    let objects: String = (0..switches).map(|switch| format!(" s{switch}")).collect();
    let text = format!(
        "(define (problem p) (:domain switches) (:objects{objects}) (:init) (:goal {goal}))"
    );
    folder.write(&format!("tasks/{name}.pddl"), text);
}

/// Writes an executable shell script.
pub(super) fn script(folder: &Folder, name: &str, body: &str) -> PathBuf {
    // Another process makes the copy, since a file that any thread here has open cannot be executed.
    folder.write("draft", format!("#!/bin/sh\n{body}\n"));
    folder.shell(&format!("mkdir -p bin && install draft bin/{name}")).exits(0);
    folder.path(&format!("bin/{name}"))
}

/// Starts rplan with the folder's scripts first on the path, and with further variables.
pub(super) fn start(folder: &Folder, arguments: &str, variables: &[(&str, &str)]) -> Child {
    let path = format!("{}:{}", folder.path("bin").display(), std::env::var("PATH").unwrap());
    let mut command = folder.command(RPLAN);
    command.args(arguments.split_whitespace()).env("PATH", path).envs(variables.iter().copied());
    command.spawn().unwrap()
}

pub(super) fn finish(child: Child) -> Finished {
    child.wait_with_output().unwrap().into()
}

pub(super) fn send(signal: &str, child: &Child) {
    Folder::new().shell(&format!("kill -s {signal} {}", child.id())).exits(0);
}

pub(super) fn runs(ended: &Finished) -> Vec<Value> {
    ended.json()["runs"].as_array().unwrap().clone()
}

pub(super) fn outcomes(ended: &Finished) -> Vec<String> {
    runs(ended).iter().map(|run| run["outcome"].as_str().unwrap().into()).collect()
}

/// What must not depend on where and when the runs were done.
pub(super) fn essentials(runs: &[Value]) -> Vec<String> {
    let keys = ["competitor", "task", "outcome", "evaluated", "expanded", "plan_cost"];
    runs.iter().map(|run| keys.map(|key| run[key].to_string()).join(" ")).collect()
}

/// The runs that an experiment has stored so far.
pub(super) fn stored(folder: &Folder, out: &str) -> Vec<Value> {
    match rplan_experiment::Results::read(&folder.path(out)) {
        Ok(results) => results.json()["runs"].as_array().unwrap().clone(),
        Err(error) => {
            assert!(error.to_string().contains("holds no results"), "{error}");
            Vec::new()
        }
    }
}

/// The command lines of the processes that work in the folder or below.
pub(super) fn processes(folder: &Folder) -> Vec<String> {
    let root = folder.path("").canonicalize().unwrap();
    let all = fs::read_dir("/proc").unwrap().flatten().map(|entry| entry.path());
    let ours = all
        .filter(|process| process.join("cwd").read_link().is_ok_and(|cwd| cwd.starts_with(&root)));
    ours.filter_map(|process| fs::read_to_string(process.join("cmdline")).ok()).collect()
}

#[track_caller]
pub(super) fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(120), "never happened: {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}
