//! A compiled program at work on one task.

use std::ptr;
use std::sync::Arc;

use corosensei::stack::DefaultStack;
use rplan_base::{Budget, Stop};
use rplan_dsl::DEAD_END;
use rplan_planner::{Batch, Estimate, Heuristic, HeuristicError, Request, StateId};
use rplan_sas::Task;

use crate::Error;
use crate::compiled::Code;
use crate::runtime::{KernelSet, Machine, PathStore};

/// The native stack that the runtime's own functions and signal handlers may use.
const HOST_STACK: usize = 1 << 20;
/// The native stack that cloning or dropping may use for each level of nested containers.
const STACK_PER_TYPE: usize = 1 << 10;

/// A heuristic: a compiled program with its globals and path data for one task.
///
/// After an error it gives the same error for good.
pub struct Instance<'t> {
    machine: Machine<'t>,
    paths: Option<PathStore>,
    /// Large enough for the program's deepest recursion, whatever thread it runs on.
    stack: DefaultStack,
    error: Option<Error>,
    code: Arc<Code>,
    task: &'t Task,
}

impl<'t> Instance<'t> {
    pub(crate) fn new(
        code: Arc<Code>,
        task: &'t Task,
        budget: &Budget,
        spare: KernelSet,
    ) -> Result<Self, Error> {
        let stack = code.lowered.stack + HOST_STACK + code.layouts.len() * STACK_PER_TYPE;
        let mut instance = Self {
            machine: Machine::new(Arc::clone(&code), task, budget, spare)?,
            paths: code.program.path.map(|path| PathStore::new(path.ty)),
            stack: DefaultStack::new(stack).map_err(|_| Stop::OutOfMemory)?,
            error: None,
            code,
            task,
        };
        let (set_up, context) = (instance.code.set_up, instance.machine.pointer());
        // SAFETY: the context and the stack were made for this code.
        corosensei::on_stack(&mut instance.stack, || unsafe { set_up(context) });
        instance.check()?;
        Ok(instance)
    }

    /// An instance of `code` with this one's task, budget and kernels.
    pub(crate) fn replace(mut self, code: Arc<Code>) -> Result<Self, Error> {
        let context = self.machine.context();
        let (kernels, budget) =
            (std::mem::take(&mut context.kernels), context.heap.arena.budget().clone());
        let task = self.task;
        drop(self);
        Self::new(code, task, &budget, kernels)
    }

    /// Evaluates a state as [`Heuristic::evaluate`] does, with more detail on a fault.
    ///
    /// The state must be one of the task's, and its parent evaluated and not released.
    #[inline]
    pub fn estimate(&mut self, request: Request<'_>) -> Result<Estimate, Error> {
        if let Some(error) = &self.error {
            return Err(error.clone());
        }
        let context = self.machine.context();
        context.begin(&request);
        let (parent, data) = match &mut self.paths {
            Some(paths) => {
                let parent = request.origin.map(|origin| origin.parent);
                let slots = paths.open(&mut context.heap, request.id, parent);
                slots.inspect_err(|&stop| self.error = Some(stop.into()))?
            }
            None => (ptr::null(), ptr::null_mut()),
        };
        let op = request.origin.map_or(0, |origin| origin.op.0.into());
        let (evaluate, context) = (self.code.evaluate, self.machine.pointer());
        // SAFETY: the context and the stack were made for this code, set-up has succeeded, and the
        // slots hold values of the path data's type.
        let run = || unsafe { evaluate(context, parent, op, data) };
        let value = corosensei::on_stack(&mut self.stack, run);
        self.check()?;
        if let Some(preferred) = request.preferred {
            preferred.extend_from_slice(self.machine.context().preferred());
        }
        Ok(if value == DEAD_END { Estimate::DeadEnd } else { Estimate::Finite(value as u32) })
    }

    /// The bytes of memory that the program's containers and path data hold now.
    pub fn allocated_bytes(&self) -> usize {
        self.machine.view().heap.arena.live_bytes()
    }

    #[inline]
    fn check(&mut self) -> Result<(), Error> {
        if !self.machine.view().failed {
            return Ok(());
        }
        Err(self.error.insert(self.machine.error()).clone())
    }
}

impl Heuristic for Instance<'_> {
    fn prepare(&mut self, batch: &Batch<'_>) {
        self.machine.context().kernels.prepare(batch);
    }

    fn lookahead(&self) -> usize {
        self.machine.view().kernels.lookahead()
    }

    fn evaluate(&mut self, request: Request<'_>) -> Result<Estimate, HeuristicError> {
        Ok(self.estimate(request)?)
    }

    fn release(&mut self, state: StateId) {
        // After an error, values may be half moved. Their memory goes with the arena.
        if let (Some(paths), None) = (&mut self.paths, &self.error) {
            paths.release(&mut self.machine.context().heap, state);
        }
    }
}
