//! Invariant candidates and their extensions.

use rplan_pddl::task::{PredicateId, Term};
use smallvec::SmallVec;

use crate::normalise::{Action, Literal};

type Positions = SmallVec<[u32; 4]>;

/// Parts with distinct predicates, sorted. The parameters are numbered in the order in which the
/// first part has them, so that each candidate has one spelling.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Candidate {
    parts: Vec<Part>,
}

/// The atoms of one predicate that a candidate covers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Part {
    pub(super) predicate: PredicateId,
    /// The argument position of each parameter. At most one position is left, and is counted over.
    positions: Positions,
}

impl Candidate {
    /// The candidates with only this predicate.
    pub(super) fn seeds(predicate: PredicateId, arity: usize) -> impl Iterator<Item = Self> {
        let all = 0..arity as u32;
        [None].into_iter().chain(all.clone().map(Some)).map(move |counted| {
            let positions = all.clone().filter(|&position| Some(position) != counted).collect();
            Self { parts: vec![Part { predicate, positions }] }
        })
    }

    pub(super) fn arity(&self) -> usize {
        self.parts[0].positions.len()
    }

    pub(super) fn parts(&self) -> &[Part] {
        &self.parts
    }

    #[inline]
    pub(super) fn part(&self, predicate: PredicateId) -> Option<&Part> {
        let place = self.parts.binary_search_by_key(&predicate, |part| part.predicate);
        place.ok().map(|place| &self.parts[place])
    }

    /// Up to `limit` candidates with one more part, which covers a delete of `action` in the same
    /// instance as `add`.
    pub(super) fn extensions(&self, action: &Action, add: &Literal, limit: usize) -> Vec<Self> {
        let own = self.part(add.predicate).into_iter();
        let parameters: Vec<Term> = own.flat_map(|part| part.parameters(&add.terms)).collect();
        let mut extensions = Vec::new();
        for delete in action.effects.iter().flat_map(|effect| &effect.literals) {
            let predicate = delete.predicate;
            let fits = matches!(delete.terms.len().checked_sub(parameters.len()), Some(0 | 1));
            if !delete.positive && fits && self.part(predicate).is_none() {
                let found = placements(&parameters, &delete.terms, limit - extensions.len());
                let parts = found.into_iter().map(|positions| Part { predicate, positions });
                extensions.extend(parts.map(|part| self.with(part)));
            }
        }
        extensions
    }

    fn with(&self, part: Part) -> Self {
        let mut parts = Vec::with_capacity(self.parts.len() + 1);
        parts.extend_from_slice(&self.parts);
        parts.insert(parts.partition_point(|own| own.predicate < part.predicate), part);
        if !parts[0].positions.is_sorted() {
            let mut order: Vec<usize> = (0..self.arity()).collect();
            order.sort_by_key(|&parameter| parts[0].positions[parameter]);
            for part in &mut parts {
                part.positions = order.iter().map(|&parameter| part.positions[parameter]).collect();
            }
        }
        Self { parts }
    }
}

impl Part {
    /// The arguments that say which instance of the candidate covers an atom.
    #[inline]
    pub(super) fn parameters<T: Copy>(&self, arguments: &[T]) -> impl Iterator<Item = T> + Clone {
        self.positions.iter().map(move |&position| arguments[position as usize])
    }
}

/// Up to `limit` ways to give each parameter a position of its own at which `terms` has it.
fn placements(parameters: &[Term], terms: &[Term], limit: usize) -> Vec<Positions> {
    let mut ways = vec![Positions::new(); limit.min(1)];
    for &parameter in parameters {
        let longer = ways.iter().flat_map(|way| {
            let free =
                (0..).zip(terms).filter(|&(at, &term)| term == parameter && !way.contains(&at));
            free.map(|(position, _)| way.iter().copied().chain([position]).collect())
        });
        ways = longer.take(limit).collect();
    }
    ways
}
