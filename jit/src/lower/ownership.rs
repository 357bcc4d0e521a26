//! Moves, clones and drops.
//!
//! The values that own containers form a stack. Leaving a scope normally drops its owners in line.
//! A `break`, `continue` or `return` runs through one cleanup block for each owner that it passes,
//! and all jumps to one target share those. A move zeroes its source, so no drop needs a flag.

use cranelift_codegen::ir::{Block, Value};
use rplan_dsl::ir::{Expr, TypeId};

use super::place::{Access, Location};
use super::{Lowerer, Values};
use crate::layout::{CAPACITY, Container, LENGTH};
use crate::runtime::host;

/// A local or a temporary that is not plain.
pub(super) struct Owner {
    location: Location,
    /// Whether its node takes it over, so that only a jump out of the node drops it.
    is_operand: bool,
    /// The blocks that drop it on the way to a target.
    cleanups: Vec<(Target, Block)>,
}

/// Where a jump out of some scopes leads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Target {
    pub(super) block: Block,
    /// The number of owners there.
    owners: usize,
}

impl<'a> Lowerer<'a, '_> {
    /// Emits code, and then drops what it left owned.
    pub(super) fn scope<T>(&mut self, emit: impl FnOnce(&mut Self) -> T) -> T {
        let outside = self.owners.len();
        let result = emit(self);
        while self.owners.len() > outside
            && let Some(owner) = self.owners.pop()
        {
            self.end(owner);
        }
        result
    }

    /// Gives a value a home until the end of the current scope.
    pub(super) fn keep(&mut self, ty: TypeId, values: Values, access: Access) -> Location {
        let location = self.house(ty, values, access);
        self.push_owner(location.clone(), false);
        location
    }

    /// Evaluates an operand that its node takes over once the later ones are evaluated.
    pub(super) fn operand(&mut self, expr: &'a Expr) -> Values {
        let values = self.expr(expr);
        self.push_owner(Location::values(expr.ty, values.clone()), true);
        values
    }

    /// A new block, in a scope with that many owners, for jumps from scopes inside it.
    pub(super) fn target(&mut self, owners: usize) -> Target {
        Target { block: self.new_block(), owners }
    }

    /// Ends the current block with a jump that drops every owner on its way.
    pub(super) fn leave(&mut self, target: Target) {
        let block = match self.owners[target.owners..].last_mut() {
            None => target.block,
            Some(owner) => match owner.cleanups.iter().find(|(known, _)| *known == target) {
                Some(&(_, block)) => block,
                None => {
                    let block = self.builder.create_block();
                    owner.cleanups.push((target, block));
                    block
                }
            },
        };
        self.jump(block, &[]);
    }

    /// Moves a value out.
    pub(super) fn take(&mut self, location: &Location) -> Values {
        let values = self.read(location);
        for container in &self.layouts[location.ty].containers {
            let zero = self.int(0);
            let header = if container.key.is_some() { 0..=0 } else { 0..=CAPACITY };
            header.for_each(|leaf| self.write_leaf(location, container.start.leaf + leaf, zero));
        }
        values
    }

    /// A deep copy.
    pub(super) fn copy(&mut self, location: &Location) -> Values {
        let mut values = self.read(location);
        for container in &self.layouts[location.ty].containers {
            let leaf = container.start.leaf;
            let element = self.type_number(container.element);
            let length = self.container_leaf(location, container, LENGTH);
            values[leaf] = self.try_host(host::duplicate as _, &[element, values[leaf], length]);
            if container.key.is_none() {
                values[leaf + CAPACITY] = length;
            }
        }
        values
    }

    pub(super) fn drop_value(&mut self, location: &Location) {
        let containers = &self.layouts[location.ty].containers;
        if location.is_in_memory() && containers.len() > 1 {
            let arguments = [self.type_number(location.ty), self.address(location), self.int(1)];
            self.call_host(host::drop_all as _, &arguments);
            return;
        }
        for container in containers {
            let items = self.read_leaf(location, container.start.leaf);
            if self.constant(items) != Some(0) {
                let length = self.container_leaf(location, container, LENGTH);
                let capacity = self.container_leaf(location, container, CAPACITY);
                let element = self.type_number(container.element);
                self.call_host(host::release as _, &[element, items, length, capacity]);
            }
        }
    }

    /// The length or the capacity of one of a value's containers.
    fn container_leaf(&mut self, value: &Location, container: &Container, leaf: usize) -> Value {
        match container.key {
            Some(key) => self.count(key),
            None => self.read_leaf(value, container.start.leaf + leaf),
        }
    }

    fn push_owner(&mut self, location: Location, is_operand: bool) {
        if !self.program.types.is_plain(location.ty) {
            self.owners.push(Owner { location, is_operand, cleanups: Vec::new() });
        }
    }

    fn end(&mut self, owner: Owner) {
        if self.is_too_large() {
            return;
        }
        if !owner.is_operand {
            self.drop_value(&owner.location);
        }
        if owner.cleanups.is_empty() {
            return;
        }
        let after = self.new_block();
        self.jump(after, &[]);
        for (target, block) in owner.cleanups {
            self.enter(block);
            self.drop_value(&owner.location);
            self.leave(target);
        }
        self.enter(after);
    }
}
