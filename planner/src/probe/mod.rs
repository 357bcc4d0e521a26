//! Probes: carrying out as much of a relaxed plan as really works (after Vidal 2004).
//!
//! A probe goes in rounds. The candidates of a round are the applicable operators that add what
//! the [`Agenda`] still needs, whether or not the plan chose them. They are applied in the order of
//! least harm to the others, and none changes a variable that an earlier one of the round has
//! used. So a truck is loaded before it leaves, and independent trucks move in the same round.

mod agenda;

use rplan_base::{Budget, Id, IdVec, Stop};
use rplan_sas::{Fact, Op, Task, Var};

use self::agenda::Agenda;
use crate::space::{AxiomEvaluator, Generator};

pub(crate) struct Prober<'a> {
    task: &'a Task,
    agenda: Agenda<'a>,
    axioms: AxiomEvaluator<'a>,
    state: Vec<Fact>,
    path: Vec<Op>,
    applicable: Vec<Op>,
    candidates: Vec<(Rank, Op)>,
    /// For each variable, how many candidates have a precondition on it.
    users: IdVec<Var, u32>,
    /// The last round that used each variable.
    used_in: IdVec<Var, u64>,
    round: u64,
    /// Space for the facts that a step adds, and for the derived ones before it.
    facts: Vec<Fact>,
}

/// The lesser goes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    /// Whether it undoes what the probe has achieved and not yet used.
    wastes: bool,
    is_return: bool,
    /// The most candidates that depend on a variable that it changes.
    crowding: u32,
    /// The facts that it takes from other pending steps.
    spoils: u32,
    /// Whether it reaches no goal and makes no pending step applicable.
    is_idle: bool,
    role: Role,
}

/// Why an operator is a candidate. The numbers are positions in the plan.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Planned(u32),
    /// It adds a fact in place of that step.
    Substitute(u32),
    /// It brings back a fact that a pending step needs. A relaxed plan has no such steps.
    Return,
}

impl<'a> Prober<'a> {
    pub(crate) fn new(task: &'a Task) -> Self {
        let (state, path, applicable, candidates, facts) = Default::default();
        Self {
            task,
            agenda: Agenda::new(task),
            axioms: AxiomEvaluator::new(task),
            state,
            path,
            applicable,
            candidates,
            users: vec![0; task.variables.len()].into(),
            used_in: vec![0; task.variables.len()].into(),
            round: 0,
            facts,
        }
    }

    /// Follows a relaxed plan, listed from the goals backwards, and gives the operators applied.
    pub(crate) fn run(
        &mut self,
        start: &[Fact],
        plan: &[Op],
        generator: &mut Generator,
        budget: &Budget,
    ) -> Result<&[Op], Stop> {
        start.clone_into(&mut self.state);
        self.path.clear();
        self.agenda.restart(plan.iter().rev().copied(), start);
        while !self.agenda.is_done() && !self.task.is_goal(&self.state) {
            budget.check()?;
            generator.applicable(&self.state, &mut self.applicable);
            self.rank_candidates();
            if !self.apply_round() {
                break;
            }
        }
        Ok(&self.path)
    }

    fn rank_candidates(&mut self) {
        let (task, mut candidates) = (self.task, std::mem::take(&mut self.candidates));
        let useful = self.applicable.iter().copied().filter(|&op| self.adds_wanted(op));
        let indirect = self.agenda.ownerless().filter(|&op| task.is_applicable(op, &self.state));
        candidates.clear();
        candidates.extend(useful.chain(indirect).filter_map(|op| Some((self.rank(op)?, op))));

        let tested = |&(_, op): &(Rank, Op)| vars(task, &task.operators.preconditions()[op]);
        candidates.iter().flat_map(tested).for_each(|var| self.users[var] += 1);
        for (rank, op) in &mut candidates {
            let changed = vars(task, &task.operators.effects()[*op]);
            rank.crowding = changed.map(|var| self.users[var]).max().unwrap_or(0);
        }
        candidates.iter().flat_map(tested).for_each(|var| self.users[var] = 0);
        candidates.sort_unstable();
        self.candidates = candidates;
    }

    #[inline]
    fn adds_wanted(&self, op: Op) -> bool {
        let is_wanted = |&fact: &Fact| self.agenda.wanted(fact) > 0 || self.agenda.is_goal(fact);
        self.task.operators.effects()[op].iter().any(is_wanted)
    }

    /// The old and the new fact of each variable that an operator would change.
    fn changes(&self, op: Op) -> impl Iterator<Item = (Fact, Fact)> + Clone {
        let variables = &self.task.variables;
        let effects = self.task.operators.conditional_effects(op);
        effects
            .filter(|(conditions, _)| variables.hold(conditions, &self.state))
            .map(|(_, new)| (self.state[variables.var(new).index()], new))
            .filter(|(old, new)| old != new)
    }

    /// All but the crowding, or nothing if the operator is no candidate.
    fn rank(&self, op: Op) -> Option<Rank> {
        let (agenda, preconditions) = (&self.agenda, self.task.operators.preconditions());
        let added = self.changes(op).map(|(_, new)| new);
        let lost = self.changes(op).map(|(old, _)| old);
        let enables = added.clone().any(|fact| agenda.enables(fact));
        let owner = added.clone().filter_map(|fact| agenda.owner(fact)).min();
        let (role, wastes) = match (agenda.pending(op), owner) {
            (Some(position), _) => (Role::Planned(position), false),
            _ if lost.clone().any(|fact| agenda.is_goal(fact)) => return None,
            (None, Some((position, step))) => {
                let is_waste =
                    |fact| agenda.is_unused(fact) && !preconditions[step].contains(&fact);
                (Role::Substitute(position), lost.clone().any(is_waste))
            }
            _ if enables && !lost.clone().any(|fact| agenda.is_unused(fact)) => {
                (Role::Return, false)
            }
            _ => return None,
        };
        let own_need = |fact| matches!(role, Role::Planned(_)) && preconditions[op].contains(&fact);
        let spoils = lost.filter(|&fact| agenda.wanted(fact) > u32::from(own_need(fact))).count();
        Some(Rank {
            wastes,
            is_return: role == Role::Return,
            crowding: 0,
            spoils: spoils as u32,
            is_idle: !enables && !added.clone().any(|fact| agenda.is_goal(fact)),
            role,
        })
    }

    /// Returns whether it applied anything.
    fn apply_round(&mut self) -> bool {
        let (task, length) = (self.task, self.path.len());
        self.round += 1;
        for index in 0..self.candidates.len() {
            let op = self.candidates[index].1;
            let changed = vars(task, &task.operators.effects()[op]);
            if changed.clone().all(|var| self.used_in[var] != self.round)
                && task.is_applicable(op, &self.state)
                && self.rank(op).is_some()
            {
                let used = changed.chain(vars(task, &task.operators.preconditions()[op]));
                used.for_each(|var| self.used_in[var] = self.round);
                self.apply(op);
            }
        }
        self.path.len() > length
    }

    fn apply(&mut self, op: Op) {
        let Self { task, agenda, axioms, state, facts, .. } = self;
        let slot = |fact: Fact| task.variables.var(fact).index();
        let effects = task.operators.conditional_effects(op);
        let happening = effects.filter(|(conditions, _)| task.variables.hold(conditions, state));
        facts.extend(happening.map(|(_, fact)| fact));
        for new in facts.drain(..) {
            agenda.note_change(std::mem::replace(&mut state[slot(new)], new), new);
        }
        facts.extend(axioms.derived().iter().map(|var| state[var.index()]));
        axioms.evaluate(state);
        facts.drain(..).for_each(|old| agenda.note_change(old, state[slot(old)]));
        agenda.note_applied(op);
        self.path.push(op);
    }
}

fn vars<'a>(task: &'a Task, facts: &'a [Fact]) -> impl Iterator<Item = Var> + Clone + 'a {
    facts.iter().map(|&fact| task.variables.var(fact))
}
