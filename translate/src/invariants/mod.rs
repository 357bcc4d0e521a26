//! Stage 3: groups of atoms of which at most one is ever true.
//!
//! A candidate claims that, for each value of its parameters, no action raises the number of true
//! atoms that it covers above one. The search starts from single predicates. When an action adds
//! a covered atom without deleting one, the candidate is extended in every way that covers one of
//! that action's deletes. An instance of a proved candidate with one true atom in the initial
//! state is a mutex group.

mod balance;
mod candidate;
mod weight;

use std::collections::VecDeque;
use std::time::Instant;

use rplan_base::{Budget, Id, IdVec, Jagged, Set, Stop, id};
use rplan_pddl::task::PredicateId;

use self::candidate::{Candidate, Part};
use self::weight::{Distinctions, Weight};
use crate::Options;
use crate::ground::{Atom, Atoms, Grounding};
use crate::normalise::{Action, Conjunction, Kind, Literal, Task};
use crate::tuples::TupleSet;

id! {
    /// A mutex group of atoms.
    pub(crate) Group
}

/// The distinct mutex groups with two atoms or more, sorted, each with its atoms sorted.
pub(crate) fn mutex_groups(
    task: &Task,
    grounding: &Grounding,
    options: &Options,
    budget: &Budget,
) -> Result<Jagged<Group, Atom>, Stop> {
    let mut groups = Vec::new();
    for invariant in Prover::new(task, grounding, budget).search(options)? {
        budget.check()?;
        instantiate(&invariant, task, &grounding.atoms, &mut groups);
    }
    groups.sort_unstable();
    groups.dedup();
    let mut flat = Jagged::default();
    groups.into_iter().for_each(|group| _ = flat.push(group));
    Ok(flat)
}

/// An action with one alternative of its precondition.
#[derive(Clone, Copy)]
struct Threat<'a> {
    task: &'a Task<'a>,
    action: &'a Action<'a>,
    /// The action's place in the task.
    number: usize,
    alternative: usize,
}

/// An add or a delete of an atom that a candidate covers.
#[derive(Clone, Copy)]
struct Change<'a> {
    condition: &'a Conjunction,
    literal: &'a Literal,
    part: Part<'a>,
}

struct Prover<'a> {
    task: &'a Task<'a>,
    budget: &'a Budget,
    /// The actions that add each predicate.
    adders: Jagged<PredicateId, usize>,
    /// For each action, the number of the last candidate that was checked against it.
    checked: Vec<usize>,
    /// The number of the current candidate, from 1.
    serial: usize,
    distinctions: Distinctions<'a>,
}

enum Verdict<'a> {
    Proved,
    Refuted,
    /// Refuted by an add, which an extension might balance.
    Unbalanced(&'a Action<'a>, &'a Literal),
}

impl<'a> Prover<'a> {
    fn new(task: &'a Task, grounding: &'a Grounding, budget: &'a Budget) -> Self {
        let adds = task.actions.iter().enumerate().flat_map(|(number, action)| {
            let literals = action.effects.iter().flat_map(|effect| &effect.literals);
            literals.filter(|literal| literal.positive).map(move |add| (add.predicate, number))
        });
        let adders = Jagged::grouped(task.predicates.len(), adds);
        let checked = vec![0; task.actions.len()];
        Self {
            task,
            budget,
            adders,
            checked,
            serial: 0,
            distinctions: Distinctions::new(grounding),
        }
    }

    /// Breadth-first search from the candidates with one part.
    fn search(&mut self, options: &Options) -> Result<Vec<Candidate>, Stop> {
        let limit = options.invariant_generation_max_candidates;
        let fluents = self.task.predicates.entries().filter(|(_, p)| p.kind == Kind::Fluent);
        let seeds = fluents.flat_map(|(id, fluent)| {
            Candidate::seeds(id, fluent.initial.width()).map(move |seed| (seed, id))
        });
        let mut queue: VecDeque<(Candidate, PredicateId)> = seeds.take(limit).collect();
        let mut seen: Set<Candidate> = queue.iter().map(|(seed, _)| seed.clone()).collect();
        let (start, mut invariants) = (Instant::now(), Vec::new());
        while let Some((candidate, newest)) = queue.pop_front()
            && start.elapsed() < options.invariant_generation_max_time
        {
            match self.check(&candidate, newest)? {
                Verdict::Proved => invariants.push(candidate),
                Verdict::Refuted => {}
                Verdict::Unbalanced(action, add) => {
                    let extensions = candidate.extensions(action, add, limit - seen.len());
                    queue.extend(extensions.into_iter().filter(|new| seen.insert(new.0.clone())));
                }
            }
        }
        Ok(invariants)
    }

    /// Starts with the actions that add the newest part's predicate, the likeliest to fail.
    fn check<'c>(
        &mut self,
        candidate: &'c Candidate,
        newest: PredicateId,
    ) -> Result<Verdict<'c>, Stop>
    where
        'a: 'c,
    {
        self.serial += 1;
        let mut verdict = Verdict::Proved;
        let (mut adds, mut deletes) = (Vec::new(), Vec::new());
        let predicates = [newest].into_iter().chain(candidate.parts().map(|part| part.predicate));
        for &number in predicates.flat_map(|predicate| &self.adders[predicate]) {
            if std::mem::replace(&mut self.checked[number], self.serial) == self.serial {
                continue;
            }
            let action = &self.task.actions[number];
            adds.clear();
            deletes.clear();
            for change in covered_changes(action, candidate) {
                (if change.literal.positive { &mut adds } else { &mut deletes }).push(change);
            }
            for alternative in 0..action.preconditions.len() {
                let threat = Threat { task: self.task, action, number, alternative };
                match weight::weigh(threat, candidate, &adds, &mut self.distinctions, self.budget)?
                {
                    Weight::Light => {}
                    Weight::Doubtful => verdict = Verdict::Refuted,
                    Weight::Heavy => return Ok(Verdict::Refuted),
                }
                for &add in &adds {
                    self.budget.check()?;
                    if !deletes.iter().any(|&delete| balance::balances(threat, add, delete)) {
                        return Ok(Verdict::Unbalanced(action, add.literal));
                    }
                }
            }
        }
        Ok(verdict)
    }
}

impl<'a> Threat<'a> {
    fn precondition(self) -> &'a [Literal] {
        &self.action.preconditions[self.alternative].literals
    }
}

fn covered_changes<'a>(
    action: &'a Action,
    candidate: &'a Candidate,
) -> impl Iterator<Item = Change<'a>> {
    action.effects.iter().flat_map(move |effect| {
        effect.literals.iter().filter_map(move |literal| {
            let part = candidate.part(literal.predicate)?;
            Some(Change { condition: &effect.condition, literal, part })
        })
    })
}

/// Adds the invariant's instances that have exactly one true atom in the initial state.
fn instantiate(invariant: &Candidate, task: &Task, atoms: &Atoms, groups: &mut Vec<Vec<Atom>>) {
    let mut keys = TupleSet::new(invariant.arity(), task.objects.len());
    let mut members = Vec::new();
    for part in invariant.parts() {
        for (atom, arguments) in atoms.of(part.predicate) {
            members.push((Group::new(keys.insert(part.parameters(arguments))), atom));
        }
    }
    let mut true_atoms: IdVec<Group, usize> = vec![0; keys.len()].into();
    members.iter().for_each(|&(key, atom)| true_atoms[key] += usize::from(atoms.is_initial(atom)));
    let instances = Jagged::grouped(keys.len(), members.iter().copied());
    for (instance, &true_atoms) in instances.rows().zip(true_atoms.iter()) {
        if instance.len() > 1 && true_atoms == 1 {
            let mut group = instance.to_vec();
            group.sort_unstable();
            groups.push(group);
        }
    }
}
