//! Operators from the instances of an action.

use std::ops::Range;

use rplan_sas::Operators;

use super::conditions::{Conditions, Conjunctions};
use super::effects::{Change, Effects};
use super::{Batch, Context, Setback, check_size};
use crate::error::{Error, Halt};
use crate::normalise::{Action, Literal};

/// Holds the buffers that all instances reuse.
pub(super) struct Encoder<'a> {
    context: Context<'a>,
    conditions: Conditions<'a>,
    binding: Vec<u32>,
    preconditions: Conjunctions,
    /// The instance's adds and deletes, and their conditions.
    changes: Vec<Change>,
    triggers: Conjunctions,
    effects: Effects<'a>,
}

impl<'a> Encoder<'a> {
    pub(super) fn new(context: Context<'a>) -> Self {
        Self {
            context,
            conditions: Conditions::new(context),
            binding: Vec::new(),
            preconditions: Conjunctions::default(),
            changes: Vec::new(),
            triggers: Conjunctions::default(),
            effects: Effects::new(context.variables),
        }
    }

    pub(super) fn batch(&mut self, action: usize, rows: Range<usize>) -> Result<Batch, Setback> {
        let Context { task, grounding, options, budget, .. } = self.context;
        let (schema, instances) = (&task.actions[action], &grounding.actions[action].instances);
        self.binding.resize(schema.types.len(), 0);
        let mut batch = Batch { action, operators: Operators::default(), rows: Vec::new() };
        let mut size = 0;
        for row in rows {
            let literals = instances.bind(row, &mut self.binding);
            self.preconditions.clear();
            self.conditions.encode(literals, &self.binding, &mut self.preconditions)?;
            if self.preconditions.ranges.is_empty() {
                continue;
            }
            self.collect_changes(action, instances.arguments(row))?;
            let cost = self.cost(schema)?;
            for precondition in self.preconditions.iter() {
                budget.check()?;
                self.effects.resolve(precondition, &self.changes, &self.triggers.facts);
                if self.effects.size() > 0 || options.keep_no_ops {
                    size += 1 + precondition.len() + self.effects.size();
                    check_size(size)?;
                    batch.operators.push(precondition, self.effects.specs(), cost);
                    batch.rows.push(row as u32);
                }
            }
        }
        Ok(batch)
    }

    /// Finds the adds and deletes of an instance, sorted by fact.
    fn collect_changes(&mut self, action: usize, arguments: &[u32]) -> Result<(), Setback> {
        let Context { task, grounding, budget, .. } = self.context;
        self.changes.clear();
        self.triggers.clear();
        let effects = task.actions[action].effects.iter().zip(&grounding.actions[action].effects);
        for (effect, instances) in effects {
            let Some(instances) = instances else {
                self.add_changes(&effect.literals, 0..0);
                continue;
            };
            for row in instances.table.starting_with(arguments) {
                budget.check()?;
                let literals = instances.bind(row, &mut self.binding);
                let first = self.triggers.ranges.len();
                self.conditions.encode(literals, &self.binding, &mut self.triggers)?;
                for trigger in first..self.triggers.ranges.len() {
                    self.add_changes(&effect.literals, self.triggers.ranges[trigger].clone());
                }
            }
        }
        self.changes.sort_unstable_by_key(|change| change.fact);
        Ok(())
    }

    #[inline]
    fn add_changes(&mut self, literals: &[Literal], condition: Range<usize>) {
        let Context { grounding, variables, .. } = self.context;
        for literal in literals {
            if let Some(atom) = grounding.atoms.find(literal, &self.binding) {
                let (fact, condition) = (variables.fact(atom), condition.clone());
                self.changes.push(Change { fact, adds: literal.positive, condition });
            }
        }
    }

    fn cost(&self, action: &Action) -> Result<u32, Halt> {
        let Context { task, grounding, .. } = self.context;
        if !task.has_metric {
            return Ok(1);
        }
        // Grounding has kept only the instances for which every term is defined.
        let terms = action.cost_functions.iter().filter_map(|function| {
            Some(function.values[grounding.atoms.row(&function.defined, &self.binding)?])
        });
        let cost = action.fixed_cost + terms.map(u64::from).sum::<u64>();
        if cost > i32::MAX as u64 {
            let arguments = self.binding[..action.arity].iter().map(|&o| task.objects[o as usize]);
            let words: Vec<&str> = [action.name].into_iter().chain(arguments).collect();
            return Err(Halt::Failed(Error::CostOverflow(words.join(" "))));
        }
        Ok(cost as u32)
    }
}
