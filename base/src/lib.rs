//! Ids, flat arrays, diagnostics, limits and file handling shared by rplan's crates.

mod budget;
mod diagnostic;
mod ids;
mod jagged;
mod output;
mod source;
mod suggest;

pub use budget::{Budget, Limits, Stop};
pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub use ids::{Id, IdVec};
pub use jagged::Jagged;
pub use output::write_whole;
pub use source::{Source, Span};
pub use suggest::closest;

/// The project's hasher. fxhash is unmaintained, so only these aliases name it.
pub type Hasher = fxhash::FxHasher;
/// A hash map with the project's hasher.
pub type Map<K, V> = std::collections::HashMap<K, V, std::hash::BuildHasherDefault<Hasher>>;
/// A hash set with the project's hasher.
pub type Set<K> = std::collections::HashSet<K, std::hash::BuildHasherDefault<Hasher>>;
