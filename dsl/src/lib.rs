//! hdsl, a small typed language for planning heuristics.
//!
//! [`compile`] turns source text into the typed [`ir`], and [`Interpreter`] defines what that means.

mod check;
mod fault;
mod fingerprint;
mod interpret;
pub mod ir;
mod library;
mod ownership;
mod syntax;

pub use fault::{Fault, FaultKind};
pub use interpret::{Evaluation, Halt, Interpreter, PathValue};
pub use library::library_modules;
use rplan_base::{Diagnostic, Diagnostics, Source};

/// The value of `DEAD_END`. It is far below zero, so that arithmetic on it gives a fault.
pub const DEAD_END: i64 = -(1 << 62);
/// The value of `INF`. Millions of them can be added without overflow.
pub const INF: i64 = 1 << 40;
/// The greatest estimate. Scorpion stores 31 signed bits.
pub const MAX_ESTIMATE: i64 = (1 << 30) - 1;
/// How many calls of recursive functions may be active at once.
pub const MAX_RECURSION: u32 = 2000;
/// The longest vector. Growing past it counts as running out of memory.
pub const MAX_LENGTH: i64 = u32::MAX as i64;

const MAX_SOURCE_BYTES: usize = 256 << 10;
const MAX_NESTING: usize = 128;
const MAX_TYPE_SIZE: usize = 512;
const MAX_TYPE_DEPTH: usize = 24;
/// The library's functions count too, a generic one once for each use with other types.
const MAX_FUNCTIONS: usize = 2000;
const MAX_REPORTED: usize = 12;

/// Parses and checks a program, and reports the first errors in it.
pub fn compile(source: &Source) -> Result<ir::Program, Diagnostics> {
    compile_with(source, false)
}

fn compile_with(source: &Source, whole_library: bool) -> Result<ir::Program, Diagnostics> {
    let (file, errors) = syntax::parse(source);
    let Some(file) = file else { return Err(Diagnostics(errors)) };
    let parsed = library::Parsed { source: source.clone(), file: file.into(), errors };
    let mut program = check::check(parsed, whole_library).map_err(in_reading_order)?;
    let errors = ownership::check(&mut program);
    if errors.is_empty() { Ok(program) } else { Err(in_reading_order(errors)) }
}

fn in_reading_order(mut errors: Vec<Diagnostic>) -> Diagnostics {
    errors.sort_by(|a, b| (a.source.name(), a.span.start).cmp(&(b.source.name(), b.span.start)));
    errors.dedup_by(|a, b| a.span.start == b.span.start && a.source.name() == b.source.name());
    errors.truncate(MAX_REPORTED);
    Diagnostics(errors)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A program checks only what it reaches, so this is where the rest of the library is checked.
    #[test]
    fn the_whole_library_is_valid() {
        let source = Source::new("test.hdsl", "fn eval(s: State) -> int { 0 }");
        if let Err(errors) = compile_with(&source, true) {
            panic!("{errors}");
        }
    }
}
