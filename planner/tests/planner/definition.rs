//! The relaxation, computed straight from its definition.

use std::collections::{BTreeSet, VecDeque};

use rplan_base::Id;
use rplan_planner::relax::{CAP, Costs, NONE};
use rplan_sas::{Fact, Op, Task};

pub(crate) struct Achiever {
    op: Option<Op>,
    cost: u32,
    pre: BTreeSet<Fact>,
    effects: Vec<Fact>,
}

/// Each fact's cost, depth and supporter.
pub(crate) type Labels = Vec<(u32, u32, u32)>;

pub(crate) fn achievers(task: &Task, costs: Costs) -> Vec<Achiever> {
    let mut achievers = Vec::new();
    for op in task.operators.ids() {
        let cost = if costs == Costs::Unit { 1 } else { task.operators.costs()[op] };
        let mut groups: Vec<(BTreeSet<Fact>, Vec<Fact>)> = Vec::new();
        for (conditions, fact) in task.operators.conditional_effects(op) {
            let conditions = conditions.iter().copied().collect();
            match groups.iter_mut().find(|group| group.0 == conditions) {
                Some(group) => group.1.push(fact),
                None => groups.push((conditions, vec![fact])),
            }
        }
        for (mut pre, effects) in groups {
            pre.extend(&task.operators.preconditions()[op]);
            achievers.push(Achiever { op: Some(op), cost, pre, effects });
        }
    }
    let derived = task.variables.ids().filter(|&var| task.variables.layer(var).is_some());
    let defaults = derived.map(|var| (&[][..], task.initial[var.index()]));
    let rules = task.axioms.conditions.rows().zip(task.axioms.effects.iter().copied());
    achievers.extend(rules.chain(defaults).map(|(pre, fact)| Achiever {
        op: None,
        cost: 0,
        pre: pre.iter().copied().collect(),
        effects: vec![fact],
    }));
    achievers
}

/// Recomputes every label from the previous round's until none changes.
pub(crate) fn labels(task: &Task, achievers: &[Achiever], state: &[Fact]) -> Labels {
    let mut base = vec![(NONE, 0, NONE); task.variables.fact_count()];
    state.iter().for_each(|fact| base[fact.index()] = (0, 0, NONE));
    let mut labels = base.clone();
    loop {
        let mut next = base.clone();
        for (index, achiever) in achievers.iter().enumerate() {
            let (mut sum, mut deepest) = (u64::from(achiever.cost), 0);
            for fact in &achiever.pre {
                let (cost, depth, _) = labels[fact.index()];
                sum = sum.saturating_add(if cost == NONE { u64::MAX } else { cost.into() });
                deepest = deepest.max(depth);
            }
            let depth = if achiever.cost > 0 && sum < CAP.into() { 0 } else { deepest + 1 };
            let label = (sum.min(CAP.into()) as u32, depth, index as u32);
            for fact in achiever.effects.iter().filter(|_| sum != u64::MAX) {
                next[fact.index()] = next[fact.index()].min(label);
            }
        }
        if next == labels {
            return labels;
        }
        labels = next;
    }
}

/// The cost, h^add, the operators and the goals' costs.
pub(crate) type Plan = (u64, u32, Vec<Op>, Vec<u32>);

pub(crate) fn plan(task: &Task, achievers: &[Achiever], labels: &Labels) -> Option<Plan> {
    let goal_costs: Vec<u32> = task.goal.iter().map(|goal| labels[goal.index()].0).collect();
    if goal_costs.contains(&NONE) {
        return None;
    }
    let (mut queue, mut seen) = (VecDeque::from(task.goal.clone()), BTreeSet::new());
    let (mut cost, mut ops) = (0, Vec::new());
    while let Some(fact) = queue.pop_front() {
        let supporter = achievers.get(labels[fact.index()].2 as usize);
        let Some(supporter) = supporter.filter(|_| seen.insert(fact)) else { continue };
        if let Some(op) = supporter.op.filter(|op| !ops.contains(op)) {
            ops.push(op);
            cost += u64::from(supporter.cost);
        }
        queue.extend(&supporter.pre);
    }
    let hadd = goal_costs.iter().fold(0, |sum, cost| CAP.min(sum + cost));
    Some((cost, hadd, ops, goal_costs))
}
