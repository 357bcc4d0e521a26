//! The causal graph, which both relevance and the variable order are read from.

use rplan_base::{Budget, Id, Jagged, Map, Stop};
use rplan_sas::Var;

use crate::encode::Encoded;
use crate::prune::{Fates, Operator};

/// An edge leads from each condition's variable to each variable that changes under it. Its
/// weight is the number of such pairs of a condition and an effect in all operators and axioms.
pub(crate) struct CausalGraph {
    /// Sorted.
    pub(crate) successors: Jagged<Var, Var>,
    weights: Jagged<Var, u64>,
}

/// Edge weights while they are counted.
enum Tally {
    /// The number of variables, and a row of that length for each target.
    Matrix(usize, Vec<u64>),
    Sparse(Map<(Var, Var), u64>),
}

impl CausalGraph {
    /// The graph of what `fates` leave of the task. They must not renumber any fact.
    pub(crate) fn new(task: &Encoded, fates: &Fates, budget: &Budget) -> Result<Self, Stop> {
        let variables = &task.variables;
        let effects = task.batches.iter().map(|batch| batch.operators.effects().items().len());
        let mut tally = Tally::new(variables.len(), effects.sum());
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
                    tally.count(sources.iter().copied(), target);
                    tally.count(effect.conditions.iter().map(|&fact| variables.var(fact)), target);
                }
            }
        }
        for (head, body) in fates.axioms(task) {
            tally.count(body.map(|fact| variables.var(fact)), variables.var(head));
        }
        let edges = tally.into_edges();
        let successors =
            Jagged::grouped(variables.len(), edges.iter().map(|edge| (edge.0, edge.1)));
        let weights = Jagged::grouped(variables.len(), edges.iter().map(|edge| (edge.0, edge.2)));
        Ok(Self { successors, weights })
    }

    /// The number of variables.
    pub(crate) fn len(&self) -> usize {
        self.successors.len()
    }

    /// The target and the weight of each edge from `source`.
    pub(crate) fn edges(&self, source: Var) -> impl Iterator<Item = (Var, u64)> {
        self.successors[source].iter().copied().zip(self.weights[source].iter().copied())
    }

    pub(crate) fn predecessors(&self) -> Jagged<Var, Var> {
        let reversed = self.successors.rows().enumerate().flat_map(|(source, targets)| {
            targets.iter().map(move |&target| (target, Var::new(source)))
        });
        Jagged::grouped(self.len(), reversed)
    }
}

impl Tally {
    /// Uses a matrix if that is no larger than the operators' effects.
    fn new(variables: usize, effects: usize) -> Self {
        match variables.checked_mul(variables) {
            Some(cells) if cells <= effects => Self::Matrix(variables, vec![0; cells]),
            _ => Self::Sparse(Map::default()),
        }
    }

    #[inline]
    fn count(&mut self, sources: impl Iterator<Item = Var>, target: Var) {
        match self {
            Self::Matrix(size, cells) => {
                let row = &mut cells[target.index() * *size..];
                sources.for_each(|source| row[source.index()] += 1);
            }
            Self::Sparse(map) => {
                sources.for_each(|from| *map.entry((from, target)).or_default() += 1)
            }
        }
    }

    /// Each edge but the loops, with its weight, in the order of their targets.
    fn into_edges(self) -> Vec<(Var, Var, u64)> {
        let mut edges: Vec<(Var, Var, u64)> = match self {
            Self::Matrix(size, cells) => {
                let counted = cells.into_iter().enumerate().filter(|&(_, weight)| weight > 0);
                counted
                    .map(|(at, weight)| (Var::new(at % size), Var::new(at / size), weight))
                    .collect()
            }
            Self::Sparse(map) => {
                map.into_iter().map(|((from, to), weight)| (from, to, weight)).collect()
            }
        };
        edges.retain(|(source, target, _)| source != target);
        edges.sort_unstable_by_key(|&(_, target, _)| target);
        edges
    }
}
