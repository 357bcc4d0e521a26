//! Lazy greedy best-first search (Richter and Helmert 2009).
//!
//! A successor waits under its parent's estimate, and is evaluated when its turn comes. All
//! successors of one parent would be adjacent in a list, so one entry with a counter stands for
//! them, and they are generated only when it reaches the front. Memory therefore does not depend on
//! the branching factor. Preferred successors are few and get an entry each.

use rplan_base::Stop;
use rplan_sas::{Fact, Op};

use super::Options;
use super::forecast::Target;
use super::frame::{Closed, Frame};
use super::leaps::Leaps;
use super::leg::Search;
use super::open::{Kind, Mergeable, OpenLists};
use crate::space::{Expansion, Step, Store};
use crate::{Batch, Origin, StateId};

pub(super) fn run(frame: &mut Frame, options: &Options, probes: bool) -> Search {
    let mut leaps = probes.then(|| Leaps::new(frame));
    let open = OpenLists::new(frame.evaluator.estimates.len(), options);
    let fronts = vec![Front::default(); open.lists.len()];
    let (released, expected, ops, changes, starts) = Default::default();
    let mut search = Lazy { open, fronts, released, spent: None, expected, ops, changes, starts };
    let (mut state, mut is_alive) = (Store::INITIAL, frame.evaluate_initial()?);
    loop {
        if is_alive {
            let Some(expansion) = frame.expand(state)? else {
                return Ok(Some(frame.store.path(state)));
            };
            search.enqueue(frame, expansion)?;
            if let Some(leaps) = &mut leaps
                && let Some(end) = leaps.leap(frame, state)?
            {
                state = end;
                frame.evaluator.statistics.generated += 1;
                frame.store.load(state, &mut frame.cursor);
                is_alive = frame.evaluator.evaluate(frame.cursor.facts(), None, None)?;
                continue;
            }
        }
        let step = loop {
            let Some(step) = search.next_step(frame)? else { return Ok(None) };
            frame.evaluator.statistics.generated += 1;
            if let Some(new) = frame.store.insert_if_new(step)? {
                state = new;
                break step;
            }
        };
        frame.store.load(state, &mut frame.cursor);
        let origin = Origin { parent: frame.store.state(step.from), op: step.op };
        let position = search.announce(frame, step, state);
        is_alive = frame.evaluator.evaluate(frame.cursor.facts(), Some(origin), position)?;
    }
}

struct Lazy {
    open: OpenLists<Entry>,
    /// One for each open list.
    fronts: Vec<Front>,
    released: Closed,
    /// A parent whose last successor has just been taken.
    spent: Option<Expansion>,
    /// The steps that the latest batch covers, with their positions.
    expected: Vec<(Step, usize)>,
    /// Space for making a batch.
    ops: Vec<Op>,
    changes: Vec<Fact>,
    starts: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Entry {
    from: Expansion,
    /// In a preferred list, an operator. In the others, how many successors have been taken.
    next: u32,
}

impl Mergeable for Entry {}

/// The applicable operators of the parent that was last at the front of a list.
#[derive(Clone, Default)]
struct Front {
    parent: Option<Expansion>,
    ops: Vec<Op>,
}

impl Lazy {
    /// Queues the successors of the state that was just evaluated.
    fn enqueue(&mut self, frame: &mut Frame, from: Expansion) -> Result<(), Stop> {
        let evaluator = &mut *frame.evaluator;
        if evaluator.made_progress {
            self.open.boost();
        }
        evaluator.preferred.sort_unstable_by(|&a, &b| frame.generator.compare(a, b));
        for op in &evaluator.preferred {
            self.open.push(Kind::Preferred, &evaluator.estimates, Entry { from, next: op.0 })?;
        }
        self.open.push(Kind::All, &evaluator.estimates, Entry { from, next: 0 })
    }

    /// The position in the latest batch of the cursor's state, which `step` has reached.
    /// There are batches only for heuristics that look ahead.
    fn announce(&mut self, frame: &mut Frame, step: Step, state: StateId) -> Option<usize> {
        let lanes = frame.evaluator.lookahead();
        if lanes == 0 {
            return None;
        }
        if let Some(&(_, position)) = self.expected.iter().find(|expected| expected.0 == step) {
            return Some(position);
        }
        frame.forecast.restart(lanes);
        frame.forecast.add_stored(frame.store.words(step.from), step.op, state);
        self.forecast(frame, lanes);
        self.changes.clear();
        self.starts.clear();
        self.starts.push(0);
        frame.forecast.extend_batch(frame.cursor.words(), &mut self.changes, &mut self.starts);
        let parent = frame.cursor.facts();
        frame.evaluator.prepare(&Batch { parent, changes: &self.changes, starts: &self.starts });
        Some(0)
    }

    fn forecast(&mut self, frame: &mut Frame, lanes: usize) {
        let Frame { forecast, scout, generator, store, .. } = frame;
        self.expected.clear();
        for (kind, Entry { from, next }) in self.open.upcoming().take(4 * lanes) {
            scout.load(store.words(from));
            let ops = if kind == Kind::Preferred {
                &[Op(next)]
            } else {
                generator.applicable(scout.facts(), &mut self.ops);
                &self.ops[next as usize..]
            };
            forecast.add_edges(scout.words(), ops, store);
            self.expected.extend(forecast.edges.drain(..).filter_map(|edge| match edge {
                (op, Target::Member(position)) => Some((Step { from, op }, position as usize)),
                (_, Target::Stored(_)) => None,
            }));
            if forecast.is_full() {
                break;
            }
        }
    }

    fn next_step(&mut self, frame: &mut Frame) -> Result<Option<Step>, Stop> {
        loop {
            frame.budget.check()?;
            if let Some(parent) = self.spent.take().map(|spent| frame.store.state(spent))
                && self.released.insert(parent)
            {
                frame.evaluator.release(parent);
            }
            let Some(list) = self.open.take_turn() else { return Ok(None) };
            if let Some(step) = self.take_from(frame, list) {
                return Ok(Some(step));
            }
        }
    }

    /// Gives nothing for a parent with no successors.
    fn take_from(&mut self, frame: &mut Frame, list: usize) -> Option<Step> {
        let (front, list) = (&mut self.fronts[list], &mut self.open.lists[list]);
        if list.kind == Kind::Preferred {
            return list.entries.pop().map(|entry| Step { from: entry.from, op: Op(entry.next) });
        }
        let entry = list.entries.front()?;
        let from = entry.from;
        if front.parent.replace(from) != Some(from) {
            frame.cursor.load(frame.store.words(from));
            frame.generator.applicable(frame.cursor.facts(), &mut front.ops);
        }
        let op = front.ops.get(entry.next as usize);
        entry.next += 1;
        if entry.next as usize >= front.ops.len() {
            list.entries.pop();
            self.spent = Some(from);
        }
        op.map(|&op| Step { from, op })
    }
}
