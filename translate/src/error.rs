//! Why a translation can fail.

use rplan_base::Stop;

/// Why there is no translation.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A limit or an interruption ended the run.
    #[error("{reason} while {during}")]
    Stopped {
        /// What ended it.
        reason: Stop,
        /// What was being done, with the action schema that grew.
        during: String,
    },
    /// The task is past one of the translator's fixed limits, which the text states.
    #[error("the task is too large: {0}")]
    TooLarge(String),
    /// The cost terms of the named operator add up to more than `i32::MAX`.
    #[error("the cost of ({0}) is above {max}, the largest that is supported", max = i32::MAX)]
    CostOverflow(String),
}

/// An [`Error`] that does not yet say what was being done.
#[derive(Debug)]
pub(crate) enum Halt {
    Stopped(Stop),
    Failed(Error),
}

impl Halt {
    pub(crate) fn too_large(what: impl Into<String>) -> Self {
        Self::Failed(Error::TooLarge(what.into()))
    }

    pub(crate) fn during(self, during: String) -> Error {
        match self {
            Self::Stopped(reason) => Error::Stopped { reason, during },
            Self::Failed(Error::TooLarge(what)) => {
                Error::TooLarge(format!("{what}, found while {during}"))
            }
            Self::Failed(error) => error,
        }
    }
}

impl From<Stop> for Halt {
    fn from(reason: Stop) -> Self {
        Self::Stopped(reason)
    }
}
