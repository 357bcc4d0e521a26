//! Exported C++ gives the JIT's values, preferred operators and faults.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use rplan_dsl::ir::Program;
use rplan_testkit::programs::random_program;
use rplan_testkit::tasks::{Shape, any_task, random_task};

use crate::compile;
use crate::harness::{Case, Faults, compare, sanitized, thorough_batches};

/// Generated programs in one run of g++.
const BATCH: u64 = 10;

fn programs_in(folder: &str) -> Vec<Program> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let paths: BTreeSet<_> = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    let sources = paths.iter().filter(|path| path.extension().is_some_and(|it| it == "hdsl"));
    let read = |path: &Path| {
        compile(path.file_stem().unwrap().to_str().unwrap(), &fs::read_to_string(path).unwrap())
    };
    sources.map(|path| read(path)).collect()
}

fn varied_cases(count: u64) -> Vec<Case> {
    (0..count).map(|seed| Case::new(any_task(seed), seed)).collect()
}

#[test]
fn the_corners_of_the_language() {
    // faults.hdsl chooses its fault by the number of operators.
    let case = |seed: u64| {
        let (conditional_effects, axioms) = (seed.is_multiple_of(2), seed.is_multiple_of(3));
        let operators = 32 + seed as usize;
        let shape =
            Shape { operators, conditional_effects, axioms, varied_costs: true, ..Shape::STRIPS };
        Case::new(random_task(seed, shape), seed)
    };
    let (programs, cases) =
        (programs_in("tests/export/programs"), Vec::from_iter((0..16).map(case)));
    let Some(lines) = compare(&programs, &cases, &sanitized(), Faults::Whole) else { return };
    let faults: Vec<_> = lines.iter().filter(|line| line.starts_with("fault")).collect();
    assert!(faults.iter().all(|line| line.contains(" faults.hdsl:")), "{faults:#?}");
    assert_eq!(BTreeSet::from_iter(&faults).len(), 16, "{faults:#?}");
}

#[test]
fn optimised_arithmetic_neither_overflows_nor_fuses() {
    let program = compile("numbers", include_str!("programs/numbers.hdsl"));
    let flags = "-O2 -march=native -ffp-contract=fast";
    compare(&[program], &varied_cases(2), flags, Faults::Whole);
}

#[test]
fn shipped_heuristics() {
    let (programs, cases) = (programs_in("../heuristics"), varied_cases(24));
    let Some(lines) = compare(&programs, &cases, &sanitized(), Faults::Whole) else { return };
    assert!(!programs.is_empty() && lines.len() > 5 * programs.len() * cases.len());
}

#[test]
fn generated_programs() {
    for batch in 0..thorough_batches().unwrap_or(1) {
        let generate = |seed| compile(&format!("seed{seed}"), &random_program(seed));
        let programs: Vec<_> = (batch * BATCH..(batch + 1) * BATCH).map(generate).collect();
        let Some(lines) = compare(&programs, &varied_cases(6), &sanitized(), Faults::Line) else {
            return;
        };
        let values = BTreeSet::from_iter(lines.iter().filter(|line| !line.starts_with("fault")));
        assert!(values.len() > programs.len(), "the programs of batch {batch} compute too little");
    }
}
