//! The standard library and the shipped heuristics, against brute force on small random tasks.

mod graphs;
mod heuristics;
mod landmarks;
mod novelty;
mod ports;
mod space;

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use rplan_base::{Budget, Id};
use rplan_jit::{Compiled, Instance};
use rplan_planner::{Estimate, Heuristic, Origin, Request, StateId};
use rplan_sas::{Fact, Task};

use crate::support;

/// Makes `eval` hand out what the program's `probe(s)` emits: the count, then 30 bits at a time.
const PROBE: &str = "
let mut emitted: Vec<int> = Vec::new();
let mut cursor = 0;
fn emit(x: int) { emitted.push((x + 1) >> 30); emitted.push((x + 1) & ((1 << 30) - 1)); }
fn emit_ints(list: &Vec<int>) { emit(list.len()); for x in list { emit(x); } }
fn emit_vars(list: &Vec<Var>) { emit(list.len()); for x in list { emit(x as int); } }
fn emit_facts(list: &Vec<Fact>) { emit(list.len()); for x in list { emit(x as int); } }
fn eval(s: State) -> int {
    if cursor < emitted.len() { cursor += 1; return emitted[cursor - 1]; }
    emitted.clear();
    cursor = 0;
    probe(s);
    emitted.len()
}
";

/// Compiling takes longer than most of these tests, so they share their programs.
fn compile(text: &str) -> Compiled {
    static PROGRAMS: Mutex<BTreeMap<String, Compiled>> = Mutex::new(BTreeMap::new());
    let mut programs = PROGRAMS.lock().unwrap_or_else(PoisonError::into_inner);
    programs.entry(text.to_owned()).or_insert_with(|| support::compile(text)).clone()
}

fn shipped(name: &str) -> Compiled {
    let path = format!("{}/../heuristics/{name}.hdsl", env!("CARGO_MANIFEST_DIR"));
    compile(&std::fs::read_to_string(path).unwrap())
}

fn probe(text: &str) -> Compiled {
    compile(&format!("{text}{PROBE}"))
}

/// A program at work on a task.
struct Run<'a> {
    instance: Instance<'a>,
    evaluations: usize,
}

/// What a probe emitted.
struct Emitted(std::vec::IntoIter<i64>);

impl<'a> Run<'a> {
    fn new(program: &Compiled, task: &'a Task) -> Self {
        let instance = program.instantiate(task, &Budget::default());
        Self { instance: instance.unwrap_or_else(|error| panic!("{error}")), evaluations: 0 }
    }

    /// The estimate, or `None` for a dead end.
    fn value(&mut self, state: &[Fact]) -> Option<i64> {
        self.value_after(state, None)
    }

    fn value_after(&mut self, state: &[Fact], origin: Option<Origin>) -> Option<i64> {
        let id = StateId::new(self.evaluations);
        self.evaluations += 1;
        let request = Request { id, state, origin, position: None, preferred: None };
        match self.instance.evaluate(request).unwrap_or_else(|error| panic!("{error}")) {
            Estimate::Finite(value) => Some(value.into()),
            Estimate::DeadEnd => None,
        }
    }

    fn emitted(&mut self, state: &[Fact]) -> Emitted {
        let mut next = || self.value(state).unwrap();
        let values: Vec<i64> = (0..next() / 2).map(|_| (next() << 30 | next()) - 1).collect();
        Emitted(values.into_iter())
    }
}

impl Emitted {
    fn int(&mut self) -> i64 {
        self.0.next().unwrap()
    }

    /// `None` for -1.
    fn id<I: Id>(&mut self) -> Option<I> {
        usize::try_from(self.int()).ok().map(I::new)
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.int()).map(|_| item(self)).collect()
    }

    fn ids<I: Id>(&mut self) -> Vec<I> {
        self.list(|emitted| emitted.id().unwrap())
    }

    fn indexes(&mut self) -> Vec<usize> {
        self.list(|emitted| emitted.int() as usize)
    }
}
