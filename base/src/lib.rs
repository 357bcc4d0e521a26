//! Ids, flat arrays, diagnostics, limits and file handling shared by rplan's crates.

mod budget;
mod diagnostic;
mod guard;
mod ids;
mod jagged;
mod lines;
mod output;
mod render;
mod source;
mod suggest;
mod text;
mod units;

pub use budget::{Budget, Limits, Stop, resident_bytes};
pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub use guard::Guard;
pub use ids::{Id, IdVec};
pub use jagged::Jagged;
pub use lines::Lines;
pub use output::{check_writable, write_whole};
pub use source::{Source, Span};
pub use suggest::closest;
pub use text::{FileError, decode_bytes};
pub use units::{parse_duration, parse_size};

/// The project's hasher. fxhash is unmaintained, so only these aliases name it.
pub type Hasher = fxhash::FxHasher;
/// A hash map with the project's hasher.
pub type Map<K, V> = std::collections::HashMap<K, V, std::hash::BuildHasherDefault<Hasher>>;
/// A hash set with the project's hasher.
pub type Set<K> = std::collections::HashSet<K, std::hash::BuildHasherDefault<Hasher>>;
