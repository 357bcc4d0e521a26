//! Compiles exports with g++ and the driver, and compares what they print with the JIT's values.

use std::fmt::Write;
use std::fs::{self, File};
use std::process::Command;

use rplan_base::{Budget, Id, Limits};
use rplan_dsl::FaultKind;
use rplan_dsl::ir::{ModuleId, Program};
use rplan_jit::{Compiled, Error, Options};
use rplan_planner::{Estimate, Origin, Request, StateId};
use rplan_sas::{Fact, Op, Task};
use rplan_testkit::tasks::random_walk;

/// The planners' own warnings, as errors.
const FLAGS: &str = "-std=c++20 -Werror -Wall -Wextra -Wpedantic -Wnon-virtual-dtor \
    -Wfloat-conversion -Wmissing-declarations -Wzero-as-null-pointer-constant";

/// How many batches of generated programs a thorough run is asked for.
pub(crate) fn thorough_batches() -> Option<u64> {
    std::env::var("RPLAN_EXPORT_BATCHES").ok().map(|text| text.parse().unwrap())
}

/// Checks of undefined behaviour. Those of pointers double the time to compile, so only a thorough
/// run has them.
pub(crate) fn sanitized() -> String {
    let pointers = match thorough_batches() {
        Some(_) => "-fsanitize=address",
        None => "-fno-sanitize=null,alignment,vptr,pointer-overflow",
    };
    format!("-O0 -fsanitize=undefined,float-cast-overflow {pointers} -fno-sanitize-recover=all")
}

/// A task, and states of it in which each comes after its parent.
pub(crate) struct Case {
    task: Task,
    samples: Vec<(Option<Origin>, Vec<Fact>)>,
}

/// How much of a fault's report must be equal.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Faults {
    Whole,
    /// The kind and the line: of two faults on one line, C++ may report either.
    Line,
}

impl Case {
    /// Three random walks from the initial state.
    pub(crate) fn new(task: Task, seed: u64) -> Self {
        let mut samples = vec![(None, task.initial_state())];
        for walk in 0..3 {
            let mut parent = StateId(0);
            for (op, state) in random_walk(&task, 3 * seed + walk, 6) {
                samples.push((Some(Origin { parent, op }), state));
                parent = StateId::new(samples.len() - 1);
            }
        }
        Self { task, samples }
    }

    /// The case as driver.cc reads it.
    fn encode(&self) -> String {
        let Task { variables, operators, axioms, initial, goal, .. } = &self.task;
        let facts = |facts: &[Fact]| list(facts.iter().map(|fact| fact.0));
        let operator = |op: Op| {
            let conditions = list(operators.conditional_effects(op).map(|(it, _)| facts(it)));
            let (pre, effects) = (&operators.preconditions()[op], &operators.effects()[op]);
            format!("{} {} {conditions} {}", facts(pre), facts(effects), operators.costs()[op])
        };
        let rules = axioms.effects.entries();
        let (mutexes, all) = (self.task.mutexes(), || (0..variables.fact_count()).map(Fact::new));
        let pairs = all().flat_map(|a| all().map(move |b| [a, b]));
        let sample = |(origin, state): &(Option<Origin>, Vec<Fact>)| {
            let origin = origin.map_or("-1 0".into(), |it| format!("{} {}", it.parent.0, it.op.0));
            format!("{origin} {}", list(state.iter().map(|&fact| variables.value(fact))))
        };
        [
            list(variables.ids().map(|var| variables.size(var))),
            list(variables.ids().map(|var| variables.layer(var).map_or(-1, i64::from))),
            facts(initial),
            facts(goal),
            list(operators.ids().map(operator)),
            list(rules.map(|(id, it)| format!("{} 1 {} 0 0", facts(&axioms.conditions[id]), it.0))),
            list(pairs.filter(|&[a, b]| mutexes.contains(a, b)).map(|pair| facts(&pair))),
            list(self.samples.iter().map(sample)),
        ]
        .join("\n")
    }

    /// Writes what the driver must print before any fault.
    fn run(&self, compiled: &Compiled, out: &mut String) -> Result<(), Error> {
        let budget = Budget::new(Limits::default());
        let mut instance = compiled.instantiate(&self.task, &budget)?;
        for (index, &(origin, ref state)) in self.samples.iter().enumerate() {
            let (id, mut marked) = (StateId::new(index), Vec::new());
            let request =
                Request { id, state, origin, position: None, preferred: Some(&mut marked) };
            *out += &match instance.estimate(request)? {
                Estimate::Finite(h) => h.to_string(),
                Estimate::DeadEnd => "-1".into(),
            };
            for op in marked.into_iter().filter(|&op| self.task.is_applicable(op, state)) {
                write!(out, " {}", op.0).unwrap();
            }
            out.push('\n');
        }
        Ok(())
    }
}

/// Checks all programs on all cases in one run of g++. Returns the lines that they printed, or
/// nothing if there is no g++.
pub(crate) fn compare(
    programs: &[Program],
    cases: &[Case],
    flags: &str,
    faults: Faults,
) -> Option<Vec<String>> {
    let output = run_exports(programs, cases, flags)?;
    let mut runs = output.split_terminator("end\n");
    for program in programs {
        let compiled = Compiled::new(program.clone(), &Options::default()).unwrap();
        for (number, case) in cases.iter().enumerate() {
            let mut expected = String::new();
            if let Err(error) = case.run(&compiled, &mut expected) {
                expected += &fault_line(program, error);
            }
            let comparable = |text: &str| match text.split_once(": ") {
                Some((up_to_line, _)) if faults == Faults::Line => up_to_line.to_owned(),
                _ => text.to_owned(),
            };
            let source = &program.modules[ModuleId::PROGRAM].source;
            let (name, actual) = (source.name(), runs.next().unwrap());
            assert_eq!(
                comparable(actual),
                comparable(&expected),
                "{name}, case {number}\n{actual}"
            );
        }
    }
    Some(output.lines().filter(|&line| line != "end").map(String::from).collect())
}

fn fault_line(program: &Program, error: Error) -> String {
    let Error::Fault { fault, .. } = error else { panic!("{error}") };
    let source = &program.modules[ModuleId::PROGRAM].source;
    let is_located = fault.module == ModuleId::PROGRAM;
    let line =
        if is_located { format!(":{}", source.line(fault.span.start)) } else { String::new() };
    let kind = u8::from(matches!(fault.kind, FaultKind::Unsupported(_)));
    format!("fault {kind} {}{line}: {}\n", source.name(), fault.kind)
}

fn run_exports(programs: &[Program], cases: &[Case], flags: &str) -> Option<String> {
    if Command::new("g++").arg("--version").output().is_err() {
        assert!(std::env::var_os("RPLAN_REQUIRE_TOOLS").is_none_or(|it| it != "1"), "no g++");
        // Unlike `eprintln!`, this is not hidden by the test runner.
        let note = "skipped: comparing exported C++ with the JIT needs g++\n";
        std::io::Write::write_all(&mut std::io::stderr(), note.as_bytes()).unwrap();
        return None;
    }
    let (mut source, mut calls) = (String::new(), String::new());
    for (number, program) in programs.iter().enumerate() {
        source += &rplan_export::core(program, &format!("h{number}").parse().unwrap());
        writeln!(calls, "    RUN(rplan::h{number}_heuristic)").unwrap();
    }
    write!(source, "{}\nint main() {{\n{calls}}}\n", include_str!("driver.cc")).unwrap();

    let mut folder = tempfile::tempdir().unwrap();
    let [code, input, binary] = ["all.cc", "cases", "all"].map(|name| folder.path().join(name));
    fs::write(&code, source).unwrap();
    fs::write(&input, list(cases.iter().map(Case::encode))).unwrap();
    let mut succeed = |command: &mut Command| {
        let output = command.output().unwrap();
        folder.disable_cleanup(!output.status.success());
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{command:?}: {}\n{errors:.6000}", output.status);
        String::from_utf8(output.stdout).unwrap()
    };
    let flags = FLAGS.split_whitespace().chain(flags.split_whitespace());
    succeed(Command::new("g++").args(flags).arg(&code).arg("-o").arg(&binary));
    Some(succeed(Command::new(&binary).stdin(File::open(&input).unwrap())))
}

/// The number of items, and then the items.
fn list(items: impl Iterator<Item = impl ToString>) -> String {
    let items: Vec<_> = items.map(|item| item.to_string()).collect();
    format!("{} {}", items.len(), items.join(" "))
}
