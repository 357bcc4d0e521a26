//! Programs that would never end, or never stop growing, end at the run's limits.

use std::time::Duration;

use rplan_base::{Budget, Limits, Stop};
use rplan_dsl::{FaultKind, Halt};
use rplan_jit::Error;

use crate::support::{compile, request, run, small_task, walk};

/// What ends `code` at the top level, which must be the same in `eval`.
fn end_of(functions: &str, code: &str, limits: Limits) -> Halt {
    let task = small_task();
    let ends = [
        format!("{functions} {{ {code} }} fn eval(s: State) -> int {{ 0 }}"),
        format!("{functions} fn eval(s: State) -> int {{ {code} 0 }}"),
    ]
    .map(|text| run(&compile(&text), &task, &walk(&task, 0, 0), &Budget::new(limits)).1);
    let kind = |halt: &Halt| std::mem::discriminant(halt);
    let [Some(in_set_up), Some(in_eval)] = ends else { panic!("`{code}` finished: {ends:?}") };
    assert_eq!(kind(&in_set_up), kind(&in_eval));
    in_eval
}

#[test]
fn endless_work_ends_at_the_time_limit() {
    let doubling: String =
        (0..60).map(|n| format!("fn f{}() {{ f{n}(); f{n}(); }}\n", n + 1)).collect();
    let limits = Limits { time: Some(Duration::from_millis(20)), memory: None };
    for (functions, code) in [
        ("", "while task.vars.len() > 0 {}"),
        ("", "let mut i = 0; while i >= 0 { i = 1 - i; continue; }"),
        ("", "for i in 0..int::MAX {}"),
        ("", "for i in (int::MIN..=int::MAX).rev() {}"),
        ("", "let v = vec![0; 50_000]; for a in v { for b in v { for c in v {} } }"),
        ("", "let mut v = vec![0; 3_000_000]; for i in 0..v.len() { v.fill(i); }"),
        ("fn tree(n: int) { if n > 0 { tree(n - 1); tree(n - 1); } }", "tree(100);"),
        (&format!("fn f0() {{}} {doubling}"), "f60();"),
    ] {
        assert_eq!(end_of(functions, code, limits), Halt::Stopped(Stop::OutOfTime), "{code}");
    }
}

#[test]
fn a_block_past_the_memory_limit_is_never_touched() {
    let limits = Limits { time: None, memory: Some(8 << 30) };
    for code in ["let v = vec![0; 4_000_000_000];", "let v = vec![false; int::MAX];"] {
        assert_eq!(end_of("", code, limits), Halt::Stopped(Stop::OutOfMemory), "{code}");
    }
}

#[test]
fn endless_allocation_ends_at_the_memory_limit() {
    crate::memory::in_own_process("limits::endless_allocation_ends_at_the_memory_limit", || {
        for code in [
            "let mut v = Vec::new(); while v.len() >= 0 { v.push(1); }",
            "let mut v = Vec::new(); while v.len() >= 0 { v.push(vec![1; 1000]); }",
            "let v = vec![vec![0; 1000]; 100_000_000];",
        ] {
            let memory = crate::memory::resident_bytes() + (32 << 20);
            let limits = Limits { time: None, memory: Some(memory) };
            assert_eq!(end_of("", code, limits), Halt::Stopped(Stop::OutOfMemory), "{code}");
        }
    });
}

#[test]
fn deep_recursion_with_large_frames_needs_none_of_the_threads_stack() {
    let doublings: String = (0..8).map(|n| format!("let t{} = (t{n}, t{n});\n", n + 1)).collect();
    let dive = format!(
        "fn dive(t0: int) -> int {{ if t0 == 0 {{ return 0; }} {doublings} dive(t0 - 1) + t8.1.1.1.1.1.1.1.1 }}"
    );
    let [deepest, too_deep] =
        [1999, 2000].map(|n| compile(&format!("{dive} fn eval(s: State) -> int {{ dive({n}) }}")));
    let (task, budget) = (small_task(), Budget::default());
    let walk = walk(&task, 0, 0);
    let both = || [&deepest, &too_deep].map(|compiled| run(compiled, &task, &walk, &budget));
    let [deepest, too_deep] = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(64 << 10).spawn_scoped(scope, both);
        thread.unwrap().join().unwrap()
    });
    assert_eq!(deepest, (vec![(1999 * 1000, Vec::new())], None));
    assert!(matches!(too_deep.1, Some(Halt::Fault(fault)) if fault.kind == FaultKind::Recursion));
}

#[test]
fn an_instance_repeats_its_first_error() {
    let compiled = compile("let mut n = 0; fn eval(s: State) -> int { n += 1; 10 / (n - 1) }");
    let task = small_task();
    let (mut instance, walk) =
        (compiled.instantiate(&task, &Budget::default()).unwrap(), walk(&task, 0, 0));
    for _ in 0..2 {
        let Err(Error::Fault { fault, diagnostic }) = instance.estimate(request(&walk, 0)) else {
            panic!("no fault");
        };
        assert_eq!(fault.kind, FaultKind::DivisionByZero(10));
        assert!(diagnostic.to_string().contains("10 / (n - 1)"));
    }
}
