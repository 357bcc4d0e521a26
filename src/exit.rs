//! Exit codes, which follow Fast Downward's, and the errors that lead to them.

use std::fmt::Display;
use std::path::Path;

use rplan_base::{Diagnostic, FileError, Severity};

use crate::console;

pub(crate) type Result<T = Exit> = std::result::Result<T, Failure>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Success = 0,
    /// What the command was asked to check does not hold.
    Rejected = 1,
    Unsolvable = 11,
    /// The search ended with no plan and no proof.
    Unsolved = 12,
    TranslateOutOfMemory = 20,
    TranslateOutOfTime = 21,
    SearchOutOfMemory = 22,
    SearchOutOfTime = 23,
    BadPddl = 31,
    /// A heuristic failed at run time.
    Fault = 32,
    /// A bad SAS or hdsl file.
    BadInput = 33,
    Unsupported = 34,
    /// Bad usage, or a file that cannot be read or written.
    Usage = 36,
    Interrupted = 130,
}

/// Why a command ends early.
#[derive(Debug)]
pub(crate) struct Failure {
    pub(crate) exit: Exit,
    /// The whole text for standard error.
    text: String,
}

impl Failure {
    /// A failure that prints `error: ` and the message.
    pub(crate) fn new(exit: Exit, message: impl Display) -> Self {
        Self::rendered(exit, format_args!("error: {message}"))
    }

    /// A failure whose text says `error: ` itself.
    pub(crate) fn rendered(exit: Exit, text: impl Display) -> Self {
        Self { exit, text: text.to_string() }
    }

    pub(crate) fn usage(message: impl Display) -> Self {
        Self::new(Exit::Usage, message)
    }

    /// A located error, which ends with `exit` unless it is about an unsupported feature.
    pub(crate) fn located(exit: Exit, diagnostic: &Diagnostic) -> Self {
        let is_unsupported = diagnostic.severity == Severity::Unsupported;
        Self::rendered(if is_unsupported { Exit::Unsupported } else { exit }, diagnostic)
    }

    /// A file that gave no text, which ends with `exit` if its content is at fault.
    pub(crate) fn unreadable(exit: Exit, error: FileError) -> Self {
        Self::new(
            if matches!(error, FileError::Unreadable { .. }) { Exit::Usage } else { exit },
            error,
        )
    }

    pub(crate) fn unwritable(path: &Path, cause: impl Display) -> Self {
        Self::usage(format_args!("cannot write {}: {cause}", path.display()))
    }

    /// Prints the failure and gives its exit code.
    pub(crate) fn report(&self) -> Exit {
        console::note(&self.text);
        self.exit
    }
}
