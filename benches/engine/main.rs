//! Benchmarks of the engine's parts, on tasks generated in code.

#![allow(missing_docs)]

mod kernels;
mod state_store;

criterion::criterion_group!(benches, kernels::run, state_store::run);
criterion::criterion_main!(benches);
