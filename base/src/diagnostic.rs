//! Located errors and warnings, kept as data and rendered in one place.

use std::fmt;

use crate::render::render;
use crate::{Source, Span};

/// How a diagnostic bears on the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The input is usable.
    Warning,
    /// The input is wrong.
    Error,
    /// The input needs a feature that rplan lacks.
    Unsupported,
}

/// One message about a place in a source. `Display` renders it with the source line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// How it bears on the input.
    pub severity: Severity,
    /// What is wrong, in one line.
    pub message: String,
    /// The text that the spans refer to.
    pub source: Source,
    /// Where it is wrong.
    pub span: Span,
    /// Other places in the same source that explain it.
    pub related: Vec<(Span, String)>,
    /// How to fix it.
    pub help: Option<String>,
}

/// Everything found in one input, in reading order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Diagnostics(pub Vec<Diagnostic>);

impl Diagnostic {
    /// A message with no help and no related place.
    pub fn new(severity: Severity, source: &Source, span: Span, text: impl Into<String>) -> Self {
        let (message, source) = (text.into(), source.clone());
        Self { severity, message, source, span, related: Vec::new(), help: None }
    }

    /// An error.
    pub fn error(source: &Source, span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, source, span, message)
    }

    /// Adds the fix.
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Adds another place that explains the message.
    pub fn with_related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&render(self))
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rendered: Vec<String> = self.0.iter().map(Diagnostic::to_string).collect();
        out.write_str(&rendered.join("\n\n"))
    }
}

impl std::error::Error for Diagnostic {}
impl std::error::Error for Diagnostics {}
