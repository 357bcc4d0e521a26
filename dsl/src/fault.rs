//! Run-time errors, which are the same in every back end.

use rplan_base::{Diagnostic, Severity, Span};

use crate::MAX_RECURSION;
use crate::ir::{IdKind, ModuleId, Program};

/// A run-time error and its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// What went wrong.
    pub kind: FaultKind,
    /// The module of `span`.
    pub module: ModuleId,
    /// The operation that failed, or the program's own call that led to it in the library.
    pub span: Span,
}

/// What can go wrong at run time.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FaultKind {
    /// An index outside a vector or a list.
    #[error("index {index} is out of range for length {length}")]
    Index {
        /// The index.
        index: i64,
        /// The length.
        length: i64,
    },
    /// `/` or `%` of this integer by zero.
    #[error("division of {0} by zero")]
    DivisionByZero(i64),
    /// The content of `None`.
    #[error("`unwrap` of `None`")]
    Unwrap,
    /// A cast to an id that the task does not have.
    #[error("there is no {kind} {index}: the task has {count}")]
    NoSuchId {
        /// The kind of id.
        kind: IdKind,
        /// The integer that was cast.
        index: i64,
        /// How many the task has.
        count: i64,
    },
    /// A length below zero.
    #[error("the length {0} is negative")]
    NegativeLength(i64),
    /// One recursive call too many.
    #[error("recursion is deeper than {MAX_RECURSION} calls")]
    Recursion,
    /// `fail` or `assert`, with its message filled in.
    #[error("{0}")]
    Failed(String),
    /// `unsupported`, with the feature's name.
    #[error("the heuristic does not support {0}")]
    Unsupported(String),
}

impl Fault {
    /// Unwinds through a call at `span` in `module`. The innermost place in the program stands.
    pub fn through_call(self, module: ModuleId, span: Span) -> Self {
        let enters_program = self.module != ModuleId::PROGRAM && module == ModuleId::PROGRAM;
        if enters_program { Self { module, span, ..self } } else { self }
    }

    /// The fault with its source line.
    pub fn diagnostic(&self, program: &Program) -> Diagnostic {
        let severity = match self.kind {
            FaultKind::Unsupported(_) => Severity::Unsupported,
            _ => Severity::Error,
        };
        let source = &program.modules[self.module].source;
        let help = match self.kind {
            FaultKind::Index { .. } => Some("compare the index with `.len()` first"),
            FaultKind::DivisionByZero(_) => Some("divide by `max(1, divisor)`, or test it first"),
            FaultKind::Unwrap => Some("use `if let Some(x) = ...` or `.unwrap_or(default)`"),
            FaultKind::Recursion => Some("use a loop with a `Vec` as its stack"),
            _ => None,
        };
        let diagnostic = Diagnostic::new(severity, source, self.span, self.kind.to_string());
        Diagnostic { help: help.map(String::from), ..diagnostic }
    }
}
