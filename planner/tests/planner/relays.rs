//! Probing search and relays, against exhaustive search.

use std::collections::BTreeSet;

use rplan_base::Budget;
use rplan_planner::relax::{Costs, Kernels, Scope, Settings};
use rplan_planner::{
    Algorithm, Estimate, Guide, Heuristic, HeuristicError, Options, Outcome, Progress, Relay,
    Report, Request, Stage,
};
use rplan_sas::{EffectSpec, Fact, Task};
use rplan_testkit::tasks::{Shape, random_task};

use crate::reference::goal_distances;
use crate::searches::small_task;
use crate::support::{Closure, Noisy, plan_cost, run};

/// FF or noise. It notes the states that it sees, and checks their origins.
struct Advisor<'a> {
    task: &'a Task,
    noise: Option<Noisy>,
    kernels: Kernels,
    states: Vec<Vec<Fact>>,
    starts: usize,
}

impl<'a> Advisor<'a> {
    fn new(task: &'a Task, noise: Option<Noisy>) -> Self {
        let settings = Settings::new(Costs::Unit, Scope::Goals);
        let kernels = Kernels::new(task, settings, &Budget::default()).unwrap();
        Self { task, noise, kernels, states: Vec::new(), starts: 0 }
    }
}

impl Heuristic for Advisor<'_> {
    fn evaluate(&mut self, request: Request<'_>) -> Result<Estimate, HeuristicError> {
        let Request { id, state, origin, preferred, .. } = request;
        assert_eq!(id.0 as usize, self.states.len());
        match origin {
            Some(origin) => {
                let parent = &self.states[origin.parent.0 as usize];
                assert_eq!(self.task.successor(parent, origin.op), state);
            }
            None => self.starts += 1,
        }
        self.states.push(state.to_vec());
        let answer = match self.noise {
            Some(noise) => {
                noise.estimate(self.task, state).map(|h| (h, noise.preferred(self.task, state)))
            }
            None => {
                self.kernels.plan(state, None).map(|plan| (plan.cost as u32, plan.ops.to_vec()))
            }
        };
        let Some((h, ops)) = answer else { return Ok(Estimate::DeadEnd) };
        preferred.into_iter().for_each(|preferred| preferred.extend(&ops));
        Ok(Estimate::Finite(h))
    }
}

fn assert_is_right(task: &Task, outcome: &Outcome, seed: u64) {
    let is_solvable = goal_distances(task)[&task.initial_state()].is_some();
    match outcome {
        Outcome::Solved(plan) => assert!(plan_cost(task, plan).is_some(), "seed {seed}"),
        Outcome::Unsolvable => assert!(!is_solvable, "seed {seed}"),
        other => panic!("seed {seed}: {other:?}"),
    }
}

fn stage(algorithm: Algorithm, patience: u64, resumes: bool) -> Stage {
    let mut stage = Stage::new(Options::new(algorithm));
    (stage.patience, stage.resumes) = (patience, resumes);
    stage
}

/// Runs a relay with one guide for each stage. Also gives the stages in the order that they ran.
fn relay<H: Heuristic>(
    task: &Task,
    stages: &[Stage],
    mut guide: impl FnMut(usize) -> (H, bool),
) -> (Report, Vec<usize>) {
    let (budget, progress, mut order) = (Budget::default(), Progress::default(), Vec::new());
    let mut relay = Relay::new(task, stages, &budget, &progress);
    loop {
        order.push(relay.stage());
        let (mut heuristic, is_safe) = guide(relay.stage());
        if let Some(report) = relay.run(&mut [Guide::new(&mut heuristic).safe(is_safe)]) {
            return (report, order);
        }
    }
}

#[test]
fn probing_is_sound_and_complete_whatever_the_advice() {
    let mut leaps = [0, 0];
    for seed in 0..600 {
        let task = small_task(seed / 2);
        let noise = (seed % 2 == 1).then_some(Noisy { seed, dead_end_percent: 0 });
        let mut advisor = Advisor::new(&task, noise);
        let guides = &mut [Guide::new(&mut advisor).safe(true)];
        assert_is_right(
            &task,
            &run(&task, guides, &Options::new(Algorithm::Probing)).outcome,
            seed,
        );
        assert_eq!(BTreeSet::from_iter(&advisor.states).len(), advisor.states.len());
        leaps[seed as usize % 2] += advisor.starts - 1;
    }
    assert!(leaps.iter().all(|&count| count > 20), "{leaps:?}");
}

/// A robot with one hand takes balls from room 0 to room 1.
fn balls(count: u32) -> Task {
    let mut task = Task::default();
    let mut add = |size: u32| {
        let var = task.variables.push("v".into(), None, (0..size).map(|value| value.to_string()));
        let facts: Vec<Fact> = task.variables.facts(var).collect();
        task.initial.push(facts[0]);
        facts
    };
    let (robot, hand) = (add(2), add(2));
    let balls: Vec<Vec<Fact>> = (0..count).map(|_| add(3)).collect();
    let mut act = |pre: &[Fact], effects: &[Fact]| {
        let effects = effects.iter().map(|&post| EffectSpec { conditions: &[], pre: None, post });
        task.operators.push(pre, effects, 1);
    };
    for room in 0..2 {
        act(&[robot[room]], &[robot[1 - room]]);
        for ball in &balls {
            act(&[robot[room], hand[0], ball[room]], &[hand[1], ball[2]]);
            act(&[robot[room], ball[2]], &[hand[0], ball[room]]);
        }
    }
    task.goal = balls.iter().map(|ball| ball[1]).collect();
    task
}

#[test]
fn one_probe_mends_a_relaxed_plan_that_lacks_the_ways_back() {
    let task = balls(30);
    let mut advisor = Advisor::new(&task, None);
    let report = run(&task, &mut [Guide::new(&mut advisor)], &Options::new(Algorithm::Probing));
    let Outcome::Solved(plan) = report.outcome else { panic!("{:?}", report.outcome) };
    assert_eq!(plan_cost(&task, &plan), Some(4 * 30 - 1));
    assert_eq!(report.statistics.evaluated, 2);
}

#[test]
fn a_relay_is_right_though_only_one_stage_is_safe() {
    let stages = [
        stage(Algorithm::Gbfs, 1, false),
        stage(Algorithm::Lazy, 2, true),
        stage(Algorithm::Probing, 1, false),
        stage(Algorithm::Gbfs, 1, true),
    ];
    let mut enders = BTreeSet::new();
    for seed in 0..400 {
        let task = small_task(seed);
        let (report, order) = relay(&task, &stages, |stage| {
            let noise = Noisy { seed, dead_end_percent: if stage == 2 { 0 } else { 30 } };
            (Advisor::new(&task, Some(noise)), stage == 2)
        });
        assert_is_right(&task, &report.outcome, seed);
        enders.insert(order[order.len() - 1]);
    }
    assert_eq!(enders.len(), stages.len());
}

#[test]
fn a_resuming_stage_starts_in_the_best_state_and_proves_nothing() {
    let task = balls(3);
    let delivered = |state: &[Fact]| task.goal.iter().filter(|goal| state.contains(goal)).count();
    let stages = [stage(Algorithm::Gbfs, 8, false), stage(Algorithm::Gbfs, 8, true)];
    let resumed = std::cell::RefCell::new(Vec::new());
    let (report, order) = relay(&task, &stages, |stage| {
        let (resumed, delivered) = (&resumed, &delivered);
        let estimate = move |state: &[Fact]| match stage {
            0 => Ok(Estimate::Finite(u32::from(delivered(state) == 0))),
            _ => {
                resumed.borrow_mut().push(delivered(state));
                Ok(Estimate::DeadEnd)
            }
        };
        (Closure(estimate), true)
    });
    assert!(matches!(&report.outcome, Outcome::Solved(plan) if plan_cost(&task, plan).is_some()));
    assert_eq!((&order[..3], resumed.borrow()[0]), (&[0, 1, 0][..], 1));
}

#[test]
fn a_relay_of_unsafe_stages_ends_without_a_proof() {
    let task = random_task(1, Shape::STRIPS);
    let stages = [Algorithm::Gbfs, Algorithm::Lazy].map(|algorithm| stage(algorithm, 1, false));
    let (report, order) =
        relay(&task, &stages, |_| (Closure(|_: &[Fact]| Ok(Estimate::DeadEnd)), false));
    assert_eq!((report.outcome, order), (Outcome::Inconclusive { pruned_by: vec![0] }, vec![0, 1]));
}

#[test]
fn the_evaluation_limit_counts_all_stages() {
    let task = balls(8);
    let mut stages = [stage(Algorithm::Gbfs, 1, false), stage(Algorithm::Lazy, 1, true)];
    stages.iter_mut().for_each(|stage| stage.options.max_evaluations = Some(100));
    let calls = std::cell::Cell::new(0);
    let flat = |_: &[Fact]| {
        calls.set(calls.get() + 1);
        Ok(Estimate::Finite(1))
    };
    let (report, order) = relay(&task, &stages, |_| (Closure(flat), true));
    assert_eq!(report.outcome, Outcome::EvaluationLimit);
    assert_eq!((report.statistics.evaluated, calls.get()), (100, 100));
    assert!(order.len() > 2);
}
