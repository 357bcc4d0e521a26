//! The shipped heuristics, and what `NAME|FILE` refers to.

use std::path::Path;

use rplan_base::{Source, closest};
use rplan_dsl::ir::Program;
use rplan_jit::Compiled;

use crate::console;
use crate::exit::{Exit, Failure, Result};

/// The name and the text of each file in heuristics/, sorted by name.
pub(crate) const SHIPPED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/heuristics.rs"));

/// The heuristics that never call a solvable state a dead end, on any task that they accept.
const SAFE: [&str; 11] = [
    "blind",
    "goalcount",
    "hmax",
    "add",
    "ff",
    "ff-unit",
    "lmcount",
    "lmcut",
    "hm",
    "pdbs",
    "width",
];

/// The source of a shipped heuristic, under the file name `NAME.hdsl`.
pub(crate) fn shipped(name: &str) -> Option<Source> {
    let (_, text) = SHIPPED.iter().find(|(shipped, _)| *shipped == name)?;
    Some(Source::new(&format!("{name}.hdsl"), *text))
}

/// The heuristic that an argument refers to.
///
/// A shipped name means that heuristic, and anything else a file. `NAME.hdsl` with no such file in the
/// current folder falls back on the shipped one, with a note.
pub(crate) fn resolve(argument: impl AsRef<Path>) -> Result<Source> {
    let path = argument.as_ref();
    let text = path.to_string_lossy();
    if let Some(source) = shipped(&text) {
        return Ok(source);
    }
    if path.symlink_metadata().is_ok() || text.contains('/') {
        return Source::read(path).map_err(|error| Failure::unreadable(Exit::BadInput, error));
    }
    let name = text.strip_suffix(".hdsl").unwrap_or(&text);
    let source = shipped(name).ok_or_else(|| unknown(&text, "file or shipped heuristic"))?;
    console::note(format_args!(
        "note: there is no file {text} here, so using the shipped `{name}`"
    ));
    Ok(source)
}

/// The error for a name that is no `kind` of heuristic.
pub(crate) fn unknown(name: &str, kind: &str) -> Failure {
    let names = SHIPPED.iter().map(|&(name, _)| name);
    let help = match closest(name.strip_suffix(".hdsl").unwrap_or(name), names) {
        Some(near) => format!("did you mean `{near}`?"),
        None => "`rplan show` lists the shipped ones".to_owned(),
    };
    Failure::usage(format_args!("there is no {kind} `{name}`; {help}"))
}

/// Checks a program.
pub(crate) fn check(source: &Source) -> Result<Program> {
    rplan_dsl::compile(source).map_err(|errors| Failure::rendered(Exit::BadInput, errors))
}

/// Checks a program and compiles it to machine code.
pub(crate) fn compile(source: &Source, options: &rplan_jit::Options) -> Result<Compiled> {
    Compiled::new(check(source)?, options).map_err(|error| Failure::new(Exit::BadInput, error))
}

/// Whether a program's dead ends are proofs. Its text decides that, and never its name.
pub(crate) fn is_safe(source: &Source) -> bool {
    SHIPPED.iter().any(|&(name, text)| SAFE.contains(&name) && text == source.text())
}
