//! Compiles hdsl programs to machine code, and runs them as heuristics.
//!
//! A program is compiled once, with no task, into a [`Compiled`]. Each task then gets an
//! [`Instance`], which has its own globals, memory and native stack.

#![allow(unsafe_code)]

mod analysis;
mod compiled;
mod instance;
mod layout;
mod lower;
mod preferring;
mod runtime;
mod site;
mod tighten;

pub use compiled::Compiled;
pub use instance::Instance;
use rplan_base::{Diagnostic, Stop};
use rplan_dsl::Fault;
use rplan_planner::HeuristicError;
use rplan_planner::relax::Method;

/// How to compile a program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The native kernels that replace functions of `relax`. With `None`, their source runs.
    pub kernels: Option<Method>,
}

impl Default for Options {
    fn default() -> Self {
        Self { kernels: Some(Method::Automatic) }
    }
}

/// Why a checked program has no machine code.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CompileError {
    /// The program is past a limit that keeps compilation quick.
    #[error("the heuristic is too large to compile: {0}")]
    TooLarge(String),
    /// Cranelift does not support this machine, or got no executable memory.
    #[error("cannot generate machine code: {0}")]
    Backend(String),
}

/// Why a program's set-up or an evaluation gave no result.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// A limit ended it.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// The program failed, or refused the task.
    #[error("{diagnostic}")]
    Fault {
        /// What happened, and where.
        fault: Fault,
        /// The same with its source line.
        diagnostic: Box<Diagnostic>,
    },
}

impl From<Error> for HeuristicError {
    fn from(error: Error) -> Self {
        match error {
            Error::Stopped(stop) => Self::Stopped(stop),
            Error::Fault { diagnostic, .. } => Self::Fault(diagnostic),
        }
    }
}
