//! A plan for the example tasks: it is valid or gives an error that renders.

#![no_main]

use std::hint::black_box;
use std::sync::LazyLock;

use rplan_base::Source;
use rplan_pddl::task::Task;

macro_rules! example {
    ($name:literal) => {{
        let domain =
            Source::new("domain", include_str!(concat!("../../examples/", $name, "/domain.pddl")));
        let problem = Source::new(
            "problem",
            include_str!(concat!("../../examples/", $name, "/problem.pddl")),
        );
        rplan_pddl::parse(&domain, &problem).expect("the examples are valid").task
    }};
}

static TASKS: LazyLock<[Task; 2]> =
    LazyLock::new(|| [example!("courier"), example!("water-works")]);

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::decode("plan", bytes.to_vec()) else { return };
    for task in &*TASKS {
        if let Err(diagnostic) = rplan_pddl::validate(task, &source) {
            assert!(source.text().get(diagnostic.span.range()).is_some());
            black_box(diagnostic.to_string());
        }
    }
});
