//! The standard library's sources, each parsed at most once in a process.

use std::sync::{Arc, OnceLock};

use rplan_base::{Diagnostic, Source};

use crate::syntax::{self, ast};

macro_rules! modules {
    ($($name:literal,)*) => {
        &[$(($name, include_str!(concat!("../std/", $name, ".hdsl")))),*]
    };
}

/// Each module's path under `std/`, and its text. Only the library can use one in a folder.
#[rustfmt::skip]
pub(crate) const MODULES: &[(&str, &str)] = modules![
    "core",
    "collections",
    "causal_graph",
    "dtg",
    "landmarks",
    "landmarks/backchaining",
    "landmarks/labels",
    "landmarks/reasonable",
    "novelty",
    "pdb",
    "relax",
];

/// The modules whose public items need no prefix.
pub(crate) const PRELUDE: [&str; 2] = ["core", "collections"];
/// The items of `collections`, which is parsed only for a program that names one.
pub(crate) const COLLECTIONS: [&str; 5] =
    ["BitSet", "HashMap", "HashSet", "PriorityQueue", "VecDeque"];

#[derive(Clone)]
pub(crate) struct Parsed {
    pub(crate) source: Source,
    pub(crate) file: Arc<ast::File>,
    pub(crate) errors: Vec<Diagnostic>,
}

impl Parsed {
    pub(crate) fn new(source: Source) -> Self {
        let (file, errors) = syntax::parse(&source);
        Self { source, file: Arc::new(file.unwrap_or_default()), errors }
    }
}

pub(crate) fn parse(name: &str) -> Option<Parsed> {
    static CACHE: [OnceLock<Parsed>; MODULES.len()] = [const { OnceLock::new() }; MODULES.len()];
    let position = module_names().position(|known| known == name)?;
    let (path, text) = MODULES[position];
    let parse = || Parsed::new(Source::new(&format!("std/{path}.hdsl"), text));
    Some(CACHE[position].get_or_init(parse).clone())
}

/// Every module's name, which is the last part of its path.
pub(crate) fn module_names() -> impl Iterator<Item = &'static str> {
    MODULES.iter().map(|&(path, _)| path.rsplit_once('/').map_or(path, |parts| parts.1))
}

/// The name and source text of each library module that a program can `use`.
pub fn library_modules() -> impl Iterator<Item = (&'static str, &'static str)> {
    MODULES.iter().copied().filter(|(path, _)| !path.contains('/') && !PRELUDE.contains(path))
}
