//! Ground literals as conjunctions of facts.
//!
//! A negated atom of a many-valued variable stands for any of the other values, so one condition
//! can give several conjunctions. One that requires two atoms of a mutex group gives none.

use std::ops::Range;

use rplan_base::IdVec;
use rplan_sas::Fact;

use super::{Context, Setback};
use crate::ground::Atom;
use crate::invariants::Group;
use crate::normalise::Literal;

/// The most conjunctions that negated values of several variables are multiplied out into.
const MAX_PRODUCT: usize = 10_000;

/// Sorted conjunctions in one reusable buffer.
#[derive(Default)]
pub(super) struct Conjunctions {
    pub(super) facts: Vec<Fact>,
    pub(super) ranges: Vec<Range<usize>>,
}

pub(super) struct Conditions<'a> {
    context: Context<'a>,
    required: Vec<Fact>,
    excluded: Vec<Fact>,
    /// The values still allowed for each variable that only negated literals mention.
    choices: Conjunctions,
    /// For each mutex group, the last condition that required one of its atoms, and that atom.
    claims: IdVec<Group, (u64, Atom)>,
    serial: u64,
}

impl<'a> Conditions<'a> {
    pub(super) fn new(context: Context<'a>) -> Self {
        let claims = vec![(0, Atom(0)); context.group_count].into();
        let choices = Conjunctions::default();
        Self { context, required: Vec::new(), excluded: Vec::new(), choices, claims, serial: 0 }
    }

    /// Appends conjunctions of which one holds exactly when all `literals` do.
    pub(super) fn encode(
        &mut self,
        literals: &[Literal],
        binding: &[u32],
        out: &mut Conjunctions,
    ) -> Result<(), Setback> {
        if !self.look_up(literals, binding) {
            return Ok(());
        }
        self.required.sort_unstable();
        self.required.dedup();
        if self.excluded.is_empty() {
            out.push(self.required.iter().copied());
        } else if self.find_choices() {
            self.multiply_out(out)?;
        }
        Ok(())
    }

    /// Finds the required and excluded facts. Fails if an atom is unreachable or breaks a mutex.
    fn look_up(&mut self, literals: &[Literal], binding: &[u32]) -> bool {
        let Context { grounding, variables, memberships, .. } = self.context;
        self.required.clear();
        self.excluded.clear();
        self.serial += 1;
        for literal in literals {
            match (grounding.atoms.find(literal, binding), literal.positive) {
                (None, true) => return false,
                (None, false) => {}
                (Some(atom), false) => self.excluded.push(variables.fact(atom)),
                (Some(atom), true) => {
                    for &group in &memberships[atom] {
                        let last = std::mem::replace(&mut self.claims[group], (self.serial, atom));
                        if last.0 == self.serial && last.1 != atom {
                            return false;
                        }
                    }
                    self.required.push(variables.fact(atom));
                }
            }
        }
        true
    }

    /// Fails if a required fact is excluded.
    fn find_choices(&mut self) -> bool {
        let variables = self.context.variables;
        self.choices.clear();
        self.excluded.sort_unstable();
        for excluded in self.excluded.chunk_by(|&a, &b| variables.var(a) == variables.var(b)) {
            let var = variables.var(excluded[0]);
            let is_allowed = |fact: &Fact| excluded.binary_search(fact).is_err();
            match variables.value_in(&self.required, var) {
                Some(fact) if is_allowed(&fact) => {}
                Some(_) => return false,
                None => self.choices.push(variables.facts(var).filter(is_allowed)),
            }
        }
        true
    }

    fn multiply_out(&self, out: &mut Conjunctions) -> Result<(), Setback> {
        let wide = self.choices.iter().filter(|values| values.len() > 1);
        let product = wide.clone().fold(1, |n: usize, values| n.saturating_mul(values.len()));
        if product > MAX_PRODUCT && wide.clone().count() > 1 {
            let Context { variables, grounding, .. } = self.context;
            let is_wide = |fact: &&Fact| {
                wide.clone().any(|values| variables.var(values[0]) == variables.var(**fact))
            };
            let atoms = self.excluded.iter().filter(is_wide).map(|&fact| variables.atom(fact));
            return Err(Setback::Explodes(atoms.map(|a| grounding.atoms.predicate(a)).collect()));
        }
        for mut combination in 0..product {
            let chosen = self.choices.iter().map(|values| {
                let value = values[combination % values.len()];
                combination /= values.len();
                value
            });
            out.push(self.required.iter().copied().chain(chosen));
        }
        Ok(())
    }
}

impl Conjunctions {
    #[inline]
    pub(super) fn clear(&mut self) {
        self.facts.clear();
        self.ranges.clear();
    }

    #[inline]
    pub(super) fn push(&mut self, facts: impl Iterator<Item = Fact>) {
        let start = self.facts.len();
        self.facts.extend(facts);
        self.facts[start..].sort_unstable();
        self.ranges.push(start..self.facts.len());
    }

    #[inline]
    pub(super) fn iter(&self) -> impl Iterator<Item = &[Fact]> + Clone {
        self.ranges.iter().map(|range| &self.facts[range.clone()])
    }
}
