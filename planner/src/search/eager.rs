//! Eager greedy best-first search.
//!
//! It tests the goal on expansion and never reopens. A cheaper path to a known state only redirects
//! that state's last step. With one guide it evaluates exactly the states that Fast Downward does.

use rplan_base::Stop;
use rplan_sas::Op;

use super::expander::{Expander, Successor};
use super::frame::{Closed, Frame};
use super::leg::Search;
use super::open::{Kind, Mergeable, OpenLists};
use super::{Options, Outcome};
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
    while let Some(state) = search.pop() {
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
        let open = || search.open.upcoming().flat_map(|(_, run)| run.states());
        expander.announce(frame, || open().filter(|&state| !closed.contains(state)));
        let mut is_used = false;
        for &successor in &expander.successors {
            is_used |= search.visit(frame, &expander, state, successor)?;
        }
        if !is_used {
            frame.store.discard_expansion();
            search.distances.pop();
        }
        frame.evaluator.release(state);
    }
    Ok(None)
}

struct Eager {
    open: OpenLists<Run>,
    /// The cost of the path to each expansion. It saturates, as it only chooses between paths.
    distances: Segmented<u32>,
    preferences: Option<Preferences>,
    /// The preferred operators of the state being expanded, sorted.
    preferred: Vec<Op>,
}

/// States with consecutive numbers. Siblings often have equal estimates, and then share an entry.
#[derive(Clone, Copy)]
#[repr(C, packed)]
struct Run {
    first: u32,
    length: u8,
}

/// The preferred operators of every state, kept from its only evaluation until its expansion.
#[derive(Default)]
struct Preferences {
    ops: Segmented<Op>,
    ends: Segmented<u32>,
}

impl Eager {
    #[inline]
    fn pop(&mut self) -> Option<StateId> {
        let list = self.open.take_turn()?;
        let entries = &mut self.open.lists[list].entries;
        let run = entries.front()?;
        let state = StateId(run.first);
        *run = Run { first: run.first + 1, length: run.length - 1 };
        if run.length == 0 {
            entries.pop();
        }
        Some(state)
    }

    /// Returns whether the path to the successor now ends with this step.
    #[inline]
    fn visit(
        &mut self,
        frame: &mut Frame,
        expander: &Expander,
        parent: StateId,
        next: Successor,
    ) -> Result<bool, Outcome> {
        let Successor { state, step, rank } = next;
        let Some(rank) = rank else {
            let is_shortcut =
                self.distance(frame, Some(step)) < self.distance(frame, frame.store.step(state));
            if is_shortcut {
                frame.store.redirect(state, step);
            }
            return Ok(is_shortcut);
        };
        let is_alive = expander.evaluate(frame, Origin { parent, op: step.op }, rank)?;
        self.admit(frame, state, is_alive, self.preferred.binary_search(&step.op).is_ok())?;
        if is_alive && frame.evaluator.made_progress {
            self.open.boost();
        }
        Ok(true)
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
            let run = Run { first: state.0, length: 1 };
            self.open.push(Kind::All, &evaluator.estimates, run)?;
            if is_preferred {
                self.open.push(Kind::Preferred, &evaluator.estimates, run)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn distance(&self, frame: &Frame, last: Option<Step>) -> u32 {
        last.map_or(0, |step| self.distances[step.from.0].saturating_add(frame.cost(step.op)))
    }
}

impl Run {
    fn states(self) -> impl Iterator<Item = StateId> {
        (self.first..self.first + u32::from(self.length)).map(StateId)
    }
}

impl Mergeable for Run {
    #[inline]
    fn merge(&mut self, following: Self) -> bool {
        let fits = self.length < u8::MAX && self.first + u32::from(self.length) == following.first;
        self.length += u8::from(fits);
        fits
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
