//! Every bad program gets its own error, at its line, with a fix.

use rplan_base::Source;

fn errors(text: &str) -> rplan_base::Diagnostics {
    rplan_dsl::compile(&Source::new("bad.hdsl", text))
        .err()
        .unwrap_or_else(|| panic!("accepted:\n{text}"))
}

/// Each case is items, then after `@` the statements of `eval`. It must have exactly one error.
fn render(cases: &[&str]) -> String {
    let mut out = String::new();
    for case in cases {
        let (items, body) = case.split_once('@').unwrap_or(("", case));
        let found = errors(&format!("{items}\nfn eval(s: State) -> int {{ {body} 0 }}"));
        let [error] = &found.0[..] else { panic!("{case}\n{found}") };
        let help = error.help.as_ref().unwrap_or_else(|| panic!("no fix for {case}\n{found}"));
        let place = &error.source.text()[error.span.range()];
        out += &format!("{case}\n    at `{place}`: {}\n    help: {help}\n", error.message);
    }
    out
}

#[test]
fn several_errors_come_at_once() {
    let report = errors(
        "let mut seen = Table<Var, int>::new(0);

fn eval(s: State) -> int {
    let mut total = 0
    int extra = 3;
    for goal in task.goal {
        totl += seen[goal];
    }
    for op in task.ops {
        total += seen[op.pre[0]] + extra;
    }
    total * 0.5
}",
    );
    insta::assert_snapshot!(report);
}

#[test]
fn habits_of_other_languages() {
    let report = render(&[
        "for (int i = 0; i < 3; i++) { }",
        "let mut i = 0; i++;",
        "let mut i = 0; --i;",
        "let x = true ? 1 : 2;",
        "let x = (int) 2.5;",
        "auto x = 1; let y = x;",
        "let x = 2 ** 3;",
        "if true and false { }",
        "if not true { }",
        "if 1 { }",
        "if true { } elif s.is_goal() { }",
        "for i in range(3) { }",
        "let n = len(task.goals);",
        "let v = [g for g in task.goals];",
        "let n = task.goals.size();",
        "let x: u32 = 1;",
        "let x = 1u64;",
        "let n = task.goals.iter().filter(|g| s.holds(g)).count();",
        "let v = task.goals.iter().collect();",
        "let x = match 1 { 1 => 2, _ => 3 };",
        "let q = BinaryHeap::new();",
        "let mut m: HashMap<int, int> = HashMap::new(); *m.entry(1).or_insert(0) += 1;",
        "println!(\"hi\");",
        "let x; x = 1;",
        "for i in (0..9).step_by(2) { }",
        "static mut N: int = 0; @",
        "enum Kind { A, B } @",
        "fn id<T>(x: T) -> T { x } @",
        "fn f(v: &'a Vec<int>) { } @",
    ]);
    insta::assert_snapshot!(report);
}

#[test]
fn slips_of_type_and_name() {
    let report = render(&[
        "let v = vec![0; 9]; for op in task.ops { let x = v[op]; }",
        "for g in task.goals { if s[g.var] == g.value { } }",
        "let mut v = vec![1]; let x = v.pop() + 1;",
        "let x = 1; x = 2;",
        "let v = Vec::new();",
        "let t = Table<int, int>::new(0);",
        "let t = Table<Fact, int>::new(0, 5);",
        "let x = task.ops[0].efects;",
        "if s.is_goal() { 1 }",
        "let x = 1; x == 2;",
        "let mut x = 1; if x = 2 { }",
        "let mut t = s.clone(); t[task.vars[0]] = task.facts[0];",
        "let rows = vec![vec![1]]; rows.last().unwrap().push(2);",
        "let mut b = BitSet::new(); b.insert((1, 2));",
        "break;",
        "struct P { a: int, b: int } @ let p = P { a: 1 };",
        "struct Node { next: Vec<Node> } fn f(n: Node) { } @",
        "fn f(a: int) -> int { a; } @",
        "fn f(a: int) -> int { if a > 0 { return 1; } } @",
        "fn f(a: int) { } @ f(1, 2);",
        "fn f() { } @ let x = f();",
        "const N: int = task.ops.len(); @",
        "const A: int = A + 1; @",
        "param W: int = 9 in 0..=4; @",
        "let x = 1; let x = 2; @",
        "fn path_start(s: State) -> int { 0 } fn path_step(p: int, op: Op, s: State) -> int { p } @",
    ]);
    insta::assert_snapshot!(report);
}

#[test]
fn breaches_of_ownership() {
    let report = render(&[
        "let a = vec![1]; let b = a; let n = a.len();",
        "let a = vec![1]; if s.is_goal() { let b = a; } let n = a.len();",
        "let a = vec![1]; for i in 0..2 { let b = a; }",
        "let a = vec![1]; loop { if s.is_goal() { let b = a; continue; } break; }",
        "let a = vec![1]; loop { let b = a; break; } let n = a.len();",
        "let t = (vec![1], 2); let a = t.0; let b = t;",
        "let a = vec![1]; let x = a[{ let b = a; 0 }];",
        "let rows = vec![vec![1]]; let row = rows[0];",
        "let rows = vec![vec![1]]; let row = &rows[0];",
        "let rows = vec![vec![1]]; for row in rows { let kept = row; }",
        "let mut v = vec![1]; for x in v { v.push(x); }",
        "let v = vec![1]; for x in v { let w = v; break; }",
        "let mut rows = vec![vec![1]]; for row in rows { for x in row { rows[0].push(x); } }",
        "let mut rows = vec![vec![1]]; for x in rows[0] { rows.fill(vec![]); }",
        "let mut t = s.clone(); for fact in t { t = task.initial; }",
        "let g = vec![1]; @ let v = g;",
        "let mut g = vec![1]; fn a() { b(); } fn b() { g.clear(); } @ for x in g { a(); }",
        "let mut g = vec![vec![1]]; fn f() { for r in &mut g { r.push(1); } } @ for x in g[0] { f(); }",
        "let mut g = vec![1]; fn f(v: &Vec<int>) { g.push(1); } @ f(&g);",
        "let mut g = vec![vec![1]]; fn f(v: &mut Vec<int>) { g.clear(); } @ f(&mut g[0]);",
        "fn f(a: &mut Vec<int>, b: &Vec<int>) { } @ let mut v = vec![1]; f(&mut v, &v);",
        "fn f(a: &Vec<int>, b: Vec<int>) { } @ let v = vec![1]; f(&v, v);",
        "fn f(v: Vec<int>) { } @ let v = vec![1]; f(&v);",
        "fn f(v: &Vec<int>) { v.push(1); } @",
        "fn f(v: &Vec<int>) -> Vec<int> { v } @",
        "struct Holder { v: &Vec<int> } fn f(h: Holder) { } @",
        "fn f() -> int { t[task.vars[0]] } let n = f(); let t = Table<Var, int>::new(0); @",
    ]);
    insta::assert_snapshot!(report);
}

#[test]
fn an_unclosed_brace_is_found_by_its_indentation() {
    let found = errors(
        "fn eval(s: State) -> int {\n    for g in task.goals {\n        if s.holds(g) {\n    }\n    0\n}",
    );
    assert_eq!(found.0[0].source.line(found.0[0].span.start), 3, "{found}");
}
