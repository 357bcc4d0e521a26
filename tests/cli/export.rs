//! `rplan export`. A shell script stands in for the built planner.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::support::{Finished, Folder};

const VERIFY: &str = "export my-best.hdsl --verify planner problem.pddl";

fn with_program() -> Folder {
    let folder = Folder::with_example("hanoi");
    folder.write("my-best.hdsl", "fn eval(s: State) -> int { 7 }");
    folder
}

fn verify_with(folder: &Folder, script: &str, arguments: &str) -> Finished {
    // A file that this process wrote could not be run while a sibling test forks.
    folder.write("script", format!("#!/bin/sh\n{script}\n")).shell("cp script planner").exits(0);
    fs::set_permissions(folder.path("planner"), fs::Permissions::from_mode(0o755)).unwrap();
    folder.rplan(arguments)
}

/// A script that prints what a planner does, if it is given the right search and a SAS file.
fn reporting([h, evaluated, expanded]: [u64; 3]) -> String {
    format!(
        "[ \"$2\" = 'eager_greedy([hdsl_my_best()])' ] && grep -q begin_version || exit 1
         echo '[t=0.1s, 9 KB] Initial heuristic value for hdsl_my_best: {h}'
         echo '[t=0.2s, 9 KB] Expanded {expanded} state(s).'
         echo '[t=0.2s, 9 KB] Evaluated {evaluated} state(s).'
         echo '[t=0.2s, 9 KB] Expanded until last jump: 0 state(s).'"
    )
}

#[test]
fn writes_one_file_for_either_planner() {
    let folder = with_program();
    folder.rplan("export my-best.hdsl --out a/b").exits(0);
    assert!(folder.read("a/b/hdsl_my_best.cc").contains("Plugin for Scorpion"));
    folder.rplan("export goalcount --name my_h --target fast-downward --out .").exits(0);
    assert!(folder.read("my_h.cc").contains("Plugin for Fast Downward"));
}

#[test]
fn refuses_bad_input_and_writes_nothing() {
    let folder = with_program();
    folder.write("bad.hdsl", "fn eval(s: State) -> int { nothing }");
    folder.rplan("export bad.hdsl --out out").exits(33).says("bad.hdsl:1");
    folder.rplan("export absent.hdsl --out out").exits(36).says("absent.hdsl");
    folder.rplan("export ff --name ../up --out out").exits(36).says("small letters");
    folder.rplan("export ff").exits(36).says("--install");
    folder.rplan("export ff --install .").exits(36).says("is not a checkout");
    folder.rplan("export ff --out problem.pddl").exits(36).says("cannot write");
    assert!(!folder.path("out").exists() && !folder.path("src").exists());
}

#[test]
fn installing_prints_the_search_string() {
    let folder = with_program();
    fs::create_dir_all(folder.path("tree/src/search")).unwrap();
    folder
        .write("tree/src/search/CMakeLists.txt", "create_fast_downward_library()\n")
        .write("tree/src/search/heuristic.h", "get_heuristic_arguments_from_options")
        .write("tree/src/search/evaluator.h", "Evaluator")
        .write("tree/src/search/theirs.cc", "TypedFeature(\"ff\")");
    folder.rplan("export ff --name ff --install tree").exits(36).says("taken");
    folder.rplan("export ff --target fast-downward --install tree").exits(36).says("Scorpion's");
    let out = folder.rplan("export ff --install tree").exits(0).out;
    assert!(out.contains("--search \"eager_greedy([hdsl_ff()])\""), "{out}");
}

#[test]
fn verifying_compares_each_count() {
    let folder = with_program();
    let report = folder.rplan("solve domain.pddl problem.pddl --h my-best.hdsl --json").json();
    let counts = ["initial_h", "evaluated", "expanded"].map(|key| report[key].as_u64().unwrap());
    assert!(verify_with(&folder, &reporting(counts), VERIFY).exits(0).out.contains("1 of 1"));
    for wrong in 0..3 {
        let mut counts = counts;
        counts[wrong] += 1;
        assert!(verify_with(&folder, &reporting(counts), VERIFY).exits(1).out.contains("DIFFERS"));
    }
}

#[test]
fn a_planner_that_gives_no_counts_never_agrees() {
    let folder = with_program();
    folder.rplan(VERIFY).exits(36).says("cannot find the planner");
    verify_with(&folder, "exit 0", VERIFY).exits(1);
    verify_with(&folder, "exit 34", VERIFY).exits(1);
    verify_with(&folder, "exec sleep 60", &format!("{VERIFY} --time-limit 0.3s")).exits(23);
    let unknown = "echo \"No feature defined for FunctionCallNode 'hdsl_my_best'.\" >&2; exit 33";
    verify_with(&folder, unknown, VERIFY).exits(36).says("rebuild");
    folder.rplan("export ff --verify planner domain.pddl").exits(36).says("PDDL problem");
    folder.rplan("export ff --verify planner my-best.hdsl").exits(33);
}
