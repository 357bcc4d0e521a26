//! What a released rplan stored still opens and resumes.
//!
//! The dumps in stored/ are of real databases. Never regenerate one: a new format gets a new dump.

use std::fs;

use crate::support::Folder;

/// A folder with the task that the dumps ran on, and one of them restored at `database`.
fn restored(database: &str, dump: &str) -> Folder {
    let folder = Folder::new();
    fs::create_dir(folder.path("lamps")).unwrap();
    fs::create_dir(folder.path("run")).unwrap();
    folder.write("lamps/domain.pddl", include_str!("stored/lamps/domain.pddl"));
    folder.write("lamps/problem.pddl", include_str!("stored/lamps/problem.pddl"));
    rusqlite::Connection::open(folder.path(database)).unwrap().execute_batch(dump).unwrap();
    folder
}

#[test]
fn an_evolution_of_format_1_is_reported_and_resumed() {
    let folder = restored("run/evolution.db", include_str!("stored/evolution-1.sql"));
    let standings = folder.rplan("report run").exits(0).out;
    assert!(standings.contains("program 1") && standings.contains("script"), "{standings}");
    assert!(folder.read("run/report.html").contains("expected `int`, found `bool`"));
    folder.rplan("evolve --out run --iterations 2").exits(0).says("Resuming after 1");
    folder.rplan("solve lamps/domain.pddl lamps/problem.pddl --h run/best.hdsl").exits(0);
}

#[test]
fn an_experiment_of_format_1_is_reported_and_extended() {
    let folder = restored("run/results.db", include_str!("stored/results-1.sql"));
    let stored = folder.rplan("report run --json").exits(0).json()["runs"][0].clone();
    assert_eq!(stored["competitor"], "goalcount");
    assert_eq!((&stored["evaluated"], &stored["plan_cost"]), (&7.into(), &3.into()));
    let extended = folder.rplan("bench --out run --suite lamps --h ff --json").exits(0).json();
    let runs = extended["runs"].as_array().unwrap();
    assert!(runs.len() == 2 && runs.contains(&stored), "{runs:?}");
}
