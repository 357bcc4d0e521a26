//! The time from a heuristic's source to its machine code.

use criterion::Criterion;
use rplan_base::Source;
use rplan_jit::{Compiled, Options};

pub(crate) fn run(criterion: &mut Criterion) {
    let source = Source::new("ff.hdsl", include_str!("../../heuristics/ff.hdsl"));
    let mut without_kernels = Options::default();
    without_kernels.kernels = None;
    let mut group = criterion.benchmark_group("compile");
    group.sample_size(20);
    // Without kernels, the whole relaxation is compiled too.
    for (name, options) in [("ff", Options::default()), ("ff-no-kernels", without_kernels)] {
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                let program = rplan_dsl::compile(&source).expect("ff is valid");
                Compiled::new(program, &options).expect("ff is small")
            });
        });
    }
    group.finish();
}
