//! Export of hdsl programs as Scorpion and Fast Downward plugins.
//!
//! [`plugin`] writes the C++ source, [`Checkout`] installs it, and [`Planner`] runs the result, so
//! that it can be compared with rplan's own search.

mod checkout;
mod cpp;
mod key;
mod planner;

pub use checkout::{Checkout, InstallError};
pub use key::{Key, KeyError};
pub use planner::{Counts, Planner};
use rplan_dsl::ir::Program;

/// A planner's interface for plugins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// Scorpion's, where a heuristic takes a `transform`.
    Scorpion,
    /// That of Fast Downward 26.6, with task-independent components.
    FastDownward,
}

impl Target {
    /// The planner's name.
    pub fn planner(self) -> &'static str {
        match self {
            Self::Scorpion => "Scorpion",
            Self::FastDownward => "Fast Downward",
        }
    }
}

/// The C++20 source of a plugin, for any folder directly under the planner's `src/search`.
pub fn plugin(program: &Program, key: &Key, target: Target) -> String {
    cpp::source(program, key, Some(target))
}

/// A plugin's source without its last section, so that it needs only the standard library. It
/// defines `Task` and `Runner` in the namespace `rplan::KEY_heuristic`.
pub fn core(program: &Program, key: &Key) -> String {
    cpp::source(program, key, None)
}
