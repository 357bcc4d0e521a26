//! Corners of PDDL's meaning, from the text to an optimal plan.

use crate::support::Folder;

const DECLARATIONS: &str = "(:types jar tin box) (:constants j k - jar t - tin b - box)
    (:predicates (p) (q) (jar ?x) (full ?x) (pipe ?x ?y) (fed ?x)) (:functions (fee ?x))";
const POUR: &str = "(:action pour :parameters (?x ?y - (either jar tin)) :precondition (and (full ?x) (pipe ?x ?y))
    :effect (and (not (full ?x)) (full ?y) (p)))";

/// Checks the optimal cost of a task, or that it is proved unsolvable.
#[track_caller]
fn check(actions: &str, problem: &str, cost: Option<u64>) {
    let folder = Folder::new();
    folder.write("d", format!("(define (domain d) {DECLARATIONS} {actions})"));
    folder.write("p", format!("(define (problem p) (:domain d) {problem})"));
    let report = folder
        .rplan("solve d p --search astar --h blind --json")
        .exits(cost.map_or(11, |_| 0))
        .json();
    assert_eq!(report["plan_cost"].as_u64(), cost);
}

#[test]
fn trivial_goals() {
    check(POUR, "(:init) (:goal ())", Some(0));
    check("", "(:init (q)) (:goal (or (p) (q)))", Some(0));
    check("", "(:init) (:goal (p))", None);
    check(POUR, "(:init (full j) (pipe j k)) (:goal (and (full k) (pipe k j)))", None);
}

#[test]
fn goals_on_one_variable() {
    let init = "(:init (full j) (pipe j k) (pipe k t) (pipe k b))";
    check(POUR, &format!("{init} (:goal (and (full k) (full t)))"), None);
    check(POUR, &format!("{init} (:goal (not (or (full j) (full k))))"), Some(2));
    check(POUR, &format!("{init} (:goal (full b))"), None);
}

#[test]
fn adds_and_deletes() {
    check(POUR, "(:init (full j) (pipe j j)) (:goal (and (p) (full j)))", Some(1));
    let drain = format!("{POUR} (:action drain :effect (and (q) (not (full k))))");
    check(&drain, "(:init (full j) (pipe j k)) (:goal (and (q) (full j)))", Some(1));
    let swap = "(:action swap :effect (and (when (p) (and (q) (not (p)))) (when (q) (and (p) (not (q))))))";
    check(swap, "(:init (p)) (:goal (and (q) (not (p))))", Some(1));
}

#[test]
fn names_and_variables() {
    check(
        "(:action a :parameters (?x - jar) :precondition (jar ?x) :effect (p))",
        "(:init) (:goal (p))",
        None,
    );
    check(
        "(:action a :parameters (?x) :precondition (pipe ?x ?x) :effect (p))",
        "(:init (pipe j k)) (:goal (p))",
        None,
    );
    check(
        "(:action a :effect (p)) (:action a :effect (q))",
        "(:init) (:goal (and (p) (q)))",
        Some(2),
    );
}

#[test]
fn costs() {
    let buy = "(:action buy :parameters (?x) :effect (and (p) (increase (total-cost) (fee ?x))))";
    let metric = "(:goal (p)) (:metric minimize (total-cost))";
    check(buy, &format!("(:init (= (fee j) 7.0) (= (fee k) 1e1)) {metric}"), Some(7));
    check(buy, &format!("(:init (= (fee j) 7) (= (fee b) 0)) {metric}"), Some(0));
    check(buy, &format!("(:init) {metric}"), None);
    check(buy, "(:init (= (fee j) 7)) (:goal (p))", Some(1));
}

#[test]
fn a_derived_cycle_does_not_feed_itself() {
    let rules = "(:derived (fed ?x) (or (full ?x) (exists (?y) (and (fed ?y) (pipe ?y ?x)))))
        (:action cap :parameters (?y) :effect (not (pipe j ?y)))";
    check(
        rules,
        "(:init (full j) (pipe j k) (pipe j t) (pipe k t) (pipe t k)) (:goal (not (fed k)))",
        Some(2),
    );
}

#[test]
fn a_condition_with_a_huge_normal_form() {
    let objects: String = (0..40).map(|n| format!("o{n} ")).collect();
    let actions = "(:action fill :effect (forall (?x) (full ?x)))
        (:action feed :precondition (p) :effect (forall (?x) (fed ?x)))
        (:action end :precondition (forall (?x) (or (full ?x) (fed ?x))) :effect (p))";
    check(actions, &format!("(:objects {objects}) (:init) (:goal (p))"), Some(2));
}
