//! How a translation ends when it cannot finish.

use std::time::Duration;

use rplan_base::{Budget, Limits, Stop};
use rplan_translate::{Error, Options, translate};

use crate::parse;

fn failure(domain: &str, problem: &str, budget: &Budget) -> Error {
    translate(&parse(domain, problem), &Options::default(), budget).unwrap_err()
}

fn objects(count: usize) -> String {
    format!("(:objects {})", String::from_iter((0..count).map(|number| format!("o{number} "))))
}

#[test]
fn a_grounding_that_outgrows_its_time_names_the_action() {
    let domain = "(:predicates (ready) (done))
        (:action begin :effect (ready))
        (:action swell :parameters (?a ?b ?c ?d ?e ?f) :precondition (ready) :effect (done))";
    let task = parse(domain, &format!("{} (:init) (:goal (done))", objects(30)));
    let message = |milliseconds| {
        let time = Some(Duration::from_millis(milliseconds));
        let budget = Budget::new(Limits { time, memory: None });
        translate(&task, &Options::default(), &budget).unwrap_err().to_string()
    };
    // On a busy machine, a short limit can pass before the action's turn comes.
    let mut messages = [50, 500, 5000].into_iter().map(message);
    assert!(messages.any(|text| text.starts_with("out of time while grounding action `swell`")));
}

#[test]
fn an_interrupted_run_does_no_work() {
    let budget = Budget::default();
    budget.stop(Stop::Interrupted);
    let error = failure("(:predicates (done))", "(:init) (:goal (done))", &budget);
    assert_eq!(error.to_string(), "interrupted while normalising conditions");
}

#[test]
fn a_cost_past_the_largest_names_its_operator() {
    let domain = "(:predicates (done)) (:functions (total-cost) (fee ?x))
        (:action pay :parameters (?x)
            :effect (and (done) (increase (total-cost) 2000000000) (increase (total-cost) (fee ?x))))";
    let problem = "(:objects low high) (:init (= (fee low) 1) (= (fee high) 2000000000))
        (:goal (done)) (:metric minimize (total-cost))";
    let error = failure(domain, problem, &Budget::default());
    assert_eq!(error, Error::CostOverflow("pay high".to_owned()));
}

#[test]
fn the_fixed_limits_are_refused_by_name() {
    let witnesses = "(exists (?x) (on ?x))".repeat(1001);
    let cases = [
        (format!("(:derived (done) (and {witnesses}))"), "more than 1000 variables"),
        ("(:derived (done) (forall (?a ?b ?c ?d ?e) (or (done) (on ?a))))".to_owned(), "`forall`"),
    ];
    for (rule, message) in cases {
        let domain = format!("(:predicates (on ?x) (done)) {rule}");
        let problem = format!("{} (:init) (:goal (done))", objects(20));
        let error = failure(&domain, &problem, &Budget::default());
        assert!(matches!(&error, Error::TooLarge(text) if text.contains(message)), "{error}");
    }
}

#[test]
fn the_deepest_formula_fits_the_stack_of_a_test_thread() {
    let levels = rplan_pddl::MAX_NESTING / 2 - 5;
    let goal = format!("{}(a){}", "(imply (b) (forall (?x) ".repeat(levels), "))".repeat(levels));
    let domain = "(:predicates (a) (b)) (:action set :effect (a)) (:action drop :effect (not (b)))";
    let task = parse(domain, &format!("(:objects o) (:init (b)) (:goal {goal})"));
    assert_eq!(crate::solve(&crate::translate(&task, &Options::default())).unwrap().0, 1);
}
