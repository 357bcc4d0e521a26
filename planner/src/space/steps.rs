//! The last step of the path to each state, in six bytes, or eight in tasks with many operators.

use rplan_base::{Stop, id};
use rplan_sas::Op;

use crate::StateId;
use crate::segmented::Segmented;

id! {
    /// One expansion of a state, numbered from 0, the initial state's. A* may expand a state again.
    pub(crate) Expansion
}

/// An operator applied in an expanded state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Step {
    pub(crate) from: Expansion,
    pub(crate) op: Op,
}

pub(super) struct Steps {
    halves: Segmented<u16>,
    /// Without the operator's high half if that is always 0.
    width: usize,
}

impl Steps {
    pub(super) fn new(operators: usize) -> Self {
        let width = if operators <= 1 << u16::BITS { 3 } else { 4 };
        Self { halves: Segmented::with_width(width), width }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.halves.len()
    }

    #[inline]
    pub(super) fn push(&mut self, step: Step) -> Result<StateId, Stop> {
        self.halves.push_row(&split(step)[..self.width]).map(StateId)
    }

    #[inline]
    pub(super) fn get(&self, state: StateId) -> Step {
        let halves = self.halves.row(state.0);
        let join = |low: u16, high: u16| u32::from(low) | u32::from(high) << 16;
        let op = Op(join(halves[2], halves.get(3).copied().unwrap_or(0)));
        Step { from: Expansion(join(halves[0], halves[1])), op }
    }

    pub(super) fn set(&mut self, state: StateId, step: Step) {
        self.halves.row_mut(state.0).copy_from_slice(&split(step)[..self.width]);
    }
}

#[inline]
fn split(Step { from, op }: Step) -> [u16; 4] {
    [from.0 as u16, (from.0 >> 16) as u16, op.0 as u16, (op.0 >> 16) as u16]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_the_last_operator_at_either_width() {
        for operators in [1 << 16, (1 << 16) + 1, 9_000_000] {
            let step = Step { from: Expansion(0x1234_5678), op: Op(operators - 1) };
            let mut steps = Steps::new(operators as usize);
            let [first, second] = [step, Step::default()].map(|step| steps.push(step).unwrap());
            steps.set(second, step);
            assert_eq!([steps.get(first), steps.get(second)], [step; 2]);
        }
    }
}
