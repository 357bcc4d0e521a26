//! An hdsl program: it compiles or gives errors that render.

#![no_main]

use std::hint::black_box;

use rplan_base::Source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::decode("program.hdsl", bytes.to_vec()) else { return };
    if let Err(errors) = rplan_dsl::compile(&source) {
        assert!(!black_box(errors.to_string()).is_empty());
    }
});
