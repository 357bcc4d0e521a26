//! The expansion step of the eager searches: all successors first, then their evaluations.

use rplan_base::Stop;
use rplan_sas::{Fact, Op};

use super::Outcome;
use super::frame::Frame;
use crate::space::{Expansion, Step};
use crate::{Batch, Origin, StateId};

/// The share of recent expansions that must have gone straight down for a forecast to do so.
const DESCENT_THRESHOLD: f32 = 0.15;

#[derive(Default)]
pub(super) struct Expander {
    pub(super) successors: Vec<Successor>,
    ops: Vec<Op>,
    /// The operators to new successors, and those states' positions in the latest batch.
    new_ops: Vec<Op>,
    positions: Vec<usize>,
    /// The new successors, as a [`Batch`] lists them.
    changes: Vec<Fact>,
    starts: Vec<u32>,
    /// The first state that the latest expansion could have added.
    first_new: StateId,
    /// A moving average of how often an expansion takes a successor of the one before.
    descent: f32,
}

/// A state reached by an expansion.
#[derive(Clone, Copy)]
pub(super) struct Successor {
    pub(super) state: StateId,
    pub(super) step: Step,
    /// Its position among the new successors, if it is one.
    pub(super) rank: Option<u32>,
}

impl Expander {
    /// Stores and lists the successors of the cursor's state.
    #[inline]
    pub(super) fn generate(&mut self, frame: &mut Frame, from: Expansion) -> Result<(), Stop> {
        let is_descent = frame.store.state(from) >= self.first_new;
        self.descent += (f32::from(is_descent) - self.descent) / 32.0 + f32::EPSILON;
        self.first_new = StateId(frame.evaluator.statistics.evaluated as u32);

        frame.generator.applicable(frame.cursor.facts(), &mut self.ops);
        frame.evaluator.statistics.generated += self.ops.len() as u64;
        self.successors.clear();
        self.new_ops.clear();
        self.changes.clear();
        self.starts.clear();
        self.starts.push(0);
        for &op in &self.ops {
            frame.budget.check()?;
            let step = Step { from, op };
            let (state, is_new) = frame.store.insert(step)?;
            let rank = is_new.then_some(self.new_ops.len() as u32);
            self.successors.push(Successor { state, step, rank });
            if is_new {
                self.new_ops.push(op);
                frame.cursor.append_changes(op, &mut self.changes);
                self.starts.push(self.changes.len() as u32);
            }
        }
        Ok(())
    }

    /// Makes sure that the new successors are in the heuristics' latest batch.
    ///
    /// `upcoming` gives the open states, in the order in which they will probably be expanded.
    #[inline]
    pub(super) fn announce<I: Iterator<Item = StateId>>(
        &mut self,
        frame: &mut Frame,
        upcoming: impl FnOnce() -> I,
    ) {
        if self.new_ops.is_empty() || self.find_in_forecast(frame) {
            return;
        }
        self.positions.clear();
        self.positions.extend(0..self.new_ops.len());
        let lanes = frame.evaluator.lookahead();
        frame.forecast.restart(lanes);
        if 2 * self.new_ops.len() <= lanes {
            self.forecast(frame, lanes, upcoming());
        }
        let parent = frame.cursor.facts();
        frame.evaluator.prepare(&Batch { parent, changes: &self.changes, starts: &self.starts });
    }

    /// Evaluates a new successor. Returns false if it is pruned.
    #[inline]
    pub(super) fn evaluate(
        &self,
        frame: &mut Frame,
        origin: Origin,
        rank: u32,
    ) -> Result<bool, Outcome> {
        let (rank, Frame { cursor, evaluator, .. }) = (rank as usize, frame);
        let changes = &self.changes[self.starts[rank] as usize..self.starts[rank + 1] as usize];
        let position = Some(self.positions[rank]);
        cursor.with_changes(changes, |state| evaluator.evaluate(state, Some(origin), position))
    }

    #[inline]
    fn find_in_forecast(&mut self, frame: &mut Frame) -> bool {
        if frame.forecast.len() == 0 {
            return false;
        }
        frame.forecast.set_parent(frame.cursor.words());
        self.positions.clear();
        self.positions.extend(self.new_ops.iter().map_while(|&op| frame.forecast.position(op)));
        self.positions.len() == self.new_ops.len()
    }

    fn forecast(
        &mut self,
        frame: &mut Frame,
        lanes: usize,
        upcoming: impl Iterator<Item = StateId>,
    ) {
        frame.forecast.set_parent(frame.cursor.words());
        self.new_ops.iter().for_each(|&op| frame.forecast.add(op));
        let descendants = if self.descent > DESCENT_THRESHOLD { lanes / 2 } else { 0 };
        let mut member = 0;
        while member < frame.forecast.len() && frame.forecast.len() < descendants {
            frame.scout.load(frame.forecast.member(member));
            frame.forecast_successors(0, &mut self.ops);
            member += 1;
        }
        for state in upcoming.take(2 * lanes) {
            if frame.forecast.is_full() {
                break;
            }
            frame.store.load(state, &mut frame.scout);
            frame.forecast_successors(0, &mut self.ops);
        }
        frame.forecast.extend_batch(frame.cursor.words(), &mut self.changes, &mut self.starts);
    }
}
