//! A PDDL parser, checker and plan validator.
//!
//! ```
//! use rplan_base::Source;
//!
//! let domain = "(define (domain lamp) (:predicates (lit)) (:action press :effect (lit)))";
//! let problem = "(define (problem dark) (:domain lamp) (:init) (:goal (lit)))";
//! let parsed = rplan_pddl::parse(&Source::new("domain", domain), &Source::new("problem", problem))?;
//! let plan = rplan_pddl::validate(&parsed.task, &Source::new("plan", "(press)"))?;
//! assert_eq!((plan.length, plan.cost), (1, 1));
//! # Ok::<(), rplan_base::Diagnostic>(())
//! ```

mod check;
mod plan;
mod syntax;
pub mod task;
mod validate;

use rplan_base::{Diagnostic, closest};

pub use check::{Parsed, parse};
pub use validate::{ValidPlan, validate};

/// How deep brackets may nest. A pass over a formula may recurse that far.
pub const MAX_NESTING: usize = 400;
/// The most variables in scope at one place, and the most arguments of a predicate.
pub const MAX_VARIABLES: usize = 1000;

type Result<T> = std::result::Result<T, Diagnostic>;

/// Adds "did you mean" if one of `candidates` is close to `name`.
fn suggest<'a>(
    diagnostic: Diagnostic,
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Diagnostic {
    match closest(name, candidates) {
        Some(candidate) => diagnostic.with_help(format!("did you mean `{candidate}`?")),
        None => diagnostic,
    }
}

/// Such as `1 argument` and `2 arguments`.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
