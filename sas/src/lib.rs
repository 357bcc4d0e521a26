//! Finite-domain planning tasks and their file format.

mod format;
mod names;
mod negation;
mod operators;
mod task;
mod variables;

pub use format::{ReadError, read, read_file, write};
pub use names::{Names, Word};
pub use operators::{Effect, EffectSpec, Op, Operators};
pub use task::{Axiom, Axioms, MutexGroup, Mutexes, Task};
pub use variables::{Fact, Var, Variables};
