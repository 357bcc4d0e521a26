//! Oversized and damaged programs are refused without a crash.

use std::time::Duration;

use rplan_base::{Budget, Limits, Source, Stop};
use rplan_dsl::{Halt, Interpreter};
use rplan_testkit::programs::random_program;
use rplan_testkit::tasks::any_task;

fn errors(text: &str) -> String {
    rplan_dsl::compile(&Source::new("test.hdsl", text))
        .err()
        .map_or(String::new(), |errors| errors.to_string())
}

fn in_eval(body: &str) -> String {
    format!("fn eval(s: State) -> int {{\n{body}\n}}")
}

#[test]
fn deep_nesting_is_refused() {
    let shapes = [
        ("(", ")"),
        ("{", "}"),
        ("!", ""),
        ("", "+1"),
        ("", ".abs()"),
        ("if true {0} else ", ""),
        ("(", "+1+1+1)"),
    ];
    for (before, after) in shapes {
        let text = in_eval(
            &format!("{}{{1}}{}", before.repeat(5000), after.repeat(5000)).replace("\n{1}", "1"),
        );
        let text = text.replace("\n{1}", "\n1");
        assert!(errors(&text).contains("nested more than"), "{before} {after}");
    }
}

#[test]
fn the_deepest_accepted_code_fits_a_threads_stack() {
    for (before, after, count) in
        [("abs(", ")", 120), ("if true {", "} else { 0 }", 60), ("", "+1", 120)]
    {
        assert_eq!(
            crate::run_body(&format!("{}0{}", before.repeat(count), after.repeat(count)))
                .map(|_| ()),
            Ok(())
        );
    }
}

#[test]
fn huge_types_and_texts_are_refused() {
    let doubling: String = (0..60).map(|i| format!("let t{} = (t{i}, t{i});\n", i + 1)).collect();
    assert!(errors(&in_eval(&format!("let t0 = 0;\n{doubling} 0"))).contains("at most 512 parts"));
    let structs: String =
        (0..60).map(|i| format!("struct S{} {{ a: S{i}, b: S{i} }}\n", i + 1)).collect();
    let text = format!("struct S0 {{ a: int }}\n{structs} fn f(x: S60) {{}} {}", in_eval("0"));
    assert!(errors(&text).contains("at most 512 parts"));
    assert!(errors(&" ".repeat(1 << 20)).contains("longer than 256 KiB"));
}

#[test]
fn damaged_programs_get_errors_or_run() {
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..300 {
        let (text, mut rng) = (random_program(seed % 20), fastrand::Rng::with_seed(seed));
        let mut words: Vec<&str> = text.split_inclusive([' ', '.', ',']).collect();
        let (from, to) = (rng.usize(..words.len()), rng.usize(..words.len()));
        words[to] = words[from];
        match rplan_dsl::compile(&Source::new("test.hdsl", words.concat())) {
            Ok(program) => {
                let (task, limits) =
                    (any_task(seed), Limits { time: Some(Duration::from_secs(1)), memory: None });
                let interpreter = Interpreter::new(&program, &task, &Budget::new(limits));
                drop(
                    interpreter.and_then(|mut interpreter| {
                        interpreter.evaluate(&task.initial_state(), None)
                    }),
                );
                accepted += 1;
            }
            Err(errors) => refused += usize::from(errors.to_string().contains("test.hdsl:")),
        }
    }
    assert!(
        accepted > 0 && accepted + refused == 300,
        "{accepted} accepted, {refused} refused with a place"
    );
}

#[test]
fn an_endless_loop_ends_with_the_budget() {
    let (program, task) = (crate::compile(&format!("loop {{}} {}", in_eval("0"))), any_task(0));
    let budget = Budget::new(Limits { time: Some(Duration::from_millis(20)), memory: None });
    assert_eq!(
        Interpreter::new(&program, &task, &budget).err(),
        Some(Halt::Stopped(Stop::OutOfTime))
    );
}
