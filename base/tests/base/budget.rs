use std::time::Duration;

use rplan_base::{Budget, Limits, Stop};

fn wait_for_stop(budget: &Budget) -> Option<Stop> {
    (0..10_000).find_map(|_| {
        std::thread::sleep(Duration::from_millis(2));
        budget.check().err()
    })
}

#[test]
fn limits_end_the_budget_and_the_first_reason_stands() {
    let timed = Budget::new(Limits { time: Some(Duration::from_millis(1)), memory: None });
    assert_eq!(wait_for_stop(&timed), Some(Stop::OutOfTime));
    timed.stop(Stop::Interrupted);
    assert_eq!(timed.clone().check(), Err(Stop::OutOfTime));
    let small = Budget::new(Limits { time: None, memory: Some(1) });
    assert_eq!(wait_for_stop(&small), Some(Stop::OutOfMemory));
}

#[test]
fn an_allocation_is_admitted_only_if_it_fits() {
    let budget = Budget::new(Limits { time: None, memory: Some(1 << 40) });
    assert_eq!(budget.admit(1 << 20), Ok(()));
    assert_eq!(budget.admit(1 << 40), Err(Stop::OutOfMemory));
    assert_eq!(Budget::default().admit(usize::MAX), Ok(()));
}
