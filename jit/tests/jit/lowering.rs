//! Programs aimed at what the lowering does specially, checked against the interpreter.

use rplan_dsl::{FaultKind, Halt};
use rplan_jit::{CompileError, Compiled, Options};

use crate::support::{agreed, check, small_task};

/// The first estimate of a program that runs without a fault.
fn value(text: &str) -> i64 {
    let (results, halt) = agreed(text, &small_task(), 0);
    assert_eq!(halt, None);
    results[0].0
}

/// The fault of a program, and the text that it points at.
fn fault(text: &str) -> (FaultKind, &str) {
    match agreed(text, &small_task(), 0).1 {
        Some(Halt::Fault(fault)) => (fault.kind, &text[fault.span.range()]),
        other => panic!("no fault: {other:?}"),
    }
}

#[test]
fn a_loop_sees_what_its_calls_and_aliases_change() {
    let program = "
        let mut items = vec![1];
        let mut rows = vec![vec![1], vec![2]];
        fn lengthen() { items.push(items.len()); }
        fn lengthen_this(v: &mut Vec<int>) { v.push(v.len()); }
        fn eval(s: State) -> int {
            let mut sum = 0;
            for i in 0..40 { sum += items[i]; lengthen(); }
            for i in 0..40 { sum += items[items.len() - 1]; lengthen_this(&mut items); }
            for row in rows {
                for i in 0..20 { sum += row.len(); rows[0].push(i); }
            }
            sum
        }";
    assert_eq!(value(program), 781 + 2380 + 210 + 20);
}

#[test]
fn large_records_pass_through_real_calls() {
    let program = "
        struct Wide { a: Vec<int>, b: Vec<int>, c: Vec<int>, d: Vec<int>, e: Option<Table<Var, int>>, x: float }
        fn deepen(w: Wide, other: &mut Wide, n: int) -> Wide {
            if n == 0 { return w; }
            other.d.push(n);
            other.x += 0.5;
            let mut next = w.clone();
            next.a.push(n);
            deepen(next, other, n - 1)
        }
        fn eval(s: State) -> int {
            let mut w = Wide { a: Vec::new(), b: vec![1], c: vec![2; 3], d: Vec::new(), e: None, x: 0.0 };
            let deep = deepen(w.clone(), &mut w, 10);
            w.e = Some(Table<Var, int>::new(7));
            w = w.clone();
            deep.a.sum() + w.d.len() + w.x as int + w.e.unwrap()[task.vars[0]]
        }";
    assert_eq!(value(program), 55 + 10 + 5 + 7);
}

#[test]
fn ranges_reach_the_ends_of_the_integers() {
    let program = "fn eval(s: State) -> int {
        let mut n = 0;
        for i in int::MAX - 2..=int::MAX { n += 1; }
        for i in (int::MIN..int::MIN + 3).rev() { n += 10; }
        for i in int::MIN..=int::MAX { n += 100; if i > int::MIN { break; } }
        let minus_one = n / -n;
        n + (int::MIN / minus_one == int::MIN) as int * 1000 + int::MIN % minus_one
    }";
    assert_eq!(value(program), 1233);
}

#[test]
fn a_fault_in_the_library_points_at_the_innermost_call_in_the_program() {
    let index = FaultKind::Index { index: 9, length: 2 };
    for method in ["swap(9, 0)", "remove(9)"] {
        let program = format!(
            "fn cut(v: &mut Vec<int>, n: int) {{ if n > 0 {{ cut(v, n - 1); }} v.{method}; }}
             fn eval(s: State) -> int {{ let mut v = vec![1, 2]; cut(&mut v, 2); v.remove(0) }}"
        );
        assert_eq!(fault(&program), (index.clone(), &*format!("v.{method}")));
    }
}

#[test]
fn a_message_has_all_its_values() {
    let program = r#"fail("{} {} {} {}!", 1, -2, task.vars[0], 4); fn eval(s: State) -> int { 0 }"#;
    assert_eq!(fault(program).0, FaultKind::Failed("1 -2 0 4!".into()));
}

#[test]
fn calls_that_double_at_each_level_do_not_double_the_code() {
    let level = |n: usize| format!("fn f{}(x: int) -> int {{ f{n}(x) + f{n}(x + 1) }}\n", n + 1);
    let levels: String = (0..60).map(level).collect();
    let program = format!(
        "fn f0(x: int) -> int {{ x }}\n{levels}
         fn eval(s: State) -> int {{ if task.vars.is_empty() {{ f60(0) }} else {{ f10(0) }} }}"
    );
    assert_eq!(value(&program), 5 << 10);
}

#[test]
fn a_function_too_long_to_optimise_and_to_keep_its_locals_in_variables_still_runs() {
    let step = |n: usize| format!("let mut a{n} = v[x & 3]; a{n} += 1; x += a{n} / 2;\n");
    let steps: String = (0..650).map(step).collect();
    let program =
        format!("fn eval(s: State) -> int {{ let v = vec![3; 4]; let mut x = 0; {steps} x }}");
    assert_eq!(value(&program), 1300);
}

#[test]
fn a_program_whose_copies_are_too_many_is_refused() {
    let doublings: String = (0..8).map(|n| format!("let t{} = (t{n}, t{n});\n", n + 1)).collect();
    let copies = "a = b;\n".repeat(2000);
    let program = format!(
        "let t0 = 1;\n{doublings} let mut a = t8; let b = t8;\n{copies} fn eval(s: State) -> int {{ 0 }}"
    );
    let result = Compiled::new(check(&program), &Options::default());
    assert!(matches!(result, Err(CompileError::TooLarge(_))));
}
