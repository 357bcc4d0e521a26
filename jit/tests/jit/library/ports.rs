//! The paper's winners on a task small enough to work out from their formulas.

use rplan_sas::{EffectSpec, Fact, Task, Var};

use super::{Run, shipped};

/// A truck on the line 0 - 1 - 2 starts in 0 and must end in 1. A parcel lies in 2, must get to 0,
/// and has the value 3 while loaded. Driving costs 2, loading and unloading 3.
fn delivery() -> Task {
    let mut task = Task { has_metric: true, ..Task::default() };
    let mut variable = |name: &str, size: u32| -> Vec<Fact> {
        let values = (0..size).map(|value| value.to_string());
        let var: Var = task.variables.push(name.to_owned(), None, values);
        task.variables.facts(var).collect()
    };
    let (truck, parcel) = (variable("truck", 3), variable("parcel", 4));
    let mut add = |prevail: &[Fact], pre, post, cost| {
        let effect = EffectSpec { conditions: &[], pre: Some(pre), post };
        task.operators.push(prevail, [effect].into_iter(), cost);
    };
    for (from, to) in [(0, 1), (1, 0), (1, 2), (2, 1)] {
        add(&[], truck[from], truck[to], 2);
    }
    for place in 0..3 {
        add(&[truck[place]], parcel[place], parcel[3], 3);
        add(&[truck[place]], parcel[3], parcel[place], 3);
    }
    Task { initial: vec![truck[0], parcel[2]], goal: vec![truck[1], parcel[0]], ..task }
}

fn initial_value(name: &str) -> i64 {
    let task = delivery();
    Run::new(&shipped(name), &task).value(&task.initial).unwrap()
}

#[test]
fn blind_medium_2() {
    // Two drives, a load and an unload. Each goal variable changes twice, and the least cost is 2.
    let (ff, conflicts, unmet) = (10, 2 * (2 * 2), 2 + 10);
    assert_eq!(initial_value("blind-medium-2"), ff + (conflicts + unmet) / 2);
}

#[test]
fn blind_medium_conf() {
    // The parcel has one predecessor, and loading it lacks the truck.
    let (truck, parcel) = (2, 6 * 2 + 1);
    assert_eq!(initial_value("blind-medium-conf"), truck + parcel);
}

#[test]
fn blind_none_3() {
    // The truck comes first and has no side conditions, so nothing is refined. It has level 1 and
    // weight 0 + 4 / 4, and the parcel level 0 and weight 1 + 6 / 4.
    let (truck, parcel) = (2 * 2 + 2 * 2 / 4 + 1, 6 + 6 * 2 / 4 + 1);
    let (farthest, highest, unmet) = (6, 1, 2 + 1);
    assert_eq!(initial_value("blind-none-3"), truck + parcel + farthest + 2 * highest + 2 * unmet);
}

#[test]
fn blind_none_3_pays_for_side_conditions() {
    // With no goal for the truck, each of its conditions costs one drive.
    let mut task = delivery();
    task.goal.remove(0);
    let distance = 2 * (3 + 2);
    let expected = distance + distance * 2 / 4 + 1 + distance + 2;
    assert_eq!(Run::new(&shipped("blind-none-3"), &task).value(&task.initial), Some(expected));
}

#[test]
fn the_baselines_with_contexts_pay_for_the_way_back() {
    // The parcel needs 2 drives there and 2 back, and the truck's own goal one more.
    assert_eq!([initial_value("cg"), initial_value("cea")], [5 * 2 + 2 * 3; 2]);
}
