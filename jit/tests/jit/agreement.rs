//! Generated programs and shipped heuristics give the interpreter's values and faults.

use std::sync::Arc;

use rplan_base::Budget;
use rplan_jit::{Compiled, Options};
use rplan_testkit::programs::random_program;
use rplan_testkit::tasks::{Shape, any_task, random_task};

use crate::support::{agreed, check, interpret, run, scale, walk, without_kernels};

#[test]
fn generated_programs_agree() {
    let count = 40 * scale();
    let faults = |&seed: &u64| agreed(&random_program(seed), &any_task(seed), seed).1.is_some();
    let faulted = (0..count).filter(faults).count() as u64;
    assert!(0 < faulted && faulted < count / 2, "{faulted} of {count} programs fault");
}

#[test]
fn shipped_heuristics_agree_with_and_without_kernels() {
    // The first task is plain STRIPS, which no heuristic refuses.
    let mut tasks = vec![random_task(0, Shape { operators: 16, ..Shape::STRIPS })];
    tasks.extend((0..2 * scale()).map(any_task));
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../heuristics")).unwrap();
    let paths = folder.map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths.filter(|path| path.extension() == Some("hdsl".as_ref())).collect();
    assert!(paths.len() >= 5);
    for path in paths {
        let program = check(&std::fs::read_to_string(&path).unwrap());
        let uses_relax = program.modules.iter().any(|module| module.name == "relax");
        let options = [Options::default(), without_kernels()].into_iter();
        let compile = |options| Compiled::new(Arc::clone(&program), &options).unwrap();
        let forms: Vec<_> = options.take(1 + usize::from(uses_relax)).map(compile).collect();
        for (seed, task) in tasks.iter().enumerate() {
            let walk = walk(task, seed as u64, 5);
            let expected = interpret(&program, task, &walk);
            assert!(seed > 0 || expected.1.is_none(), "{path:?} fails: {expected:?}");
            for compiled in &forms {
                let trace = run(compiled, task, &walk, &Budget::default());
                assert_eq!(trace, expected, "{path:?} on task {seed}");
            }
        }
    }
}
