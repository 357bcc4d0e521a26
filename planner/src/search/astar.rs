//! A* with reopening. Ties go to the lower estimate, and then first in, first out.

use rplan_base::Stop;

use super::buckets::Buckets;
use super::expander::{Expander, Successor};
use super::frame::{Closed, Frame};
use super::leg::Search;
use crate::segmented::Segmented;
use crate::space::{Step, Store};
use crate::{Estimate, Origin, StateId};

const PRUNED: u32 = u32::MAX;

pub(super) fn run(frame: &mut Frame) -> Search {
    let (distances, estimates) = Default::default();
    let mut search = AStar { open: Buckets::new(), distances, estimates };
    let is_alive = frame.evaluate_initial()?;
    search.note_estimate(frame, is_alive)?;
    search.enqueue(frame, Store::INITIAL)?;
    let (mut closed, mut released) = (Closed::default(), Closed::default());
    let mut expander = Expander::default();
    while let Some(parent) = search.open.pop() {
        if !closed.insert(parent) {
            continue;
        }
        frame.store.load(parent, &mut frame.cursor);
        let Some(expansion) = frame.expand(parent)? else {
            return Ok(Some(frame.store.path(parent)));
        };
        search.distances.push(search.distance(frame, frame.store.step(parent)))?;
        expander.generate(frame, expansion)?;
        expander.announce(frame, || search.open.iter());
        for &Successor { state, step, rank } in &expander.successors {
            if let Some(rank) = rank {
                let is_alive = expander.evaluate(frame, Origin { parent, op: step.op }, rank)?;
                search.note_estimate(frame, is_alive)?;
            } else if search.is_shortcut(frame, state, step) {
                frame.store.redirect(state, step);
                frame.evaluator.statistics.reopened += u64::from(closed.remove(state));
            } else {
                continue;
            }
            search.enqueue(frame, state)?;
        }
        // A second expansion finds no new state, so it names no parent to the heuristics.
        if released.insert(parent) {
            frame.evaluator.release(parent);
        }
    }
    Ok(None)
}

struct AStar {
    open: Buckets<StateId>,
    /// The cost of the path to each expansion.
    distances: Segmented<u64>,
    /// The estimate of each state, or [`PRUNED`].
    estimates: Segmented<u32>,
}

impl AStar {
    fn note_estimate(&mut self, frame: &Frame, is_alive: bool) -> Result<(), Stop> {
        let finite = frame.evaluator.estimates.iter().filter_map(|estimate| match estimate {
            Estimate::Finite(h) => Some(*h),
            Estimate::DeadEnd => None,
        });
        self.estimates.push(finite.max().filter(|_| is_alive).unwrap_or(PRUNED)).map(drop)
    }

    fn enqueue(&mut self, frame: &Frame, state: StateId) -> Result<(), Stop> {
        let h = self.estimates[state.0];
        if h == PRUNED {
            return Ok(());
        }
        let f = self.distance(frame, frame.store.step(state)) + u64::from(h);
        self.open.push(u128::from(f) << 32 | u128::from(h), state)
    }

    fn is_shortcut(&self, frame: &Frame, state: StateId, step: Step) -> bool {
        self.distance(frame, Some(step)) < self.distance(frame, frame.store.step(state))
    }

    fn distance(&self, frame: &Frame, last: Option<Step>) -> u64 {
        last.map_or(0, |step| self.distances[step.from.0] + u64::from(frame.cost(step.op)))
    }
}
