//! Mistakes, and features outside classical planning.

use rplan_base::Severity;

use crate::{DOMAIN, PROBLEM, edited, parse};

fn check(severity: Severity, cases: &[(&str, &str, &str, &str)]) {
    for &(old, new, place, words) in cases {
        let error = edited(old, new).expect_err(new);
        let text = error.to_string();
        let is_right = error.severity == severity && text.contains(place) && text.contains(words);
        assert!(is_right, "{new} should give {severity:?} at {place} with {words}:\n{text}");
    }
}

#[test]
fn a_misspelt_name_gets_a_suggestion() {
    let cases = [
        ("dover - port", "dover - prot", "problem:3:35", "did you mean `port`?"),
        ("(?t - port)", "(?t - pot)", "domain:13:23", "did you mean `port`?"),
        ("(road home dover)", "(road home dovre)", "problem:4:71", "did you mean `dover`?"),
        ("(van ?t) (away)", "(van ?t) (awya)", "domain:14:34", "did you mean `away`?"),
        ("(van ?t) (away)", "(van t) (away)", "domain:14:29", "did you mean `?t`?"),
        ("(sent ?p))", "(sent ?pp))", "domain:15:46", "did you mean `?p`?"),
        ("(?t - port)", "(?t-port)", "domain:14:29", "write `?t - port`"),
        ("(forall", "(foral", "domain:15:19", "did you mean `forall`?"),
        (":precondition", ":preconditions", "domain:10:5", "did you mean `:precondition`?"),
        ("(:constants", "(:constant", "domain:4:3", "did you mean `:constants`?"),
        ("(miles ?a ?b))", "(mile ?a ?b))", "domain:11:65", "did you mean `miles`?"),
        ("(total-cost) 1", "(total_cost) 1", "domain:15:61", "did you mean `total-cost`?"),
        ("minimize", "minimise", "problem:7:12", "did you mean `minimize`?"),
    ];
    check(Severity::Error, &cases);
}

#[test]
fn a_bracket_at_fault_is_found_near_its_place() {
    let cases = [
        ("(road ?a ?b))", "(road ?a ?b)", "domain:10:19", "not closed"),
        ("(miles ?a ?b))))", "(miles ?a ?b)))", "domain:8:3", "not closed"),
        ("(road ?a ?b))", "(road ?a ?b)))", "domain:10:46", "ends the action too early"),
        ("home - town)", "home - town))", "domain:4:27", "ends the definition too early"),
        ("1))))", "1)))))", "domain:15:79", "closes nothing"),
        ("1))))", "1))", "domain:12:3", "the file ends"),
        ("(:action ship", ":action ship", "domain:12:3", "must follow a `(`"),
        ("(van ?t) (away))", "(van ?t (away)))", "domain:14:32", "is a `)` missing"),
        ("(and (van ?t) (away))", "(van ?t) (away)", "domain:14:28", "(and ...)"),
    ];
    check(Severity::Error, &cases);
}

#[test]
fn other_mistakes_are_located() {
    let cases = [
        (
            "(van ?a) (road ?a ?b)",
            "(van ?a) (road ?a)",
            "domain:10:",
            "`road` takes 2 arguments, but has 1",
        ),
        ("(not (van ?a))", "(not (van ?a) (van ?b))", "domain:11:", "`not` takes 1 argument"),
        ("(?a ?b - town)", "(?a ?a - town)", "domain:9:", "listed twice"),
        ("(?a ?b - town)", "(?a ?b town)", "domain:9:", "expected a variable"),
        ("(?a ?b - town)", "(?a ?b -)", "domain:9:", "a type must follow"),
        ("(van ?b)", "(or (van ?b))", "domain:11:", "not allowed in an effect"),
        ("(van ?b)", "(away)", "domain:11:", "changes derived predicate"),
        ("(van ?t) (away)", "(when (van ?t) (away))", "domain:14:", "only as an effect"),
        ("(sent ?p))", "(sent ?p)) (sent ?p)", "domain:15:", "unknown variable `?p`"),
        (":parameters (?t - port)", ":parameters (?t) :parameters ()", "domain:13:", "second"),
        ("(not (van home))", "(not (away))", "domain:7:", "stratified"),
        ("(away))", "(away) (van))", "domain:5:", "declared with 1 argument and with 0"),
        ("port - town", "port - town town - port", "domain:3:", "cycle"),
        ("box crate", "box HOME", "problem:3:", "with type `town` and with type `parcel`"),
        ("box crate", "box, crate", "problem:3:", "not commas"),
        ("crate - parcel", "crate – parcel", "problem:3:", "typographic dash"),
        ("(:init", "(:init (away)", "problem:4:", "derived"),
        ("(:init", "(:init (not (van home))", "problem:4:", "both true and false"),
        ("(:init", "(:init (= (miles home inland) 2)", "problem:5:", "both 2 and 20"),
        ("(road home inland)", "\0\0\0", "problem:4:", "control character U+0000"),
        ("(van ?b)", "\x1b[1m(van ?b)", "domain:11:", "colour codes"),
        ("300", "3,5", "problem:5:", "expected a number"),
        ("(:goal", "(:goal (away)", "problem:6:", "(and FORMULA...)"),
        ("(:goal", "(:goal (away)) (:goal", "problem:6:", "a second `:goal`"),
        ("(:goal (forall (?p - parcel) (sent ?p)))", "", "problem:1:", "no `:goal`"),
        ("(:domain post)", "(:domain post) (:types a)", "problem:2:", "belongs in the domain file"),
        ("(:domain post)", "(:domain mail) (:init (stamp))", "problem:2:", "for domain `mail`"),
        ("(define", "# notes\n(define", "domain:1:", "a comment starts with `;`"),
    ];
    check(Severity::Error, &cases);
}

#[test]
fn wrong_files_are_recognised() {
    let message = |domain, problem| parse(domain, problem).unwrap_err().to_string();
    assert!(message(PROBLEM, DOMAIN).contains("swapped"));
    assert!(message(DOMAIN, DOMAIN).contains("this is a domain file"));
    assert!(message(DOMAIN, "; nothing").contains("the problem file is empty"));
    assert!(message("begin_version\n3", PROBLEM).contains("SAS file"));
}

#[test]
fn unsupported_features_are_named() {
    let cases = [
        ("(:action ship", "(:durative-action ship", "domain:12:", "durative actions"),
        ("(:action ship", "(:process ship", "domain:12:", "processes"),
        ("(:action ship", "(:method ship", "domain:12:", "hierarchical"),
        (":parameters (?t - port)", ":vars (?t - port)", "domain:13:", "local variables"),
        ("(van ?t) (away)", "(> (miles ?t ?t) 1)", "domain:14:", "numeric conditions"),
        ("(van ?t) (away)", "(= (miles ?t ?t) 1)", "domain:14:", "numeric conditions"),
        ("(van ?t) (away)", "(preference p (away))", "domain:14:", "preferences"),
        ("(van ?b)", "(increase (miles ?a ?b) 1)", "domain:11:", "numeric effects"),
        ("(van ?b)", "(decrease (total-cost) 1)", "domain:11:", "numeric effects"),
        ("(van ?b)", "(oneof (van ?a) (van ?b))", "domain:11:", "nondeterminism"),
        ("(van ?b)", "(probabilistic 0.5 (van ?b))", "domain:11:", "probabilistic"),
        ("(van ?b)", "(when (away) (increase (total-cost) 1))", "domain:11:", "under `when`"),
        ("(miles ?a ?b))", "(* 2 (miles ?a ?b)))", "domain:11:", "numeric expressions"),
        ("town) - number", "town) - town", "domain:6:", "object fluents"),
        (
            "(total-cost) 1",
            "(total-cost) 0.25",
            "domain:15:",
            "fractional action costs, such as 0.25",
        ),
        ("300", "2.5", "problem:5:", "such as 2.5"),
        ("300", "-3", "problem:5:", "negative"),
        ("300", "2147483648", "problem:5:", "above 2147483647"),
        ("(:init", "(:init (at 10 (van dover))", "problem:4:", "timed initial literals"),
        ("(:goal", "(:constraints (always (away))) (:goal", "problem:6:", "trajectory constraints"),
        ("minimize", "maximize", "problem:7:", "maximize"),
        ("minimize (total-cost)", "minimize (total-time)", "problem:7:", "total-time"),
    ];
    check(Severity::Unsupported, &cases);
}
