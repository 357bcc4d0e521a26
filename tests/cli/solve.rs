//! `rplan solve`, `check` and `show`.

use crate::support::Folder;

const SOLVE: &str = "solve domain.pddl problem.pddl";

#[test]
fn every_search_solves_every_example_with_a_valid_plan() {
    for (example, optimum) in [("hanoi", 15), ("courier", 34), ("water-works", 5)] {
        let folder = Folder::with_example(example);
        for flags in
            ["", "--h ff --no-kernels", "--search lazy --h add --h goalcount", "--search astar"]
        {
            let report =
                folder.rplan(&format!("{SOLVE} {flags} --plan-file plan --json")).exits(0).json();
            let cost = report["plan_cost"].as_u64().unwrap();
            assert!(
                cost == optimum || cost > optimum && !flags.contains("astar"),
                "{example} {flags}: {cost}"
            );
            let valid = folder.rplan("validate domain.pddl problem.pddl plan").exits(0);
            assert!(valid.out.contains(&format!("length {}, cost {cost}.", report["plan_length"])));
        }
    }
}

#[test]
fn the_plan_alone_goes_to_standard_output() {
    let folder = Folder::with_example("courier");
    let solved =
        folder.rplan(&format!("{SOLVE} --search astar --h blind")).exits(0).says("evaluated");
    let (steps, comment) = solved.out.trim_end().rsplit_once('\n').unwrap();
    assert_eq!(comment, "; cost = 34 (general cost)");
    let report = folder.rplan(&format!("{SOLVE} --search astar --h blind --json")).json();
    assert_eq!(report["plan"], serde_json::json!(steps.lines().collect::<Vec<_>>()));
}

#[test]
fn a_sas_file_gives_the_same_search_and_the_documented_keys() {
    let folder = Folder::with_example("water-works");
    folder.rplan("translate domain.pddl problem.pddl").exits(0);
    let [direct, staged] = [SOLVE, "solve output.sas"]
        .map(|solve| folder.rplan(&format!("{solve} --h add --json")).json());
    for key in [
        "status",
        "plan",
        "plan_length",
        "plan_cost",
        "initial_h",
        "expanded",
        "evaluated",
        "generated",
        "variables",
        "facts",
        "operators",
        "axioms",
    ] {
        assert!(!direct[key].is_null() && direct[key] == staged[key], "{key}");
    }
    for key in ["translate_s", "compile_s", "setup_s", "search_s", "total_s", "peak_memory_kb"] {
        assert!(staged[key].as_f64().unwrap() > 0.0, "{key}");
    }
}

#[test]
fn unsolvable_needs_a_proof() {
    let folder = Folder::with_example("courier");
    // With no road out of the harbour, the bike cannot bring the fish.
    folder.write("problem.pddl", folder.read("problem.pddl").replace("(road harbour market)", ""));
    let source = folder.rplan("show ff").exits(0).out;
    folder.write("copy.hdsl", source).write("zero.hdsl", "fn eval(s: State) -> int { 0 }");
    for h in ["ff", "copy.hdsl", "zero.hdsl"] {
        assert_eq!(
            folder.rplan(&format!("{SOLVE} --h {h}")).exits(11).out,
            "The task is unsolvable.\n"
        );
    }
    folder.write("ff.hdsl", "fn eval(s: State) -> int { DEAD_END }");
    let report =
        folder.rplan(&format!("{SOLVE} --h ff.hdsl --json")).exits(12).says("no proof").json();
    assert_eq!(report["status"], "inconclusive");
}

#[test]
fn the_default_goes_through_its_stages_to_a_proof_and_repeats_itself() {
    // Lamps go on and off in pairs, so nine are never all on. No relaxation sees that.
    let folder = Folder::new();
    folder.write(
        "domain.pddl",
        "(define (domain lamps) (:predicates (on ?a))
          (:action light :parameters (?a ?b)
            :precondition (and (not (= ?a ?b)) (not (on ?a)) (not (on ?b))) :effect (and (on ?a) (on ?b)))
          (:action move :parameters (?a ?b)
            :precondition (and (on ?a) (not (on ?b))) :effect (and (not (on ?a)) (on ?b))))",
    );
    folder.write(
        "problem.pddl",
        "(define (problem nine) (:domain lamps) (:objects a b c d e f g h i) (:init)
          (:goal (forall (?a) (on ?a))))",
    );
    let evaluated = |flags: &str, exit| {
        let report = folder.rplan(&format!("{SOLVE} --json {flags}")).exits(exit).json();
        report["evaluated"].as_u64().unwrap()
    };
    let (states, total) = (evaluated("--h blind", 11), evaluated("", 11));
    // The first stage stalls after 50 expansions, and a later one visits every state.
    assert!(states == 256 && total > states + 50, "{states} {total}");
    assert_eq!(evaluated("--no-kernels", 11), total);
    assert_eq!(evaluated("--max-evaluations 300", 12), 300);
}

#[test]
fn the_default_sees_what_a_universal_condition_asks_for() {
    let folder = Folder::new();
    folder.write(
        "domain.pddl",
        "(define (domain exam) (:predicates (read ?book) (passed))
          (:action read :parameters (?book) :effect (read ?book))
          (:action pass :precondition (forall (?book) (read ?book)) :effect (passed)))",
    );
    folder.write(
        "problem.pddl",
        "(define (problem five) (:domain exam) (:objects a b c d e) (:init) (:goal (passed)))",
    );
    let report = folder.rplan(&format!("{SOLVE} --json")).exits(0).json();
    assert_eq!((&report["initial_h"], &report["plan_length"]), (&6.into(), &6.into()));
}

#[test]
fn a_heuristic_is_found_by_name_or_by_file() {
    let folder = Folder::with_example("hanoi");
    folder.rplan(&format!("{SOLVE} --h add.hdsl")).exits(0).says("using the shipped `add`");
    folder.rplan(&format!("{SOLVE} --h ./add.hdsl")).exits(36).says("cannot read");
    folder.rplan(&format!("{SOLVE} --h goalcont")).exits(36).says("did you mean `goalcount`?");
    folder.write("add", "another program").rplan(&format!("{SOLVE} --h add")).exits(0);
}

#[test]
fn each_fault_of_a_heuristic_has_its_exit_code() {
    let folder = Folder::with_example("hanoi");
    let cases = [
        ("fn eval(s: State) -> int {\n nothing }", 33, "bad_input"),
        ("fn eval(s: State) -> int {\n 1 / task.axioms.len() }", 32, "fault"),
        ("fn eval(s: State) -> int { 0 }\n assert(task.goals.len() == 0);", 32, "fault"),
        ("fn eval(s: State) -> int { 0 }\n unsupported(\"discs\");", 34, "unsupported"),
    ];
    for (program, exit, status) in cases {
        let failed = folder.write("h.hdsl", program).rplan(&format!("{SOLVE} --h h.hdsl --json"));
        assert_eq!(failed.exits(exit).says("h.hdsl:2:").json()["status"], status);
        folder.rplan("check h.hdsl").exits(if exit == 33 { 33 } else { 0 });
    }
}

#[test]
fn each_kind_of_bad_input_has_its_exit_code() {
    let folder = Folder::with_example("courier");
    folder.rplan("solve domain.pddl").exits(36).says("two files");
    folder.rplan("solve domain.pddl nowhere.pddl").exits(36).says("nowhere.pddl");
    folder.rplan("solve problem.pddl domain.pddl").exits(31).says("swapped");
    folder.rplan(&format!("{SOLVE} --time-limit soon")).exits(36).says("30s");
    folder.rplan(&format!("{SOLVE} --plan-file no/plan")).exits(36).says("cannot write");
    folder
        .write("task.sas", "begin_version\n3\n")
        .rplan("solve task.sas")
        .exits(33)
        .says("task.sas:2:");
    folder.rplan("solve task.sas --keep-no-ops").exits(36);
    folder.write("problem.pddl", folder.read("problem.pddl").replace("minimize", "maximize"));
    folder.rplan(SOLVE).exits(34).says("maximize");
}

#[test]
fn show_lists_every_shipped_file_and_prints_it() {
    let (folder, shipped) = (Folder::new(), concat!(env!("CARGO_MANIFEST_DIR"), "/heuristics"));
    let list = folder.rplan("show").exits(0).out;
    for file in std::fs::read_dir(shipped).unwrap().map(|entry| entry.unwrap().path()) {
        let name = file.file_stem().unwrap().to_str().unwrap();
        let line = list.lines().find(|line| line.split(' ').next() == Some(name)).unwrap();
        assert!(line.split_whitespace().count() > 2, "{line}");
        assert_eq!(
            folder.rplan(&format!("show {name}")).out,
            std::fs::read_to_string(&file).unwrap()
        );
    }
    assert!(folder.rplan("show relax").exits(0).out.contains("fn hadd"));
    folder.rplan("show hmx").exits(36).says("did you mean");
}
