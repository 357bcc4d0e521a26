//! What generated code finds at run time: its context, its memory and the host's functions.

mod arena;
mod heap;
pub(crate) mod host;
mod kernels;
mod paths;
mod task;

use std::alloc::{self, Layout};
use std::ptr::{self, NonNull};
use std::sync::Arc;
use std::sync::atomic::AtomicU8;

pub(crate) use heap::{Heap, RawVec};
pub(crate) use kernels::{Kernel, KernelSet};
pub(crate) use paths::PathStore;
use rplan_base::{Budget, Id, Stop};
use rplan_dsl::Fault;
use rplan_planner::Request;
use rplan_sas::{Fact, Mutexes, Op, Task};
pub(crate) use task::{Rows, TaskView};

use crate::Error;
use crate::compiled::Code;
use crate::site::SiteId;

/// Stands for no site and no call in a [`Context`].
pub(crate) const NOWHERE: u32 = u32::MAX;

/// The first argument of every generated function. The globals follow it in memory, and after them
/// the values of a fault.
#[repr(C)]
pub(crate) struct Context<'t> {
    /// Set by a fault or a limit. Every function then returns at once, and drops nothing.
    pub(crate) failed: bool,
    pub(crate) wants_preferred: bool,
    /// The check that failed. A limit has none.
    pub(crate) site: u32,
    /// The program's own call that led to the failure.
    pub(crate) call: u32,
    /// The number of active calls of recursive functions.
    pub(crate) depth: u32,
    pub(crate) stop: *const AtomicU8,
    /// The state being evaluated.
    pub(crate) state: *const Fact,
    pub(crate) preferred: RawVec,
    /// The argument and the result of [`host::grow`], with the size of an element.
    pub(crate) growing: RawVec,
    pub(crate) growing_size: u32,
    pub(crate) task: TaskView,
    /// The position of `state` in its batch.
    position: Option<usize>,
    mutexes: Option<Mutexes<'t>>,
    pub(crate) kernels: KernelSet,
    pub(crate) heap: Heap,
}

/// Owns a [`Context`] and the memory after it.
pub(crate) struct Machine<'t> {
    context: NonNull<Context<'t>>,
    layout: Layout,
}

impl<'t> Machine<'t> {
    pub(crate) fn new(
        code: Arc<Code>,
        task: &'t Task,
        budget: &Budget,
        spare: KernelSet,
    ) -> Result<Self, Stop> {
        let size = code.lowered.fault_values + code.lowered.max_fault_values * size_of::<i64>();
        let layout = Layout::from_size_align(size, align_of::<Context<'_>>());
        let layout = layout.map_err(|_| Stop::OutOfMemory)?;
        let view = TaskView::new(task);
        let value = Context {
            failed: false,
            wants_preferred: false,
            site: NOWHERE,
            call: NOWHERE,
            depth: 0,
            // The heap's handle on the budget keeps the flag alive.
            stop: budget.flag(),
            state: ptr::null(),
            preferred: RawVec::EMPTY,
            growing: RawVec::EMPTY,
            growing_size: 0,
            position: None,
            mutexes: code.uses_mutexes.then(|| task.mutexes()),
            kernels: KernelSet::new(&code, task, budget, spare)?,
            heap: Heap::new(code, view.counts, budget.clone()),
            task: view,
        };
        // SAFETY: the layout is at least as large as a context.
        let memory = unsafe { alloc::alloc_zeroed(layout) };
        let context = NonNull::new(memory.cast::<Context<'t>>()).ok_or(Stop::OutOfMemory)?;
        // SAFETY: the memory is new, and aligned for a context.
        unsafe { context.write(value) };
        Ok(Self { context, layout })
    }

    /// The context, with the right to the memory after it.
    pub(crate) fn pointer(&mut self) -> *mut Context<'t> {
        self.context.as_ptr()
    }

    pub(crate) fn context(&mut self) -> &mut Context<'t> {
        // SAFETY: `self` owns the context.
        unsafe { self.context.as_mut() }
    }

    pub(crate) fn view(&self) -> &Context<'t> {
        // SAFETY: `self` owns the context.
        unsafe { self.context.as_ref() }
    }

    /// Why the code has failed.
    #[cold]
    pub(crate) fn error(&self) -> Error {
        let context = self.view();
        let Code { lowered, program, .. } = context.heap.code();
        if context.site == NOWHERE {
            return context.heap.arena.budget().check().err().unwrap_or(Stop::OutOfMemory).into();
        }
        // SAFETY: `new` made room for that many integers there, and zeroed them.
        let values = unsafe {
            let start = self.context.byte_add(lowered.fault_values).cast::<i64>();
            std::slice::from_raw_parts(start.as_ptr(), lowered.max_fault_values)
        };
        let site = &lowered.sites[SiteId(context.site)];
        let (module, span) = (site.origin.module, site.origin.span);
        let mut fault = Fault { kind: site.check.fault(values), module, span };
        if let Some(call) = lowered.calls.get(context.call as usize) {
            fault = fault.through_call(call.module, call.span);
        }
        Error::Fault { diagnostic: Box::new(fault.diagnostic(program)), fault }
    }
}

impl Drop for Machine<'_> {
    fn drop(&mut self) {
        // SAFETY: `new` allocated the context with this layout. The globals point into the arena,
        // which goes as a whole.
        unsafe {
            self.context.drop_in_place();
            alloc::dealloc(self.context.as_ptr().cast(), self.layout);
        }
    }
}

// SAFETY: its pointers lead to memory that it owns, or to the shared task and budget.
unsafe impl Send for Machine<'_> {}

impl Context<'_> {
    /// Takes on the next state.
    #[inline]
    pub(crate) fn begin(&mut self, request: &Request<'_>) {
        let [variables, facts, ops, _] = self.task.counts.map(|count| count as usize);
        assert_eq!(request.state.len(), variables, "the state belongs to another task");
        assert!(request.origin.is_none_or(|origin| origin.op.index() < ops));
        debug_assert!(request.state.iter().all(|fact| fact.index() < facts));
        (self.state, self.position) = (request.state.as_ptr(), request.position);
        (self.wants_preferred, self.preferred.len) = (request.preferred.is_some(), 0);
    }

    /// The operators that the last evaluation preferred.
    pub(crate) fn preferred(&self) -> &[Op] {
        match self.preferred.len as usize {
            0 => &[],
            // SAFETY: the code has pushed that many operators.
            len => unsafe { std::slice::from_raw_parts(self.preferred.items.cast(), len) },
        }
    }

    /// A host function's result. An error, or a limit reached meanwhile, fails the code.
    fn finish<T>(&mut self, result: Result<T, Stop>) -> Option<T> {
        self.failed |= result.is_err() || self.heap.arena.budget().check().is_err();
        result.ok()
    }
}
