//! A SAS file: it gives an error that renders, or a task that can be run and written back.

#![no_main]

use std::hint::black_box;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let task = match rplan_sas::read("task.sas", bytes) {
        Ok(task) => task,
        Err(error) => return drop(black_box(error.to_string())),
    };
    let mut state = task.initial_state();
    for op in task.operators.ids() {
        state = task.successor(&state, op);
    }
    black_box((task.is_goal(&state), task.mutexes()));
    let mut written = Vec::new();
    rplan_sas::write(&task, &mut written).expect("a vector takes any write");
    let again = rplan_sas::read("again.sas", &written[..]).expect("a written task is valid");
    assert_eq!(
        (task.variables, task.operators, task.axioms),
        (again.variables, again.operators, again.axioms)
    );
});
