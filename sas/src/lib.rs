//! Finite-domain planning tasks and their file format.

mod names;
mod operators;
mod task;
mod variables;

pub use names::{Names, Word};
pub use operators::{Effect, EffectSpec, Op, Operators};
pub use task::{Axiom, Axioms, MutexGroup, Mutexes, Task};
pub use variables::{Fact, Var, Variables};
