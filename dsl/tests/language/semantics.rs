//! What programs mean.

use rplan_base::Budget;
use rplan_dsl::{DEAD_END, INF, Interpreter, MAX_ESTIMATE};
use rplan_testkit::tasks::{any_task, applicable, random_walk};

use crate::{compile, run, run_body};

fn assert_all_hold(claims: &[&str]) {
    let checks: String = claims.iter().map(|claim| format!("\nassert({claim});")).collect();
    let failed_line =
        |error: String| claims[error.split(':').next().unwrap().parse::<usize>().unwrap() - 2];
    assert_eq!(run_body(&format!("{checks} 0")).map_err(failed_line), Ok(0));
}

#[test]
fn integers_wrap_and_round_towards_zero() {
    assert_all_hold(&[
        "int::MAX + 1 == int::MIN && int::MIN / -1 == int::MIN && int::MIN % -1 == 0",
        "-7 / 2 == -3 && -7 % 2 == -1 && abs(int::MIN) == int::MIN",
        "1 << 65 == 2 && -8 >> 1 == -4 && 1 << -1 == int::MIN",
        "2 + 3 * 4 == 14 && 1 | 2 & 0 == 1 && -2.pow(2) == -4 && 1 + 1 << 1 == 4",
        "0xFFFF_FFFF_FFFF_FFFF == -1 && 0b101 == 5 && 0x1e == 30 && 1_000usize == 1000",
        "7.div_ceil(2) == 4 && (-7).div_ceil(2) == -3 && 9.ilog2() == 3 && 3.pow(4) == 81",
        "int::MAX.saturating_add(5) == int::MAX && 5.clamp(0, 3) == 3 && (-4).signum() == -1",
        "0.trailing_zeros() == 64 && 1.leading_zeros() == 63 && (-1).count_ones() == 64",
        &format!("DEAD_END == {DEAD_END} && INF == {INF}"),
    ]);
}

#[test]
fn floats_convert_with_saturation() {
    assert_all_hold(&[
        "(0.0 / 0.0) as int == 0 && 1e300 as int == int::MAX && -2.9 as int == -2",
        "2.5.round() == 3.0 && (-2.5).round() == -3 && 2 * 1.5 == 3",
        "8.0.log2() == 3.0 && 0.0.ln() == -float::INFINITY && 2.0.powi(-2) == 0.25",
    ]);
}

#[test]
fn transcendental_functions_are_close_to_rusts() {
    let mut claims = Vec::new();
    for x in [1e-9_f64, 0.3, 1.0, 1.5, 2.7, 10.0, 123.456, 600.0] {
        for (call, exact) in [("ln()", x.ln()), ("exp()", x.exp()), ("powf(0.37)", x.powf(0.37))] {
            claims.push(format!("abs(({x:e}).{call} - {exact:e}) <= 1e-12 * abs({exact:e})"));
        }
    }
    assert_all_hold(&claims.iter().map(String::as_str).collect::<Vec<_>>());
}

#[test]
fn compound_values_compare_field_by_field() {
    assert_all_hold(&[
        "(1, 9) < (2, 0) && (1, 2) <= (1, 2) && (1, (2, true)) != (1, (2, false))",
        "None < Some(-5) && Some(1) < Some(2) && Some(1) == Some(1)",
        "vec![1, 2] < vec![1, 2, 0] && vec![2] > vec![1, 9] && vec![vec![1]] == vec![vec![1]]",
        "s == task.initial && hash(s) == hash(task.initial) && hash((1, 2)) != hash((2, 1))",
    ]);
}

#[test]
fn programs_compute_what_rust_would() {
    let cases = [
        (
            "let mut n = 0; 'a: for i in 0..9 { for j in 0..9 { if j > i { continue 'a; } if i == 4 { break 'a; } n += 1; } } n",
            10,
        ),
        (
            "let mut n = 0; for (i, x) in vec![5, 6, 7].iter().enumerate().rev() { n = n * 100 + i * 10 + x; } n",
            271_605,
        ),
        ("let mut v = vec![1, 2]; for x in &mut v { *x *= 3; } v.iter().sum::<int>()", 9),
        (
            "let mut v = vec![(1, vec![2])]; for (a, b) in &mut v { *a += 1; b.push(a); } v[0].1[1]",
            2,
        ),
        ("let (mut a, mut b) = (1, 2); let (a, b) = (b, a); a * 10 + b", 21),
        ("let v = vec![3]; let Some(x) = v.get(1) else { return 8; }; x", 8),
        (
            "let mut v = vec![1, 2, 3]; let mut n = 0; while let Some(x) = v.pop() { n = n * 10 + x; } n",
            321,
        ),
        ("let mut x = 1; x += { x = 10; 5 }; x", 15),
        ("let mut x = 1; x + { x = 10; x }", 11),
        ("let a = vec![1]; let mut b = a.clone(); b[0] = 2; a[0]", 1),
        ("let mut n = 0; loop { n += 1; if n == 3 { return n; } }", 3),
        ("let t = ((1, 2), 3); t.0.1", 2),
        ("let x = if s.is_goal() { 1 } else { 1.0 }; x as int", 1),
        ("1 << 40", MAX_ESTIMATE),
        ("DEAD_END", DEAD_END),
    ];
    for (body, expected) in cases {
        assert_eq!(run_body(body), Ok(expected), "{body}");
    }
}

#[test]
fn structs_have_methods_and_globals_take_their_type_from_use() {
    let program = "
        #[derive(Clone)]
        struct Counter { hits: Vec<int> }
        impl Counter {
            fn new() -> Self { Self { hits: Vec::new() } }
            fn hit(&mut self, n: int) { self.hits.push(n) }
        }
        let mut counter = Counter::new();
        let mut later = Vec::new();
        fn bump(n: &mut int) { *n += 1; }
        fn eval(s: State) -> int {
            let mut n = 4;
            bump(&mut n);
            counter.hit(n);
            later.push(2);
            counter.hits[0] * later[0]
        }";
    assert_eq!(run(program), Ok(10));
}

#[test]
fn faults_name_the_programs_line_and_the_values() {
    let cases = [
        ("let v = vec![1];\nv[3]", "2: index 3 is out of range for length 1"),
        ("let mut v = vec![1];\n\nv.remove(-1)", "3: index -1 is out of range for length 1"),
        ("let n = 0;\n7 % n", "2: division of 7 by zero"),
        ("let v: Vec<int> = vec![];\nv.last().unwrap()", "2: `unwrap` of `None`"),
        ("\nvec![0; -2].len()", "2: the length -2 is negative"),
        (
            "if true {\nreturn -4; }\n0",
            "2: the estimate -4 is negative; return max(0, h) or DEAD_END",
        ),
        ("DEAD_END + 1", "1: the estimate was computed from DEAD_END; return that unchanged"),
        ("\n(5 as Axiom) as int", "2: there is no Axiom 5: the task has 0"),
        ("fail(\"{} and {}\", 1, 2)", "1: 1 and 2"),
        ("unsupported(\"axioms\")", "1: the heuristic does not support axioms"),
        ("\neval(s)", "2: recursion is deeper than 2000 calls"),
    ];
    for (body, expected) in cases {
        assert_eq!(run_body(body), Err(expected.into()), "{body}");
    }
}

#[test]
fn states_behave_as_the_task_defines() {
    // The path data replays each step, and the preferred operators report the applicable ones.
    let program = compile(
        "fn path_start(s: State) -> State { task.initial }
         fn path_step(parent: &State, op: Op, s: State) -> State { parent.apply(op) }
         fn eval(s: State, replayed: &State) -> int {
             assert(s == replayed);
             for op in s.applicable_ops() { prefer(op); }
             s.is_goal() as int
         }",
    );
    for seed in 0..60 {
        let task = any_task(seed);
        let mut interpreter = Interpreter::new(&program, &task, &Budget::default()).unwrap();
        let mut last = interpreter.evaluate(&task.initial_state(), None).unwrap();
        for (op, state) in random_walk(&task, seed, 6) {
            last = interpreter.evaluate(&state, Some((&last.path, op))).unwrap();
            assert_eq!(last.preferred, applicable(&task, &state), "seed {seed}");
            assert_eq!(last.estimate == 1, task.is_goal(&state), "seed {seed}");
        }
    }
}
