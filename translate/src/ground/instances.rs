//! The reachable instances of one action, conditional effect or rule.

use rplan_base::Id;
use rplan_pddl::task::{ObjectId, Term, VariableId};

use crate::normalise::{Conjunction, Literal, Task};
use crate::tuples::Table;

/// One row for each instance: the parameters, then the number of the alternative if there are
/// several, then that alternative's own variables, padded with zeros. Grounding ends by sorting
/// the rows, which puts operators in the order of their names.
#[derive(Default)]
pub(crate) struct Instances {
    pub(crate) table: Table,
    arity: usize,
    alternatives: Vec<Alternative>,
}

/// What is left of a conjunction once grounding has settled its static literals.
struct Alternative {
    /// The quantified variables that still matter.
    variables: Vec<VariableId>,
    literals: Vec<Literal>,
}

impl Instances {
    /// No instances yet. `effects` are further literals whose variables must be recorded.
    pub(super) fn new(
        task: &Task,
        arity: usize,
        conditions: &[Conjunction],
        effects: &[Literal],
    ) -> Self {
        let reduce = |condition: &Conjunction| {
            let literals = condition.literals.iter().filter(|literal| !task.is_static(literal));
            let used = literals.clone().chain(effects).flat_map(Literal::variables);
            let mut variables = condition.variables.clone();
            variables.retain(|&variable| used.clone().any(|used| used == variable));
            Alternative { variables, literals: literals.cloned().collect() }
        };
        let alternatives: Vec<Alternative> = conditions.iter().map(reduce).collect();
        let own = alternatives.iter().map(|alternative| alternative.variables.len()).max();
        let width = arity + usize::from(alternatives.len() > 1) + own.unwrap_or(0);
        Self { table: Table::new(width), arity, alternatives }
    }

    /// The terms that make up a row of an alternative.
    pub(super) fn layout(&self, alternative: usize) -> Vec<Term> {
        let mut terms: Vec<Term> =
            (0..self.arity).map(VariableId::new).map(Term::Variable).collect();
        if self.alternatives.len() > 1 {
            terms.push(Term::Object(ObjectId::new(alternative)));
        }
        terms.extend(self.alternatives[alternative].variables.iter().copied().map(Term::Variable));
        terms.resize(self.table.width(), Term::Object(ObjectId(0)));
        terms
    }

    pub(crate) fn len(&self) -> usize {
        self.table.len()
    }

    /// The objects of an instance's parameters.
    #[inline]
    pub(crate) fn arguments(&self, row: usize) -> &[u32] {
        &self.table.row(row)[..self.arity]
    }

    /// Writes an instance's objects to `binding`, and returns its fluent and derived conditions.
    #[inline]
    pub(crate) fn bind(&self, row: usize, binding: &mut [u32]) -> &[Literal] {
        let cells = self.table.row(row);
        binding.iter_mut().zip(&cells[..self.arity]).for_each(|(slot, &object)| *slot = object);
        let alternative = &self.alternatives[self.alternative(cells)];
        let own = &cells[self.arity + usize::from(self.alternatives.len() > 1)..];
        for (variable, &object) in alternative.variables.iter().zip(own) {
            binding[variable.index()] = object;
        }
        &alternative.literals
    }

    /// Whether the rows show that no instance of an alternative gives two variables one object.
    pub(crate) fn always_differ(&self, alternative: usize, a: VariableId, b: VariableId) -> bool {
        let layout = self.layout(alternative);
        let column = |variable| layout.iter().position(|&term| term == Term::Variable(variable));
        column(a).zip(column(b)).is_some_and(|(a, b)| {
            !self.table.rows().any(|row| row[a] == row[b] && self.alternative(row) == alternative)
        })
    }

    #[inline]
    fn alternative(&self, cells: &[u32]) -> usize {
        if self.alternatives.len() > 1 { cells[self.arity] as usize } else { 0 }
    }
}
