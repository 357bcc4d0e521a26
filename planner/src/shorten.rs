//! Greedy action elimination (Nakhost and Müller 2010).
//!
//! A trial drops one step, and every later step that is then inapplicable. If the goal still holds,
//! they all stay out. Most trials fail, and do so early: as soon as the last step that could set a
//! goal variable has been dropped with that variable wrong.

use rplan_base::{Budget, Id};
use rplan_sas::{Fact, Op, Task};

use crate::space::AxiomEvaluator;

/// The most simulated steps and axioms, which bounds the time at about a second.
const MAX_WORK: usize = 50_000_000;

/// Removes needless steps from a valid plan. The result is a valid subsequence of it.
///
/// When the budget ends, or after a fixed amount of work, it returns what it has.
pub fn shorten(task: &Task, plan: &[Op], budget: &Budget) -> Vec<Op> {
    let mut shortener = Shortener::new(task, plan);
    let mut length = usize::MAX;
    while shortener.plan.len() < length {
        length = shortener.plan.len();
        shortener.pass(budget);
    }
    shortener.plan
}

struct Shortener<'a> {
    task: &'a Task,
    axioms: AxiomEvaluator<'a>,
    plan: Vec<Op>,
    /// The goal fact of each variable that has one.
    goals: Vec<Option<Fact>>,
    /// For each variable, the last position in the plan with an effect on it.
    last_writes: Vec<usize>,
    state: Vec<Fact>,
    /// The facts that the running trial has overwritten, oldest first.
    overwritten: Vec<Fact>,
    effects: Vec<Fact>,
    work: usize,
}

impl<'a> Shortener<'a> {
    fn new(task: &'a Task, plan: &[Op]) -> Self {
        let mut goals = vec![None; task.variables.len()];
        task.goal.iter().for_each(|&fact| goals[task.variables.var(fact).index()] = Some(fact));
        let (axioms, last_writes) = (AxiomEvaluator::new(task), vec![0; goals.len()]);
        let (plan, (state, overwritten, effects)) = (plan.to_vec(), Default::default());
        Self { task, axioms, plan, goals, last_writes, state, overwritten, effects, work: 0 }
    }

    fn pass(&mut self, budget: &Budget) {
        self.state.clone_from(&self.task.initial);
        self.axioms.evaluate(&mut self.state);
        self.find_last_writes(0);
        let (mut position, mut kept) = (0, Vec::new());
        while position < self.plan.len() && self.work < MAX_WORK && budget.check().is_ok() {
            self.overwritten.clear();
            let is_needless = self.try_dropping(position, &mut kept, budget);
            for &fact in self.overwritten.iter().rev() {
                self.state[self.task.variables.var(fact).index()] = fact;
            }
            self.axioms.evaluate(&mut self.state);
            if is_needless {
                self.plan.truncate(position);
                self.plan.extend(&kept);
                self.find_last_writes(position);
            } else {
                self.apply(self.plan[position]);
                position += 1;
            }
        }
    }

    /// Runs the plan from after `dropped`, and lists in `kept` the steps that still apply.
    fn try_dropping(&mut self, dropped: usize, kept: &mut Vec<Op>, budget: &Budget) -> bool {
        kept.clear();
        for position in dropped..self.plan.len() {
            let op = self.plan[position];
            self.work += 1;
            if position != dropped && self.task.is_applicable(op, &self.state) {
                self.apply(op);
                kept.push(op);
            } else if self.loses_goal(position) {
                return false;
            }
            if budget.check().is_err() {
                return false;
            }
        }
        self.task.is_goal(&self.state)
    }

    fn loses_goal(&self, skipped: usize) -> bool {
        self.task.operators.effects()[self.plan[skipped]].iter().any(|&fact| {
            let slot = self.task.variables.var(fact).index();
            self.last_writes[slot] == skipped
                && self.goals[slot].is_some_and(|goal| self.state[slot] != goal)
        })
    }

    fn apply(&mut self, op: Op) {
        let variables = &self.task.variables;
        let effects = self.task.operators.conditional_effects(op);
        let happening = effects.filter(|(conditions, _)| variables.hold(conditions, &self.state));
        self.effects.extend(happening.map(|(_, fact)| fact));
        for fact in self.effects.drain(..) {
            let old = std::mem::replace(&mut self.state[variables.var(fact).index()], fact);
            self.overwritten.push(old);
        }
        self.axioms.evaluate(&mut self.state);
        self.work += self.task.axioms.effects.len();
    }

    /// An entry left over from a dropped step is harmless: its variable has no later write.
    fn find_last_writes(&mut self, start: usize) {
        for (position, &op) in self.plan.iter().enumerate().skip(start) {
            for &fact in &self.task.operators.effects()[op] {
                self.last_writes[self.task.variables.var(fact).index()] = position;
            }
        }
    }
}
