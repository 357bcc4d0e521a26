//! Stage 2: the atoms and instances that are reachable when deletes are ignored.
//!
//! The task becomes a Datalog program with one clause for each alternative of a precondition,
//! each conditional effect and each rule body. Static literals and inequalities are tested, and
//! negated fluents are assumed to hold. Evaluation is semi-naive: a clause remembers how many rows
//! of each body atom it has seen, and joins only combinations with a newer row. So each instance
//! is found once, and no intermediate result is stored.

mod atoms;
mod instances;
mod join;
mod plan;
mod program;
mod views;

use std::collections::VecDeque;
use std::ops::Range;

use rplan_base::{Budget, IdVec, Stop};
use rplan_pddl::task::PredicateId;

pub(crate) use self::atoms::{Atom, Atoms};
pub(crate) use self::instances::Instances;
use self::plan::Plan;
use self::program::{ClauseId, Origin, Program, SchemaId};
use crate::error::{Error, Halt};
use crate::normalise::{Task, resolve};
use crate::tuples::TupleSet;

/// The most instances and added atoms. It keeps all row, atom and fact numbers within 32 bits.
const MAX_DERIVED: usize = 2_000_000_000;

/// What is reachable.
pub(crate) struct Grounding {
    pub(crate) atoms: Atoms,
    /// In the order of the task's actions.
    pub(crate) actions: Vec<GroundAction>,
    /// In the order of the task's rules.
    pub(crate) rules: Vec<Instances>,
}

pub(crate) struct GroundAction {
    pub(crate) instances: Instances,
    /// For each effect with a condition or a quantifier, where it can happen.
    pub(crate) effects: Vec<Option<Instances>>,
}

pub(crate) fn ground(task: &Task, budget: &Budget) -> Result<Grounding, Error> {
    let mut grounder = Grounder::new(task, budget);
    match grounder.run() {
        Ok(atoms) => Ok(grounder.into_grounding(atoms)),
        Err(halt) => Err(grounder.blame(halt)),
    }
}

impl Grounding {
    /// Names the action or rule with the most instances.
    pub(crate) fn largest(&self, task: &Task) -> Option<String> {
        let actions = self.actions.iter().enumerate().flat_map(|(action, ground)| {
            let effects =
                ground.effects.iter().enumerate().filter_map(move |(effect, instances)| {
                    Some((Origin::Effect(action, effect), instances.as_ref()?))
                });
            effects.chain([(Origin::Action(action), &ground.instances)])
        });
        let rules = self.rules.iter().enumerate().map(|(rule, found)| (Origin::Rule(rule), found));
        let (origin, instances) = actions.chain(rules).max_by_key(|(_, found)| found.len())?;
        Some(format!("{} ({} instances)", origin.describe(task), instances.len()))
    }
}

struct Grounder<'a> {
    task: &'a Task<'a>,
    budget: &'a Budget,
    program: Program,
    /// How many atoms of each predicate have been passed on to the views.
    published: IdVec<PredicateId, usize>,
    progress: IdVec<ClauseId, Progress>,
    queue: VecDeque<ClauseId>,
    /// The schema that is being worked on.
    current: Option<SchemaId>,
    derived: usize,
}

struct Progress {
    /// The number of the clause's positive atoms that nothing matches yet.
    unmatched: usize,
    /// For each body atom, how many rows have been joined. `None` before the first join.
    seen: Option<Vec<u32>>,
    is_queued: bool,
}

impl<'a> Grounder<'a> {
    fn new(task: &'a Task, budget: &'a Budget) -> Self {
        let program = Program::new(task);
        let progress: IdVec<ClauseId, Progress> = (program.clauses.iter())
            .map(|clause| clause.positive_atoms)
            .map(|unmatched| Progress { unmatched, seen: None, is_queued: unmatched == 0 })
            .collect();
        let queue = progress.ids().filter(|&clause| progress[clause].is_queued).collect();
        let published = vec![0; program.relations.len()].into();
        let derived = program.relations.iter().map(TupleSet::len).sum();
        Self { task, budget, program, published, progress, queue, current: None, derived }
    }

    fn run(&mut self) -> Result<Atoms, Halt> {
        for predicate in self.published.ids() {
            self.publish(predicate)?;
        }
        while let Some(clause) = self.queue.pop_front() {
            let schema = self.program.clauses[clause].schema;
            self.current = Some(schema);
            self.progress[clause].is_queued = false;
            self.evaluate(clause)?;
            for head in 0..self.program.schemas[schema].heads.len() {
                self.publish(self.program.schemas[schema].heads[head].predicate)?;
            }
        }
        self.program.views = views::Views::default();
        for schema in self.program.schemas.ids() {
            self.current = Some(schema);
            self.program.schemas[schema].instances.table.sort_and_dedup(self.budget)?;
        }
        self.current = None;
        let relations = std::mem::take(&mut self.program.relations);
        Ok(Atoms::new(self.task, relations, self.budget)?)
    }

    /// Passes a predicate's new atoms to its views, and queues the clauses that can use them.
    fn publish(&mut self, predicate: PredicateId) -> Result<(), Stop> {
        let Program { relations, views, .. } = &mut self.program;
        let table = relations[predicate].table();
        for row in std::mem::replace(&mut self.published[predicate], table.len())..table.len() {
            self.budget.check()?;
            views.offer(predicate, table.row(row), self.task);
        }
        views.drain_grown(|clause, was_empty| {
            let progress = &mut self.progress[clause];
            progress.unmatched -= usize::from(was_empty);
            if progress.unmatched == 0 && !std::mem::replace(&mut progress.is_queued, true) {
                self.queue.push_back(clause);
            }
        });
        Ok(())
    }

    /// Finds the instances of a clause that use a row which it has not seen.
    fn evaluate(&mut self, clause: ClauseId) -> Result<(), Halt> {
        let body = self.program.clauses[clause].body.iter();
        let now: Vec<u32> = body.map(|atom| self.program.views[atom.view].len()).collect();
        let mut rows: Vec<Range<u32>> = now.iter().map(|&end| 0..end).collect();
        let Some(seen) = self.progress[clause].seen.replace(now) else {
            return self.join(clause, &rows, None);
        };
        for (atom, seen) in seen.into_iter().enumerate() {
            if seen < rows[atom].end {
                rows[atom].start = seen;
                self.join(clause, &rows, Some(atom))?;
                rows[atom] = 0..seen;
            }
        }
        Ok(())
    }

    fn join(
        &mut self,
        clause: ClauseId,
        rows: &[Range<u32>],
        first: Option<usize>,
    ) -> Result<(), Halt> {
        let Program { relations, views, clauses, schemas } = &mut self.program;
        let clause = &clauses[clause];
        let schema = &mut schemas[clause.schema];
        let plan = Plan::new(clause, rows, first, views);
        join::run(&plan, views, self.budget, |binding| {
            self.derived += 1 + schema.heads.len();
            if self.derived > MAX_DERIVED {
                let excess = format!("more than {MAX_DERIVED} instances and added atoms");
                return Err(Halt::too_large(excess));
            }
            schema.instances.table.push(clause.output.iter().map(|&term| resolve(term, binding)));
            for head in &schema.heads {
                relations[head.predicate].insert(head.ground(binding));
            }
            Ok(())
        })
    }

    /// Names the schema that holds the most memory if that ran out, or else the current one.
    fn blame(&self, halt: Halt) -> Error {
        let schemas = &self.program.schemas;
        let largest = schemas.iter().max_by_key(|schema| schema.instances.len());
        let culprit = match (&halt, self.current) {
            (Halt::Stopped(Stop::OutOfMemory), _) | (_, None) => largest,
            (_, Some(current)) => Some(&schemas[current]),
        };
        halt.during(culprit.map_or("grounding".to_owned(), |schema| {
            let (name, count) = (schema.origin.describe(self.task), schema.instances.len());
            format!("grounding {name} ({count} instances so far)")
        }))
    }

    fn into_grounding(mut self, atoms: Atoms) -> Grounding {
        let mut grounding = Grounding { atoms, actions: Vec::new(), rules: Vec::new() };
        for schema in self.program.schemas.as_mut_slice() {
            let instances = std::mem::take(&mut schema.instances);
            match schema.origin {
                Origin::Action(action) => {
                    let effects = self.task.actions[action].effects.iter().map(|_| None).collect();
                    grounding.actions.push(GroundAction { instances, effects });
                }
                Origin::Effect(action, effect) => {
                    grounding.actions[action].effects[effect] = Some(instances);
                }
                Origin::Rule(_) => grounding.rules.push(instances),
            }
        }
        grounding
    }
}
