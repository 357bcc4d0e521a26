//! The baselines, and what holds of all shipped heuristics.

use rplan_base::{Budget, Id, Severity};
use rplan_dsl::{INF, MAX_ESTIMATE};
use rplan_jit::{Compiled, Error};
use rplan_planner::{Origin, StateId};
use rplan_sas::{Fact, Task};
use rplan_testkit::tasks::{Shape, random_task, sample_states};

use super::space::{Space, cost, facts, spaces, without_adl};
use super::{Run, compile, shipped};

/// The estimate of every state, along its first path.
fn values(program: &Compiled, space: &Space) -> Vec<Option<i64>> {
    let mut run = Run::new(program, &space.task);
    let origin = |(parent, op)| Origin { parent: StateId::new(parent), op };
    let states = space.states.iter().zip(&space.parents);
    states.map(|(state, parent)| run.value_after(state, parent.map(origin))).collect()
}

/// An estimate as a number that orders dead ends last.
fn number(estimate: Option<i64>) -> i64 {
    estimate.map_or(INF, |value| value.min(MAX_ESTIMATE))
}

#[test]
fn safe_heuristics_prune_only_dead_ends_and_know_goals() {
    let spaces: Vec<Space> = spaces(120, |shape| shape).collect();
    let distances: Vec<_> = spaces.iter().map(Space::goal_distances).collect();
    let ports = ["ff-none-3", "blind-medium-2", "blind-none-3", "blind-medium-conf"];
    let evolved = ["evolved", "evolved-informed", "evolved-landmarks"];
    let others = ["seed-blind", "seed-ff", "lmcount", "ff-unit", "width"];
    for name in ports.into_iter().chain(evolved).chain(others) {
        let program = shipped(name);
        let mut pruned = 0;
        for (space, distances) in spaces.iter().zip(&distances) {
            for (state, value) in values(&program, space).into_iter().enumerate() {
                assert!(value.is_some() || distances[state].is_none(), "{name} {}", space.seed);
                assert!(value == Some(0) || !space.is_goal(state), "{name} {}", space.seed);
                pruned += usize::from(value.is_none());
            }
        }
        assert_eq!(pruned > 0, name != "seed-blind", "{name}");
    }
}

#[test]
fn admissible_heuristics_lie_between_their_bounds() {
    let some_goal_costs = "use dtg; fn eval(s: State) -> int {
        let mut h = 0;
        for goal in task.goals { h = max(h, dtg::distance(s[goal.var], goal)); }
        if h == INF { DEAD_END } else { min(h, 1) }
    }";
    let cases = [
        ("lmcut", shipped("lmcut"), shipped("hmax")),
        ("hm", shipped("hm"), shipped("hmax")),
        ("pdbs", shipped("pdbs"), compile(some_goal_costs)),
    ];
    for space in
        spaces(120, |shape| Shape { variables: shape.variables.min(6), ..without_adl(shape) })
    {
        let distances = space.goal_distances();
        for (name, program, weaker) in &cases {
            let bounds = values(weaker, &space).into_iter().zip(&distances);
            for (value, (low, &high)) in values(program, &space).into_iter().zip(bounds) {
                let range = number(low)..=number(high);
                assert!(range.contains(&number(value)), "{name} {}: {value:?}", space.seed);
            }
        }
    }
}

#[test]
fn admissible_heuristics_refuse_what_they_cannot_handle() {
    let cases = [
        ("axioms", Shape { axioms: true, ..Shape::STRIPS }),
        ("conditional effects", Shape { conditional_effects: true, ..Shape::STRIPS }),
    ];
    for program in ["lmcut", "hm", "pdbs"].map(shipped) {
        for (feature, shape) in cases {
            let task = random_task(1, shape);
            let Err(Error::Fault { diagnostic, .. }) =
                program.instantiate(&task, &Budget::default())
            else {
                panic!("{feature} were accepted");
            };
            assert_eq!(diagnostic.severity, Severity::Unsupported);
            assert!(diagnostic.message.contains(feature), "{diagnostic}");
        }
    }
}

/// The greatest fixpoint of the equations of h^2.
fn h2(task: &Task, state: &[Fact]) -> i64 {
    let count = task.variables.fact_count();
    let mut pairs = vec![INF; count * count];
    let place = |a: Fact, b: Fact| a.min(b).index() * count + a.max(b).index();
    let dearest = |pairs: &[i64], set: &[Fact]| {
        let places = set.iter().flat_map(|&a| set.iter().map(move |&b| place(a, b)));
        places.map(|place| pairs[place]).max().unwrap_or(0)
    };
    state.iter().for_each(|&a| state.iter().for_each(|&b| pairs[place(a, b)] = 0));
    loop {
        let before = pairs.clone();
        for op in task.operators.ids() {
            let (pre, effects) =
                (&task.operators.preconditions()[op], &task.operators.effects()[op]);
            for other in facts(task) {
                let var = task.variables.var(other);
                let mut needs = pre.to_vec();
                match effects.iter().find(|&&effect| task.variables.var(effect) == var) {
                    Some(&effect) if effect != other => continue,
                    Some(_) => {}
                    None => needs.push(other),
                }
                let total = dearest(&pairs, &needs) + cost(task, op);
                for pair in effects.iter().map(|&effect| place(effect, other)) {
                    pairs[pair] = pairs[pair].min(total);
                }
            }
        }
        if pairs == before {
            return dearest(&pairs, &task.goal);
        }
    }
}

#[test]
fn hm_is_the_fixpoint_over_pairs() {
    let program = shipped("hm");
    for seed in 0..80 {
        let task = random_task(seed, without_adl(Shape::random(seed)));
        let mut run = Run::new(&program, &task);
        for state in sample_states(&task, seed, 4) {
            let expected = Some(h2(&task, &state)).filter(|&value| value < INF);
            assert_eq!(number(run.value(&state)), number(expected), "seed {seed}");
        }
    }
}

#[test]
fn pattern_databases_are_admissible_and_exact_once_a_pattern_has_every_variable() {
    let database = |last: &str| {
        compile(&format!(
            "use pdb;
            let mut patterns: Vec<Vec<Var>> = Vec::new();
            for var in task.vars {{ patterns.push(pdb::pattern(var, 12)); }}
            {last}
            let database = pdb::new(&patterns);
            fn eval(s: State) -> int {{
                if database.distance(s) == INF {{ DEAD_END }} else {{ database.distance(s) }}
            }}"
        ))
    };
    let (small, whole) = (database(""), database("patterns.insert(0, task.vars.to_vec());"));
    let mut informed = 0;
    for space in
        spaces(100, |shape| Shape { variables: shape.variables.min(6), ..without_adl(shape) })
    {
        let found = values(&small, &space).into_iter().zip(values(&whole, &space));
        for ((small, whole), distance) in found.zip(space.goal_distances()) {
            assert!(number(small) <= number(distance), "seed {}", space.seed);
            assert_eq!(number(whole), number(distance), "seed {}", space.seed);
            informed += usize::from(small.is_some_and(|value| value > 1));
        }
    }
    assert!(informed > 100);
}

#[test]
fn a_pattern_past_the_size_limit_is_left_out() {
    let program = compile(
        "use pdb;
        let database = pdb::new(&vec![task.vars.to_vec()]);
        fn eval(s: State) -> int { database.distance(s) }",
    );
    let task = random_task(0, Shape { variables: 90, operators: 300, ..Shape::STRIPS });
    assert!(!task.is_goal(&task.initial));
    assert_eq!(Run::new(&program, &task).value(&task.initial), Some(0));
}

/// Helmert and Geffner (2008) prove this.
#[test]
fn cea_is_the_additive_heuristic_on_binary_variables() {
    let (cea, add) = (shipped("cea"), shipped("add"));
    for space in spaces(120, |shape| Shape { values: 2, huge_costs: false, ..shape }) {
        assert_eq!(values(&cea, &space), values(&add, &space), "seed {}", space.seed);
    }
}

/// The causal graph heuristic's cost of a move, with no cache and a whole state as each context.
fn move_cost(task: &Task, state: &[Fact], from: Fact, to: Fact) -> i64 {
    let var = task.variables.var(from);
    let mut open = vec![(0, from, state.to_vec())];
    let mut closed = Vec::new();
    while let Some(best) = (0..open.len()).min_by_key(|&i| open[i].0) {
        let (distance, fact, context) = open.remove(best);
        if fact == to {
            return distance.min(INF);
        } else if closed.contains(&fact) {
            continue;
        }
        closed.push(fact);
        for op in task.operators.ids() {
            let pre = &task.operators.preconditions()[op];
            let on_var = |&&other: &&Fact| task.variables.var(other) == var;
            let Some(&target) = task.operators.effects()[op].iter().find(on_var) else { continue };
            if pre.iter().find(on_var).is_none_or(|&required| required == fact) {
                let (mut total, mut after) = (distance + cost(task, op), context.clone());
                for &condition in pre.iter().filter(|&&other| task.variables.var(other) < var) {
                    let current = &mut after[task.variables.var(condition).index()];
                    total += move_cost(task, state, *current, condition);
                    *current = condition;
                }
                open.push((total, target, after));
            }
        }
    }
    INF
}

#[test]
fn cg_matches_the_plain_recursion() {
    let program = shipped("cg");
    for seed in 0..100 {
        let mut task = random_task(seed, Shape { variables: 4, operators: 16, ..Shape::STRIPS });
        // Scattered costs leave no ties, whose order could change a context.
        let (plain, mut rng) =
            (std::mem::take(&mut task.operators), fastrand::Rng::with_seed(seed));
        for op in plain.ids() {
            let effects = plain.effects()[op].iter();
            let effects =
                effects.map(|&post| rplan_sas::EffectSpec { conditions: &[], pre: None, post });
            task.operators.push(&plain.preconditions()[op], effects, rng.u32(1..1_000_000));
        }
        let mut run = Run::new(&program, &task);
        for state in sample_states(&task, seed, 8) {
            let current = |goal| state[task.variables.var(goal).index()];
            let costs = task.goal.iter().map(|&goal| move_cost(&task, &state, current(goal), goal));
            assert_eq!(number(run.value(&state)), costs.sum::<i64>().min(INF), "seed {seed}");
        }
    }
}

#[test]
fn the_ff_seed_and_its_winner_equal_ff_on_positive_costs() {
    let [seed, winner, ff] = ["seed-ff", "ff-none-3", "ff"].map(shipped);
    let shape = |shape| Shape { zero_costs: false, huge_costs: false, axioms: false, ..shape };
    for space in spaces(100, shape) {
        assert_eq!(values(&seed, &space), values(&ff, &space), "seed {}", space.seed);
        assert_eq!(values(&winner, &space), values(&ff, &space), "seed {}", space.seed);
    }
}
