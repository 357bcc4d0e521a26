//! Lowers the typed IR to Cranelift's.
//!
//! Cranelift numbers values and allocates registers, but it does not inline, split records or move
//! loads out of loops. So this pass does, in one walk over the tree:
//!
//! - an expression gives its value as leaves, and a small local keeps each in a variable (`place`);
//! - small calls are expanded, with reference parameters standing for the caller's place (`call`);
//! - an innermost loop loads the headers that it cannot change once, before it starts (`loops`);
//! - every owner is dropped on each way out of its scope, in shared cleanup blocks (`ownership`);
//! - a failed check records its site in a cold block, and every function then returns (`checks`).

mod call;
mod checks;
mod container;
mod emit;
mod expr;
mod function;
mod loops;
mod operator;
mod ownership;
mod place;
mod query;
mod stmt;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{Block, Value};
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::JITModule;
use cranelift_module::{FuncId, Module};
use rplan_base::{IdVec, Map};
use rplan_dsl::MAX_RECURSION;
use rplan_dsl::ir::{FunctionId, GlobalId, Program};
use smallvec::SmallVec;

use self::function::Body;
use crate::CompileError;
use crate::analysis::Analysis;
use crate::layout::Layouts;
use crate::runtime::Context;
use crate::site::{Origin, Site, SiteId};
use crate::tighten::tighten;

/// The most Cranelift instructions in a program, which bounds the time to compile it.
const MAX_INSTRUCTIONS: usize = 200_000;
/// The most in one function, as Cranelift's time grows faster than a function's size.
const MAX_FUNCTION_INSTRUCTIONS: usize = 30_000;
/// A larger function is not optimised, for the same reason.
const MAX_OPTIMISED: usize = 10_000;
/// The stack that a call takes beside its frame.
const CALL_OVERHEAD: usize = 64;

/// The leaves of a value.
type Values = SmallVec<[Value; 4]>;

/// What the host must know about a program's code.
pub(crate) struct Lowered {
    pub(crate) set_up: FuncId,
    pub(crate) evaluate: FuncId,
    pub(crate) sites: IdVec<SiteId, Site>,
    /// The program's calls into the library, where a fault inside it is reported.
    pub(crate) calls: Vec<Origin>,
    /// The offset from the context of a fault's values, after the globals.
    pub(crate) fault_values: usize,
    pub(crate) max_fault_values: usize,
    /// The most native stack that the code's own frames can take.
    pub(crate) stack: usize,
}

/// The state that all functions of a program share while they are lowered.
struct Unit<'a> {
    program: &'a Program,
    layouts: &'a Layouts,
    analysis: &'a Analysis<'a>,
    module: &'a mut JITModule,
    lowered: Lowered,
    /// Each global's offset from the context.
    globals: Map<GlobalId, i32>,
    declared: Map<Body, FuncId>,
    /// What is declared and not yet defined.
    pending: Vec<Body>,
    /// The instructions of the functions that are done.
    instructions: usize,
}

/// Lowers one machine function, with everything that is inlined into it.
struct Lowerer<'a, 'u> {
    program: &'a Program,
    layouts: &'a Layouts,
    analysis: &'a Analysis<'a>,
    unit: &'u mut Unit<'a>,
    builder: FunctionBuilder<'u>,
    imports: emit::Imports,
    /// The address of the [`Context`].
    context: Value,
    /// Returns after a failure.
    failure: Block,
    /// The function, and the inlined calls that are open in it.
    frames: Vec<call::Frame>,
    owners: Vec<ownership::Owner>,
    loops: Vec<loops::Loop>,
    /// How many conditional branches enclose the current code.
    branches: usize,
    /// How many Cranelift variables are declared.
    variables: usize,
}

/// Defines a program's entry points in `module`, and all that they call.
pub(crate) fn program<'a>(
    analysis: &'a Analysis<'a>,
    layouts: &'a Layouts,
    optimiser: &dyn TargetIsa,
    module: &'a mut JITModule,
) -> Result<Lowered, CompileError> {
    let program = analysis.program;
    let (mut globals, mut end) = (Map::default(), size_of::<Context<'_>>());
    for &global in &analysis.reach.globals {
        globals.insert(global, end as i32);
        end += (layouts[program.globals[global].ty].size as usize).next_multiple_of(8);
    }
    let unset = FuncId::from_u32(0);
    let lowered = Lowered {
        set_up: unset,
        evaluate: unset,
        sites: IdVec::default(),
        calls: Vec::new(),
        fault_values: end,
        max_fault_values: 0,
        stack: 0,
    };
    let (declared, pending) = (Map::default(), Vec::new());
    Unit {
        program,
        layouts,
        analysis,
        module,
        lowered,
        globals,
        declared,
        pending,
        instructions: 0,
    }
    .define_all(optimiser)
}

impl Unit<'_> {
    fn define_all(mut self, optimiser: &dyn TargetIsa) -> Result<Lowered, CompileError> {
        self.lowered.set_up = self.declare(Body::SetUp);
        self.lowered.evaluate = self.declare(Body::Evaluate);
        let (mut context, mut scratch) =
            (self.module.make_context(), FunctionBuilderContext::new());
        // Only a recursive function can be on the stack twice.
        let mut recursive_frame = 0;
        while let Some(body) = self.pending.pop() {
            context.func.signature = self.signature(body);
            Lowerer::define(
                &mut self,
                body,
                FunctionBuilder::new(&mut context.func, &mut scratch),
            )?;
            self.instructions += context.func.dfg.num_insts();
            let id = self.declared[&body];
            if context.func.dfg.num_insts() <= MAX_OPTIMISED {
                context
                    .optimize(optimiser, &mut ControlPlane::default())
                    .map_err(CompileError::backend)?;
                tighten(&mut context);
            }
            self.module.define_function(id, &mut context).map_err(CompileError::backend)?;
            let frame = context.compiled_code().and_then(|code| code.buffer.frame_layout());
            let frame = frame.ok_or_else(|| CompileError::backend("a frame's size is unknown"))?;
            let frame = frame.frame_to_fp_offset as usize + CALL_OVERHEAD;
            match body {
                Body::Function(id) if self.is_recursive(id) => {
                    recursive_frame = recursive_frame.max(frame);
                }
                _ => self.lowered.stack += frame,
            }
            self.module.clear_context(&mut context);
        }
        self.lowered.stack += recursive_frame * MAX_RECURSION as usize;
        Ok(self.lowered)
    }

    /// The id of a machine function, which will be defined in its turn.
    fn declare(&mut self, body: Body) -> FuncId {
        if let Some(&id) = self.declared.get(&body) {
            return id;
        }
        let id = self.module.declare_anonymous_function(&self.signature(body));
        let id = id.expect("a function with no name clashes with none");
        self.declared.insert(body, id);
        self.pending.push(body);
        id
    }

    fn is_recursive(&self, id: FunctionId) -> bool {
        self.program.functions[id].is_recursive
    }
}

impl Lowerer<'_, '_> {
    /// The instructions in this machine function so far.
    fn instructions(&self) -> usize {
        self.builder.func.dfg.num_insts()
    }

    /// Whether the program is past its limit. From then on code is skipped, and none is kept.
    fn is_too_large(&self) -> bool {
        self.instructions() > MAX_FUNCTION_INSTRUCTIONS
            || self.unit.instructions + self.instructions() > MAX_INSTRUCTIONS
    }
}
