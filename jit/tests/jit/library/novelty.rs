//! `novelty`.

use std::collections::HashSet;

use rplan_base::Id;
use rplan_testkit::tasks::{Shape, any_task, random_task, sample_states};

use super::{Run, compile, probe};

#[test]
fn novelty_matches_plain_sets() {
    let program = probe(
        "use novelty;
        let mut narrow = novelty::new(1);
        let mut wide = novelty::new(2);
        fn probe(s: State) {
            let key = s[task.vars[0]].value - 1;
            emit(narrow.record(s, key));
            emit(wide.record(s, key));
        }",
    );
    let mut outcomes = HashSet::new();
    for seed in 0..24 {
        let variables = 2 + 2 * seed as usize;
        let shape = Shape { variables, operators: 4 * variables, values: 6, ..Shape::STRIPS };
        let task = random_task(seed, shape);
        let mut run = Run::new(&program, &task);
        let mut seen = HashSet::new();
        for state in sample_states(&task, seed, 120) {
            let mut width = 3;
            for (i, &a) in state.iter().enumerate() {
                for &b in &state[i..] {
                    if seen.insert((state[0].index(), a, b)) {
                        width = width.min(if a == b { 1 } else { 2 });
                    }
                }
            }
            let mut out = run.emitted(&state);
            assert_eq!([out.int(), out.int()], [width.min(2), width], "seed {seed}");
            outcomes.insert(width);
        }
    }
    assert_eq!(outcomes.len(), 3);
}

#[test]
fn a_full_table_starts_afresh() {
    let program = compile(
        "use novelty;
        let mut seen = novelty::new(2);
        fn eval(s: State) -> int {
            let mut keys = 0;
            seen.record(s, -1);
            while seen.record(s, -1) == 3 {
                assert(seen.record(s, keys) == 1);
                keys += 1;
            }
            keys
        }",
    );
    let task = any_task(0);
    let keys = Run::new(&program, &task).value(&task.initial_state()).unwrap();
    assert!((1_000_000..2_000_000).contains(&keys), "{keys}");
}
