//! `rplan translate`.

use crate::support::Folder;

const TRANSLATE: &str = "translate domain.pddl problem.pddl";

#[test]
fn writes_the_same_file_each_time_and_reports_its_size() {
    let folder = Folder::with_example("water-works");
    folder.rplan(TRANSLATE).exits(0).says("operators");
    let report = folder.rplan(&format!("{TRANSLATE} --sas-file again.sas --json")).exits(0).json();
    assert_eq!(folder.read("output.sas"), folder.read("again.sas"));
    let keys: Vec<&str> = report.as_object().unwrap().keys().map(String::as_str).collect();
    assert_eq!(
        keys.join(" "),
        "axioms facts operators peak_memory_kb status total_s translate_s variables"
    );
    assert_eq!(report["operators"], folder.read("output.sas").matches("begin_operator").count());
    assert_eq!(report["axioms"], folder.read("output.sas").matches("begin_rule").count());
}

#[test]
fn takes_fast_downwards_flags() {
    let folder = Folder::with_example("courier");
    let flags = "--keep-unimportant-variables --keep-unreachable-facts --keep-no-ops --skip-variable-reordering \
        --invariant-generation-max-time 10 --invariant-generation-max-candidates 0";
    let binary = folder.rplan(&format!("{TRANSLATE} --json {flags}")).exits(0).json();
    assert_eq!(binary["facts"], 2 * binary["variables"].as_u64().unwrap());
    assert_eq!(folder.rplan(&format!("{TRANSLATE} --json")).json()["variables"], 4);
}

#[test]
fn standard_output_is_written_in_place_even_if_it_is_a_file() {
    let folder = Folder::with_example("hanoi");
    folder.rplan(TRANSLATE).exits(0);
    let script = format!(
        r#"{{ echo before; "$RPLAN" {TRANSLATE} --sas-file /dev/stdout; echo after; }} >log"#
    );
    folder.shell(&script).exits(0);
    assert_eq!(folder.read("log"), format!("before\n{}after\n", folder.read("output.sas")));
}

#[test]
fn a_failure_loses_no_file() {
    let folder = Folder::with_example("hanoi");
    folder.rplan(&format!("{TRANSLATE} --sas-file ./problem.pddl")).exits(36).says("input files");
    folder
        .rplan(&format!("{TRANSLATE} --sas-file no/such.sas"))
        .exits(36)
        .says("cannot write no/such.sas");
    folder.write("output.sas", "old").write("problem.pddl", "(").rplan(TRANSLATE).exits(31);
    assert_eq!(folder.read("output.sas"), "old");
}
