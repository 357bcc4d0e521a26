//! Checks a program's text.

use rplan_base::Source;
use rplan_dsl::ir::Program;

use crate::text::clipped;

/// What diagnostics call a candidate's file, without `.hdsl`.
pub(crate) const NAME: &str = "candidate";
/// The most of a diagnostic that is stored and shown to a model.
pub(crate) const MAX_DIAGNOSTIC_BYTES: usize = 8000;

pub(crate) fn check(text: &str) -> Result<Program, String> {
    let source = Source::new(&format!("{NAME}.hdsl"), text);
    rplan_dsl::compile(&source).map_err(|errors| clipped(&errors.to_string(), MAX_DIAGNOSTIC_BYTES))
}
