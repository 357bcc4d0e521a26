//! The achievers of a task, as the relaxation defines and numbers them.

use rplan_base::{Budget, Id, IdVec, Jagged, Stop, id};
use rplan_sas::{Fact, Op, Task};

use super::{CAP, Costs, NONE};

id! {
    /// An operator with one effect condition, an axiom, or a derived variable's default.
    pub(super) Achiever
}

pub(super) struct Achievers {
    /// Sorted, without repeats.
    pub(super) preconditions: Jagged<Achiever, Fact>,
    pub(super) sources: IdVec<Achiever, Source>,
    /// The achievers of each fact, in order, without those that need it: they never support it.
    pub(super) of_fact: Jagged<Fact, Achiever>,
    /// Those of them whose own cost is 0.
    pub(super) free_of_fact: Jagged<Fact, Achiever>,
}

#[derive(Clone, Copy)]
pub(super) struct Source {
    /// `Op(NONE)` if it is no operator's.
    pub(super) op: Op,
    pub(super) cost: u32,
}

impl Source {
    /// The own cost, as far as it can matter.
    #[inline]
    pub(super) fn weight(self) -> u32 {
        self.cost.min(CAP)
    }
}

impl Achievers {
    pub(super) fn new(task: &Task, costs: Costs, budget: &Budget) -> Result<Self, Stop> {
        let (operators, variables) = (&task.operators, &task.variables);
        let items = operators.preconditions().items().len();
        let mut list = List {
            preconditions: Jagged::with_capacity(operators.len(), items),
            effects: Jagged::with_capacity(operators.len(), operators.effects().items().len()),
            sources: Vec::with_capacity(operators.len()).into(),
            scratch: Vec::new(),
        };
        for op in operators.ids() {
            budget.check()?;
            let cost = if costs == Costs::Unit { 1 } else { operators.costs()[op] };
            list.add_operator(task, Source { op, cost });
        }
        let rule = Source { op: Op(NONE), cost: 0 };
        for (conditions, &effect) in task.axioms.conditions.rows().zip(task.axioms.effects.iter()) {
            list.add(rule, [conditions, &[]], &[effect]);
        }
        for var in variables.ids().filter(|&var| variables.layer(var).is_some()) {
            list.add(rule, [&[], &[]], &[task.initial[var.index()]]);
        }

        let List { preconditions, effects, sources, .. } = list;
        let pairs = effects.rows().enumerate().flat_map(|(achiever, facts)| {
            facts.iter().map(move |&fact| (fact, Achiever::new(achiever)))
        });
        let of_fact = Jagged::grouped(variables.fact_count(), pairs.clone());
        budget.check()?;
        let free = pairs.filter(|&(_, achiever)| sources[achiever].cost == 0);
        let free_of_fact = Jagged::grouped(variables.fact_count(), free);
        Ok(Self { preconditions, sources, of_fact, free_of_fact })
    }
}

struct List {
    preconditions: Jagged<Achiever, Fact>,
    effects: Jagged<Achiever, Fact>,
    sources: IdVec<Achiever, Source>,
    scratch: Vec<Fact>,
}

impl List {
    fn add_operator(&mut self, task: &Task, source: Source) {
        let (operators, op) = (&task.operators, source.op);
        let preconditions = &operators.preconditions()[op];
        if operators.conditional_effects(op).all(|(conditions, _)| conditions.is_empty()) {
            if !operators.effects()[op].is_empty() {
                self.add(source, [preconditions, &[]], &operators.effects()[op]);
            }
            return;
        }
        let mut effects: Vec<(Vec<Fact>, usize, Fact)> = Vec::new();
        for (position, (conditions, fact)) in operators.conditional_effects(op).enumerate() {
            let mut conditions = conditions.to_vec();
            conditions.sort_unstable();
            conditions.dedup();
            effects.push((conditions, position, fact));
        }
        effects.sort_unstable();
        let mut groups: Vec<_> = effects.chunk_by(|a, b| a.0 == b.0).collect();
        groups.sort_unstable_by_key(|group| group[0].1);
        for group in groups {
            let facts: Vec<Fact> = group.iter().map(|effect| effect.2).collect();
            self.add(source, [preconditions, &group[0].0], &facts);
        }
    }

    fn add(&mut self, source: Source, needs: [&[Fact]; 2], effects: &[Fact]) {
        let needed = &mut self.scratch;
        needed.clear();
        needs.iter().for_each(|facts| needed.extend_from_slice(facts));
        needed.sort_unstable();
        needed.dedup();
        self.preconditions.push(needed.iter().copied());
        self.effects
            .push(effects.iter().copied().filter(|fact| needed.binary_search(fact).is_err()));
        self.sources.push(source);
    }
}
