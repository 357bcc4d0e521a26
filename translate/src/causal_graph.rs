//! The causal graph, which both relevance and the variable order are read from.

use rplan_base::{Budget, Id, Jagged, Stop};
use rplan_sas::Var;

use crate::encode::Encoded;
use crate::prune::{Fates, Operator};
use crate::tuples::TupleSet;

/// An edge leads from each condition's variable to each variable that changes under it. Its
/// weight is the number of such pairs of a condition and an effect in all operators and axioms.
pub(crate) struct CausalGraph {
    /// Sorted.
    pub(crate) successors: Jagged<Var, Var>,
    /// Parallel to the items of `successors`.
    weights: Vec<u64>,
}

impl CausalGraph {
    /// The graph of what `fates` leave of the task. They must not renumber any fact.
    pub(crate) fn new(task: &Encoded, fates: &Fates, budget: &Budget) -> Result<Self, Stop> {
        let variables = &task.variables;
        let (mut edges, mut weights) = (TupleSet::new(2, variables.len()), Vec::new());
        let mut count = |source: Var, target: Var| {
            if source != target {
                let edge = edges.insert([source.0, target.0].into_iter());
                match weights.get_mut(edge) {
                    Some(weight) => *weight += 1,
                    None => weights.push(1),
                }
            }
        };
        let (mut operator, mut sources) = (Operator::default(), Vec::new());
        for operators in task.batches.iter().map(|batch| &batch.operators) {
            for op in operators.ids() {
                if !operator.load(operators, op, variables, fates) {
                    continue;
                }
                sources.clear();
                sources.extend(operator.prevail.iter().map(|&fact| variables.var(fact)));
                sources.extend(operator.effects().filter_map(|e| Some(variables.var(e.pre?))));
                for effect in operator.effects() {
                    budget.check()?;
                    let target = variables.var(effect.post);
                    sources.iter().for_each(|&source| count(source, target));
                    effect.conditions.iter().for_each(|&fact| count(variables.var(fact), target));
                }
            }
        }
        for (head, body) in fates.axioms(task) {
            body.for_each(|fact| count(variables.var(fact), variables.var(head)));
        }
        let table = edges.into_table();
        let edges = table.rows().zip(weights).map(|(ends, w)| (Var(ends[0]), Var(ends[1]), w));
        let mut edges: Vec<(Var, Var, u64)> = edges.collect();
        edges.sort_unstable_by_key(|&(source, target, _)| (source, target));
        let successors =
            Jagged::grouped(variables.len(), edges.iter().map(|edge| (edge.0, edge.1)));
        Ok(Self { successors, weights: edges.iter().map(|edge| edge.2).collect() })
    }

    /// The number of variables.
    pub(crate) fn len(&self) -> usize {
        self.successors.len()
    }

    /// The target and the weight of each edge from `source`.
    pub(crate) fn edges(&self, source: Var) -> impl Iterator<Item = (Var, u64)> {
        let weights = &self.weights[self.successors.range(source)];
        self.successors[source].iter().copied().zip(weights.iter().copied())
    }

    pub(crate) fn predecessors(&self) -> Jagged<Var, Var> {
        let reversed = self.successors.rows().enumerate().flat_map(|(source, targets)| {
            targets.iter().map(move |&target| (target, Var::new(source)))
        });
        Jagged::grouped(self.len(), reversed)
    }
}
