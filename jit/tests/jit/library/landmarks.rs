//! `landmarks`.

use rplan_dsl::INF;
use rplan_sas::{Fact, Op, Task};

use super::space::{Space, cost, facts, spaces, without_adl};
use super::{Emitted, Run, probe};

/// Emits the landmarks, then the progress after each step of a walk.
const WALK: &str = "
use landmarks;
fn probe(initial: State) {
    emit(landmarks::all.len());
    for landmark in landmarks::all {
        emit_facts(&landmark.facts);
        emit(landmark.is_goal as int);
        emit(landmark.cost);
        emit_ints(&landmark.necessary);
        emit_ints(&landmark.natural);
        emit_ints(&landmark.reasonable);
    }
    let mut s = initial;
    let mut progress = landmarks::start(s);
    for step in 0..20 {
        for i in 0..landmarks::all.len() {
            emit(progress.is_reached(i) as int);
            emit(progress.is_needed(i) as int);
        }
        emit(progress.count());
        emit(progress.cost());
        emit(progress.helpful_ops(s).len());
        for op in progress.helpful_ops(s) { emit(op as int); }
        let ops = s.applicable_ops();
        if ops.is_empty() { break; }
        let op = ops[hash((s, step)) % ops.len()];
        emit(op as int);
        s = s.apply(op);
        progress = landmarks::step(&progress, op, s);
    }
    emit(-1);
}";

struct Landmark {
    facts: Vec<Fact>,
    is_goal: bool,
    cost: i64,
    necessary: Vec<usize>,
    natural: Vec<usize>,
    reasonable: Vec<usize>,
}

impl Landmark {
    fn read(out: &mut Emitted) -> Self {
        let (facts, is_goal, cost) = (out.ids(), out.int() == 1, out.int());
        let (necessary, natural, reasonable) = (out.indexes(), out.indexes(), out.indexes());
        Self { facts, is_goal, cost, necessary, natural, reasonable }
    }

    fn holds(&self, space: &Space, state: usize) -> bool {
        self.facts.iter().any(|fact| space.states[state].contains(fact))
    }

    /// Whether some plan from `state` leaves it true or false throughout, and so never gains it.
    fn is_avoidable(&self, space: &Space, state: usize) -> bool {
        let is_unchanged = |other| self.holds(space, other) == self.holds(space, state);
        space.reach(state, is_unchanged).into_iter().any(|other| space.is_goal(other))
    }
}

#[test]
fn landmarks_and_orderings_hold_on_every_path() {
    let program = probe(WALK);
    let (mut disjunctions, mut necessary, mut natural) = (0, 0, 0);
    for space in spaces(300, |shape| shape) {
        let (space, seed) = (&space, space.seed);
        let all = Run::new(&program, &space.task).emitted(&space.states[0]).list(Landmark::read);
        for landmark in all.iter().filter(|landmark| !landmark.holds(space, 0)) {
            assert!(!landmark.is_avoidable(space, 0), "seed {seed}");
            let is_derived =
                |&fact: &Fact| space.task.variables.layer(space.task.variables.var(fact)).is_some();
            // The conditions of an axiom hold together with its effect, not a step before.
            let by_axiom = landmark.facts.iter().any(is_derived);
            for before in space.reach(0, |state| !landmark.holds(space, state)) {
                let steps = space.successors[before].iter();
                for &(_, after) in steps.filter(|&&(_, after)| landmark.holds(space, after)) {
                    for earlier in landmark.necessary.iter().map(|&i| &all[i]) {
                        let is_met =
                            earlier.holds(space, before) || by_axiom && earlier.holds(space, after);
                        assert!(is_met, "seed {seed}");
                    }
                }
            }
            for earlier in landmark.natural.iter().map(|&i| &all[i]) {
                let without = space.reach(0, |state| !earlier.holds(space, state));
                assert!(!without.into_iter().any(|state| landmark.holds(space, state)), "{seed}");
            }
            disjunctions += usize::from(landmark.facts.len() > 1);
            necessary += landmark.necessary.len();
            natural += landmark.natural.len();
        }
    }
    assert!(disjunctions > 10 && necessary > 100 && natural > 100);
}

/// Whether the relaxed task is solvable without the operators that require `banned`.
fn is_solvable_without(task: &Task, banned: Option<Fact>) -> bool {
    let mut reached = task.initial.clone();
    for _ in facts(task) {
        for op in task.operators.ids() {
            let pre = &task.operators.preconditions()[op];
            if pre.iter().all(|&fact| Some(fact) != banned && reached.contains(&fact)) {
                reached.extend(&task.operators.effects()[op]);
            }
        }
        reached.sort();
        reached.dedup();
    }
    task.goal.iter().all(|goal| reached.contains(goal))
}

#[test]
fn every_causal_landmark_of_the_relaxation_is_found() {
    let program = probe(WALK);
    let mut found = 0;
    for Space { seed, task, .. } in spaces(100, without_adl) {
        if is_solvable_without(&task, None) {
            let all = Run::new(&program, &task).emitted(&task.initial).list(Landmark::read);
            for fact in facts(&task).filter(|fact| !task.initial.contains(fact)) {
                if !is_solvable_without(&task, Some(fact)) {
                    assert!(all.iter().any(|landmark| landmark.facts == [fact]), "seed {seed}");
                    found += 1;
                }
            }
        }
    }
    assert!(found > 100);
}

/// The rules of progression, applied to every landmark.
fn progress(all: &[Landmark], holds: &[bool], held: &[bool], status: &mut [(bool, bool)]) {
    for (i, (reached, needed)) in status.iter_mut().enumerate() {
        *reached |= holds[i];
        *needed &= !holds[i] || held[i];
    }
    for (i, landmark) in all.iter().enumerate() {
        status[i].1 |= landmark.is_goal && !holds[i];
        status[i].1 |= landmark.reasonable.iter().any(|&earlier| !status[earlier].0);
        for &earlier in &landmark.necessary {
            status[earlier].1 |= !status[i].0 && !holds[earlier];
        }
    }
}

#[test]
fn progress_follows_the_rules_and_asks_only_for_what_every_plan_does() {
    let program = probe(WALK);
    let mut needed_while_true = 0;
    for space in spaces(300, |shape| shape) {
        let (task, seed) = (&space.task, space.seed);
        let mut out = Run::new(&program, task).emitted(&space.states[0]);
        let all = out.list(Landmark::read);
        let mut status = vec![(false, true); all.len()];
        let (mut state, mut held) = (0, vec![false; all.len()]);
        for _ in 0..20 {
            let holds: Vec<bool> = all.iter().map(|one| one.holds(&space, state)).collect();
            progress(&all, &holds, &held, &mut status);
            for expected in &status {
                assert_eq!((out.int() == 1, out.int() == 1), *expected, "seed {seed}");
            }
            let needed = (0..all.len()).filter(|&i| status[i].1);
            assert!(needed.clone().all(|i| !all[i].is_avoidable(&space, state)), "seed {seed}");
            assert_eq!(out.int(), needed.clone().count() as i64);
            assert_eq!(out.int(), needed.clone().map(|i| all[i].cost).sum::<i64>().min(INF));
            needed_while_true += needed.clone().filter(|&i| holds[i]).count();
            let wanted = needed.filter(|&i| !holds[i]).flat_map(|i| &all[i].facts);
            let mut helpful: Vec<Op> = out.ids();
            helpful.sort();
            assert_eq!(helpful, achieving(&space, state, wanted.copied().collect()), "{seed}");
            let Some(op) = out.id() else { break };
            let step = space.successors[state].iter().find(|step| step.0 == op);
            (state, held) = (step.unwrap().1, holds);
            let gained = (0..all.len()).filter(|&i| !held[i] && all[i].holds(&space, state));
            assert!(gained.map(|i| all[i].cost).all(|least| least <= cost(task, op)), "{seed}");
        }
    }
    assert!(needed_while_true > 50);
}

fn achieving(space: &Space, state: usize, wanted: Vec<Fact>) -> Vec<Op> {
    let task = &space.task;
    let achieves = |&op: &Op| {
        task.operators.conditional_effects(op).any(|(conditions, effect)| {
            wanted.contains(&effect) && task.variables.hold(conditions, &space.states[state])
        })
    };
    space.successors[state].iter().map(|&(op, _)| op).filter(achieves).collect()
}
