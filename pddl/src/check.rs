//! From S-expressions to the checked task.
//!
//! Declarations come first, from both files, so sections may stand in any order. The first error ends
//! the check. What a `:requirements` list says changes nothing: a feature counts where it is used.

mod actions;
mod conditions;
mod costs;
mod declarations;
mod features;
mod problem;
mod rules;
mod sections;
mod typed_list;
mod types;

use rplan_base::{Diagnostic, IdVec, Map, Source};

use crate::Result;
use crate::syntax::{Expr, Tree};
use crate::task::{FunctionId, ObjectId, PredicateId, Task, TypeId};
pub(crate) use actions::FIELDS;
pub(crate) use sections::is_section;
use sections::{Definition, Kind};
use types::Hierarchy;

/// More warnings than this would bury the rest of the output.
const MAX_WARNINGS: usize = 20;
/// The most items that may arise from copying: an object for each of its types, and a condition for
/// each effect under it.
const MAX_EXPANSION: usize = 20_000_000;

/// A task that passed the checks.
#[derive(Debug)]
#[non_exhaustive]
pub struct Parsed {
    /// The task.
    pub task: Task,
    /// What was odd but harmless, up to 20 things.
    pub warnings: Vec<Diagnostic>,
}

/// Parses and checks a domain with a problem.
///
/// An error has the severity `Unsupported` if the input needs a feature outside classical planning.
pub fn parse(domain: &Source, problem: &Source) -> Result<Parsed> {
    let (domain_tree, problem_tree) = (Tree::parse(domain)?, Tree::parse(problem)?);
    let mut checker = Checker::default();
    let domain = Definition::find(&domain_tree, Kind::Domain, &mut checker.warnings)?;
    let problem = Definition::find(&problem_tree, Kind::Problem, &mut checker.warnings)?;
    let mismatch = problem.other_domain_than(&domain)?;
    match (checker.check(&domain, &problem), mismatch) {
        (Ok(()), mismatch) => checker.warnings.0.extend(mismatch),
        (Err(error), Some(mismatch)) => return Err(explained_by(error, mismatch)),
        (Err(error), None) => return Err(error),
    }
    checker.warnings.0.truncate(MAX_WARNINGS);
    Ok(Parsed { task: checker.task, warnings: checker.warnings.0 })
}

/// A problem that names another domain is the likely cause of any error in it.
fn explained_by(error: Diagnostic, mismatch: Diagnostic) -> Diagnostic {
    match error.source == mismatch.source {
        true => error.with_related(mismatch.span, mismatch.message),
        false => error,
    }
}

#[derive(Default)]
struct Checker<'a> {
    task: Task,
    warnings: Warnings,
    hierarchy: Hierarchy<'a>,
    objects: Map<&'a str, ObjectId>,
    /// How many of the objects the domain declares.
    constant_count: usize,
    predicates: Map<&'a str, PredicateId>,
    /// The declared type of each predicate's arguments.
    signatures: IdVec<PredicateId, Vec<TypeId>>,
    functions: Map<&'a str, FunctionId>,
    function_uses: IdVec<FunctionId, FunctionUse>,
    /// The first effect that has a cost.
    first_cost: Option<Expr<'a>>,
    /// Whether the formulas being checked are the domain's.
    in_domain: bool,
    expansion: usize,
}

struct FunctionUse {
    arity: usize,
    is_cost: bool,
}

#[derive(Default)]
struct Warnings(Vec<Diagnostic>);

impl<'a> Checker<'a> {
    fn check(&mut self, domain: &Definition<'a>, problem: &Definition<'a>) -> Result<()> {
        self.declare_types(domain)?;
        self.declare_objects(domain, problem)?;
        domain.entries(":predicates").try_for_each(|entry| self.declare_predicate(entry))?;
        domain.sections(":functions").try_for_each(|section| self.declare_functions(section))?;
        self.in_domain = true;
        self.rules(domain)?;
        self.actions(domain)?;
        self.in_domain = false;
        self.metric(problem)?;
        self.initial_state(problem)?;
        self.goal(problem)
    }

    fn expand(&mut self, items: usize, cause: Expr<'_>) -> Result<()> {
        self.expansion += items;
        if self.expansion > MAX_EXPANSION {
            let limit = MAX_EXPANSION / 1_000_000;
            return Err(
                cause.error(format!("this expands past the limit of {limit} million items"))
            );
        }
        Ok(())
    }
}

impl Warnings {
    /// Adds a warning, unless the same was said before or there are enough.
    fn add(&mut self, warning: impl FnOnce() -> Diagnostic) {
        if self.0.len() < MAX_WARNINGS {
            let warning = warning();
            if self.0.iter().all(|earlier| earlier.message != warning.message) {
                self.0.push(warning);
            }
        }
    }
}
