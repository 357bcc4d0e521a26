//! A task with positive conditions behaves as its original does.

use rplan_sas::{Fact, Task};
use rplan_testkit::tasks::{Shape, applicable, random_task, random_walk};

/// Whether a precondition or the goal asks for the default value of a derived variable.
fn negates(task: &Task) -> bool {
    let mut facts = task.goal.iter().chain(task.operators.preconditions().items());
    facts.any(|&fact| {
        task.variables.layer(task.variables.var(fact)).is_some() && task.initial.contains(&fact)
    })
}

#[test]
fn both_tasks_agree_along_random_walks() {
    let (mut changed, mut freed) = (0, 0);
    for seed in 0..1500 {
        let task = random_task(seed, Shape { axioms: true, ..Shape::random(seed) });
        let Some(positive) = task.with_positive_conditions() else { continue };
        changed += 1;
        freed += usize::from(negates(&task) && !negates(&positive));
        let agree = |state: &[Fact], twin: &[Fact]| {
            assert_eq!(state, &twin[..state.len()], "{seed}");
            assert_eq!(task.is_goal(state), positive.is_goal(twin), "{seed}");
            assert_eq!(applicable(&task, state), applicable(&positive, twin), "{seed}");
        };
        let mut twin = positive.initial_state();
        agree(&task.initial_state(), &twin);
        for (op, state) in random_walk(&task, seed, 25) {
            twin = positive.successor(&twin, op);
            agree(&state, &twin);
        }
        // The reader checks all that search relies on, such as the layers.
        let mut file = Vec::new();
        rplan_sas::write(&positive, &mut file).unwrap();
        rplan_sas::read("positive.sas", &file[..]).unwrap();
    }
    assert!(changed > 1000 && freed > 800, "{changed} {freed}");
}

/// A goal that negates `d`, which has `rules` rules on a variable of `size` values, and maybe on itself.
fn negated_goal(size: u32, rules: u32, is_recursive: bool) -> Task {
    let mut task = Task::default();
    let var = task.variables.push("v".into(), None, (0..size).map(|value| value.to_string()));
    let derived = task.variables.push("d".into(), Some(0), ["yes".into(), "no".into()]);
    let [yes, no] = [0, 1].map(|value| task.variables.fact(derived, value));
    (task.initial, task.goal) = (vec![task.variables.fact(var, 0), no], vec![no]);
    for value in 0..rules {
        let conditions = [task.variables.fact(var, value), yes];
        task.axioms.conditions.push(conditions.into_iter().take(1 + usize::from(is_recursive)));
        task.axioms.effects.push(yes);
    }
    task
}

#[test]
fn recursion_and_a_flood_of_axioms_leave_a_task_alone() {
    assert!(!negates(&negated_goal(1000, 10, false).with_positive_conditions().unwrap()));
    assert_eq!(negated_goal(1000, 10, true).with_positive_conditions(), None);
    assert_eq!(negated_goal(1000, 200, false).with_positive_conditions(), None);
}
