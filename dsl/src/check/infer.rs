//! Types while they are being inferred, and their unification.
//!
//! The checker writes these ids into the IR that it builds, and `finish` swaps them for the ids of
//! the final types. A short program can describe a huge type, so every walk here has fuel.

use rplan_base::IdVec;

use super::scope::StructId;
use crate::MAX_TYPE_SIZE;
use crate::ir::{IdKind, TypeId};

/// A type without its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Head {
    Unit,
    Bool,
    Int,
    Float,
    Id(IdKind),
    Ids,
    Facts,
    Option,
    Vec,
    Table,
    Tuple,
    Struct(StructId),
}

#[derive(Clone, Debug)]
pub(super) enum Term {
    Open,
    /// The type of something already reported. It fits everywhere.
    Error,
    Known(Head, Vec<TypeId>),
}

#[derive(Default)]
pub(super) struct Inference {
    terms: IdVec<TypeId, Term>,
    parents: IdVec<TypeId, TypeId>,
    /// Union by size keeps the chains of parents short.
    class_sizes: IdVec<TypeId, u32>,
}

impl Head {
    pub(super) fn is_scalar(self) -> bool {
        matches!(self, Self::Bool | Self::Int | Self::Float | Self::Id(_))
    }
}

impl Inference {
    pub(super) fn open(&mut self) -> TypeId {
        self.add(Term::Open)
    }

    pub(super) fn error(&mut self) -> TypeId {
        self.add(Term::Error)
    }

    pub(super) fn of(&mut self, head: Head) -> TypeId {
        self.applied(head, Vec::new())
    }

    pub(super) fn applied(&mut self, head: Head, arguments: Vec<TypeId>) -> TypeId {
        self.add(Term::Known(head, arguments))
    }

    pub(super) fn root(&self, mut ty: TypeId) -> TypeId {
        while self.parents[ty] != ty {
            ty = self.parents[ty];
        }
        ty
    }

    pub(super) fn term(&self, ty: TypeId) -> &Term {
        &self.terms[self.root(ty)]
    }

    pub(super) fn head(&self, ty: TypeId) -> Option<Head> {
        match self.term(ty) {
            Term::Known(head, _) => Some(*head),
            _ => None,
        }
    }

    pub(super) fn arguments(&self, ty: TypeId) -> &[TypeId] {
        match self.term(ty) {
            Term::Known(_, arguments) => arguments,
            _ => &[],
        }
    }

    pub(super) fn is_error(&self, ty: TypeId) -> bool {
        matches!(self.term(ty), Term::Error)
    }

    /// Makes an open type `head`, and leaves any other alone.
    pub(super) fn default_to(&mut self, ty: TypeId, head: Head) {
        if let Term::Open = self.term(ty) {
            let root = self.root(ty);
            self.terms[root] = Term::Known(head, Vec::new());
        }
    }

    /// Makes two types equal, if they can be.
    pub(super) fn unify(&mut self, a: TypeId, b: TypeId) -> bool {
        self.unify_within(a, b, &mut MAX_TYPE_SIZE.clone())
    }

    fn unify_within(&mut self, a: TypeId, b: TypeId, fuel: &mut usize) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        if a == b {
            return true;
        }
        match (self.terms[a].clone(), self.terms[b].clone()) {
            (Term::Open, term) => self.bind(a, b, term),
            (term, Term::Open) => self.bind(b, a, term),
            (Term::Error, _) | (_, Term::Error) => true,
            (Term::Known(head, left), Term::Known(other, right)) => {
                *fuel = fuel.saturating_sub(1);
                (head, left.len()) == (other, right.len())
                    && *fuel > 0
                    && left.iter().zip(right).all(|(&a, b)| self.unify_within(a, b, fuel))
            }
        }
    }

    fn bind(&mut self, open: TypeId, other: TypeId, term: Term) -> bool {
        let mut pending = vec![other];
        for _ in 0..MAX_TYPE_SIZE {
            let Some(ty) = pending.pop() else {
                let is_larger = self.class_sizes[open] > self.class_sizes[other];
                let (root, child) = if is_larger { (open, other) } else { (other, open) };
                self.parents[child] = root;
                self.class_sizes[root] += self.class_sizes[child];
                self.terms[root] = term;
                return true;
            };
            if self.root(ty) == open {
                return false;
            }
            pending.extend(self.arguments(ty));
        }
        false
    }

    fn add(&mut self, term: Term) -> TypeId {
        let id = self.terms.push(term);
        self.class_sizes.push(1);
        self.parents.push(id)
    }
}
