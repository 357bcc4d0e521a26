//! The translator's time per operator on generated tasks, each at two sizes.
//!
//! Parsing and writing are left out. The throughput of a pair should be about the same.

use criterion::{BenchmarkId, Criterion, Throughput};
use rplan_base::{Budget, Source};
use rplan_translate::{Options, translate};

/// A domain, and a problem in which each `[...]` is repeated for `#` from 0 and `+` from 1.
struct Family {
    name: &'static str,
    sizes: [usize; 2],
    domain: &'static str,
    problem: &'static str,
}

const FAMILIES: [Family; 3] = [
    // Few atoms and a cubic number of operators.
    Family {
        name: "product",
        sizes: [20, 60],
        domain: "(:types nut bolt hole) (:predicates (spare ?x) (fastened ?h))
            (:action fasten :parameters (?n - nut ?b - bolt ?h - hole)
                :precondition (and (spare ?n) (spare ?b))
                :effect (and (not (spare ?n)) (not (spare ?b)) (fastened ?h)))",
        problem: "(:objects [n# - nut b# - bolt h# - hole]) (:init [(spare n#) (spare b#)])
            (:goal (and [(fastened h#)]))",
    },
    // Many rounds of joins, and many-valued variables.
    Family {
        name: "corridor",
        sizes: [60, 240],
        domain: "(:types room box) (:predicates (next ?a ?b) (robot ?r) (in ?x ?r) (held ?x))
            (:action walk :parameters (?a ?b - room)
                :precondition (and (robot ?a) (or (next ?a ?b) (next ?b ?a)))
                :effect (and (not (robot ?a)) (robot ?b)))
            (:action take :parameters (?x - box ?r - room) :precondition (and (robot ?r) (in ?x ?r))
                :effect (and (not (in ?x ?r)) (held ?x)))
            (:action drop :parameters (?x - box ?r - room) :precondition (and (robot ?r) (held ?x))
                :effect (and (not (held ?x)) (in ?x ?r)))",
        problem: "(:objects r0 [r+] - room [x#] - box) (:init (robot r0) [(next r# r+) (in x# r+)])
            (:goal (and [(in x# r0)]))",
    },
    // Quantifiers, conditional effects and recursive axioms.
    Family {
        name: "circuit",
        sizes: [40, 160],
        domain: "(:predicates (near ?a ?b) (wire ?a ?b) (source ?a) (live ?a) (blown ?a))
            (:derived (live ?b) (or (source ?b) (exists (?a) (and (live ?a) (wire ?a ?b)))))
            (:action connect :parameters (?a ?b)
                :precondition (forall (?c) (imply (near ?a ?c) (not (blown ?c))))
                :effect (and (wire ?a ?b)
                    (forall (?c) (when (and (near ?b ?c) (live ?c)) (blown ?c)))))",
        problem: "(:objects p0 [p+]) (:init (source p0) [(near p# p+)])
            (:goal (forall (?a) (live ?a)))",
    },
];

pub(crate) fn run(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("translator");
    group.sample_size(10);
    for family in &FAMILIES {
        for size in family.sizes {
            let task = family.task(size);
            let run = || translate(&task, &Options::default(), &Budget::default()).unwrap();
            group.throughput(Throughput::Elements(run().operators.len() as u64));
            group.bench_function(BenchmarkId::new(family.name, size), |timer| timer.iter(run));
        }
    }
    group.finish();
}

impl Family {
    fn task(&self, size: usize) -> rplan_pddl::task::Task {
        let mut problem = String::new();
        for (place, part) in self.problem.split(['[', ']']).enumerate() {
            for number in 0..if place % 2 == 1 { size } else { 1 } {
                let (this, next) = (number.to_string(), (number + 1).to_string());
                problem += &(part.replace('#', &this).replace('+', &next) + " ");
            }
        }
        let domain = Source::new("domain", format!("(define (domain d) {})", self.domain));
        let problem = Source::new("problem", format!("(define (problem p) (:domain d) {problem})"));
        rplan_pddl::parse(&domain, &problem).unwrap().task
    }
}
