//! Each relaxation kernel: compiling a task, and relaxed plans for the successors of a state.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use rplan_base::Budget;
use rplan_planner::Batch;
use rplan_planner::relax::{Costs, Kernels, Method, Scope, Settings};
use rplan_sas::{Fact, Task};
use rplan_testkit::tasks::{Shape, applicable, random_task, sample_states, workshop};

pub(crate) fn run(criterion: &mut Criterion) {
    let irregular = Shape { variables: 60, values: 8, operators: 5_000, ..Shape::STRIPS };
    measure(criterion, "workshop", &workshop(0, 30, Shape::STRIPS));
    measure(criterion, "irregular", &random_task(0, irregular));
    measure(criterion, "zero_costs", &random_task(0, Shape { zero_costs: true, ..irregular }));
}

fn measure(criterion: &mut Criterion, name: &str, task: &Task) {
    let compile = |method| {
        let mut settings = Settings::new(Costs::Real, Scope::Goals);
        settings.method = method;
        Kernels::new(task, settings, &Budget::default()).expect("the budget has no limit")
    };
    let parents = sample_states(task, 0, 16);
    let families: Vec<Family> = parents.into_iter().map(|state| Family::new(task, state)).collect();
    let mut group = criterion.benchmark_group(format!("kernels/{name}"));

    group.throughput(Throughput::Elements(task.operators.len() as u64));
    group.bench_function("compile", |bencher| bencher.iter(|| compile(Method::Automatic)));

    let states = families.iter().map(|family| family.successors.len() as u64).sum();
    group.throughput(Throughput::Elements(states));
    for method in Method::available() {
        let mut kernels = compile(method);
        group.bench_function(format!("{method:?}"), |bencher| {
            bencher.iter(|| families.iter().for_each(|family| family.evaluate(&mut kernels)));
        });
    }
    group.finish();
}

/// A state and its successors.
struct Family {
    parent: Vec<Fact>,
    successors: Vec<Vec<Fact>>,
    changes: Vec<Fact>,
    starts: Vec<u32>,
}

impl Family {
    fn new(task: &Task, parent: Vec<Fact>) -> Self {
        let ops = applicable(task, &parent).into_iter();
        let successors: Vec<Vec<Fact>> = ops.map(|op| task.successor(&parent, op)).collect();
        let (mut changes, mut starts) = (Vec::new(), vec![0]);
        for successor in &successors {
            changes.extend(successor.iter().filter(|fact| !parent.contains(fact)));
            starts.push(changes.len() as u32);
        }
        Self { parent, successors, changes, starts }
    }

    fn evaluate(&self, kernels: &mut Kernels) {
        kernels.prepare(&Batch {
            parent: &self.parent,
            changes: &self.changes,
            starts: &self.starts,
        });
        for (position, successor) in self.successors.iter().enumerate() {
            black_box(kernels.plan(successor, Some(position)));
        }
    }
}
