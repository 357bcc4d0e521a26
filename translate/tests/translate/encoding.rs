//! The shape of translations, and the options that change it.

use std::time::Duration;

use rplan_base::Source;
use rplan_sas::Task;
use rplan_translate::Options;

use crate::{options, parse, solve, translate};

const DELIVERY: &str = "
    (:types place parcel)
    (:predicates (van ?p) (at ?x ?p) (loaded ?x) (road ?a ?b) (honked))
    (:action load :parameters (?x - parcel ?p - place) :precondition (and (van ?p) (at ?x ?p))
        :effect (and (not (at ?x ?p)) (loaded ?x)))
    (:action unload :parameters (?x - parcel ?p - place) :precondition (and (van ?p) (loaded ?x))
        :effect (and (at ?x ?p) (not (loaded ?x))))
    (:action drive :parameters (?a ?b - place) :precondition (and (van ?a) (road ?a ?b))
        :effect (and (not (van ?a)) (van ?b)))
    (:action honk :effect (honked))";

fn delivery(goal: &str, options: &Options) -> Task {
    let problem = format!(
        "(:objects west east island - place box - parcel)
         (:init (van west) (at box east) (road west east) (road east west)) (:goal {goal})"
    );
    translate(&parse(DELIVERY, &problem), options)
}

/// Each variable's values, without the word `Atom`.
fn values(task: &Task) -> Vec<String> {
    let variables = &task.variables;
    let names = |var| Vec::from_iter(variables.facts(var).map(|fact| variables.fact_name(fact)));
    variables.ids().map(|var| names(var).join(" | ").replace("Atom ", "")).collect()
}

fn operators(task: &Task) -> Vec<String> {
    task.operators.ids().map(|op| task.names.spell(op)).collect()
}

/// Translates a task, checks its optimal plan with the validator, and compares its cost.
fn solved(domain: &str, problem: &str, expected: Option<u64>) -> Task {
    let source = parse(domain, problem);
    let task = translate(&source, &Options::default());
    let validated = |(_, plan)| rplan_pddl::validate(&source, &Source::new("plan", plan)).unwrap();
    assert_eq!(solve(&task).map(|plan| validated(plan).cost), expected);
    task
}

fn repeated(count: usize, text: &str) -> String {
    (0..count).map(|number| text.replace('#', &number.to_string()) + " ").collect()
}

const VAN: &str = "van(east) | van(west)";
const BOX: &str = "at(box, east) | at(box, west) | loaded(box)";

#[test]
fn variables_follow_the_causal_graph_and_operators_their_names() {
    let task = delivery("(at box west)", &Options::default());
    assert_eq!(values(&task), [VAN, BOX]);
    let loads = "load box east, load box west, unload box east, unload box west";
    assert_eq!(operators(&task).join(", "), format!("drive east west, drive west east, {loads}"));
}

#[test]
fn each_option_keeps_what_it_names() {
    let with = |change: fn(&mut Options)| delivery("(at box west)", &options(change));
    assert_eq!(values(&with(|o| o.skip_variable_reordering = true)), [BOX, VAN]);
    assert_eq!(
        values(&with(|o| o.keep_unimportant_variables = true)),
        [VAN, "honked() | Negatedhonked()", BOX]
    );
    assert_eq!(
        values(&with(|o| o.keep_unreachable_facts = true)),
        [VAN, BOX].map(|values| format!("{values} | <none of those>"))
    );
    assert_eq!(operators(&with(|o| o.keep_no_ops = true))[2], "honk");
    assert_eq!(with(|o| o.invariant_generation_max_candidates = 0).variables.len(), 5);
    assert_eq!(with(|o| o.invariant_generation_max_time = Duration::ZERO).variables.len(), 5);
}

#[test]
fn a_settled_goal_gives_a_stand_in_with_a_variable_and_a_goal() {
    let cases = [
        ("(and)", true),
        ("(road west east)", true),
        ("(not (van island))", true),
        ("(or (honked) (road west east))", true),
        ("(or)", false),
        ("(road west island)", false),
        ("(van island)", false),
        ("(and (van east) (van west))", false),
        ("(and (honked) (not (honked)))", false),
    ];
    for (goal, holds) in cases {
        let task = delivery(goal, &Options::default());
        assert_eq!((task.variables.len(), task.goal.len(), task.operators.len()), (1, 1, 0));
        assert_eq!(solve(&task), holds.then(Default::default), "{goal}");
    }
}

#[test]
fn the_result_does_not_depend_on_the_order_of_objects_or_initial_atoms() {
    let problem = "(:objects box - parcel island east west - place)
        (:init (road east west) (road west east) (at box east) (van west)) (:goal (at box west))";
    let task = translate(&parse(DELIVERY, problem), &Options::default());
    assert_eq!(task, delivery("(at box west)", &Options::default()));
}

#[test]
fn values_that_nothing_tests_are_merged() {
    let domain = "(:predicates (fresh) (spent ?p))
        (:action spend :parameters (?p) :precondition (fresh) :effect (and (not (fresh)) (spent ?p)))";
    let task = solved(domain, "(:objects a b c) (:init (fresh)) (:goal (spent b))", Some(1));
    assert_eq!(values(&task), ["fresh() | spent(b) | <none of those>"]);
}

#[test]
fn an_invariant_is_found_although_each_of_its_subsets_is_too_heavy() {
    let domain = "(:predicates (on ?a ?b) (clear ?a) (held ?a))
        (:action stack :parameters (?a ?b) :precondition (and (held ?a) (clear ?b))
            :effect (and (not (held ?a)) (not (clear ?b)) (clear ?a) (on ?a ?b)))
        (:action unstack :parameters (?a ?b) :precondition (and (on ?a ?b) (clear ?a))
            :effect (and (not (on ?a ?b)) (not (clear ?a)) (held ?a) (clear ?b)))";
    let task =
        solved(domain, "(:objects x y) (:init (held x) (clear y)) (:goal (on x y))", Some(1));
    assert!(!operators(&task).contains(&"stack x x".to_owned()));
}

#[test]
fn a_small_disjunction_is_multiplied_out_and_a_wide_one_becomes_axioms() {
    for (width, operators, axioms) in [(3, 2 + 8, 0), (40, 2 + 1, 80)] {
        let (predicates, needs) = (repeated(width, "(a#) (b#)"), repeated(width, "(or (a#) (b#))"));
        let domain = format!(
            "(:predicates (done) {predicates})
             (:action first :effect (and {})) (:action second :effect (and {}))
             (:action finish :precondition (and {needs}) :effect (done))",
            repeated(width, "(a#)"),
            repeated(width, "(b#)"),
        );
        let task = solved(&domain, "(:init) (:goal (done))", Some(2));
        assert_eq!((task.operators.len(), task.axioms.effects.len()), (operators, axioms));
    }
}

#[test]
fn negating_values_of_many_variables_does_not_explode() {
    let domain = format!(
        "(:types dial mark) (:constants {} - dial m0 m1 m2 m3 - mark)
         (:predicates (shows ?d ?m) (open) (loose ?d))
         (:action turn :parameters (?d - dial ?a ?b - mark) :precondition (shows ?d ?a)
            :effect (and (not (shows ?d ?a)) (shows ?d ?b)))
         (:action pull :precondition (and {}) :effect (open))",
        repeated(30, "d#"),
        repeated(30, "(not (shows d# m0))"),
    );
    let problem = format!("(:init {}) (:goal (open))", repeated(30, "(shows d# m1)"));
    let task = translate(&parse(&domain, &problem), &Options::default());
    assert_eq!(operators(&task).iter().filter(|name| *name == "pull").count(), 1);
    assert!(task.is_goal(&task.successor(&task.initial, rplan_sas::Op(0))));
}

#[test]
fn an_add_wins_over_a_delete_also_when_its_conditions_are_too_many_to_negate() {
    for (width, goal, cost) in [(2, "(lit)", 2), (12, "(lit)", 2), (12, "(not (lit))", 1)] {
        let domain = format!(
            "(:predicates (lit) (pressed) {})
             (:action wire :effect (and {0}))
             (:action press :precondition (lit) :effect (and (pressed) (not (lit)) {}))",
            repeated(width, "(a#) (b#)"),
            repeated(width, "(when (and (a#) (b#)) (lit))"),
        );
        solved(&domain, &format!("(:init (lit)) (:goal (and (pressed) {goal}))"), Some(cost));
    }
}

#[test]
fn recursion_through_a_universal_quantifier_is_a_least_fixpoint() {
    let domain = "(:predicates (needs ?a ?b) (safe ?a))
        (:derived (safe ?a) (forall (?b) (imply (needs ?a ?b) (safe ?b))))
        (:action cut :parameters (?a) :precondition (needs ?a ?a) :effect (not (needs ?a ?a)))";
    for (needs, cost) in [("(needs y y)", Some(1)), ("(needs y x)", None), ("", Some(0))] {
        solved(
            domain,
            &format!("(:objects x y) (:init (needs x y) {needs}) (:goal (safe x))"),
            cost,
        );
    }
}

#[test]
fn an_atom_that_is_added_back_does_not_balance_another_add() {
    let domain = "(:predicates (at ?p))
        (:action split :parameters (?a ?b ?c) :precondition (and (at ?a) (at ?b))
            :effect (and (not (at ?b)) (at ?a) (at ?c)))";
    solved(domain, "(:objects x y) (:init (at x)) (:goal (and (at x) (at y)))", Some(1));
}

#[test]
fn a_quantified_delete_balances_only_within_its_type() {
    let domain = "(:types room) (:predicates (at ?p))
        (:action jump :parameters (?a ?b) :precondition (at ?a)
            :effect (and (forall (?r - room) (not (at ?r))) (at ?b)))";
    let problem = "(:objects hall - room yard) (:init (at yard)) (:goal (and (at yard) (at hall)))";
    solved(domain, problem, Some(1));
}

#[test]
fn conditions_that_differ_only_in_their_variables_share_a_derived_predicate() {
    let domain = "(:predicates (on ?x) (a) (b))
        (:action set :parameters (?x) :effect (on ?x))
        (:action one :precondition (forall (?x) (on ?x)) :effect (a))
        (:action two :parameters (?z) :precondition (forall (?y) (on ?y)) :effect (b))";
    let task = solved(domain, "(:objects x y) (:init) (:goal (and (a) (b)))", Some(4));
    assert_eq!(task.variables.ids().filter_map(|var| task.variables.layer(var)).count(), 1);
}

#[test]
fn a_variable_that_only_static_atoms_mention_does_not_multiply_operators() {
    let chain = (0..70).map(|n| format!("(link ?v{n} ?v{})", n + 1)).collect::<String>();
    for (links, cost) in
        [("(link x x) (link x y) (link y x) (link y y)", Some(1)), ("(link x y)", None)]
    {
        let domain = format!(
            "(:predicates (link ?a ?b) (done))
             (:action go :precondition (exists ({}) (and {chain})) :effect (done))",
            repeated(71, "?v#"),
        );
        let task = solved(&domain, &format!("(:objects x y) (:init {links}) (:goal (done))"), cost);
        assert_eq!(task.operators.len(), cost.iter().len());
    }
}
