//! Runs a program along a random walk, in either back end.

use std::sync::Arc;

use rplan_base::{Budget, Source};
use rplan_dsl::ir::Program;
use rplan_dsl::{DEAD_END, Halt, Interpreter};
use rplan_jit::{Compiled, Error, Instance, Options};
use rplan_planner::{Estimate, Heuristic, Origin, Request, StateId};
use rplan_sas::{Fact, Op, Task};
use rplan_testkit::tasks::{Shape, random_task, random_walk};

/// States in a row, each with the operator that leads to it from the one before.
pub(crate) type Walk = Vec<(Option<Op>, Vec<Fact>)>;

/// Each state's estimate and preferred operators, and what ended the run early.
pub(crate) type Trace = (Vec<(i64, Vec<Op>)>, Option<Halt>);

pub(crate) fn check(text: &str) -> Arc<Program> {
    let program = rplan_dsl::compile(&Source::new("test.hdsl", text));
    Arc::new(program.unwrap_or_else(|errors| panic!("{errors}\n{text}")))
}

pub(crate) fn compile(text: &str) -> Compiled {
    Compiled::new(check(text), &Options::default()).unwrap()
}

pub(crate) fn without_kernels() -> Options {
    let mut options = Options::default();
    options.kernels = None;
    options
}

pub(crate) fn small_task() -> Task {
    random_task(1, Shape::STRIPS)
}

pub(crate) fn walk(task: &Task, seed: u64, steps: usize) -> Walk {
    let steps = random_walk(task, seed, steps).into_iter().map(|(op, state)| (Some(op), state));
    [(None, task.initial_state())].into_iter().chain(steps).collect()
}

/// The request for the state at this position of a walk.
pub(crate) fn request(walk: &Walk, position: usize) -> Request<'_> {
    let (op, state) = &walk[position];
    let origin = op.map(|op| Origin { parent: StateId(position as u32 - 1), op });
    Request { id: StateId(position as u32), state, origin, position: None, preferred: None }
}

pub(crate) fn number(estimate: Estimate) -> i64 {
    match estimate {
        Estimate::Finite(value) => value.into(),
        Estimate::DeadEnd => DEAD_END,
    }
}

pub(crate) fn run(compiled: &Compiled, task: &Task, walk: &Walk, budget: &Budget) -> Trace {
    let mut results = Vec::new();
    let instance = compiled.instantiate(task, budget);
    let end = instance.and_then(|mut instance| follow(&mut instance, walk, &mut results));
    let halt = |error| match error {
        Error::Stopped(stop) => Halt::Stopped(stop),
        Error::Fault { fault, .. } => Halt::Fault(fault),
    };
    (results, end.err().map(halt))
}

/// Evaluates every state of a walk, and releases each when it is no longer needed.
pub(crate) fn follow(
    instance: &mut Instance<'_>,
    walk: &Walk,
    results: &mut Vec<(i64, Vec<Op>)>,
) -> Result<(), Error> {
    for position in 0..walk.len() {
        let mut preferred = Vec::new();
        let request = Request { preferred: Some(&mut preferred), ..request(walk, position) };
        let origin = request.origin;
        let estimate = number(instance.estimate(request)?);
        results.push((estimate, preferred));
        origin.into_iter().for_each(|origin| instance.release(origin.parent));
    }
    instance.release(StateId(walk.len() as u32 - 1));
    Ok(())
}

pub(crate) fn interpret(program: &Program, task: &Task, walk: &Walk) -> Trace {
    let mut results = Vec::new();
    let end = Interpreter::new(program, task, &Budget::default()).and_then(|mut interpreter| {
        let mut parent = None;
        for (op, state) in walk {
            let evaluation = interpreter.evaluate(state, parent.as_ref().zip(*op))?;
            results.push((evaluation.estimate, evaluation.preferred));
            parent = Some(evaluation.path);
        }
        Ok(())
    });
    (results, end.err())
}

/// Asserts that both back ends do the same with a program, and returns what that is.
pub(crate) fn agreed(text: &str, task: &Task, seed: u64) -> Trace {
    let (program, walk) = (check(text), walk(task, seed, 4));
    let expected = interpret(&program, task, &walk);
    let compiled = Compiled::new(program, &Options::default()).unwrap();
    assert_eq!(run(&compiled, task, &walk, &Budget::default()), expected, "seed {seed}:\n{text}");
    expected
}

/// How many times its usual number of cases a property test runs: `RPLAN_TEST_SCALE`, or 1.
pub(crate) fn scale() -> u64 {
    std::env::var("RPLAN_TEST_SCALE").map_or(1, |scale| scale.parse().expect("a whole number"))
}
