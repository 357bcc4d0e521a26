//! The order of a join.
//!
//! Each join is planned afresh from the views' current sizes. It starts at the atom with the new
//! rows, and then always takes the atom with the fewest expected matches for the variables bound
//! so far. Atoms and filters whose variables are all bound are tested at once.

use std::ops::Range;

use rplan_base::Id;
use rplan_pddl::task::{Term, VariableId};
use smallvec::SmallVec;

use super::program::{Clause, Filter};
use super::views::{Columns, Pattern, ViewId, Views};

/// A set of steps. The last bit stands for all steps from the 64th on.
pub(super) type Steps = u64;

/// Each column that is not in the key, with its variable.
type Binds = SmallVec<[(u32, VariableId); 4]>;

pub(super) struct Plan {
    pub(super) variable_count: usize,
    /// The tests that need no variable.
    pub(super) checks: Vec<Check>,
    pub(super) steps: Vec<Step>,
    /// The steps that bind a recorded variable.
    pub(super) output: Steps,
}

/// Binds variables to each row that a probe finds.
pub(super) struct Step {
    /// The set of only this step.
    pub(super) own: Steps,
    pub(super) probe: Probe,
    /// The steps that bind the probe's key.
    pub(super) causes: Steps,
    pub(super) binds: Binds,
    pub(super) checks: Vec<Check>,
}

/// A look-up among some of a view's rows.
pub(super) struct Probe {
    pub(super) view: ViewId,
    /// `None` if the key is empty.
    pub(super) index: Option<usize>,
    pub(super) key: SmallVec<[VariableId; 4]>,
    pub(super) rows: Range<u32>,
}

pub(super) struct Check {
    pub(super) test: Test,
    /// The steps that bind its variables.
    pub(super) causes: Steps,
}

pub(super) enum Test {
    Present(Probe),
    Absent(Probe),
    Different(Term, Term),
}

struct Planner<'a> {
    views: &'a mut Views,
    /// The step that binds each variable, or the empty set.
    binders: Vec<Steps>,
    atoms: Vec<(&'a Pattern, Range<u32>)>,
    filters: Vec<&'a Filter>,
}

impl Plan {
    /// Plans to join the given rows of each body atom, starting at atom `first` if there is one.
    pub(super) fn new(
        clause: &Clause,
        rows: &[Range<u32>],
        mut first: Option<usize>,
        views: &mut Views,
    ) -> Self {
        let variable_count = clause.variable_count;
        let mut planner = Planner {
            views,
            binders: vec![0; variable_count],
            atoms: clause.body.iter().zip(rows.iter().cloned()).collect(),
            filters: clause.filters.iter().collect(),
        };
        let checks = planner.take_checks();
        let mut steps = Vec::new();
        while let Some(atom) = first.take().or_else(|| planner.narrowest()) {
            steps.push(planner.take_step(atom, 1 << steps.len().min(63)));
        }
        let output = clause.output.iter().fold(0, |steps, &term| steps | planner.binder(term));
        Self { variable_count, checks, steps, output }
    }
}

impl Planner<'_> {
    fn narrowest(&self) -> Option<usize> {
        let matches = self.atoms.iter().map(|(pattern, rows)| {
            let view = &self.views[pattern.view];
            let bound = (pattern.variables.iter().enumerate())
                .filter(|(_, variable)| self.binders[variable.index()] != 0);
            let keys: f64 = bound.map(|(column, _)| view.distinct(column) as f64).product();
            rows.len() as f64 / keys.min(f64::from(view.len()))
        });
        matches.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map(|(atom, _)| atom)
    }

    fn take_step(&mut self, atom: usize, own: Steps) -> Step {
        let (pattern, rows) = self.atoms.remove(atom);
        let (probe, causes) = self.probe(pattern, rows);
        let mut binds: Binds = (0..).zip(pattern.variables.iter().copied()).collect();
        binds.retain(|(_, variable)| self.binders[variable.index()] == 0);
        binds.iter().for_each(|(_, variable)| self.binders[variable.index()] = own);
        Step { own, probe, causes, binds, checks: self.take_checks() }
    }

    /// The filters and atoms whose variables have all been bound, the cheapest first.
    fn take_checks(&mut self) -> Vec<Check> {
        let mut checks = Vec::new();
        let mut filters = std::mem::take(&mut self.filters);
        filters.retain(|filter| {
            match **filter {
                Filter::Different(a, b) if self.is_known(a) && self.is_known(b) => {
                    let causes = self.binder(a) | self.binder(b);
                    checks.push(Check { test: Test::Different(a, b), causes });
                }
                Filter::Absent(ref pattern) if self.is_bound(pattern) => {
                    let (probe, causes) = self.probe(pattern, 0..self.views[pattern.view].len());
                    checks.push(Check { test: Test::Absent(probe), causes });
                }
                _ => return true,
            }
            false
        });
        let mut atoms = std::mem::take(&mut self.atoms);
        atoms.retain(|(pattern, rows)| {
            let is_bound = self.is_bound(pattern);
            if is_bound {
                let (probe, causes) = self.probe(pattern, rows.clone());
                checks.push(Check { test: Test::Present(probe), causes });
            }
            !is_bound
        });
        (self.filters, self.atoms) = (filters, atoms);
        checks
    }

    /// A probe keyed by the pattern's bound variables, and the steps that bind those.
    fn probe(&mut self, pattern: &Pattern, rows: Range<u32>) -> (Probe, Steps) {
        let (mut columns, mut key, mut causes) = (Columns::new(), SmallVec::new(), 0);
        for (column, &variable) in (0..).zip(&pattern.variables) {
            if self.binders[variable.index()] != 0 {
                columns.push(column);
                key.push(variable);
                causes |= self.binders[variable.index()];
            }
        }
        let index = (!key.is_empty()).then(|| self.views.prepare_index(pattern.view, columns));
        (Probe { view: pattern.view, index, key, rows }, causes)
    }

    fn binder(&self, term: Term) -> Steps {
        match term {
            Term::Variable(variable) => self.binders[variable.index()],
            Term::Object(_) => 0,
        }
    }

    fn is_known(&self, term: Term) -> bool {
        matches!(term, Term::Object(_)) || self.binder(term) != 0
    }

    fn is_bound(&self, pattern: &Pattern) -> bool {
        pattern.variables.iter().all(|variable| self.binders[variable.index()] != 0)
    }
}
