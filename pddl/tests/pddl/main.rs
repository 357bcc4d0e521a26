//! Tests of the public interface. Most edit one small task, and check what follows.

mod accepted;
mod limits;
mod oracle;
mod plans;
mod refused;

use rplan_base::{Diagnostic, Source};
use rplan_pddl::Parsed;

const DOMAIN: &str = "\
(define (domain post)
  (:requirements :adl :action-costs)
  (:types town parcel - object port - town)
  (:constants home - town)
  (:predicates (van ?t - town) (road ?a ?b - town) (sent ?p - parcel) (away))
  (:functions (total-cost) - number (miles ?a ?b - town) - number)
  (:derived (away) (not (van home)))
  (:action drive
    :parameters (?a ?b - town)
    :precondition (and (van ?a) (road ?a ?b))
    :effect (and (not (van ?a)) (van ?b) (increase (total-cost) (miles ?a ?b))))
  (:action ship
    :parameters (?t - port)
    :precondition (and (van ?t) (away))
    :effect (and (forall (?p - parcel) (sent ?p)) (increase (total-cost) 1))))
";

const PROBLEM: &str = "\
(define (problem monday)
  (:domain post)
  (:objects inland - town dover - port box crate - parcel)
  (:init (van home) (road home inland) (road inland dover) (road home dover)
         (= (miles home inland) 20) (= (miles inland dover) 300))
  (:goal (forall (?p - parcel) (sent ?p)))
  (:metric minimize (total-cost)))
";

const PLAN: &str = "(drive home inland)\n(drive inland dover)\n(ship dover)\n";

fn parse(domain: &str, problem: &str) -> Result<Parsed, Diagnostic> {
    rplan_pddl::parse(&Source::new("domain", domain), &Source::new("problem", problem))
}

/// The task with the first `old` in either file replaced.
fn edited(old: &str, new: &str) -> Result<Parsed, Diagnostic> {
    assert!(DOMAIN.contains(old) || PROBLEM.contains(old), "no {old}");
    match DOMAIN.contains(old) {
        true => parse(&DOMAIN.replacen(old, new, 1), PROBLEM),
        false => parse(DOMAIN, &PROBLEM.replacen(old, new, 1)),
    }
}

/// The cost of a plan, or the rendered error.
fn cost(parsed: Result<Parsed, Diagnostic>, plan: &str) -> Result<u64, String> {
    let valid =
        parsed.and_then(|parsed| rplan_pddl::validate(&parsed.task, &Source::new("plan", plan)));
    valid.map(|plan| plan.cost).map_err(|error| error.to_string())
}
