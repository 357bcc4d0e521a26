//! Runs a planned join as nested loops over indexes, with backjumping.
//!
//! A finished loop reports the steps whose choices decided its outcome: those behind each failed
//! look-up, and, if it found something, those that bind a recorded variable. An outer step that is
//! not among them would get nothing new from its other rows, and skips them. This keeps a hopeless
//! part of a precondition from being tried again for every value of an unrelated part, and stops
//! at the first witness of a variable that is not recorded.

use rplan_base::{Budget, Id};

use super::plan::{Check, Plan, Probe, Steps, Test};
use super::views::Views;
use crate::error::Halt;
use crate::normalise::resolve;

/// Calls `emit` with each variable's object, at least once for each distinct output row.
pub(super) fn run(
    plan: &Plan,
    views: &Views,
    budget: &Budget,
    emit: impl FnMut(&[u32]) -> Result<(), Halt>,
) -> Result<(), Halt> {
    let mut join = Join { plan, views, budget, binding: vec![0; plan.variable_count], emit };
    join.descend(&plan.checks, 0).map(drop)
}

struct Join<'a, F> {
    plan: &'a Plan,
    views: &'a Views,
    budget: &'a Budget,
    binding: Vec<u32>,
    emit: F,
}

impl<F: FnMut(&[u32]) -> Result<(), Halt>> Join<'_, F> {
    /// Tests the binding so far, and completes it with the steps from `depth` on.
    #[inline]
    fn descend(&mut self, checks: &[Check], depth: usize) -> Result<Steps, Halt> {
        if let Some(failed) = checks.iter().find(|check| !self.passes(&check.test)) {
            Ok(failed.causes)
        } else if depth < self.plan.steps.len() {
            self.step(depth)
        } else {
            (self.emit)(&self.binding).map(|()| self.plan.output)
        }
    }

    fn step(&mut self, depth: usize) -> Result<Steps, Halt> {
        let step = &self.plan.steps[depth];
        let view = &self.views[step.probe.view];
        let mut causes = step.causes;
        let mut next = self.newest(&step.probe);
        while let Some(row) = next.filter(|&row| row >= step.probe.rows.start) {
            self.budget.check()?;
            let cells = view.row(row);
            for &(column, variable) in &step.binds {
                self.binding[variable.index()] = cells[column as usize];
            }
            let deciders = self.descend(&step.checks, depth + 1)?;
            if deciders & step.own == 0 {
                return Ok(deciders);
            }
            causes |= deciders;
            next = match step.probe.index {
                Some(index) => view.index(index).older(row),
                None => row.checked_sub(1),
            };
        }
        Ok(causes)
    }

    #[inline]
    fn passes(&self, test: &Test) -> bool {
        match test {
            Test::Present(probe) => self.newest(probe).is_some_and(|row| row >= probe.rows.start),
            Test::Absent(probe) => self.newest(probe).is_none(),
            Test::Different(a, b) => resolve(*a, &self.binding) != resolve(*b, &self.binding),
        }
    }

    /// The newest row with the probe's key that lies before the end of its range.
    #[inline]
    fn newest(&self, probe: &Probe) -> Option<u32> {
        let Some(index) = probe.index else { return probe.rows.end.checked_sub(1) };
        let index = self.views[probe.view].index(index);
        let mut row = index.newest(probe.key.iter().map(|v| self.binding[v.index()]))?;
        while row >= probe.rows.end {
            row = index.older(row)?;
        }
        Some(row)
    }
}
