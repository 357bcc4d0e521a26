//! Benchmarks of the engine's parts, on tasks generated in code.

#![allow(missing_docs)]

mod jit;
mod kernels;
mod state_store;
mod translator;

criterion::criterion_group!(benches, jit::run, kernels::run, state_store::run, translator::run);
criterion::criterion_main!(benches);
