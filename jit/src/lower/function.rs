//! Machine functions: their signatures, their frames, and the two entry points.

use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature, Value, types};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::FunctionBuilder;
use cranelift_module::Module;
use rplan_dsl::ir::{FunctionId, LocalId, Mode, PathData, TypeId};
use smallvec::smallvec;

use super::call::{Argument, Frame};
use super::emit::{Imports, field};
use super::place::Location;
use super::{Lowerer, MAX_FUNCTION_INSTRUCTIONS, MAX_INSTRUCTIONS, Unit, Values};
use crate::CompileError;
use crate::layout::Scalar;
use crate::runtime::host;

/// The most leaves of a referent or a result that travel in registers.
pub(super) const REGISTER_LEAVES: usize = 4;

/// What a machine function does. Each takes the context first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Body {
    SetUp,
    Evaluate,
    /// Calls [`host::grow`] and preserves every register, so that a `push` costs its loop none.
    Grow,
    Function(FunctionId),
    /// The same, preserving every register, for a call in a branch of an innermost loop.
    Preserving(FunctionId),
}

impl Unit<'_> {
    pub(super) fn signature(&self, body: Body) -> Signature {
        let word = AbiParam::new(types::I64);
        let mut signature = self.module.make_signature();
        signature.params.push(word);
        match body {
            Body::SetUp => signature.returns.push(word),
            Body::Evaluate => {
                signature.params.extend([word; 3]);
                signature.returns.push(word);
            }
            Body::Grow => signature.call_conv = CallConv::PreserveAll,
            Body::Function(id) | Body::Preserving(id) => {
                let function = &self.program.functions[id];
                let leaves = |ty: TypeId| {
                    self.layouts[ty].leaves.iter().map(|leaf| AbiParam::new(leaf.scalar.register()))
                };
                signature.call_conv = match body {
                    Body::Preserving(_) => CallConv::PreserveAll,
                    // This convention has the most registers for arguments and results.
                    _ => CallConv::Tail,
                };
                for (parameter, local) in function.locals.entries().take(function.arity) {
                    match self.passes_address(id, parameter) {
                        true => signature.params.push(word),
                        false => signature.params.extend(leaves(local.ty)),
                    }
                }
                match self.returns_in_memory(body, function.result) {
                    true => signature.params.push(word),
                    false => signature.returns.extend(leaves(function.result)),
                }
            }
        }
        signature
    }

    /// Whether an argument travels as an address, and not as its leaves.
    pub(super) fn passes_address(&self, id: FunctionId, parameter: LocalId) -> bool {
        let local = &self.program.functions[id].locals[parameter];
        let is_large = self.layouts[local.ty].leaves.len() > REGISTER_LEAVES;
        local.mode != Mode::Value && is_large || self.analysis.writes_parameter(id, parameter)
    }

    /// Whether the last argument is the address for the result.
    pub(super) fn returns_in_memory(&self, body: Body, result: TypeId) -> bool {
        let registers = if let Body::Preserving(_) = body { 0 } else { REGISTER_LEAVES };
        self.layouts[result].leaves.len() > registers
    }
}

impl<'a, 'u> Lowerer<'a, 'u> {
    /// Builds a machine function whose signature is set.
    pub(super) fn define(
        unit: &'u mut Unit<'a>,
        body: Body,
        mut builder: FunctionBuilder<'u>,
    ) -> Result<(), CompileError> {
        let (entry, failure) = (builder.create_block(), builder.create_block());
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        builder.seal_block(entry);
        let parameters = builder.block_params(entry).to_vec();
        let mut lowerer = Lowerer {
            program: unit.program,
            layouts: unit.layouts,
            analysis: unit.analysis,
            unit,
            imports: Imports::new(builder.func),
            builder,
            context: parameters[0],
            failure,
            frames: vec![Frame::host()],
            owners: Vec::new(),
            loops: Vec::new(),
            branches: 0,
            variables: 0,
        };
        let results = match body {
            Body::SetUp => lowerer.set_up(),
            Body::Evaluate => lowerer.evaluate(parameters[1], parameters[2], parameters[3]),
            Body::Grow => {
                lowerer.call_host(host::grow as _, &[]);
                Values::new()
            }
            Body::Function(id) | Body::Preserving(id) => {
                lowerer.function(body, id, &parameters[1..])
            }
        };
        lowerer.finish(&results)
    }

    fn set_up(&mut self) -> Values {
        for &global in &self.analysis.reach.globals {
            if let Some(initializer) = self.program.globals[global].initializer {
                let value = self.call_from_host(initializer, &[]);
                let global = self.global(global);
                self.write(&global, &value);
            }
        }
        self.call_from_host(self.program.setup, &[]);
        smallvec![self.int(0)]
    }

    fn evaluate(&mut self, parent: Value, op: Value, data: Value) -> Values {
        let facts = self.load_field(Scalar::Pointer, field!(state));
        let mut arguments = vec![Location::values(self.program.state, smallvec![facts])];
        if let Some(path) = self.program.path {
            let data = Location::memory(path.ty, data);
            let value = self.path_data(path, &arguments[0], parent, op);
            self.write(&data, &value);
            arguments.push(data);
        }
        self.call_from_host(self.program.eval, &arguments)
    }

    fn path_data(&mut self, path: PathData, state: &Location, parent: Value, op: Value) -> Values {
        let op_type = self.program.functions[path.step].locals[LocalId(1)].ty;
        let op = Location::values(op_type, smallvec![op]);
        let step = [Location::memory(path.ty, parent), op, state.clone()];
        self.choose(
            path.ty,
            |this, yes, no| this.branch(parent, yes, no),
            |this| this.call_from_host(path.step, &step),
            |this| this.call_from_host(path.start, &step[2..]),
        )
    }

    /// Calls a function with as many of the host's values as it takes, however it takes them.
    fn call_from_host(&mut self, id: FunctionId, locations: &[Location]) -> Values {
        let function = &self.program.functions[id];
        let parameters = function.locals.iter().take(function.arity);
        let arguments =
            parameters.zip(locations).map(|(parameter, location)| match parameter.mode {
                Mode::Value => Argument::Value(self.copy(location)),
                Mode::Shared | Mode::Mutable => Argument::Reference(location.clone()),
            });
        let arguments = arguments.collect();
        self.call_function(id, arguments, function.span)
    }

    fn function(&mut self, body: Body, id: FunctionId, mut parameters: &[Value]) -> Values {
        let function = &self.program.functions[id];
        let mut arguments = Vec::new();
        for (parameter, local) in function.locals.entries().take(function.arity) {
            let is_address = self.unit.passes_address(id, parameter);
            let count = if is_address { 1 } else { self.layouts[local.ty].leaves.len() };
            let values;
            (values, parameters) = parameters.split_at(count);
            arguments.push(match local.mode {
                Mode::Value => Argument::Value(values.into()),
                _ if is_address => Argument::Reference(Location::memory(local.ty, values[0])),
                _ => Argument::Reference(Location::values(local.ty, values.into())),
            });
        }
        // Calls can multiply without any loop or recursion.
        self.poll();
        let result = self.expand(id, arguments, None);
        if !self.unit.returns_in_memory(body, function.result) {
            return result;
        }
        self.write(&Location::memory(function.result, parameters[0]), &result);
        Values::new()
    }

    fn finish(mut self, results: &[Value]) -> Result<(), CompileError> {
        if self.is_too_large() {
            let reason = match self.instructions() > MAX_FUNCTION_INSTRUCTIONS {
                true => format!(
                    "a function takes over {MAX_FUNCTION_INSTRUCTIONS} instructions; split it up"
                ),
                false => format!("it takes over {MAX_INSTRUCTIONS} instructions"),
            };
            return Err(CompileError::TooLarge(reason));
        }
        self.ins().return_(results);
        self.builder.set_cold_block(self.failure);
        self.enter(self.failure);
        let failed = self.boolean(true);
        self.store_field(Scalar::Bool, field!(failed), failed);
        let returns = self.builder.func.signature.returns.clone();
        let zeros: Values = returns.iter().map(|result| self.zero(result.value_type)).collect();
        self.ins().return_(&zeros);
        self.builder.finalize(self.unit.module.target_config());
        Ok(())
    }
}
