//! Searches with no heuristic, whose time goes to the state store and the successor generator.

use criterion::{Criterion, Throughput};
use rplan_base::Budget;
use rplan_planner::{Algorithm, Options, Outcome, Progress, search};
use rplan_testkit::tasks::{Shape, workshop};

pub(crate) fn run(criterion: &mut Criterion) {
    let task = workshop(0, 20, Shape::STRIPS);
    let mut group = criterion.benchmark_group("state_store");
    group.sample_size(10);
    // The table of the first size fits in the processor's cache, and that of the second does not.
    for states in [10_000, 1_000_000] {
        group.throughput(Throughput::Elements(states));
        for algorithm in [Algorithm::Gbfs, Algorithm::Lazy, Algorithm::AStar] {
            let mut options = Options::new(algorithm);
            options.max_evaluations = Some(states);
            group.bench_function(format!("{algorithm:?}/{states}"), |bencher| {
                bencher.iter(|| {
                    let (budget, progress) = (Budget::default(), Progress::default());
                    let report = search(&task, &mut [], &options, &budget, &progress);
                    assert_eq!(report.outcome, Outcome::EvaluationLimit);
                });
            });
        }
    }
    group.finish();
}
