//! Calls, expanded in place or made for real, and the locals of each open function.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use rplan_base::{Map, Span};
use rplan_dsl::MAX_RECURSION;
use rplan_dsl::ir::{self, FunctionId, LocalId, ModuleId};

use super::emit::field;
use super::function::{Body, REGISTER_LEAVES};
use super::ownership::Target;
use super::place::{Access, Location};
use super::{Lowerer, Values};
use crate::analysis::TINY;
use crate::layout::Scalar;
use crate::runtime::Kernel;
use crate::site::{Check, Origin};

/// Inlining stops in a machine function with this many instructions.
const FUNCTION_LIMIT: usize = 5_000;
/// Inlining stops in a program with this many instructions.
const PROGRAM_LIMIT: usize = 30_000;
/// The most inlined calls inside one another.
const MAX_DEPTH: usize = 12;

/// An evaluated argument.
pub(super) enum Argument {
    Value(Values),
    Reference(Location),
}

/// A function whose body is being lowered.
pub(super) struct Frame {
    /// `None` for the host, which is outermost.
    function: Option<FunctionId>,
    /// The innermost call in the program that is open, where the library's faults are reported.
    entered_at: Option<Origin>,
    locals: Map<LocalId, Binding>,
    /// The number of owners outside it.
    owners: usize,
    /// Where `return` jumps and leaves its value, from the first one on.
    exit: Option<(Target, Location)>,
}

struct Binding {
    location: Location,
    /// The number of open loops when it was bound, unless other names can reach it too.
    loops: Option<usize>,
}

impl Frame {
    pub(super) fn host() -> Self {
        Self { function: None, entered_at: None, locals: Map::default(), owners: 0, exit: None }
    }
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn call(
        &mut self,
        id: FunctionId,
        inputs: &'a [ir::Argument],
        span: Span,
    ) -> Values {
        let (mut arguments, mut paths) = (Vec::new(), Vec::new());
        for (parameter, input) in self.program.functions[id].locals.ids().zip(inputs) {
            match input {
                ir::Argument::Value(value) => arguments.push(Argument::Value(self.operand(value))),
                ir::Argument::Reference(place) => {
                    let access = access(self.analysis.writes_parameter(id, parameter));
                    paths.push((parameter, self.path(place, access)));
                }
            }
        }
        for (parameter, path) in paths {
            arguments.insert(parameter.0 as usize, Argument::Reference(self.resolve(path)));
        }
        self.call_function(id, arguments, span)
    }

    pub(super) fn call_function(&mut self, id: FunctionId, all: Vec<Argument>, at: Span) -> Values {
        let call = Some(self.origin(at)).filter(|origin| origin.module == ModuleId::PROGRAM);
        if let Some(kernel) = self.analysis.summaries[id].kernel {
            self.call_kernel(id, kernel, &all[0], at)
        } else if self.unit.is_recursive(id) {
            let depth = self.load_field(Scalar::Length, field!(depth));
            let fits = self.ins().icmp_imm_u(IntCC::UnsignedLessThan, depth, MAX_RECURSION as i64);
            self.require(fits, Check::Recursion, &[], at);
            let deeper = self.ins().iadd_imm_s(depth, 1);
            self.store_field(Scalar::Length, field!(depth), deeper);
            let result = self.call_outlined(id, all, call);
            self.store_field(Scalar::Length, field!(depth), depth);
            result
        } else if self.inlines(id) {
            self.expand(id, all, call)
        } else {
            self.call_outlined(id, all, call)
        }
    }

    /// Lowers a function's body here.
    pub(super) fn expand(
        &mut self,
        id: FunctionId,
        arguments: Vec<Argument>,
        entered_at: Option<Origin>,
    ) -> Values {
        let (function, owners) = (&self.program.functions[id], self.owners.len());
        self.frames.push(Frame { function: Some(id), entered_at, owners, ..Frame::host() });
        let mut borrowed = Vec::new();
        let mut result = self.scope(|this| {
            for (parameter, argument) in function.locals.ids().zip(arguments) {
                match argument {
                    Argument::Value(values) => this.bind_value(parameter, values),
                    Argument::Reference(to) => borrowed.extend(this.borrow(id, parameter, to)),
                }
            }
            this.block(&function.body, function.result)
        });
        if let Some((exit, location)) = self.frames.pop().and_then(|frame| frame.exit) {
            self.write(&location, &result);
            self.jump(exit.block, &[]);
            self.enter(exit.block);
            result = self.read(&location);
        }
        for (copy, original) in borrowed {
            let values = self.read(&copy);
            self.write(&original, &values);
        }
        result
    }

    /// Ends the current block by leaving the innermost open function.
    pub(super) fn return_with(&mut self, values: &[Value]) {
        let (exit, location) = self.frame().exit.clone().unwrap_or_else(|| {
            let result = self.program.functions[self.function_id()].result;
            (self.target(self.frame().owners), self.variables(result))
        });
        self.write(&location, values);
        self.leave(exit);
        self.frame_mut().exit = Some((exit, location));
    }

    /// Declares a local that owns its value.
    pub(super) fn bind_value(&mut self, local: LocalId, values: Values) {
        let id = self.function_id();
        let access = access(self.analysis.summaries[id].effects.writes_local(local));
        let location = self.keep(self.local_declaration(local).ty, values, access);
        self.bind(local, location, Some(self.loops.len()));
    }

    /// Declares a local that stands for an element, which its container can change too.
    pub(super) fn bind_element(&mut self, local: LocalId, element: Location) {
        self.bind(local, element, None);
    }

    pub(super) fn local(&self, local: LocalId) -> Location {
        let Binding { location, loops } = &self.frame().locals[&local];
        // If it was bound outside the innermost loop, then that loop is in its own function.
        let is_outside = loops.is_some_and(|loops| loops < self.loops.len());
        let preheader = self.loop_where(|effects| is_outside && !effects.writes_local(local));
        location.clone().fixed_in(preheader)
    }

    pub(super) fn local_declaration(&self, local: LocalId) -> &'a ir::Local {
        &self.program.functions[self.function_id()].locals[local]
    }

    /// Where a fault at `span` is reported, as far as the inlined calls tell.
    pub(super) fn origin(&self, span: Span) -> Origin {
        let frame = self.frame();
        // The host's calls are in no module, and cannot fail themselves.
        let module =
            frame.function.map_or(ModuleId(u32::MAX), |id| self.program.functions[id].module);
        frame.entered_at.filter(|_| module != ModuleId::PROGRAM).unwrap_or(Origin { module, span })
    }

    /// Whether the current code can run in an evaluation.
    pub(super) fn is_hot(&self) -> bool {
        self.frames
            .get(1)
            .and_then(|frame| frame.function)
            .is_some_and(|id| self.analysis.summaries[id].is_hot)
    }

    fn inlines(&self, id: FunctionId) -> bool {
        let callee = &self.analysis.summaries[id];
        let has_room = self.frames.len() <= MAX_DEPTH
            && self.instructions() < FUNCTION_LIMIT
            && self.instructions() + self.unit.instructions < PROGRAM_LIMIT;
        let is_only_call = callee.callers <= usize::from(self.frame().function.is_some());
        let pays = callee.size <= TINY || is_only_call || self.is_hot() && !self.loops.is_empty();
        has_room && pays && self.analysis.may_inline(id)
    }

    /// Binds a reference parameter. Nothing else uses its referent during the call, so a function
    /// with loops works on a copy in registers. Returns such a copy and its original if it changes.
    fn borrow(
        &mut self,
        id: FunctionId,
        local: LocalId,
        to: Location,
    ) -> Option<(Location, Location)> {
        let is_small = self.layouts[to.ty].leaves.len() <= REGISTER_LEAVES;
        if !(to.is_in_memory() && is_small && self.analysis.summaries[id].effects.has_loop) {
            self.bind(local, to, Some(self.loops.len()));
            return None;
        }
        let (values, is_written) = (self.read(&to), self.analysis.writes_parameter(id, local));
        let copy = self.house(to.ty, values, access(is_written));
        self.bind(local, copy.clone(), Some(self.loops.len()));
        is_written.then_some((copy, to))
    }

    fn call_outlined(
        &mut self,
        id: FunctionId,
        all: Vec<Argument>,
        call: Option<Origin>,
    ) -> Values {
        let function = &self.program.functions[id];
        let (mut values, mut written) = (Values::new(), Vec::new());
        for (parameter, argument) in function.locals.ids().zip(all) {
            match argument {
                Argument::Value(leaves) => values.extend(leaves),
                Argument::Reference(location) if self.unit.passes_address(id, parameter) => {
                    let address = self.address(&location);
                    values.push(address);
                    if self.analysis.writes_parameter(id, parameter) {
                        written.push((location, address));
                    }
                }
                Argument::Reference(location) => values.extend(self.read(&location)),
            }
        }
        let is_aside = self.is_aside() && !function.is_recursive;
        let body = if is_aside { Body::Preserving(id) } else { Body::Function(id) };
        let slot = self
            .unit
            .returns_in_memory(body, function.result)
            .then(|| self.stack_slot(function.result));
        values.extend(slot.as_ref().map(|slot| self.address(slot)));
        let results = self.call_body(body, &values);
        self.pass_failure_on(call.filter(|_| function.module != ModuleId::PROGRAM));
        written.iter().for_each(|(location, address)| self.reload(location, *address));
        slot.map_or(results, |slot| self.read(&slot))
    }

    fn call_kernel(
        &mut self,
        id: FunctionId,
        kernel: Kernel,
        state: &Argument,
        at: Span,
    ) -> Values {
        let Argument::Reference(state) = state else { unreachable!("`relax` borrows its states") };
        let result = self.stack_slot(self.program.functions[id].result);
        let costs = self.int(kernel.has_unit_costs.into());
        let arguments = [costs, self.read_leaf(state, 0), self.address(&result)];
        let is_for_hadd = self.analysis.summaries[self.function_id()].plans_for_hadd.contains(&at);
        self.try_host(kernel.address(is_for_hadd), &arguments);
        self.read(&result)
    }

    fn bind(&mut self, local: LocalId, location: Location, loops: Option<usize>) {
        self.frame_mut().locals.insert(local, Binding { location, loops });
    }

    fn function_id(&self) -> FunctionId {
        self.frame().function.expect("code lies in a function")
    }

    fn frame(&self) -> &Frame {
        &self.frames[self.frames.len() - 1]
    }

    fn frame_mut(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the host's frame stays")
    }
}

fn access(is_written: bool) -> Access {
    if is_written { Access::Write } else { Access::Read }
}
