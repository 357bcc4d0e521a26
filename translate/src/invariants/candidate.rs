//! Invariant candidates and their extensions.

use rplan_pddl::task::{PredicateId, Term};
use smallvec::SmallVec;

use crate::normalise::{Action, Literal};

type Positions = SmallVec<[u32; 8]>;

/// Parts with distinct predicates, sorted. The parameters are numbered in the order in which the
/// first part has them, so that each candidate has one spelling.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Candidate {
    arity: usize,
    /// Each part's predicate, then its positions.
    cells: Vec<u32>,
}

/// The atoms of one predicate that a candidate covers.
#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    pub(super) predicate: PredicateId,
    /// The argument position of each parameter. At most one position is left, and is counted over.
    positions: &'a [u32],
}

impl Candidate {
    /// The candidates with only this predicate.
    pub(super) fn seeds(predicate: PredicateId, arity: usize) -> impl Iterator<Item = Self> {
        let all = 0..arity as u32;
        [None].into_iter().chain(all.clone().map(Some)).map(move |counted| {
            let positions = all.clone().filter(|&position| Some(position) != counted);
            let cells: Vec<u32> = [predicate.0].into_iter().chain(positions).collect();
            Self { arity: cells.len() - 1, cells }
        })
    }

    pub(super) fn arity(&self) -> usize {
        self.arity
    }

    #[inline]
    pub(super) fn parts(&self) -> impl Iterator<Item = Part<'_>> {
        let parts = self.cells.chunks_exact(1 + self.arity);
        parts.map(|cells| Part { predicate: PredicateId(cells[0]), positions: &cells[1..] })
    }

    #[inline]
    pub(super) fn part(&self, predicate: PredicateId) -> Option<Part<'_>> {
        self.parts().find(|part| part.predicate >= predicate).filter(|p| p.predicate == predicate)
    }

    /// Up to `limit` candidates with one more part, which covers a delete of `action` in the same
    /// instance as `add`. Each comes with the predicate of that part.
    pub(super) fn extensions(
        &self,
        action: &Action,
        add: &Literal,
        limit: usize,
    ) -> Vec<(Self, PredicateId)> {
        let own = self.part(add.predicate).into_iter();
        let parameters: Vec<Term> = own.flat_map(|part| part.parameters(&add.terms)).collect();
        let mut extensions = Vec::new();
        for delete in action.effects.iter().flat_map(|effect| &effect.literals) {
            let (predicate, room) = (delete.predicate, limit - extensions.len());
            let fits = matches!(delete.terms.len().checked_sub(self.arity), Some(0 | 1));
            if !delete.positive && fits && room > 0 && self.part(predicate).is_none() {
                for positions in &placements(&parameters, &delete.terms, room) {
                    extensions.push((self.with(Part { predicate, positions }), predicate));
                }
            }
        }
        extensions
    }

    fn with(&self, part: Part) -> Self {
        let earlier = self.parts().take_while(|own| own.predicate < part.predicate).count();
        let (before, after) = self.cells.split_at(earlier * (1 + self.arity));
        let mut cells = [before, &[part.predicate.0], part.positions, after].concat();
        if earlier == 0 && !part.positions.is_sorted() {
            let mut order: Vec<usize> = (0..self.arity).collect();
            order.sort_by_key(|&parameter| part.positions[parameter]);
            for positions in cells.chunks_exact_mut(1 + self.arity).map(|part| &mut part[1..]) {
                let sorted: Positions =
                    order.iter().map(|&parameter| positions[parameter]).collect();
                positions.copy_from_slice(&sorted);
            }
        }
        Self { arity: self.arity, cells }
    }
}

impl<'a> Part<'a> {
    /// The arguments that say which instance of the candidate covers an atom.
    #[inline]
    pub(super) fn parameters<T: Copy>(self, arguments: &'a [T]) -> impl Iterator<Item = T> + Clone {
        self.positions.iter().map(move |&position| arguments[position as usize])
    }
}

/// Up to `limit` ways to give each parameter a position of its own at which `terms` has it.
fn placements(parameters: &[Term], terms: &[Term], limit: usize) -> Vec<Positions> {
    let mut ways = vec![Positions::new()];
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
