//! PDDL as people type it.

use crate::{DOMAIN, PLAN, PROBLEM, cost, edited, parse};

#[test]
fn case_spacing_and_comments_change_nothing() {
    let rewrites: [fn(&str) -> String; 8] = [
        str::to_uppercase,
        |text| text.replace(" ?", "?").replace(" (", "(").replace(") ", ")"),
        |text| text.replace(" - ", " -"),
        |text| text.replace("?b - ", "?b- ").replace("dover - ", "dover- "),
        |text| text.replace(' ', "\u{a0}\t").replace('\n', "\r"),
        |text| text.replace('\n', " ; a ( in a comment\n"),
        |text| format!("(in-package \"PDDL\")\n{text}; no line end"),
        // Long enough to be parsed in many slices, with cuts in comments and between words.
        |text| {
            text.replace(' ', &" ".repeat(997)).replace('\n', &format!(";{}\n", "( ".repeat(5000)))
        },
    ];
    let plain = format!("{:?}", parse(DOMAIN, PROBLEM).unwrap());
    for rewrite in rewrites {
        let parsed =
            parse(&rewrite(DOMAIN), &rewrite(PROBLEM)).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(format!("{parsed:?}"), plain);
    }
}

#[test]
fn names_outside_ascii_ignore_case_too() {
    let problem = PROBLEM.replacen("dover", "ÅBO", 1).replace("dover", "åbo");
    assert_eq!(cost(parse(DOMAIN, &problem), &PLAN.replace("dover", "Åbo")), Ok(321));
}

#[test]
fn one_file_may_hold_both_definitions() {
    let both = format!("{PROBLEM}{DOMAIN}");
    assert_eq!(cost(parse(&both, &both), PLAN), Ok(321));
}

#[test]
fn other_ways_to_say_the_same_need_no_warning() {
    let edits = [
        ("(:requirements :adl :action-costs)", ""),
        (":requirements :adl :action-costs", ":requirements:fluents:durative-actions"),
        (
            "(:constants home - town)",
            "(:constants home - town) (:types object) (:constraints (and))",
        ),
        ("town parcel - object port - town", "port - town parcel"),
        ("port - town", "port - town port - place"),
        ("port - town", "port - (either town place)"),
        ("(?t - port)", "(?t - (either port parcel))"),
        ("dover - port", "dover - port - parcel"),
        ("(road ?a ?b - town)", "(road ?a ?a)"),
        ("(total-cost) - number ", ""),
        ("(increase (total-cost) 1)", "(increase total-cost (+ 0 1.0)) () (and)"),
        ("(van ?t) (away)", "(van ?t) () (imply (van ?t) (exists () (away)))"),
        ("(van ?t) (away)", "(van ?t) (forall (?t - parcel) (not (van ?t)))"),
        ("(:action ship", "(:action rest) (:action idle :effect () :parameters ()) (:action ship"),
        (
            "(:init (van home)",
            "(:init (and (van home) (not (van dover))) (= (total-cost) 0)) (:init",
        ),
        ("300", "3e+02"),
        ("minimize (total-cost)", "minimize total-cost"),
        ("(:domain post)", ""),
    ];
    for (old, new) in edits {
        assert_eq!(cost(edited(old, new), PLAN), Ok(321), "{new}");
        assert_eq!(edited(old, new).unwrap().warnings, [], "{new}");
    }
}

#[test]
fn harmless_oddities_give_a_warning() {
    let edits = [
        (":adl", ":adll", "did you mean `:adl`"),
        ("inland - town", "inland home - town", "`home` is declared twice"),
        ("(sent ?p - parcel)", "(sent ?p - parcel) (sent ?q)", "`sent` is declared twice"),
        ("(sent ?p - parcel)", "(sent ?p - parcle)", "did you mean `parcel`"),
        ("(sent ?p - parcel)", "(sent ?p - parcel) (= ?a ?b)", "built in"),
        ("port - town", "port - town bay - twon", "did you mean `town`"),
        ("port - town", "port - town object - thing", "root type"),
        ("(van ?t) (away)", "(van dover) (away)", "only the problem declares"),
        ("(:action ship", "(:action ship) (:action ship", "several actions"),
        ("(:init (van home)", "(:init (van home) (van home)", "repeats an atom of `van`"),
        ("(:init", "(:init (= (miles home inland) 20.0)", "repeats a value"),
        ("(:init", "(:init (= (total-cost) 5)", "initial `total-cost`"),
        ("(:init", "(:init (road box home)", "argument 1 of `road` is not of type `town`"),
        ("(:domain post)", "(:domain mail)", "for domain `mail`"),
    ];
    for (old, new, words) in edits {
        assert_eq!(cost(edited(old, new), PLAN), Ok(321), "{new}");
        let warnings = edited(old, new).unwrap().warnings;
        assert!(
            matches!(&warnings[..], [only] if only.to_string().contains(words)),
            "{warnings:?}"
        );
    }
}

#[test]
fn without_a_metric_every_step_costs_one() {
    let parsed = || edited("(:metric minimize (total-cost))", "");
    assert!(parsed().unwrap().warnings[0].message.contains("no metric"));
    assert_eq!(cost(parsed(), PLAN), Ok(3));
}

#[test]
fn a_type_has_the_objects_of_its_subtypes() {
    let task = edited("(?t - port)", "(?t - (either parcel port))").unwrap().task;
    let members = |name: &str| {
        let objects = &task.types.iter().find(|found| found.name == name).unwrap().objects;
        objects.iter().map(|&object| &*task.objects[object]).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(members("object"), "home inland dover box crate");
    assert_eq!(members("town"), "home inland dover");
    assert_eq!(members("(either parcel port)"), "dover box crate");
}

#[test]
fn a_stratum_counts_the_negations_below_it() {
    let domain = "(define (domain d) (:predicates (a) (b) (c) (d) (basic))
        (:derived (d) (imply (c) (d))) (:derived (c) (not (not (b))))
        (:derived (b) (or (c) (not (a)))) (:derived (a) (not (basic))))";
    let task = parse(domain, "(define (problem p) (:init) (:goal (d)))").unwrap().task;
    let strata: Vec<_> = task.predicates.iter().map(|predicate| predicate.stratum).collect();
    assert_eq!(strata, [Some(0), Some(1), Some(1), Some(2), None]);
}

#[test]
fn a_rule_may_have_a_constant_or_a_repeated_variable_in_its_head() {
    let domain =
        "(define (domain d) (:constants k) (:predicates (p ?a ?b ?c)) (:derived (p ?x k ?x) ()))";
    let holds = |atom| {
        cost(parse(domain, &format!("(define (problem p) (:objects o) (:goal {atom}))")), "")
    };
    assert!(
        holds("(p o k o)").is_ok() && holds("(p o o o)").is_err() && holds("(p o k k)").is_err()
    );
}
