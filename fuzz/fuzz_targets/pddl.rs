//! One file with a domain and a problem: it parses or gives an error, and every message renders.

#![no_main]

use std::hint::black_box;

use rplan_base::Source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::decode("task.pddl", bytes.to_vec()) else { return };
    let diagnostics = rplan_pddl::parse(&source, &source)
        .map_or_else(|error| vec![error], |parsed| parsed.warnings);
    for diagnostic in diagnostics {
        assert!(source.text().get(diagnostic.span.range()).is_some());
        black_box(diagnostic.to_string());
    }
});
