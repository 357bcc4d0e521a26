//! Shorthands over Cranelift's builder: constants, blocks, memory and calls.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{
    self, AbiParam, AliasRegion, AliasRegionData, Block, BlockArg, FuncRef, InstBuilder,
    InstructionData, MemFlagsData, Opcode, SigRef, Value, types,
};
use cranelift_frontend::FuncInstBuilder;
use cranelift_module::Module;
use rplan_base::Map;
use rplan_dsl::ir::TypeId;
use smallvec::SmallVec;

use super::function::Body;
use super::{Lowerer, Values};
use crate::layout::Scalar;

/// The offset of a field of the [`Context`](crate::runtime::Context).
macro_rules! field {
    ($($name:ident).+) => {
        std::mem::offset_of!(crate::runtime::Context<'_>, $($name).+) as i32
    };
}
pub(super) use field;

/// What one machine function refers to.
pub(super) struct Imports {
    /// One for each kind of leaf, so that a store to an element leaves loaded headers valid.
    regions: [AliasRegion; 6],
    /// By the number of arguments.
    host_signatures: Map<usize, SigRef>,
    functions: Map<Body, FuncRef>,
}

impl Imports {
    pub(super) fn new(function: &mut ir::Function) -> Self {
        let regions = std::array::from_fn(|index| {
            let region = AliasRegionData { user_id: index as u32, description: "leaf".into() };
            function.dfg.alias_regions.insert(region)
        });
        Self { regions, host_signatures: Map::default(), functions: Map::default() }
    }

    fn flags(&self, scalar: Scalar) -> MemFlagsData {
        MemFlagsData::trusted().with_alias_region(Some(self.regions[scalar as usize]))
    }
}

impl Scalar {
    /// Its type in a register. Ids and lengths are widened, to serve as indexes.
    pub(super) fn register(self) -> ir::Type {
        match self {
            Self::Bool => types::I8,
            Self::Float => types::F64,
            Self::Id | Self::Length | Self::Int | Self::Pointer => types::I64,
        }
    }

    fn is_narrow(self) -> bool {
        matches!(self, Self::Id | Self::Length)
    }
}

impl<'u> Lowerer<'_, 'u> {
    pub(super) fn ins(&mut self) -> FuncInstBuilder<'_, 'u> {
        self.builder.ins()
    }

    pub(super) fn int(&mut self, value: i64) -> Value {
        self.ins().iconst(types::I64, value)
    }

    pub(super) fn boolean(&mut self, value: bool) -> Value {
        self.ins().iconst(types::I8, i64::from(value))
    }

    /// A type, as the host's functions take it.
    pub(super) fn type_number(&mut self, ty: TypeId) -> Value {
        self.int(ty.0.into())
    }

    pub(super) fn zero(&mut self, register: ir::Type) -> Value {
        if register.is_float() { self.ins().f64const(0.0) } else { self.ins().iconst(register, 0) }
    }

    /// The value of a type that is all zeros.
    pub(super) fn zeros(&mut self, ty: TypeId) -> Values {
        let (layouts, mut made) = (self.layouts, [None; 6]);
        let zero = |scalar: Scalar| {
            *made[scalar as usize].get_or_insert_with(|| self.zero(scalar.register()))
        };
        layouts[ty].leaves.iter().map(|leaf| leaf.scalar).map(zero).collect()
    }

    /// An integer's value, if it is a constant.
    pub(super) fn constant(&self, value: Value) -> Option<i64> {
        let dfg = &self.builder.func.dfg;
        match dfg.insts[dfg.value_def(value).inst()?] {
            InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } => Some(imm.bits()),
            _ => None,
        }
    }

    pub(super) fn new_block(&mut self) -> Block {
        self.builder.create_block()
    }

    pub(super) fn cold_block(&mut self) -> Block {
        let block = self.new_block();
        self.builder.set_cold_block(block);
        block
    }

    /// Goes on in a block to which every jump has been made.
    pub(super) fn enter(&mut self, block: Block) {
        self.builder.switch_to_block(block);
        self.builder.seal_block(block);
    }

    /// Goes on in a block that nothing reaches, after the last one has been left for good.
    pub(super) fn enter_dead_code(&mut self) {
        let block = self.new_block();
        self.enter(block);
    }

    pub(super) fn jump(&mut self, target: Block, values: &[Value]) {
        let arguments: SmallVec<[BlockArg; 4]> = values.iter().map(|&value| value.into()).collect();
        self.ins().jump(target, &arguments);
    }

    pub(super) fn branch(&mut self, test: Value, yes: Block, no: Block) {
        self.ins().brif(test, yes, &[], no, &[]);
    }

    /// Runs `then` if `test` is not zero. `block` is new, and may be cold.
    pub(super) fn when(&mut self, test: Value, block: Block, then: impl FnOnce(&mut Self)) {
        let after = self.new_block();
        self.branch(test, block, after);
        self.enter(block);
        self.conditionally(then);
        self.jump(after, &[]);
        self.enter(after);
    }

    /// The value of one of two arms. `test` branches to the first or the second.
    pub(super) fn choose(
        &mut self,
        ty: TypeId,
        test: impl FnOnce(&mut Self, Block, Block),
        first: impl FnOnce(&mut Self) -> Values,
        second: impl FnOnce(&mut Self) -> Values,
    ) -> Values {
        let (yes, no, after) = (self.new_block(), self.new_block(), self.new_block());
        let leaves = self.layouts[ty].leaves.iter();
        let parameters = leaves.map(|leaf| leaf.scalar.register());
        let result = parameters.map(|ty| self.builder.append_block_param(after, ty)).collect();
        test(self, yes, no);
        self.enter(yes);
        let values = self.conditionally(first);
        self.jump(after, &values);
        self.enter(no);
        let values = self.conditionally(second);
        self.jump(after, &values);
        self.enter(after);
        result
    }

    /// Emits code that does not always run.
    pub(super) fn conditionally<T>(&mut self, emit: impl FnOnce(&mut Self) -> T) -> T {
        self.branches += 1;
        let result = emit(self);
        self.branches -= 1;
        result
    }

    pub(super) fn load(&mut self, scalar: Scalar, base: Value, offset: i32) -> Value {
        let flags = self.imports.flags(scalar);
        self.builder.ensure_inserted_block();
        load(self.builder.cursor(), scalar, flags, base, offset)
    }

    /// Loads at the end of a block that is already filled.
    pub(super) fn load_in(&mut self, block: Block, scalar: Scalar, base: Value, at: i32) -> Value {
        let cursor = FuncCursor::new(self.builder.func).at_last_inst(block);
        load(cursor, scalar, self.imports.flags(scalar), base, at)
    }

    pub(super) fn store(&mut self, scalar: Scalar, base: Value, offset: i32, value: Value) {
        let flags = self.imports.flags(scalar);
        match scalar.is_narrow() {
            true => self.ins().istore32(flags, value, base, offset),
            false => self.ins().store(flags, value, base, offset),
        };
    }

    pub(super) fn load_field(&mut self, scalar: Scalar, offset: i32) -> Value {
        self.load(scalar, self.context, offset)
    }

    pub(super) fn store_field(&mut self, scalar: Scalar, offset: i32, value: Value) {
        self.store(scalar, self.context, offset, value);
    }

    /// The address of an array's element.
    pub(super) fn element_address(&mut self, items: Value, index: Value, size: u32) -> Value {
        let offset = match size.is_power_of_two() {
            true => self.ins().ishl_imm_u(index, i64::from(size.ilog2())),
            false => self.ins().imul_imm_u(index, i64::from(size)),
        };
        self.ins().iadd(items, offset)
    }

    /// Calls a host function with the context and these words. Its result, if it has one.
    pub(super) fn call_host(&mut self, function: *const (), arguments: &[Value]) -> Value {
        let signature = self.imports.host_signatures.entry(arguments.len()).or_insert_with(|| {
            let mut signature = self.unit.module.make_signature();
            signature.params = vec![AbiParam::new(types::I64); arguments.len() + 1];
            signature.returns.push(AbiParam::new(types::I64));
            self.builder.import_signature(signature)
        });
        let (signature, address) = (*signature, self.int(function as i64));
        let arguments = [&[self.context], arguments].concat();
        let call = self.ins().call_indirect(signature, address, &arguments);
        self.builder.inst_results(call)[0]
    }

    /// Calls a machine function with the context and these values.
    pub(super) fn call_body(&mut self, body: Body, arguments: &[Value]) -> Values {
        let callee = *self.imports.functions.entry(body).or_insert_with(|| {
            let id = self.unit.declare(body);
            self.unit.module.declare_func_in_func(id, self.builder.func)
        });
        let arguments = [&[self.context], arguments].concat();
        let call = self.ins().call(callee, &arguments);
        self.builder.inst_results(call).into()
    }
}

fn load(
    mut at: FuncCursor,
    scalar: Scalar,
    flags: MemFlagsData,
    base: Value,
    offset: i32,
) -> Value {
    match scalar.is_narrow() {
        true => at.ins().uload32(flags, base, offset),
        false => at.ins().load(scalar.register(), flags, base, offset),
    }
}
