//! The places where generated code can fail. It reports only a site's number and a few integers.

use rplan_base::{Span, id};
use rplan_dsl::FaultKind;
use rplan_dsl::ir::{IdKind, ModuleId};

id! {
    /// A place in the generated code that can fail.
    pub(crate) SiteId
}

/// A piece of source text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    pub(crate) module: ModuleId,
    pub(crate) span: Span,
}

/// A check that can fail.
#[derive(Clone, Debug)]
pub(crate) struct Site {
    pub(crate) origin: Origin,
    pub(crate) check: Check,
}

/// A fault without its values.
#[derive(Clone, Debug)]
pub(crate) enum Check {
    Index,
    Division,
    Unwrap,
    Id(IdKind),
    Length,
    Recursion,
    /// The text around the values.
    Fail(Vec<String>),
    Unsupported(String),
}

impl Check {
    /// The fault, given the values that the code reported.
    pub(crate) fn fault(&self, values: &[i64]) -> FaultKind {
        match self {
            Self::Index => FaultKind::Index { index: values[0], length: values[1] },
            Self::Division => FaultKind::DivisionByZero(values[0]),
            Self::Unwrap => FaultKind::Unwrap,
            &Self::Id(kind) => FaultKind::NoSuchId { kind, index: values[0], count: values[1] },
            Self::Length => FaultKind::NegativeLength(values[0]),
            Self::Recursion => FaultKind::Recursion,
            Self::Fail(text) => {
                let mut message = text.first().cloned().unwrap_or_default();
                for (value, after) in values.iter().zip(text.iter().skip(1)) {
                    message += &format!("{value}{after}");
                }
                FaultKind::Failed(message)
            }
            Self::Unsupported(feature) => FaultKind::Unsupported(feature.clone()),
        }
    }
}
