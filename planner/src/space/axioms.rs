//! Stratified axiom evaluation in linear time.
//!
//! Each rule counts its conditions that are not yet known to hold. A derived variable's default
//! value becomes known only when its layer has run dry.

use rplan_base::{Id, IdVec, Jagged};
use rplan_sas::{Axiom, Fact, Task, Var};

pub(crate) struct AxiomEvaluator<'a> {
    task: &'a Task,
    /// The derived variables, by layer.
    derived: Vec<Var>,
    /// Where each layer ends in `derived`.
    layer_ends: Vec<usize>,
    /// The other variables that some rule tests.
    inputs: Vec<Var>,
    unconditional: Vec<Axiom>,
    tested_by: Jagged<Fact, Axiom>,
    condition_counts: Vec<u32>,
    missing: IdVec<Axiom, u32>,
    known: Vec<Fact>,
}

impl<'a> AxiomEvaluator<'a> {
    pub(crate) fn new(task: &'a Task) -> Self {
        let (variables, conditions) = (&task.variables, &task.axioms.conditions);
        let rules = || (0..conditions.len()).map(Axiom::new);
        let tests = rules().flat_map(|rule| conditions[rule].iter().map(move |&fact| (fact, rule)));
        let tested_by = Jagged::grouped(variables.fact_count(), tests);
        let (mut derived, mut inputs): (Vec<Var>, Vec<Var>) =
            variables.ids().partition(|&var| variables.layer(var).is_some());
        derived.sort_by_key(|&var| variables.layer(var));
        inputs.retain(|&var| variables.facts(var).any(|fact| !tested_by[fact].is_empty()));
        let layers = derived.chunk_by(|&a, &b| variables.layer(a) == variables.layer(b));
        let layer_ends = layers.scan(0, |end, layer| {
            *end += layer.len();
            Some(*end)
        });
        let condition_counts: Vec<u32> = conditions.rows().map(|row| row.len() as u32).collect();
        Self {
            task,
            layer_ends: layer_ends.collect(),
            derived,
            inputs,
            unconditional: rules().filter(|&rule| conditions[rule].is_empty()).collect(),
            tested_by,
            missing: condition_counts.clone().into(),
            condition_counts,
            known: Vec::new(),
        }
    }

    /// The derived variables.
    #[inline]
    pub(crate) fn derived(&self) -> &[Var] {
        &self.derived
    }

    /// Sets every derived variable from the others.
    #[inline]
    pub(crate) fn evaluate(&mut self, state: &mut [Fact]) {
        if !self.derived.is_empty() {
            self.evaluate_layers(state);
        }
    }

    fn evaluate_layers(&mut self, state: &mut [Fact]) {
        let task = self.task;
        let fire = |rule: Axiom, state: &mut [Fact], known: &mut Vec<Fact>| {
            let fact = task.axioms.effects[rule];
            let slot = task.variables.var(fact).index();
            if state[slot] == task.initial[slot] && state[slot] != fact {
                state[slot] = fact;
                known.push(fact);
            }
        };
        self.derived.iter().for_each(|var| state[var.index()] = task.initial[var.index()]);
        self.missing.as_mut_slice().copy_from_slice(&self.condition_counts);
        self.known.clear();
        self.known.extend(self.inputs.iter().map(|var| state[var.index()]));
        self.unconditional.iter().for_each(|&rule| fire(rule, state, &mut self.known));
        let mut start = 0;
        for &end in &self.layer_ends {
            while let Some(fact) = self.known.pop() {
                for &rule in &self.tested_by[fact] {
                    self.missing[rule] -= 1;
                    if self.missing[rule] == 0 {
                        fire(rule, state, &mut self.known);
                    }
                }
            }
            let slots = self.derived[start..end].iter().map(|var| var.index());
            let defaults = slots.filter(|&slot| state[slot] == task.initial[slot]);
            self.known.extend(defaults.map(|slot| state[slot]));
            start = end;
        }
    }
}
