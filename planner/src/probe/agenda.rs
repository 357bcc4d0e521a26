//! What a probe has left to do of its relaxed plan.
//!
//! Each step of the plan *owns* the false facts that it is the first to add, among those that the
//! goal or another step wants. It is pending until it is applied or none of those is open any more,
//! because something else added them or nothing wants them. Retiring a step thus retires, in turn,
//! the steps that served only it.

use std::ops::Range;

use rplan_base::{Id, IdVec, Map};
use rplan_sas::{Fact, Op, Task};

const NONE: u32 = u32::MAX;

pub(super) struct Agenda<'a> {
    task: &'a Task,
    steps: Vec<Step>,
    positions: Map<Op, u32>,
    facts: IdVec<Fact, Entry>,
    /// The facts whose entries are in use.
    touched: Vec<Fact>,
    /// The steps that have each precondition, grouped by fact.
    needers: Vec<(Fact, u32)>,
    /// How many steps have retired.
    retired: u32,
    retiring: Vec<u32>,
}

struct Step {
    op: Op,
    is_pending: bool,
    /// How many of the facts that it owns are open.
    open: u32,
    /// How many of its preconditions are false.
    missing: u32,
}

#[derive(Clone)]
struct Entry {
    is_goal: bool,
    /// The number of pending steps with this precondition.
    wanted: u32,
    /// Its part of `needers`.
    needers: Range<u32>,
    owner: u32,
    /// Whether it has an owner, is wanted, and has not been added yet.
    is_open: bool,
    /// The value of `retired` when it was last added.
    added_at: u32,
    is_unused: bool,
}

const UNUSED: Entry = Entry {
    is_goal: false,
    wanted: 0,
    needers: 0..0,
    owner: NONE,
    is_open: false,
    added_at: NONE,
    is_unused: false,
};

impl<'a> Agenda<'a> {
    pub(super) fn new(task: &'a Task) -> Self {
        let facts = vec![UNUSED; task.variables.fact_count()].into();
        let (steps, positions, touched, needers, retiring) = Default::default();
        Self { task, steps, positions, facts, touched, needers, retired: 0, retiring }
    }

    /// Starts on a plan for `state`, given in the order of execution.
    pub(super) fn restart(&mut self, plan: impl Iterator<Item = Op>, state: &[Fact]) {
        let Self { task, steps, positions, facts, touched, needers, .. } = self;
        touched.drain(..).for_each(|fact| facts[fact] = UNUSED);
        steps.clear();
        positions.clear();
        needers.clear();
        self.retired = 0;
        let is_false = |fact: Fact| state[task.variables.var(fact).index()] != fact;
        for op in plan {
            let position = steps.len() as u32;
            if *positions.entry(op).or_insert(position) == position {
                let preconditions = &task.operators.preconditions()[op];
                needers.extend(preconditions.iter().map(|&fact| (fact, position)));
                let missing = preconditions.iter().filter(|&&fact| is_false(fact)).count() as u32;
                steps.push(Step { op, is_pending: true, open: 0, missing });
            }
        }
        needers.sort_unstable();
        let mut start = 0;
        for group in needers.chunk_by(|a, b| a.0 == b.0) {
            let (fact, wanted) = (group[0].0, group.len() as u32);
            facts[fact] = Entry { wanted, needers: start..start + wanted, ..UNUSED };
            touched.push(fact);
            start += wanted;
        }
        task.goal.iter().for_each(|&goal| facts[goal].is_goal = true);
        for (step, position) in steps.iter_mut().zip(0..) {
            for &fact in &task.operators.effects()[step.op] {
                let entry = &mut facts[fact];
                if (entry.is_goal || entry.wanted > 0) && entry.owner == NONE && is_false(fact) {
                    (entry.owner, entry.is_open) = (position, true);
                    step.open += 1;
                }
            }
        }
        touched.extend(&task.goal);
    }

    pub(super) fn is_done(&self) -> bool {
        self.retired as usize == self.steps.len()
    }

    /// The position of an operator in the plan, while it is pending.
    pub(super) fn pending(&self, op: Op) -> Option<u32> {
        self.positions
            .get(&op)
            .copied()
            .filter(|&position| self.steps[position as usize].is_pending)
    }

    /// The position and the operator of the step that an open fact belongs to.
    #[inline]
    pub(super) fn owner(&self, fact: Fact) -> Option<(u32, Op)> {
        let Entry { is_open, owner, .. } = self.facts[fact];
        is_open.then(|| (owner, self.steps[owner as usize].op))
    }

    /// The pending steps that own nothing. They serve axioms or effect conditions.
    pub(super) fn ownerless(&self) -> impl Iterator<Item = Op> {
        self.steps.iter().filter(|step| step.is_pending && step.open == 0).map(|step| step.op)
    }

    /// The number of pending steps with this precondition.
    #[inline]
    pub(super) fn wanted(&self, fact: Fact) -> u32 {
        self.facts[fact].wanted
    }

    /// Whether the probe has added a fact for steps of which none has retired since.
    #[inline]
    pub(super) fn is_unused(&self, fact: Fact) -> bool {
        self.facts[fact].is_unused
    }

    #[inline]
    pub(super) fn is_goal(&self, fact: Fact) -> bool {
        self.facts[fact].is_goal
    }

    /// Whether a false fact is all that some pending step lacks. So that probes end, the same fact
    /// counts again only after a step has retired.
    #[inline]
    pub(super) fn enables(&self, fact: Fact) -> bool {
        let entry = &self.facts[fact];
        let lacks_one = |&(_, position): &(Fact, u32)| {
            let step = &self.steps[position as usize];
            step.is_pending && step.missing == 1
        };
        entry.wanted > 0
            && entry.added_at != self.retired
            && self.needers[entry.needers.start as usize..entry.needers.end as usize]
                .iter()
                .any(lacks_one)
    }

    /// Notes that an operator was applied, after the changes that it made.
    pub(super) fn note_applied(&mut self, op: Op) {
        self.retiring.extend(self.pending(op));
        self.retire();
    }

    /// Notes the facts of a variable before and after a step.
    pub(super) fn note_change(&mut self, old: Fact, new: Fact) {
        if old == new {
            return;
        }
        for (fact, change) in [(old, 1), (new, -1)] {
            for index in self.facts[fact].needers.clone() {
                let missing = &mut self.steps[self.needers[index as usize].1 as usize].missing;
                *missing = missing.wrapping_add_signed(change);
            }
        }
        self.close(new);
        self.retire();
        if self.facts[new].wanted > 0 {
            self.facts[new].added_at = self.retired;
            self.facts[new].is_unused = true;
        }
    }

    fn close(&mut self, fact: Fact) {
        let entry = &mut self.facts[fact];
        if std::mem::take(&mut entry.is_open) {
            let step = &mut self.steps[entry.owner as usize];
            step.open -= 1;
            if step.open == 0 {
                self.retiring.push(entry.owner);
            }
        }
    }

    fn retire(&mut self) {
        while let Some(position) = self.retiring.pop() {
            let step = &mut self.steps[position as usize];
            if !std::mem::take(&mut step.is_pending) {
                continue;
            }
            self.retired += 1;
            for &fact in &self.task.operators.preconditions()[step.op] {
                let entry = &mut self.facts[fact];
                entry.wanted -= 1;
                entry.is_unused = false;
                if entry.wanted == 0 && !entry.is_goal {
                    self.close(fact);
                }
            }
        }
    }
}
