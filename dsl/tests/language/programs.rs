//! Whole programs: the manual's, generated ones, and their identity.

use rplan_base::Budget;
use rplan_dsl::Interpreter;
use rplan_testkit::programs::random_program;
use rplan_testkit::tasks::any_task;

use crate::compile;

#[test]
fn generated_programs_compile_and_some_fault() {
    let mut faults = 0;
    for seed in 0..150 {
        let (program, task) = (compile(&random_program(seed)), any_task(seed));
        let outcome = Interpreter::new(&program, &task, &Budget::default())
            .and_then(|mut interpreter| interpreter.evaluate(&task.initial_state(), None));
        faults += usize::from(outcome.is_err());
    }
    assert!((10..75).contains(&faults), "{faults} faults");
}

#[test]
fn the_fingerprint_follows_the_code_and_not_its_spelling() {
    let fingerprint = |text: &str| compile(text).fingerprint();
    let original = fingerprint(
        "param W: int = 2 in 0..=4; struct P { a: int } let mut n = 0;
         fn twice(p: P) -> int { p.a * W }
         fn eval(s: State) -> int { n += 1; twice(P { a: n }) }",
    );
    let respelt = "// A comment.
         struct Q { b: int } let mut count = 0;
         fn unused(v: &Vec<float>) -> float { v[0] }
         fn eval(state: State) -> int { count += (1); double(Q { b: count }) }
         fn double(q: Q) -> int { q.b * K } param K: int = 2 in 1..=9;";
    assert_eq!(fingerprint(respelt), original);
    for (old, new) in [("= 2 in", "= 3 in"), ("q.b * K", "q.b + K"), ("+= (1)", "= (1)")] {
        assert_ne!(fingerprint(&respelt.replace(old, new)), original, "{new}");
    }
}
