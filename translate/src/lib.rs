//! Translation of PDDL tasks to finite-domain tasks.
//!
//! The stages are those of Helmert, "Concise finite-domain representations for PDDL planning
//! tasks" (2009), each in a module of its own:
//!
//! 1. `normalise` turns every condition into conjunctions of literals.
//! 2. `ground` finds the atoms and instances that are reachable when deletes are ignored.
//! 3. `invariants` proves that at most one atom of certain groups is ever true.
//! 4. `encode` makes variables of those groups, and operators and axioms of the instances.
//! 5. `prune` drops the values that are never reached and the variables that no goal needs.
//! 6. `order` sorts the variables along the causal graph.
//!
//! `assemble` then builds the task, which is the only step that spells out names.

mod assemble;
mod causal_graph;
mod components;
mod encode;
mod error;
mod ground;
mod invariants;
mod normalise;
mod order;
mod prune;
mod tuples;

use std::time::Duration;

use rplan_base::Budget;

use crate::causal_graph::CausalGraph;
pub use crate::error::Error;
use crate::error::Halt;
use crate::ground::Grounding;
use crate::prune::Fates;

/// Settings of the translator, named after Fast Downward's flags.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Keeps the variables that cannot influence the goal.
    pub keep_unimportant_variables: bool,
    /// Keeps the values that no transition of their variable leads to.
    pub keep_unreachable_facts: bool,
    /// Keeps the operators that have no effect.
    pub keep_no_ops: bool,
    /// Leaves the variables in the order of their atoms' names.
    pub skip_variable_reordering: bool,
    /// How many invariant candidates are tried. With 0, every variable is binary.
    pub invariant_generation_max_candidates: usize,
    /// How long invariant candidates are tried.
    pub invariant_generation_max_time: Duration,
}

/// Translates a task. The result depends only on the arguments, unless the time for invariants
/// runs out.
///
/// If the goal turns out to be always true or always false, the result is a stand-in with one
/// variable and no operator, whose only state is or is not a goal state.
pub fn translate(
    task: &rplan_pddl::task::Task,
    options: &Options,
    budget: &Budget,
) -> Result<rplan_sas::Task, Error> {
    let task = normalise::normalise(task, budget)
        .map_err(|halt| halt.during("normalising conditions".to_owned()))?;
    let grounding = ground::ground(&task, budget)?;
    finish(&task, &grounding, options, budget).map_err(|halt| {
        halt.during(match grounding.largest(&task) {
            Some(schema) => format!("encoding the task, whose largest part is {schema}"),
            None => "encoding the task".to_owned(),
        })
    })
}

/// The stages after grounding.
fn finish(
    task: &normalise::Task,
    grounding: &Grounding,
    options: &Options,
    budget: &Budget,
) -> Result<rplan_sas::Task, Halt> {
    let Some(goal) = grounding.atoms.goal(task) else {
        return Ok(assemble::stand_in(false, task));
    };
    let groups = invariants::mutex_groups(task, grounding, options, budget)?;
    let Some(encoded) = encode::encode(task, grounding, groups, &goal, options, budget)? else {
        return Ok(assemble::stand_in(false, task));
    };
    let fates = match options.keep_unreachable_facts {
        true => Fates::keep_all(&encoded.variables),
        false => prune::unreachable(&encoded, budget)?,
    };
    let goal = match fates.simplified(&encoded.goal) {
        None => return Ok(assemble::stand_in(false, task)),
        Some(goal) if goal.is_empty() => return Ok(assemble::stand_in(true, task)),
        Some(goal) => goal,
    };
    let goal: Vec<_> = goal.iter().map(|&fact| encoded.variables.var(fact)).collect();
    let graph = CausalGraph::new(&encoded, &fates, budget)?;
    let mut variables = match options.skip_variable_reordering {
        true => encoded.variables.ids().collect(),
        false => order::order(&graph, &goal, budget)?,
    };
    if !options.keep_unimportant_variables {
        let is_important = prune::important(&graph, &goal);
        variables.retain(|&var| is_important[var]);
    }
    drop(graph);
    assemble::assemble(task, grounding, encoded, fates, &variables, options, budget)
}

impl Default for Options {
    fn default() -> Self {
        Self {
            keep_unimportant_variables: false,
            keep_unreachable_facts: false,
            keep_no_ops: false,
            skip_variable_reordering: false,
            invariant_generation_max_candidates: 100_000,
            invariant_generation_max_time: Duration::from_secs(300),
        }
    }
}
