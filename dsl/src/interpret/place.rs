//! Places: evaluated first, and resolved after the other operands.

use rplan_base::Id;

use super::Interpreter;
use super::exec::{Flow, Frame};
use super::value::Value;
use crate::FaultKind;
use crate::ir::{GlobalId, Place, Projection, Root};

pub(super) enum Slot {
    Value(Value),
    Reference(Location),
}

/// A variable, and the positions of the parts that lead from it to a value.
#[derive(Clone)]
pub(super) struct Location {
    base: Base,
    pub(super) positions: Vec<usize>,
}

#[derive(Clone, Copy)]
enum Base {
    Slot(usize),
    Global(GlobalId),
}

/// A place whose root and indexes are known, but not yet checked.
pub(super) struct Evaluated<'p> {
    place: &'p Place,
    root: Location,
    positions: Vec<i64>,
}

impl Slot {
    pub(super) fn value(&self) -> &Value {
        match self {
            Self::Value(value) => value,
            Self::Reference(_) => unreachable!("a location starts at a value"),
        }
    }
}

impl Location {
    pub(super) fn of_slot(slot: usize) -> Self {
        Self { base: Base::Slot(slot), positions: Vec::new() }
    }
}

impl Interpreter<'_> {
    pub(super) fn evaluate_place<'p>(
        &mut self,
        frame: Frame,
        place: &'p Place,
    ) -> Flow<Evaluated<'p>> {
        let root = match &place.root {
            Root::Global(id) => Location { base: Base::Global(*id), positions: Vec::new() },
            Root::Local(id) => match &self.stack[frame.base + id.index()] {
                Slot::Value(_) => Location::of_slot(frame.base + id.index()),
                Slot::Reference(location) => location.clone(),
            },
            Root::Value(value) => {
                let value = self.expr(frame, value)?;
                self.stack.push(Slot::Value(value));
                Location::of_slot(self.stack.len() - 1)
            }
        };
        let mut positions = Vec::new();
        for step in &place.steps {
            positions.push(match &step.projection {
                Projection::Field(field) => i64::from(*field),
                Projection::Index(index) => self.expr(frame, index)?.as_int(),
                Projection::Unwrap => 0,
            });
        }
        Ok(Evaluated { place, root, positions })
    }

    pub(super) fn resolve(&self, frame: Frame, evaluated: Evaluated<'_>) -> Flow<Location> {
        let mut location = evaluated.root;
        for (step, index) in evaluated.place.steps.iter().zip(evaluated.positions) {
            let length = self.read(&location).len();
            if length == 0 && matches!(step.projection, Projection::Unwrap) {
                return Err(frame.fault(FaultKind::Unwrap, step.span));
            }
            location.positions.push(frame.check_index(index, length, step.span)?);
        }
        Ok(location)
    }

    /// Both steps at once, for a node whose last operand is the place.
    pub(super) fn locate(&mut self, frame: Frame, place: &Place) -> Flow<Location> {
        let evaluated = self.evaluate_place(frame, place)?;
        self.resolve(frame, evaluated)
    }

    pub(super) fn read(&self, location: &Location) -> &Value {
        let root = match location.base {
            Base::Slot(slot) => self.stack[slot].value(),
            Base::Global(id) => &self.globals[id],
        };
        location.positions.iter().fold(root, |value, &position| &value.parts()[position])
    }

    pub(super) fn write(&mut self, location: &Location) -> &mut Value {
        let root = match location.base {
            Base::Slot(slot) => match &mut self.stack[slot] {
                Slot::Value(value) => value,
                Slot::Reference(_) => unreachable!("a location starts at a value"),
            },
            Base::Global(id) => &mut self.globals[id],
        };
        location.positions.iter().fold(root, |value, &position| &mut value.parts_mut()[position])
    }
}
