//! Where values are kept, and how a place of the IR leads there.

use cranelift_codegen::ir::{Block, InstBuilder, StackSlotData, StackSlotKind, Value, types};
use cranelift_frontend::Variable;
use rplan_base::Span;
use rplan_dsl::ir::{GlobalId, Place, Projection, Root, Type, TypeId};

use super::{Lowerer, Values};
use crate::layout::{CONTENT, LENGTH, Position};
use crate::site::Check;

/// A larger local lives on the stack, where passing it by reference copies nothing.
const MAX_VARIABLE_LEAVES: usize = 12;
/// Building SSA form costs variables times blocks, so any further local lives on the stack.
const MAX_VARIABLES: usize = 600;

/// A value's home.
#[derive(Clone, Debug)]
pub(super) struct Location {
    pub(super) ty: TypeId,
    storage: Storage,
}

#[derive(Clone, Debug)]
enum Storage {
    /// Leaves that never change.
    Values(Values),
    /// Consecutive variables, from this number.
    Variables(u32),
    Memory {
        base: Value,
        offset: i32,
        /// The preheader of a loop during which neither the address nor the leaves change.
        fixed_in: Option<Block>,
    },
}

/// A place whose operands are evaluated, and which is not yet resolved.
pub(super) struct Path<'a> {
    place: &'a Place,
    root: Location,
    indexes: Values,
}

/// What a node does with a place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    Read,
    Write,
}

impl Location {
    pub(super) fn values(ty: TypeId, values: Values) -> Self {
        Self { ty, storage: Storage::Values(values) }
    }

    pub(super) fn memory(ty: TypeId, address: Value) -> Self {
        Self::displaced(ty, address, 0)
    }

    pub(super) fn displaced(ty: TypeId, base: Value, offset: i32) -> Self {
        Self { ty, storage: Storage::Memory { base, offset, fixed_in: None } }
    }

    pub(super) fn is_in_memory(&self) -> bool {
        matches!(self.storage, Storage::Memory { .. })
    }

    /// Notes that it does not change in the loop with this preheader, if there is one.
    pub(super) fn fixed_in(mut self, preheader: Option<Block>) -> Self {
        if let Storage::Memory { fixed_in, .. } = &mut self.storage {
            *fixed_in = preheader.or(*fixed_in);
        }
        self
    }
}

impl<'a> Lowerer<'a, '_> {
    /// Evaluates a place's operands. A temporary root is dropped when the node's scope ends.
    pub(super) fn path(&mut self, place: &'a Place, access: Access) -> Path<'a> {
        let root = match &place.root {
            Root::Local(local) => self.local(*local),
            Root::Global(global) => self.global(*global),
            Root::Value(expr) => {
                let values = self.expr(expr);
                self.keep(expr.ty, values, access)
            }
        };
        let index = |projection: &'a Projection| match projection {
            Projection::Index(index) => Some(self.scalar(index)),
            _ => None,
        };
        let indexes = place.steps.iter().map(|step| &step.projection).filter_map(index).collect();
        Path { place, root, indexes }
    }

    /// Follows a path, with its checks.
    pub(super) fn resolve(&mut self, path: Path<'a>) -> Location {
        let (mut location, mut indexes) = (path.root, path.indexes.into_iter());
        for step in &path.place.steps {
            location = match step.projection {
                Projection::Field(field) => self.part(&location, field as usize, step.ty),
                Projection::Unwrap => {
                    let is_some = self.read_leaf(&location, 0);
                    self.require(is_some, Check::Unwrap, &[], step.span);
                    self.part(&location, CONTENT, step.ty)
                }
                Projection::Index(_) => {
                    let index = indexes.next().expect("`path` evaluates every index");
                    self.checked_element(&location, index, step.span)
                }
            };
        }
        location
    }

    /// Evaluates and resolves a place that is its node's last operand.
    pub(super) fn locate(&mut self, place: &'a Place, access: Access) -> Location {
        let path = self.path(place, access);
        self.resolve(path)
    }

    pub(super) fn global(&mut self, global: GlobalId) -> Location {
        let (ty, offset) = (self.program.globals[global].ty, self.unit.globals[&global]);
        let preheader = self.loop_where(|effects| !effects.writes_global(global));
        Location::displaced(ty, self.context, offset).fixed_in(preheader)
    }

    /// The element of a container whose items start at `items`.
    pub(super) fn element(&mut self, container: TypeId, items: Value, index: Value) -> Location {
        let ty = self.element_type(container);
        Location::memory(ty, self.element_address(items, index, self.layouts[ty].size))
    }

    pub(super) fn element_type(&self, container: TypeId) -> TypeId {
        self.layouts[container].containers[0].element
    }

    /// A new home for a value.
    pub(super) fn house(&mut self, ty: TypeId, values: Values, access: Access) -> Location {
        let location = match values.len() {
            count if count > MAX_VARIABLE_LEAVES => self.stack_slot(ty),
            _ if access == Access::Read => return Location::values(ty, values),
            _ if self.variables > MAX_VARIABLES => self.stack_slot(ty),
            _ => self.variables(ty),
        };
        self.write(&location, &values);
        location
    }

    pub(super) fn variables(&mut self, ty: TypeId) -> Location {
        let first = self.variables as u32;
        for leaf in &self.layouts[ty].leaves {
            self.builder.declare_var(leaf.scalar.register());
            self.variables += 1;
        }
        Location { ty, storage: Storage::Variables(first) }
    }

    pub(super) fn stack_slot(&mut self, ty: TypeId) -> Location {
        let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, self.layouts[ty].size, 3);
        let slot = self.builder.create_sized_stack_slot(slot);
        Location::memory(ty, self.ins().stack_addr(types::I64, slot, 0))
    }

    /// The address of a value, or of a copy on the stack if it is in registers.
    pub(super) fn address(&mut self, location: &Location) -> Value {
        if let Storage::Memory { base, offset, .. } = location.storage {
            return self.ins().iadd_imm_s(base, i64::from(offset));
        }
        let (copy, values) = (self.stack_slot(location.ty), self.read(location));
        self.write(&copy, &values);
        self.address(&copy)
    }

    /// Takes over what was written at a location's [`address`](Self::address).
    pub(super) fn reload(&mut self, location: &Location, address: Value) {
        if !location.is_in_memory() {
            let values = self.read(&Location::memory(location.ty, address));
            self.write(location, &values);
        }
    }

    pub(super) fn read(&mut self, location: &Location) -> Values {
        let count = self.layouts[location.ty].leaves.len();
        (0..count).map(|leaf| self.read_leaf(location, leaf)).collect()
    }

    pub(super) fn write(&mut self, location: &Location, values: &[Value]) {
        for (leaf, &value) in values.iter().enumerate() {
            self.write_leaf(location, leaf, value);
        }
    }

    pub(super) fn read_leaf(&mut self, location: &Location, index: usize) -> Value {
        let leaf = self.layouts[location.ty].leaves[index];
        match &location.storage {
            Storage::Values(values) => values[index],
            Storage::Variables(first) => self.builder.use_var(variable(*first, index)),
            &Storage::Memory { base, offset, fixed_in } => {
                self.load_hoisted(leaf.scalar, base, offset + leaf.offset as i32, fixed_in)
            }
        }
    }

    pub(super) fn write_leaf(&mut self, location: &Location, index: usize, value: Value) {
        let leaf = self.layouts[location.ty].leaves[index];
        match location.storage {
            Storage::Values(_) => unreachable!("the analysis finds every write"),
            Storage::Variables(first) => self.builder.def_var(variable(first, index), value),
            Storage::Memory { base, offset, .. } => {
                self.store(leaf.scalar, base, offset + leaf.offset as i32, value);
            }
        }
    }

    fn part(&self, record: &Location, field: usize, ty: TypeId) -> Location {
        let Position { leaf, offset: distance } = self.layouts[record.ty].fields[field];
        let storage = match record.storage {
            Storage::Values(ref values) => {
                Storage::Values(values[leaf..][..self.layouts[ty].leaves.len()].into())
            }
            Storage::Variables(first) => Storage::Variables(first + leaf as u32),
            Storage::Memory { base, offset, fixed_in } => {
                Storage::Memory { base, offset: offset + distance as i32, fixed_in }
            }
        };
        Location { ty, storage }
    }

    fn checked_element(&mut self, container: &Location, index: Value, span: Span) -> Location {
        if let Type::Vec(_) = self.program.types[container.ty] {
            let length = self.read_leaf(container, LENGTH);
            self.require_below(index, length, Check::Index, span);
        }
        let items = self.read_leaf(container, 0);
        self.element(container.ty, items, index)
    }
}

fn variable(first: u32, leaf: usize) -> Variable {
    Variable::from_u32(first + leaf as u32)
}
