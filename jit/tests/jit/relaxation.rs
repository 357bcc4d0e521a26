//! `relax` against naive fixpoints of its definition, and every kernel against `relax`.

use rplan_base::Budget;
use rplan_jit::{Compiled, Options};
use rplan_planner::relax::Method;
use rplan_planner::{Batch, Heuristic, Request, StateId};
use rplan_sas::{Fact, Task};
use rplan_testkit::tasks::{any_task, applicable, sample_states};

use crate::support::{check, compile, number, request, run, scale, walk, without_kernels};

/// Recomputes every label until none changes, and compares all that the library says.
const NAIVE: &str = "
use relax;

fn eval(s: State) -> int {
    let mut best = Table<Fact, (int, int, int)>::new((INF, 0, -1));
    let mut highest = Table<Fact, int>::new(INF);
    for round in 0..2 * task.facts.len() {
        let old = best.clone();
        best.fill((INF, 0, -1));
        for fact in s { best[fact] = (0, 0, -1); highest[fact] = 0; }
        for (index, achiever) in relax::achievers.enumerate() {
            let mut sum = achiever.cost;
            let mut deepest = 0;
            let mut most = 0;
            for fact in achiever.pre {
                sum += old[fact].0;
                deepest = max(deepest, old[fact].1);
                most = max(most, highest[fact]);
            }
            let depth = if achiever.cost > 0 && sum < relax::CAP { 0 } else { deepest + 1 };
            let offer = (min(sum, relax::CAP), depth, index);
            for fact in achiever.effects {
                if sum < INF && offer < best[fact] { best[fact] = offer; }
                highest[fact] = min(highest[fact], most + achiever.cost);
            }
        }
    }
    let found = relax::explore(s);
    for fact in task.facts {
        assert(found.cost[fact] == best[fact].0 && found.supporter[fact] == best[fact].2);
    }
    assert(relax::max_costs(s) == highest);

    let mut queue: Vec<Fact> = Vec::new();
    let mut goal_costs: Vec<int> = Vec::new();
    let mut hmax = 0;
    for goal in task.goals {
        if !queue.contains(goal) { queue.push(goal); }
        goal_costs.push(best[goal].0);
        hmax = max(hmax, highest[goal]);
    }
    assert(relax::hmax(s) == hmax);
    let plan = relax::plan(s);
    if hmax == INF {
        assert(!plan.exists && plan.cost == INF && plan.hadd == INF && relax::hadd(s) == INF);
        assert(plan.ops.is_empty() && plan.goal_costs.is_empty());
        return DEAD_END;
    }
    let mut ops: Vec<Op> = Vec::new();
    let mut cost = 0;
    let mut next = 0;
    while next < queue.len() {
        let index = best[queue[next]].2;
        next += 1;
        if index < 0 { continue; }
        if let Some(op) = relax::achievers[index].op {
            if !ops.contains(op) { ops.push(op); cost += op.cost; }
        }
        for fact in relax::achievers[index].pre {
            if !queue.contains(fact) { queue.push(fact); }
        }
    }
    assert(plan.exists && plan.ops == ops && plan.cost == cost && plan.goal_costs == goal_costs);
    assert(plan.hadd == min(goal_costs.sum(), relax::CAP) && relax::hadd(s) == plan.hadd);
    0
}";

#[test]
fn the_library_equals_its_definition() {
    let compiled = Compiled::new(check(NAIVE), &without_kernels()).unwrap();
    for seed in 0..300 * scale() {
        let task = any_task(seed);
        let trace = run(&compiled, &task, &walk(&task, seed, 6), &Budget::default());
        assert_eq!(trace.1, None, "seed {seed}");
    }
}

#[test]
fn every_kernel_equals_the_library() {
    // A program that explores gets kernels for all facts, and any other gets kernels for the goals.
    for calls in [
        "relax::hadd(s), relax::plan(s), relax::unit_plan(s), relax::plan(task.initial)",
        "relax::explore(s), relax::unit_explore(s), relax::unit_hadd(s), relax::plan(s)",
    ] {
        let program =
            check(&format!("use relax; fn eval(s: State) -> int {{ hash(({calls})) >> 33 }}"));
        let compile = |kernels| {
            let mut options = Options::default();
            options.kernels = kernels;
            Compiled::new(program.clone(), &options).unwrap()
        };
        let library = compile(None);
        let kernels =
            Vec::from_iter(Method::available().into_iter().map(|m| (m, compile(Some(m)))));
        for seed in 0..30 * scale() {
            let task = any_task(seed);
            let expected = expand_samples(&library, &task, seed);
            for (method, compiled) in &kernels {
                assert_eq!(
                    expand_samples(compiled, &task, seed),
                    expected,
                    "{method:?}, seed {seed}"
                );
            }
        }
    }
}

#[test]
fn a_plan_that_only_gives_hadd_gives_the_same_when_no_operators_are_preferred() {
    for value in ["plan.hadd", "plan.hadd + plan.cost", "plan.hadd + plan.clone().ops.len()"] {
        let compiled = compile(&format!(
            "use relax;
            fn eval(s: State) -> int {{
                let plan = relax::plan(s);
                for op in plan.ops {{ prefer(op); }}
                if plan.exists {{ {value} }} else {{ DEAD_END }}
            }}"
        ));
        for seed in 0..20 {
            let (task, budget) = (any_task(seed), Budget::default());
            let (walk, mut instance) =
                (walk(&task, seed, 4), compiled.instantiate(&task, &budget).unwrap());
            for (position, (expected, _)) in
                run(&compiled, &task, &walk, &budget).0.iter().enumerate()
            {
                assert_eq!(number(instance.estimate(request(&walk, position)).unwrap()), *expected);
            }
        }
    }
}

#[test]
fn kernels_leave_the_librarys_tables_unbuilt() {
    let (task, budget) = (any_task(0), Budget::default());
    let compiled = compile("use relax; fn eval(s: State) -> int { min(relax::plan(s).cost, 9) }");
    assert_eq!(compiled.instantiate(&task, &budget).unwrap().allocated_bytes(), 0);
}

#[test]
fn an_instance_that_takes_over_kernels_gives_the_values_of_a_new_one() {
    let values =
        ["hadd(s)", "unit_hadd(s)", "unit_explore(s).cost[0 as Fact]", "unit_plan(s).cost"];
    let programs = values.map(|value| {
        compile(&format!(
            "use relax; let mut calls = 0;
            fn eval(s: State) -> int {{ calls += 1; min(relax::{value}, 999) + calls }}"
        ))
    });
    for seed in 0..20 {
        let (task, budget) = (any_task(seed), Budget::default());
        let (walk, mut instance) =
            (walk(&task, seed, 4), programs[0].instantiate(&task, &budget).unwrap());
        for compiled in [0, 0, 1, 3, 2, 2, 1, 0].map(|index| &programs[index]) {
            instance = compiled.instantiate_after(instance).unwrap();
            for (position, (expected, _)) in
                run(compiled, &task, &walk, &budget).0.iter().enumerate()
            {
                assert_eq!(number(instance.estimate(request(&walk, position)).unwrap()), *expected);
            }
        }
    }
}

/// The estimates of some states on their own, and of their successors as batches.
fn expand_samples(compiled: &Compiled, task: &Task, seed: u64) -> Vec<i64> {
    let mut instance = compiled.instantiate(task, &Budget::default()).unwrap();
    let mut estimates = Vec::new();
    let mut evaluate = |instance: &mut dyn Heuristic, state: &[Fact], position| {
        let id = StateId(estimates.len() as u32);
        let request = Request { id, state, origin: None, position, preferred: None };
        estimates.push(number(instance.evaluate(request).unwrap()));
    };
    for parent in sample_states(task, seed, 4) {
        evaluate(&mut instance, &parent, None);
        let successors =
            applicable(task, &parent).into_iter().map(|op| task.successor(&parent, op));
        let successors: Vec<_> = successors.collect();
        let (mut changes, mut starts) = (Vec::new(), vec![0]);
        for successor in &successors {
            changes.extend(successor.iter().filter(|fact| !parent.contains(fact)));
            starts.push(changes.len() as u32);
        }
        instance.prepare(&Batch { parent: &parent, changes: &changes, starts: &starts });
        for (position, successor) in successors.iter().enumerate() {
            evaluate(&mut instance, successor, Some(position));
        }
    }
    estimates
}
