//! Eager greedy best-first search.
//!
//! It tests the goal on expansion and never reopens. A cheaper path to a known state only redirects
//! that state's last step. With one guide it evaluates exactly the states that Fast Downward does.

use rplan_base::Stop;
use rplan_sas::Op;

use super::expander::{Expander, Successor};
use super::frame::{Closed, Frame};
use super::open::{Kind, OpenLists};
use super::{Options, Outcome, Search};
use crate::segmented::Segmented;
use crate::space::{Step, Store};
use crate::{Origin, StateId};

pub(super) fn run(frame: &mut Frame, options: &Options) -> Search {
    let mut search = Eager {
        open: OpenLists::new(frame.evaluator.estimates.len(), options),
        distances: Segmented::default(),
        preferences: options.preferred.then(Preferences::default),
        preferred: Vec::new(),
    };
    let is_alive = frame.evaluate_initial()?;
    search.admit(frame, Store::INITIAL, is_alive, true)?;
    let (mut closed, mut expander) = (Closed::default(), Expander::default());
    while let Some(list) = search.open.take_turn() {
        let Some(state) = search.open.lists[list].entries.pop() else { continue };
        if !closed.insert(state) {
            continue;
        }
        frame.store.load(state, &mut frame.cursor);
        let Some(expansion) = frame.expand(state)? else {
            return Ok(Some(frame.store.path(state)));
        };
        search.distances.push(search.distance(frame, frame.store.step(state)))?;
        if let Some(preferences) = &search.preferences {
            preferences.read(state, &mut search.preferred);
        }
        expander.generate(frame, expansion)?;
        let open = || search.open.upcoming().map(|(_, state)| state);
        expander.announce(frame, || open().filter(|&state| !closed.contains(state)));
        for &successor in &expander.successors {
            search.visit(frame, &expander, state, successor)?;
        }
        frame.evaluator.release(state);
    }
    Ok(None)
}

struct Eager {
    open: OpenLists<StateId>,
    /// The cost of the path to each expansion. It saturates, as it only chooses between paths.
    distances: Segmented<u32>,
    preferences: Option<Preferences>,
    /// The preferred operators of the state being expanded, sorted.
    preferred: Vec<Op>,
}

/// The preferred operators of every state, kept from its only evaluation until its expansion.
#[derive(Default)]
struct Preferences {
    ops: Segmented<Op>,
    ends: Segmented<u32>,
}

impl Eager {
    #[inline]
    fn visit(
        &mut self,
        frame: &mut Frame,
        expander: &Expander,
        parent: StateId,
        next: Successor,
    ) -> Result<(), Outcome> {
        let Successor { state, step, rank } = next;
        let Some(rank) = rank else {
            if self.distance(frame, Some(step)) < self.distance(frame, frame.store.step(state)) {
                frame.store.redirect(state, step);
            }
            return Ok(());
        };
        let is_alive = expander.evaluate(frame, Origin { parent, op: step.op }, rank)?;
        self.admit(frame, state, is_alive, self.preferred.binary_search(&step.op).is_ok())?;
        if is_alive && frame.evaluator.made_progress {
            self.open.boost();
        }
        Ok(())
    }

    /// Files the state that was just evaluated.
    #[inline]
    fn admit(
        &mut self,
        frame: &Frame,
        state: StateId,
        is_alive: bool,
        is_preferred: bool,
    ) -> Result<(), Stop> {
        let evaluator = &frame.evaluator;
        if let Some(preferences) = &mut self.preferences {
            preferences.append(if is_alive { &evaluator.preferred } else { &[] })?;
        }
        if is_alive {
            self.open.push(Kind::All, &evaluator.estimates, state)?;
            if is_preferred {
                self.open.push(Kind::Preferred, &evaluator.estimates, state)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn distance(&self, frame: &Frame, last: Option<Step>) -> u32 {
        last.map_or(0, |step| self.distances[step.from.0].saturating_add(frame.cost(step.op)))
    }
}

impl Preferences {
    fn append(&mut self, ops: &[Op]) -> Result<(), Stop> {
        ops.iter().try_for_each(|&op| self.ops.push(op).map(drop))?;
        self.ends.push(self.ops.len() as u32).map(drop)
    }

    fn read(&self, state: StateId, ops: &mut Vec<Op>) {
        let start = state.0.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        ops.clear();
        ops.extend((start..self.ends[state.0]).map(|position| self.ops[position]));
    }
}
