//! A slow interpreter that follows the IR's definition to the letter. It is the JIT's oracle.
//!
//! Values are trees, a move is a copy, and a reference is a path from a variable. So it relies on
//! none of the ownership rules, and would differ from compiled code if they let something through.

mod exec;
mod place;
mod query;
mod value;

use rplan_base::{Budget, IdVec, Stop};
use rplan_sas::{Fact, Mutexes, Op, Task};

use self::place::Slot;
use self::value::Value;
use crate::Fault;
use crate::ir::{FunctionId, GlobalId, Mode, Program};

/// The interpreter recurses with the program, so it runs on a thread with this much stack.
const STACK_BYTES: usize = 256 << 20;

/// A program that is set up for one task.
pub struct Interpreter<'a> {
    program: &'a Program,
    task: &'a Task,
    mutexes: Mutexes<'a>,
    budget: Budget,
    globals: IdVec<GlobalId, Value>,
    /// The locals of all active calls, and temporaries.
    stack: Vec<Slot>,
    recursion: u32,
    /// An address near the start of the thread's stack.
    stack_start: usize,
    preferred: Vec<Op>,
}

/// What a program says of one state.
#[derive(Clone, Debug)]
pub struct Evaluation {
    /// `DEAD_END`, or from 0 to `MAX_ESTIMATE`.
    pub estimate: i64,
    /// Every operator given to `prefer`, in order, applicable or not.
    pub preferred: Vec<Op>,
    /// The state's path data, for the evaluation of its successors.
    pub path: PathValue,
}

/// A state's path data. It is empty for a program that has none.
#[derive(Clone, Debug)]
pub struct PathValue(Value);

/// Why a program did not finish.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Halt {
    /// It failed.
    Fault(Fault),
    /// It reached a limit.
    Stopped(Stop),
}

impl<'a> Interpreter<'a> {
    /// Runs the program's top level.
    pub fn new(program: &'a Program, task: &'a Task, budget: &Budget) -> Result<Self, Halt> {
        let mut interpreter = Self {
            program,
            task,
            mutexes: task.mutexes(),
            budget: budget.clone(),
            globals: vec![Value::Unit; program.globals.len()].into(),
            stack: Vec::new(),
            recursion: 0,
            stack_start: 0,
            preferred: Vec::new(),
        };
        interpreter.on_large_stack(|this| {
            for global in program.reach(|_| false).globals {
                if let Some(initializer) = program.globals[global].initializer {
                    this.globals[global] = this.enter(initializer, Vec::new())?;
                }
            }
            this.enter(program.setup, Vec::new())
        })?;
        Ok(interpreter)
    }

    /// Evaluates a state, reached by an operator from a parent with that path data, or the first.
    pub fn evaluate(
        &mut self,
        state: &[Fact],
        origin: Option<(&PathValue, Op)>,
    ) -> Result<Evaluation, Halt> {
        let facts = state.iter().map(|fact| Value::int(fact.0.into())).collect();
        let state = Value::Parts(vec![Value::Parts(facts)]);
        self.on_large_stack(|this| {
            this.preferred.clear();
            let path = match (this.program.path, origin) {
                (None, _) => Value::Unit,
                (Some(path), None) => this.enter(path.start, vec![state.clone()])?,
                (Some(path), Some((parent, op))) => this.enter(
                    path.step,
                    vec![parent.0.clone(), Value::int(op.0.into()), state.clone()],
                )?,
            };
            let estimate = this.enter(this.program.eval, vec![state, path])?.as_int();
            let path = PathValue(this.stack[1].value().clone());
            Ok(Evaluation { estimate, preferred: std::mem::take(&mut this.preferred), path })
        })
    }

    /// Calls a function from outside. The arguments stay at the bottom of the stack.
    fn enter(&mut self, id: FunctionId, arguments: Vec<Value>) -> Result<Value, Halt> {
        let function = &self.program.functions[id];
        self.stack = arguments.into_iter().map(Slot::Value).collect();
        self.recursion = 0;
        let pass = |(position, parameter): (usize, &crate::ir::Local)| match parameter.mode {
            Mode::Value => Slot::Value(self.stack[position].value().clone()),
            _ => Slot::Reference(place::Location::of_slot(position)),
        };
        let arguments = function.locals.iter().take(function.arity).enumerate().map(pass).collect();
        self.call(id, arguments, function.module, function.span)
    }

    fn on_large_stack<T: Send>(
        &mut self,
        run: impl FnOnce(&mut Self) -> Result<T, Halt> + Send,
    ) -> Result<T, Halt> {
        std::thread::scope(|scope| {
            let thread =
                std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || {
                    self.stack_start = stack_address();
                    run(self)
                });
            let thread = thread.map_err(|_| Halt::Stopped(Stop::OutOfMemory))?;
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    fn check_limits(&self) -> Result<(), Halt> {
        if self.stack_start.abs_diff(stack_address()) > STACK_BYTES / 8 * 7 {
            return Err(Halt::Stopped(Stop::OutOfMemory));
        }
        self.budget.check().map_err(Halt::Stopped)
    }
}

#[inline(never)]
fn stack_address() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}
