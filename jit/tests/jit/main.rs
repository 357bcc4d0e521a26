//! The JIT against the interpreter, the relaxation's definition and the run's limits.

mod agreement;
mod library;
mod limits;
mod lowering;
mod memory;
mod relaxation;
mod support;
