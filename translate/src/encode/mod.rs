//! Stage 4: variables for the atoms, and operators and axioms for the instances.

mod axioms;
mod conditions;
mod effects;
mod operators;
mod variables;

use rayon::prelude::*;
use rplan_base::{Budget, IdVec, Jagged, Stop};
use rplan_pddl::task::PredicateId;
use rplan_sas::{Axioms, Fact, Operators, Var};

use self::conditions::{Conditions, Conjunctions};
use self::operators::Encoder;
pub(crate) use self::variables::Variables;
use crate::Options;
use crate::error::Halt;
use crate::ground::{Atom, Atoms, Grounding};
use crate::invariants::Group;
use crate::normalise::{Literal, Task};

/// The most instances in a batch. A task with more than this is encoded on all cores.
const BATCH: usize = 1 << 20;

/// The task over variables, before pruning and ordering.
pub(crate) struct Encoded {
    pub(crate) variables: Variables,
    pub(crate) groups: Jagged<Group, Atom>,
    pub(crate) goal: Vec<Fact>,
    /// In the order of the operators' names.
    pub(crate) batches: Vec<Batch>,
    pub(crate) axioms: Axioms,
    /// Each derived variable after those that it depends on, as far as cycles allow.
    pub(crate) derived: Vec<Var>,
    pub(crate) layers: IdVec<Var, Option<u32>>,
}

/// Operators of one action. Each has all of its preconditions sorted, and its effects in the
/// order of their variables.
pub(crate) struct Batch {
    pub(crate) action: usize,
    pub(crate) operators: Operators,
    /// The instance that each operator comes from.
    pub(crate) rows: Vec<u32>,
}

/// What every part of the stage reads.
#[derive(Clone, Copy)]
struct Context<'a> {
    task: &'a Task<'a>,
    grounding: &'a Grounding,
    variables: &'a Variables,
    /// The mutex groups of each atom.
    memberships: &'a Jagged<Atom, Group>,
    group_count: usize,
    options: &'a Options,
    budget: &'a Budget,
}

enum Setback {
    Halt(Halt),
    /// A condition negates so many values that these predicates need binary variables.
    Explodes(Vec<PredicateId>),
}

/// Encodes the task, unless the goal contradicts itself or a mutex group.
pub(crate) fn encode(
    task: &Task,
    grounding: &Grounding,
    groups: Jagged<Group, Atom>,
    goal: &[Literal],
    options: &Options,
    budget: &Budget,
) -> Result<Option<Encoded>, Halt> {
    let atoms = &grounding.atoms;
    let members = (0..).map(Group).zip(groups.rows());
    let members = members.flat_map(|(group, atoms)| atoms.iter().map(move |&atom| (atom, group)));
    let (memberships, group_count) = (&Jagged::grouped(atoms.len(), members), groups.len());
    // A goal is one conjunction of facts, so an atom that it negates needs a variable to itself.
    let mut is_alone: IdVec<Atom, bool> = vec![false; atoms.len()].into();
    let negated = goal.iter().filter(|literal| !literal.positive);
    negated.filter_map(|literal| atoms.find(literal, &[])).for_each(|atom| is_alone[atom] = true);
    let is_read = read_atoms(task, atoms, goal, options);
    loop {
        let variables = Variables::choose(atoms, &groups, &is_alone, &is_read);
        let context = Context {
            task,
            grounding,
            variables: &variables,
            memberships,
            group_count,
            options,
            budget,
        };
        match context.encode(goal) {
            Ok(None) => return Ok(None),
            Ok(Some((goal, batches, axioms))) => {
                let (derived, layers) = axioms::stratify(context, &axioms);
                return Ok(Some(Encoded {
                    variables,
                    groups,
                    goal,
                    batches,
                    axioms,
                    derived,
                    layers,
                }));
            }
            Err(Setback::Halt(halt)) => return Err(halt),
            Err(Setback::Explodes(predicates)) => {
                let affected = predicates.into_iter().flat_map(|predicate| atoms.of(predicate));
                affected.for_each(|(atom, _)| is_alone[atom] = true);
            }
        }
    }
}

/// The atoms that are in the goal, or whose predicate is in some other condition.
fn read_atoms(
    task: &Task,
    atoms: &Atoms,
    goal: &[Literal],
    options: &Options,
) -> IdVec<Atom, bool> {
    let mut is_tested: IdVec<PredicateId, bool> =
        vec![options.keep_unimportant_variables; task.predicates.len()].into();
    for literal in task.conditions().flat_map(|(_, _, condition)| &condition.literals) {
        is_tested[literal.predicate] = true;
    }
    let mut is_read: IdVec<Atom, bool> =
        atoms.ids().map(|atom| is_tested[atoms.predicate(atom)]).collect();
    goal.iter()
        .filter_map(|literal| atoms.find(literal, &[]))
        .for_each(|atom| is_read[atom] = true);
    is_read
}

/// The goal, the operators and the axioms.
type Parts = (Vec<Fact>, Vec<Batch>, Axioms);

impl Context<'_> {
    fn encode(self, goal: &[Literal]) -> Result<Option<Parts>, Setback> {
        let mut goals = Conjunctions::default();
        Conditions::new(self).encode(goal, &[], &mut goals)?;
        let Some(goal) = goals.iter().next() else { return Ok(None) };
        Ok(Some((goal.to_vec(), self.batches()?, axioms::encode(self)?)))
    }

    fn batches(self) -> Result<Vec<Batch>, Setback> {
        let counts = self.grounding.actions.iter().map(|action| action.instances.len());
        let jobs = counts.clone().enumerate().flat_map(|(action, count)| {
            (0..count).step_by(BATCH).map(move |start| (action, start..count.min(start + BATCH)))
        });
        let is_large = counts.sum::<usize>() > BATCH;
        let pool = is_large.then(|| rayon::ThreadPoolBuilder::new().build().ok()).flatten();
        let Some(pool) = pool else {
            let mut encoder = Encoder::new(self);
            return jobs.map(|(action, rows)| encoder.batch(action, rows)).collect();
        };
        let jobs = Vec::from_iter(jobs).into_par_iter().with_max_len(1);
        let batches =
            jobs.map_init(|| Encoder::new(self), |e, (action, rows)| e.batch(action, rows));
        // The first setback in order counts, whichever thread met one first.
        pool.install(|| batches.collect::<Vec<_>>()).into_iter().collect()
    }
}

impl From<Halt> for Setback {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}

impl From<Stop> for Setback {
    fn from(reason: Stop) -> Self {
        Self::Halt(reason.into())
    }
}

/// Fails before a list of facts can outgrow its 32-bit offsets.
pub(crate) fn check_size(facts: usize) -> Result<(), Halt> {
    const MAX_FACTS: usize = 4_000_000_000;
    match facts <= MAX_FACTS {
        true => Ok(()),
        false => Err(Halt::too_large(format!("more than {MAX_FACTS} conditions and effects"))),
    }
}
