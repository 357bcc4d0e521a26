//! Limits and signals end a run in every phase, with its statistics.

use std::fs::File;

use rustix::fs::{CWD, Mode, mkfifoat};
use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Finished, Folder, RPLAN};

const SOLVE: &str = "solve domain.pddl problem.pddl --json";
const ENDLESS: &str = "fn eval(s: State) -> int { loop {} }";
const GREEDY: &str =
    "let mut v: Vec<int> = Vec::new(); fn eval(s: State) -> int { loop { v.push(1); } }";

/// A task whose one action has 100^6 instances.
fn huge_grounding() -> Folder {
    let (folder, objects) = (Folder::new(), (0..100).map(|n| format!("o{n} ")).collect::<String>());
    let domain = "(define (domain d) (:predicates (tied ?a ?b ?c ?d ?e ?f))
        (:action tie :parameters (?a ?b ?c ?d ?e ?f) :effect (tied ?a ?b ?c ?d ?e ?f)))";
    folder.write("domain.pddl", domain);
    folder.write(
        "problem.pddl",
        format!(
            "(define (problem p) (:objects {objects}) (:init) (:goal (tied o1 o2 o3 o4 o5 o6)))"
        ),
    );
    folder
}

#[test]
fn a_grounding_that_outgrows_a_limit_names_its_action() {
    let folder = huge_grounding();
    let report = folder
        .rplan(&format!("{SOLVE} --h blind --memory-limit 60M"))
        .exits(20)
        .says("`tie`")
        .json();
    assert!(report["peak_memory_kb"].as_u64().unwrap() < 100 << 10, "{report}");
    let timed =
        folder.rplan("translate domain.pddl problem.pddl --json --time-limit 0.5s").exits(21);
    assert_eq!(timed.json()["status"], "out_of_time");
    assert!(!folder.path("output.sas").exists());
}

#[test]
fn limits_end_a_heuristic() {
    let folder = Folder::with_example("hanoi");
    // With a SAS file the exit code is the same in every phase, however slow the machine.
    folder.rplan("translate domain.pddl problem.pddl").exits(0);
    folder.write("h.hdsl", ENDLESS);
    let timed = folder.rplan("solve output.sas --json --h h.hdsl --time-limit 1s");
    assert_eq!(timed.exits(23).json()["status"], "out_of_time");
    let full =
        folder.write("h.hdsl", GREEDY).rplan(&format!("{SOLVE} --h h.hdsl --memory-limit 100M"));
    assert_eq!(full.exits(22).json()["status"], "out_of_memory");
}

#[test]
fn the_evaluation_limit_is_exact() {
    let report = Folder::with_example("hanoi")
        .rplan(&format!("{SOLVE} --h blind --max-evaluations 7"))
        .exits(12)
        .json();
    assert!(
        report["status"] == "evaluation_limit"
            && report["evaluated"] == 7
            && report["plan_cost"].is_null()
    );
}

#[test]
fn a_failed_allocation_is_no_abort() {
    let folder = Folder::with_example("hanoi");
    let script = format!(r#"ulimit -v 400000; exec "$RPLAN" {SOLVE} --h h.hdsl"#);
    assert_eq!(
        folder.write("h.hdsl", GREEDY).shell(&script).exits(22).json()["status"],
        "out_of_memory"
    );
    // Reading a file asks for its memory without consulting the budget.
    folder.write("problem.pddl", " ".repeat(1000));
    File::options()
        .write(true)
        .open(folder.path("problem.pddl"))
        .unwrap()
        .set_len(900 << 20)
        .unwrap();
    assert_eq!(folder.shell(&script).exits(20).json()["status"], "out_of_memory");
}

#[test]
fn a_signal_ends_even_a_phase_that_never_polls() {
    let folder = Folder::new();
    mkfifoat(CWD, folder.path("stalled"), Mode::RWXU).unwrap();
    let cases = [
        ("solve stalled --h blind", Signal::INT, 130),
        ("solve stalled --h blind", Signal::XCPU, 23),
        ("translate stalled stalled", Signal::TERM, 130),
        ("translate stalled stalled", Signal::XCPU, 21),
    ];
    for (arguments, signal, exit) in cases {
        let child = folder.command(RPLAN).args(arguments.split(' ')).arg("--json").spawn().unwrap();
        // This returns once rplan has opened the pipe, on which it then waits for good.
        let _writer = File::options().write(true).open(folder.path("stalled")).unwrap();
        kill_process(Pid::from_child(&child), signal).unwrap();
        let ended =
            Finished::from(child.wait_with_output().unwrap()).exits(exit).says("while reading");
        assert!(ended.json()["total_s"].as_f64().unwrap() > 0.0);
    }
}
