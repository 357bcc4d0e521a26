//! Random tasks against brute force on the lifted task.
//!
//! `RPLAN_TRANSLATE_CASES` sets the number of seeds, for a longer run.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};

use rplan_base::{Id, Source};
use rplan_pddl::task::{self as pddl, Condition};
use rplan_sas::{Fact, Task};

use crate::{cheapest_plan, generator, lifted, options, parse, solve, transitions, translate};

/// Tasks with more reachable states are left out.
const MAX_STATES: usize = 60;

type Space = BTreeMap<lifted::State, Vec<crate::Transition<lifted::State>>>;

#[test]
fn random_tasks_keep_their_optimal_costs_and_their_state_spaces() {
    let cases = std::env::var("RPLAN_TRANSLATE_CASES").map_or(1500, |count| count.parse().unwrap());
    let mut coverage: BTreeMap<&str, u64> = BTreeMap::new();
    for seed in 0..cases {
        let (domain, problem) = generator::task(seed);
        match catch_unwind(AssertUnwindSafe(|| check(parse(&domain, &problem), seed))) {
            Ok(traits) => {
                for (name, holds) in traits {
                    *coverage.entry(name).or_default() += u64::from(holds);
                }
            }
            Err(_) => panic!("seed {seed}:\n{domain}\n{problem}"),
        }
    }
    println!("{coverage:?}");
    assert!(coverage.values().all(|&count| count > cases / 50), "too rare: {coverage:?}");
}

/// Checks one task, and says what it exercised.
fn check(mut source: pddl::Task, seed: u64) -> Vec<(&'static str, bool)> {
    let Some(space) = state_space(&source).filter(|space| space.len() > 2) else { return vec![] };
    aim(&mut source, &space, seed);
    let source = &source;
    let start = lifted::initial_state(source);
    let best = cheapest_plan(start, |s| lifted::is_goal(source, s), |s| space[s].clone());
    let varied = options(|options| {
        options.keep_unreachable_facts = seed & 1 != 0;
        options.keep_no_ops = seed & 2 != 0;
        options.skip_variable_reordering = seed & 4 != 0;
        options.invariant_generation_max_candidates = if seed.is_multiple_of(5) { 0 } else { 1000 };
    });
    for options in [options(|_| {}), varied] {
        let found = solve(&translate(source, &options));
        assert_eq!(found.as_ref().map(|plan| plan.0), best.as_ref().map(|plan| plan.0));
        if let Some((cost, plan)) = found {
            assert_eq!(
                rplan_pddl::validate(source, &Source::new("plan", plan)).unwrap().cost,
                cost
            );
        }
    }
    let whole = options(|o| (o.keep_unimportant_variables, o.keep_no_ops) = (true, true));
    let task = translate(source, &whole);
    if !task.variables.fact_name(Fact(0)).contains("goal-holds") {
        assert_same_space(source, &space, &task);
    }
    vec![
        ("unsolvable", best.is_none()),
        ("several steps", best.is_some_and(|(_, plan)| plan.lines().count() > 1)),
        ("many values", task.variables.ids().any(|var| task.variables.size(var) > 2)),
        ("axioms", !task.axioms.effects.is_empty()),
        ("conditional effects", task.operators.has_conditional_effects()),
    ]
}

/// Most random goals are out of reach or hold at once. So this mostly takes a reachable state, and
/// asks for how it differs from the initial one, and for the truth that the random goal has there.
fn aim(task: &mut pddl::Task, space: &Space, seed: u64) {
    let mut rng = fastrand::Rng::with_seed(seed);
    if rng.u32(..5) == 0 {
        return;
    }
    let start = lifted::initial_state(task);
    let distance = |state: &&lifted::State| state.symmetric_difference(&start).count();
    let target = (0..3).filter_map(|_| rng.choice(space.keys())).max_by_key(distance).unwrap();
    let signed =
        |condition, holds| if holds { condition } else { Condition::Not(Box::new(condition)) };
    let differences = target.symmetric_difference(&start).map(|atom @ (predicate, objects)| {
        let arguments = objects.iter().copied().map(pddl::Term::Object).collect();
        signed(
            Condition::Atom(pddl::Atom { predicate: *predicate, arguments }),
            target.contains(atom),
        )
    });
    let mut parts: Vec<Condition> = differences.filter(|_| rng.u32(..4) > 0).collect();
    if rng.bool() {
        parts.push(signed(task.goal.condition.clone(), lifted::is_goal(task, target)));
    }
    task.goal.condition = Condition::And(parts);
}

fn state_space(task: &pddl::Task) -> Option<Space> {
    let (mut space, mut open) = (Space::new(), vec![lifted::initial_state(task)]);
    while let Some(state) = open.pop().filter(|_| space.len() <= MAX_STATES) {
        space.entry(state).or_insert_with_key(|state| {
            let transitions = lifted::transitions(task, state);
            open.extend(transitions.iter().map(|(_, _, next)| next.clone()));
            transitions
        });
    }
    (space.len() <= MAX_STATES).then_some(space)
}

/// Walks both tasks in step, and compares every state and transition.
fn assert_same_space(source: &pddl::Task, space: &Space, task: &Task) {
    let start = lifted::initial_state(source);
    let (mut open, mut seen) = (vec![(&start, task.initial_state())], BTreeSet::new());
    while let Some((atoms, state)) = open.pop() {
        if !seen.insert((atoms, state.clone())) {
            continue;
        }
        assert_eq!(task.is_goal(&state), lifted::is_goal(source, atoms));
        assert_same_state(source, atoms, task, &state);
        let (expected, found) = (&space[atoms], transitions(task, &state));
        let labels = BTreeSet::from_iter(found.iter().map(|(name, cost, _)| (name, cost)));
        assert_eq!(labels, expected.iter().map(|(name, cost, _)| (name, cost)).collect());
        for (name, _, next) in found {
            open.push((&expected.iter().find(|step| step.0 == name).unwrap().2, next));
        }
    }
}

fn assert_same_state(source: &pddl::Task, atoms: &lifted::State, task: &Task, state: &[Fact]) {
    let names: BTreeSet<String> = atoms.iter().map(|atom| lifted::spell(source, atom)).collect();
    for fact in (0..task.variables.fact_count()).map(Fact::new) {
        let name = task.variables.fact_name(fact);
        if name.starts_with("Atom") && !name.contains("new-axiom") {
            assert_eq!(state.contains(&fact), names.contains(name), "{name} in {names:?}");
        }
    }
    for group in task.mutex_groups.rows() {
        assert!(group.iter().filter(|fact| state.contains(fact)).count() <= 1);
    }
}
