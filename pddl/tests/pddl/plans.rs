//! Plan files, and what the validator says of them.

use crate::{DOMAIN, PLAN, PROBLEM, cost, edited, parse};

#[test]
fn plans_are_read_as_planners_and_people_write_them() {
    let plans = [
        "; found\n(DRIVE Home Inland)\n\n( drive inland dover ) ; on\n(ship dover )\n; cost = 321",
        "(drive home inland)(drive inland dover) (ship\n dover)",
        "drive home inland\ndrive inland dover\nship dover",
        "0.001: (drive home inland) [1]\n1.002: (drive inland dover)[ 1.0 ]\n2.003 : (ship dover) [1]",
        "step 0: DRIVE HOME INLAND\n     1: DRIVE INLAND DOVER\n     2: SHIP DOVER",
        "1. (drive home inland)\n2. (drive inland dover)\n3. (ship dover)",
    ];
    for plan in plans {
        assert_eq!(cost(parse(DOMAIN, PROBLEM), plan), Ok(321), "{plan}");
    }
}

#[test]
fn an_invalid_plan_gets_its_step_and_the_reason() {
    let cases = [
        (
            "(drive inland dover)",
            "step 1, (drive inland dover): the precondition (van inland) is false",
        ),
        (
            "(drive home inland)\n(drive inland home)",
            "step 2, (drive inland home): the precondition (road",
        ),
        ("(drive home inland)", "the goal does not hold after 1 step: (sent box) is false"),
        ("", "after 0 steps"),
        ("(drive home inland)\n(drvie inland dover)", "did you mean `drive`?"),
        ("(drive home inlnad)", "did you mean `inland`?"),
        ("(drive home)", "`drive` takes 2 arguments, but has 1"),
        ("(drive home inland)\n(ship inland)", "`inland` is not of type `port`"),
        ("(drive home dover)", "its cost (miles home dover) is undefined"),
        ("(drive home inland)\n(drive inland dover\n(ship dover)", "plan:2:1"),
        ("(drive (home) inland)", "expected a step"),
        ("()", "expected a step"),
        ("2: (drive home inland)\n1: (drive inland dover)", "numbered before"),
    ];
    for (plan, words) in cases {
        let message = cost(parse(DOMAIN, PROBLEM), plan).unwrap_err();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_false_formula_is_spelt_with_the_values_of_its_variables() {
    let parsed = edited("(van ?t) (away)", "(or (= ?t home) (exists (?u - town) (road ?t ?u)))");
    let message = cost(parsed, PLAN).unwrap_err();
    assert!(
        message.contains("(or (= dover home) (exists (?u - town) (road dover ?u))) is false"),
        "{message}"
    );
}

#[test]
fn a_step_may_mean_any_action_of_its_name() {
    let domain = "(define (domain d) (:predicates (a) (b))
        (:action go :effect (and (a) (increase (total-cost) 5)))
        (:action go :effect (and (b) (increase (total-cost) 2))))";
    let reach = |goal, plan| {
        cost(
            parse(
                domain,
                &format!("(define (problem p) (:goal {goal}) (:metric minimize (total-cost)))"),
            ),
            plan,
        )
    };
    assert_eq!(reach("(a)", "(go)"), Ok(5));
    assert_eq!(reach("(or (a) (b))", "(go)"), Ok(2));
    assert_eq!(reach("(and (a) (b))", "(go) (go)"), Ok(7));
    assert!(reach("(and (a) (b))", "(go)").is_err());
}
