//! Operations on vectors and tables. Only allocation and bulk copies call the host.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use rplan_base::Span;
use rplan_dsl::ir::{Expr, Place, Type, TypeId};
use smallvec::smallvec;

use super::emit::field;
use super::function::Body;
use super::place::{Access, Location};
use super::{Lowerer, Values};
use crate::layout::{CAPACITY, LENGTH, Scalar};
use crate::runtime::{RawVec, host};

/// The kind and the offset of each leaf of a `Vec`.
const HEADER: [(Scalar, i32); 3] = [
    (Scalar::Pointer, offset_of!(RawVec, items) as i32),
    (Scalar::Length, offset_of!(RawVec, len) as i32),
    (Scalar::Length, offset_of!(RawVec, capacity) as i32),
];

/// A vector to append to.
enum Growing<'l> {
    Vec(&'l Location),
    /// The preferred operators, whose type the program need not have.
    Preferred,
}

impl<'a> Lowerer<'a, '_> {
    /// The length of a container or a list.
    pub(super) fn length(&mut self, container: &Location) -> Value {
        match self.program.types[container.ty] {
            Type::Table(key, _) => self.count(key),
            _ => self.read_leaf(container, LENGTH),
        }
    }

    pub(super) fn vec_of(&mut self, ty: TypeId, elements: &'a [Expr]) -> Values {
        if elements.is_empty() {
            return self.zeros(ty);
        }
        let values: Vec<Values> = elements.iter().map(|element| self.operand(element)).collect();
        let element = self.element_type(ty);
        let (number, length) = (self.type_number(element), self.int(values.len() as i64));
        let items = self.try_host(host::allocate as _, &[number, length]);
        for (index, values) in values.iter().enumerate() {
            if !self.is_too_large() {
                let index = self.int(index as i64);
                let slot = self.element(ty, items, index);
                self.write(&slot, values);
            }
        }
        smallvec![items, length, length]
    }

    pub(super) fn filled(
        &mut self,
        ty: TypeId,
        value: &'a Expr,
        length: Option<&'a Expr>,
        span: Span,
    ) -> Values {
        let value = self.pattern(value);
        let count = match (length, &self.program.types[ty]) {
            (Some(length), _) => {
                let length = self.scalar(length);
                self.require_length(length, span);
                length
            }
            (None, &Type::Table(key, _)) => self.count(key),
            (None, _) => unreachable!("a vector has a length"),
        };
        let (element, value) = (self.type_number(value.ty), self.address(&value));
        let items = self.try_host(host::allocate as _, &[element, count]);
        self.try_host(host::replicate as _, &[element, items, count, value]);
        if length.is_some() { smallvec![items, count, count] } else { smallvec![items] }
    }

    pub(super) fn fill(&mut self, place: &'a Place, value: &'a Expr) {
        let (path, value) = (self.path(place, Access::Read), self.pattern(value));
        let container = self.resolve(path);
        let (items, length) = (self.read_leaf(&container, 0), self.length(&container));
        self.drop_elements(value.ty, items, length);
        let arguments = [self.type_number(value.ty), items, length, self.address(&value)];
        self.try_host(host::replicate as _, &arguments);
    }

    pub(super) fn push(&mut self, place: &'a Place, value: &'a Expr) {
        let (path, values) = (self.path(place, Access::Write), self.operand(value));
        let vec = self.resolve(path);
        let slot = self.append(&Growing::Vec(&vec), self.layouts[value.ty].size);
        self.write(&Location::memory(value.ty, slot), &values);
    }

    pub(super) fn prefer(&mut self, op: &'a Expr) {
        let op = self.scalar(op);
        self.when_preferring(|this| {
            let slot = this.append(&Growing::Preferred, size_of::<u32>() as u32);
            this.store(Scalar::Id, slot, 0, op);
        });
    }

    /// Runs `then` if the search wants preferred operators.
    pub(super) fn when_preferring(&mut self, then: impl FnOnce(&mut Self)) {
        let is_wanted = self.load_fixed(Scalar::Bool, field!(wants_preferred));
        let block = self.new_block();
        self.when(is_wanted, block, then);
    }

    pub(super) fn pop(&mut self, option: TypeId, place: &'a Place) -> Values {
        let vec = self.locate(place, Access::Write);
        let length = self.read_leaf(&vec, LENGTH);
        let take_last = |this: &mut Self| {
            let (last, items) = (this.ins().iadd_imm_s(length, -1), this.read_leaf(&vec, 0));
            this.write_leaf(&vec, LENGTH, last);
            let element = this.element(vec.ty, items, last);
            let mut values = this.read(&element);
            values.insert(0, this.boolean(true));
            values
        };
        let test = |this: &mut Self, yes, no| this.branch(length, yes, no);
        self.choose(option, test, take_last, |this| this.zeros(option))
    }

    pub(super) fn truncate(&mut self, place: &'a Place, length: &'a Expr, span: Span) {
        let (path, mut kept) = (self.path(place, Access::Write), self.scalar(length));
        let vec = self.resolve(path);
        self.require_length(kept, span);
        if self.constant(kept) != Some(0) {
            let length = self.read_leaf(&vec, LENGTH);
            kept = self.ins().umin(kept, length);
        }
        let element = self.element_type(vec.ty);
        if !self.program.types.is_plain(element) {
            let (items, length) = (self.read_leaf(&vec, 0), self.read_leaf(&vec, LENGTH));
            let rest = self.element_address(items, kept, self.layouts[element].size);
            let count = self.ins().isub(length, kept);
            self.drop_elements(element, rest, count);
        }
        self.write_leaf(&vec, LENGTH, kept);
    }

    /// A value to make copies of, which is dropped with its node.
    fn pattern(&mut self, value: &'a Expr) -> Location {
        let values = self.expr(value);
        self.keep(value.ty, values, Access::Read)
    }

    fn drop_elements(&mut self, ty: TypeId, items: Value, count: Value) {
        if !self.program.types.is_plain(ty) {
            let ty = self.type_number(ty);
            self.call_host(host::drop_all as _, &[ty, items, count]);
        }
    }

    /// Lengthens a vector by one, and returns the address of the new element.
    fn append(&mut self, vec: &Growing<'_>, size: u32) -> Value {
        let (length, capacity) = (self.header(vec, LENGTH), self.header(vec, CAPACITY));
        let (is_full, grow) = (self.ins().icmp(IntCC::Equal, length, capacity), self.cold_block());
        self.when(is_full, grow, |this| this.grow(vec, length, size));
        let (items, longer) = (self.header(vec, 0), self.ins().iadd_imm_s(length, 1));
        self.set_header(vec, LENGTH, longer);
        self.element_address(items, length, size)
    }

    /// Operands and results pass through the context, so that the call ties down no register.
    fn grow(&mut self, vec: &Growing<'_>, capacity: Value, size: u32) {
        let (items, size) = (self.header(vec, 0), self.int(size.into()));
        self.store_field(Scalar::Pointer, field!(growing.items), items);
        self.store_field(Scalar::Length, field!(growing.capacity), capacity);
        self.store_field(Scalar::Length, field!(growing_size), size);
        self.call_body(Body::Grow, &[]);
        self.pass_failure_on(None);
        self.builder
            .current_block()
            .into_iter()
            .for_each(|block| self.builder.set_cold_block(block));
        for leaf in [0, CAPACITY] {
            let value = self.load_field(HEADER[leaf].0, field!(growing) + HEADER[leaf].1);
            self.set_header(vec, leaf, value);
        }
    }

    fn header(&mut self, vec: &Growing<'_>, leaf: usize) -> Value {
        match vec {
            Growing::Vec(vec) => self.read_leaf(vec, leaf),
            Growing::Preferred => {
                self.load_field(HEADER[leaf].0, field!(preferred) + HEADER[leaf].1)
            }
        }
    }

    fn set_header(&mut self, vec: &Growing<'_>, leaf: usize, value: Value) {
        match vec {
            Growing::Vec(vec) => self.write_leaf(vec, leaf, value),
            Growing::Preferred => {
                self.store_field(HEADER[leaf].0, field!(preferred) + HEADER[leaf].1, value);
            }
        }
    }
}
