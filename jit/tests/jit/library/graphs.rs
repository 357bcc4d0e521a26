//! `dtg` and `causal_graph`.

use rplan_base::Id;
use rplan_dsl::INF;
use rplan_sas::{Fact, Op, Task, Var};
use rplan_testkit::tasks::{Shape, random_task};

use super::space::{cost, facts, spaces};
use super::{Emitted, Run, probe};

const DTG: &str = "
use dtg;
fn emit_transition(t: dtg::Transition) {
    emit(if let Some(from) = t.from { from as int } else { -1 });
    emit(t.to as int);
    emit(if let Some(op) = t.op { op as int } else { -1 });
    emit(t.cost);
    emit_facts(&t.conditions());
}
fn probe(s: State) {
    for fact in task.facts {
        emit(dtg::outgoing(fact).len());
        for t in dtg::outgoing(fact) { emit_transition(t); }
    }
    for from in task.facts {
        for to in from.var.facts {
            emit(dtg::distance(from, to));
            emit(dtg::next(from, to).is_some() as int);
            if let Some(t) = dtg::next(from, to) { emit_transition(t); }
        }
    }
}";

const CAUSAL_GRAPH: &str = "
use causal_graph;
fn probe(s: State) {
    emit_vars(&causal_graph::order);
    for var in task.vars { emit(causal_graph::component[var]); }
    for var in task.vars {
        emit_vars(&causal_graph::pre_to_eff[var]);
        emit_vars(&causal_graph::eff_to_pre[var]);
        emit_vars(&causal_graph::eff_to_eff[var]);
        emit_vars(&causal_graph::successors[var]);
        emit_vars(&causal_graph::predecessors[var]);
        emit(causal_graph::goal_distance[var]);
    }
}";

#[derive(Debug, PartialEq)]
struct Transition {
    from: Option<Fact>,
    to: Fact,
    op: Option<Op>,
    cost: i64,
    conditions: Vec<Fact>,
}

fn transition(out: &mut Emitted) -> Transition {
    let (from, to, op) = (out.id(), out.id().unwrap(), out.id());
    Transition { from, to, op, cost: out.int(), conditions: out.ids() }
}

/// Floyd and Warshall's algorithm.
fn all_distances(count: usize, arc: impl Fn(usize, usize) -> i64) -> Vec<Vec<i64>> {
    let row = |a| (0..count).map(|b| if a == b { 0 } else { arc(a, b) }).collect();
    let mut distances: Vec<Vec<i64>> = (0..count).map(row).collect();
    for via in 0..count {
        for (a, b) in (0..count).flat_map(|a| (0..count).map(move |b| (a, b))) {
            distances[a][b] = distances[a][b].min(distances[a][via] + distances[via][b]);
        }
    }
    distances
}

/// The cost of the cheapest single change from one fact to another.
fn arc_cost(task: &Task, from: Fact, to: Fact) -> i64 {
    let var = task.variables.var(to);
    if task.variables.var(from) != var {
        return INF;
    }
    if task.initial[var.index()] == to && task.variables.layer(var).is_some()
        || task.axioms.effects.contains(&to)
    {
        return 0;
    }
    let changes = |&op: &Op| {
        task.operators.conditional_effects(op).any(|(conditions, effect)| {
            let mut required = task.operators.preconditions()[op].iter().chain(conditions);
            effect == to && required.all(|&fact| fact == from || task.variables.var(fact) != var)
        })
    };
    task.operators.ids().filter(changes).map(|op| cost(task, op)).min().unwrap_or(INF)
}

#[test]
fn every_real_change_is_a_transition() {
    let program = probe(DTG);
    for space in spaces(80, |shape| shape) {
        let task = &space.task;
        let mut out = Run::new(&program, task).emitted(&space.states[0]);
        let outgoing: Vec<_> = facts(task).map(|_| out.list(transition)).collect();
        for (state, steps) in space.states.iter().zip(&space.successors) {
            for &(op, next) in steps {
                let next = &space.states[next];
                for (old, &new) in state.iter().zip(next).filter(|(old, new)| old != new) {
                    let explains = |t: &Transition| {
                        let when = if t.op.is_some() { state } else { next };
                        let applies = task.variables.hold(&t.conditions, when);
                        t.to == new && t.op.is_none_or(|other| other == op) && applies
                    };
                    assert!(outgoing[old.index()].iter().any(explains), "seed {}", space.seed);
                }
            }
        }
    }
}

#[test]
fn dtg_distances_and_next_steps_are_the_cheapest() {
    let program = probe(DTG);
    for seed in 0..150 {
        let task = random_task(seed, Shape { values: 7, ..Shape::random(seed) });
        let arc = |a, b| arc_cost(&task, Fact::new(a), Fact::new(b));
        let distances = all_distances(task.variables.fact_count(), arc);
        let mut out = Run::new(&program, &task).emitted(&task.initial_state());
        let outgoing: Vec<_> = facts(&task).map(|_| out.list(transition)).collect();
        for from in facts(&task) {
            for to in task.variables.facts(task.variables.var(from)) {
                let distance = distances[from.index()][to.index()];
                assert_eq!(out.int(), distance, "seed {seed}");
                let next = out.list(transition).pop();
                assert_eq!(next.is_some(), from != to && distance < INF, "seed {seed}");
                if let Some(next) = next {
                    assert!(outgoing[from.index()].contains(&next), "seed {seed}");
                    assert_eq!(next.cost + distances[next.to.index()][to.index()], distance);
                }
            }
        }
    }
}

fn has_condition_arc(task: &Task, from: Var, to: Var) -> bool {
    let mentions = |facts: &[Fact], var| facts.iter().any(|&fact| task.variables.var(fact) == var);
    let by_operator = task.operators.ids().any(|op| {
        let pre = &task.operators.preconditions()[op];
        task.operators.conditional_effects(op).any(|(conditions, effect)| {
            mentions(&[effect], to) && (mentions(pre, from) || mentions(conditions, from))
        })
    });
    let mut axioms = task.axioms.conditions.rows().zip(task.axioms.effects.iter());
    let by_axiom = axioms.any(|(body, &head)| mentions(body, from) && mentions(&[head], to));
    from != to && (by_operator || by_axiom)
}

fn has_effect_arc(task: &Task, a: Var, b: Var) -> bool {
    let changes = |facts: &[Fact], var| facts.iter().any(|&fact| task.variables.var(fact) == var);
    a != b && task.operators.effects().rows().any(|facts| changes(facts, a) && changes(facts, b))
}

#[test]
fn causal_graph_matches_its_definition() {
    let program = probe(CAUSAL_GRAPH);
    for seed in 0..150 {
        let operators = 1 + seed as usize % 8;
        let task = &random_task(seed, Shape { operators, ..Shape::random(seed) });
        let arc = |a, b| has_condition_arc(task, a, b) || has_effect_arc(task, a, b);
        let length = |a, b| if arc(Var::new(a), Var::new(b)) { 1 } else { INF };
        let distances = all_distances(task.variables.len(), length);
        let such_that = |test: &dyn Fn(Var) -> bool| -> Vec<Var> {
            task.variables.ids().filter(|&var| test(var)).collect()
        };
        let mut out = Run::new(&program, task).emitted(&task.initial_state());
        let order: Vec<Var> = out.ids();
        let component: Vec<i64> = task.variables.ids().map(|_| out.int()).collect();
        let mut sorted = such_that(&|_| true);
        sorted.sort_by_key(|var| component[var.index()]);
        assert_eq!(order, sorted, "seed {seed}");
        for a in task.variables.ids() {
            assert_eq!(out.ids::<Var>(), such_that(&|b| has_condition_arc(task, a, b)));
            assert_eq!(out.ids::<Var>(), such_that(&|b| has_condition_arc(task, b, a)));
            assert_eq!(out.ids::<Var>(), such_that(&|b| has_effect_arc(task, a, b)));
            assert_eq!(out.ids::<Var>(), such_that(&|b| arc(a, b)));
            assert_eq!(out.ids::<Var>(), such_that(&|b| arc(b, a)));
            let a = a.index();
            let to_goals = task.goal.iter().map(|&g| distances[a][task.variables.var(g).index()]);
            assert_eq!(Some(out.int()), to_goals.min(), "seed {seed}");
            for b in (0..component.len()).filter(|&b| distances[a][b] < INF) {
                assert!(component[a] <= component[b], "seed {seed}");
                assert_eq!(component[a] == component[b], distances[b][a] < INF, "seed {seed}");
            }
        }
    }
}
