//! The language, tested through the checker and the interpreter.

mod containers;
mod diagnostics;
mod limits;
mod programs;
mod semantics;

use rplan_base::{Budget, Source};
use rplan_dsl::ir::Program;
use rplan_dsl::{Halt, Interpreter};
use rplan_testkit::tasks::{Shape, random_task};

fn compile(text: &str) -> Program {
    rplan_dsl::compile(&Source::new("test.hdsl", text))
        .unwrap_or_else(|errors| panic!("{errors}\n\nin:\n{text}"))
}

/// The estimate of a small task's initial state, or the fault as `line: message`.
fn run(text: &str) -> Result<i64, String> {
    let (program, task) = (compile(text), random_task(1, Shape::STRIPS));
    Interpreter::new(&program, &task, &Budget::default())
        .and_then(|mut interpreter| interpreter.evaluate(&task.initial_state(), None))
        .map(|evaluation| evaluation.estimate)
        .map_err(|halt| match halt {
            Halt::Fault(fault) => {
                let diagnostic = fault.diagnostic(&program);
                format!("{}: {}", diagnostic.source.line(diagnostic.span.start), diagnostic.message)
            }
            Halt::Stopped(stop) => stop.to_string(),
        })
}

/// Runs `body` as that of `eval`, whose first line is line 1.
fn run_body(body: &str) -> Result<i64, String> {
    run(&format!("fn eval(s: State) -> int {{ {body} }}"))
}
