//! A program's machine code.

use std::mem::{ManuallyDrop, transmute};
use std::sync::Arc;

use corosensei::stack::DefaultStack;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{JITBuilder, JITModule};
use rplan_base::Budget;
use rplan_dsl::ir::Program;
use rplan_sas::Task;

use crate::analysis::Analysis;
use crate::layout::{Layouts, lay_out};
use crate::lower::{self, Lowered};
use crate::runtime::{Context, Kernel, KernelSet};
use crate::{CompileError, Error, Instance, Options};

/// Lowering recurses through nested code and inlined calls, so it gets a stack of its own.
const COMPILER_STACK: usize = 32 << 20;

/// A program compiled for this machine. Clones share the code.
#[derive(Clone)]
pub struct Compiled(Arc<Code>);

/// The code, and what running it needs.
pub(crate) struct Code {
    pub(crate) program: Arc<Program>,
    pub(crate) options: Options,
    pub(crate) layouts: Layouts,
    pub(crate) kernels: Vec<Kernel>,
    pub(crate) uses_mutexes: bool,
    pub(crate) lowered: Lowered,
    pub(crate) set_up: SetUp,
    pub(crate) evaluate: Evaluate,
    _memory: CodeMemory,
}

/// Initialises the globals and runs the top level.
type SetUp = unsafe extern "C" fn(*mut Context<'_>) -> i64;

/// Makes the path data of the context's state and evaluates it. A null `parent` starts a path.
type Evaluate =
    unsafe extern "C" fn(*mut Context<'_>, parent: *const u8, op: u64, data: *mut u8) -> i64;

/// A module that frees its code when dropped.
struct CodeMemory(ManuallyDrop<JITModule>);

impl Compiled {
    /// Generates a program's machine code.
    pub fn new(program: impl Into<Arc<Program>>, options: &Options) -> Result<Self, CompileError> {
        let program = program.into();
        let stack = DefaultStack::new(COMPILER_STACK).map_err(CompileError::backend)?;
        corosensei::on_stack(stack, || Code::new(program, options)).map(|code| Self(Arc::new(code)))
    }

    /// Runs the program's top level on a task. `budget` limits that and every evaluation.
    pub fn instantiate<'t>(&self, task: &'t Task, budget: &Budget) -> Result<Instance<'t>, Error> {
        Instance::new(Arc::clone(&self.0), task, budget, KernelSet::default())
    }

    /// Like [`instantiate`](Self::instantiate), with the task and the budget of an instance that is
    /// no longer needed. It takes over that one's kernels, which on a large task are most of set-up.
    pub fn instantiate_after<'t>(&self, previous: Instance<'t>) -> Result<Instance<'t>, Error> {
        previous.replace(Arc::clone(&self.0))
    }
}

impl Code {
    fn new(program: Arc<Program>, options: &Options) -> Result<Self, CompileError> {
        let layouts = lay_out(&program.types);
        let analysis = Analysis::new(&program, options.kernels.is_some());
        let mut memory = CodeMemory::new()?;
        let optimiser = native_isa("speed")?;
        let lowered = lower::program(&analysis, &layouts, &*optimiser, &mut memory.0)?;
        memory.0.finalize_definitions().map_err(CompileError::backend)?;
        let address = |id| memory.0.get_finalized_function(id);
        let kernels = analysis.reach.functions.iter().flat_map(|&id| analysis.summaries[id].kernel);
        Ok(Self {
            // SAFETY: lowering gives this entry point this signature.
            set_up: unsafe { transmute::<*const u8, SetUp>(address(lowered.set_up)) },
            // SAFETY: likewise.
            evaluate: unsafe { transmute::<*const u8, Evaluate>(address(lowered.evaluate)) },
            kernels: kernels.collect(),
            uses_mutexes: analysis.uses_mutexes,
            options: options.clone(),
            program,
            layouts,
            lowered,
            _memory: memory,
        })
    }
}

impl CodeMemory {
    fn new() -> Result<Self, CompileError> {
        // The optimiser runs apart, before `tighten`, and must not undo its work.
        let isa = native_isa("none")?;
        let builder = JITBuilder::with_isa(isa, cranelift_module::default_libcall_names());
        Ok(Self(ManuallyDrop::new(JITModule::new(builder))))
    }
}

fn native_isa(opt_level: &str) -> Result<OwnedTargetIsa, CompileError> {
    let mut flags = settings::builder();
    let verifies = cfg!(debug_assertions) && opt_level == "none";
    for (name, value) in [
        ("opt_level", opt_level),
        ("enable_verifier", if verifies { "true" } else { "false" }),
        ("enable_licm", "false"),
        ("unwind_info", "false"),
        ("use_colocated_libcalls", "false"),
        ("is_pic", "false"),
    ] {
        flags.set(name, value).map_err(CompileError::backend)?;
    }
    let isa = cranelift_native::builder().map_err(CompileError::backend)?;
    let isa = isa.finish(settings::Flags::new(flags)).map_err(CompileError::backend)?;
    if isa.pointer_bytes() != 8 {
        return Err(CompileError::backend("heuristics need a 64-bit machine"));
    }
    Ok(isa)
}

impl Drop for CodeMemory {
    fn drop(&mut self) {
        // SAFETY: every instance holds the `Code`, so none is left to call into it.
        unsafe { ManuallyDrop::take(&mut self.0).free_memory() }
    }
}

// SAFETY: once it is shared, inside a `Code`, nothing touches the module until it is dropped.
unsafe impl Sync for CodeMemory {}

impl CompileError {
    pub(crate) fn backend(error: impl std::fmt::Display) -> Self {
        Self::Backend(error.to_string())
    }
}
