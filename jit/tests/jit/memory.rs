//! Memory goes back when its owner ends: a value, a state's path data, an instance, a program.

use std::process::Command;

use rplan_base::Budget;
use rplan_jit::{Compiled, Options};
use rplan_testkit::programs::random_program;
use rplan_testkit::tasks::any_task;

use crate::support::{check, compile, follow, scale, small_task, walk};

#[test]
fn every_way_out_of_a_scope_frees_its_containers() {
    let compiled = compile(
        "use relax;
        struct Pair { a: Vec<Vec<int>>, b: Option<Table<Fact, int>> }
        fn pair() -> Pair { Pair { a: vec![vec![1; 3]; 4], b: Some(Table<Fact, int>::new(0)) } }
        fn eat(p: Pair, n: int) -> int { if n > 2 { return eat(pair(), n - 1); } p.a.len() }
        fn path_start(s: State) -> Pair { pair() }
        fn path_step(parent: &Pair, op: Op, s: State) -> Pair { parent.clone() }
        fn eval(s: State, data: &mut Pair) -> int {
            data.a.push(vec![0; 20_000]);
            let mut kept = pair();
            'outer: for i in 0..6 {
                let p = pair();
                if i == 1 { eat(p, 5); continue; }
                for row in pair().a {
                    let moved = pair().a;
                    eat(pair(), if i == 2 { continue 'outer; } else { 0 });
                    if i == 5 { break 'outer; }
                }
                kept = pair();
                kept.a[0] = p.a[1].clone();
                kept.a.fill(vec![i]);
                kept.a.truncate(2);
                kept.a.pop();
                kept = data.clone();
            }
            if relax::plan(s).cost % 2 == 0 { return kept.a.len(); }
            relax::explore(s).cost.len()
        }",
    );
    let task = small_task();
    let mut instance = compiled.instantiate(&task, &Budget::default()).unwrap();
    let mut held = Vec::new();
    for _ in 0..3 {
        follow(&mut instance, &walk(&task, 0, 6), &mut Vec::new()).unwrap();
        held.push(instance.allocated_bytes());
    }
    // Only the empty slots of the path data stay.
    assert!(held[0] < 1000 && held == [held[0]; 3], "{held:?}");
}

/// Generated programs change their globals, but those hold a bounded amount. A leak does not stop.
#[test]
fn generated_programs_leak_nothing() {
    for seed in 1000..1000 + 8 * scale() {
        let (text, task) = (random_program(seed), any_task(seed));
        let Ok(mut instance) = compile(&text).instantiate(&task, &Budget::default()) else {
            continue;
        };
        let (walk, mut held) = (walk(&task, seed, 3), Vec::new());
        while held.len() < 600 && follow(&mut instance, &walk, &mut Vec::new()).is_ok() {
            held.push(instance.allocated_bytes());
        }
        if held.len() == 600 {
            let [early, late] = [&held[..300], &held[580..]].map(|part| part.iter());
            assert!(*late.min().unwrap() < early.max().unwrap() + 2000, "seed {seed}:\n{text}");
        }
    }
}

#[test]
fn compiling_and_dropping_programs_does_not_grow_memory() {
    in_own_process("memory::compiling_and_dropping_programs_does_not_grow_memory", || {
        let task = small_task();
        let cycle = |number: u64| {
            let text = format!("let v = vec![0; 9000]; fn eval(s: State) -> int {{ {number} }}");
            let compiled = Compiled::new(check(&text), &Options::default()).unwrap();
            compiled.instantiate(&task, &Budget::default()).unwrap();
        };
        (0..100).for_each(cycle);
        let before = pages();
        (0..1000 * scale().min(10)).for_each(cycle);
        // A leak of 300 bytes a program shows.
        let after = pages();
        assert!(after[0] < before[0] + 64 && after[1] < before[1] + 64, "{before:?} to {after:?}");
    });
}

/// Runs the test of this name alone, so that no other test's memory counts.
pub(crate) fn in_own_process(name: &str, test: impl FnOnce()) {
    const IS_ALONE: &str = "RPLAN_TEST_IS_ALONE";
    if std::env::var_os(IS_ALONE).is_some() {
        return test();
    }
    let mut command = Command::new(std::env::current_exe().unwrap());
    let output = command.args(["--exact", name]).env(IS_ALONE, "1").output().unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && report.contains("1 passed"), "{report}");
}

pub(crate) fn resident_bytes() -> u64 {
    pages()[1] * 4096
}

/// The process's mapped and resident pages.
fn pages() -> [u64; 2] {
    let statm = std::fs::read_to_string("/proc/self/statm").unwrap();
    let mut numbers = statm.split(' ').map(|number| number.parse().unwrap());
    [(); 2].map(|()| numbers.next().unwrap())
}
