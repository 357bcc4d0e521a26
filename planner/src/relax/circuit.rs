//! The relaxation as a circuit of sums and minima.
//!
//! A node's value is the least of its terms, and a term adds two nodes and a weight. The first nodes
//! are the facts, whose value is 0 while they are true. The least fixpoint gives the h^add costs.
//!
//! Nodes are shared among facts, so a term alone does not name an achiever. Each fact has its own
//! tree of [`Entry`]s for that, which runs parallel to the terms below it.

use std::ops::Range;

use rplan_base::{IdVec, id};
use rplan_sas::{Fact, Var};

use super::achievers::{Achiever, Achievers};

id! {
    /// A fact, the constant zero, or a shared subexpression.
    pub(super) Node
}

pub(super) struct Circuit {
    pub(super) achievers: Achievers,
    pub(super) operators: usize,
    pub(super) goals: Vec<Fact>,
    /// Each fact's variable.
    pub(super) owners: Vec<Var>,
    /// The node after the facts.
    pub(super) zero: Node,
    pub(super) nodes: IdVec<Node, Definition>,
    pub(super) terms: Vec<Term>,
    /// Where the entries for each fact's options start.
    pub(super) roots: IdVec<Fact, u32>,
    pub(super) entries: Vec<Entry>,
    pub(super) forks: Vec<Fork>,
    pub(super) rivals: Vec<Achiever>,
}

/// Two ranges of terms. Often they are the same.
#[derive(Clone, Copy, Default)]
pub(super) struct Definition {
    /// The terms that give the value.
    pub(super) rules: Span,
    /// The terms that have entries. A fact's leave out the achievers with no cost of their own.
    pub(super) options: Span,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Term {
    pub(super) right: Node,
    pub(super) left: Node,
    pub(super) weight: u32,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Span {
    pub(super) start: u32,
    pub(super) end: u32,
}

/// The achievers behind a term: one, or with the high bit set those of a [`Fork`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry(u32);

#[derive(Clone, Copy)]
pub(super) struct Fork {
    /// The least achiever below.
    pub(super) first: Achiever,
    pub(super) below: Below,
}

#[derive(Clone, Copy)]
pub(super) enum Below {
    /// The options of a node, and where their entries start.
    Options(Node, u32),
    /// Achievers to test in order. The last one dominates the others, but they win ties.
    Rivals(Span),
}

impl Circuit {
    #[inline]
    pub(super) fn rules(&self, node: Node) -> &[Term] {
        &self.terms[self.nodes[node].rules.range()]
    }

    #[inline]
    pub(super) fn options(&self, node: Node) -> &[Term] {
        &self.terms[self.nodes[node].options.range()]
    }

    pub(super) fn fact_count(&self) -> usize {
        self.owners.len()
    }
}

impl From<Fact> for Node {
    #[inline]
    fn from(fact: Fact) -> Self {
        Self(fact.0)
    }
}

impl Span {
    /// Appends `items` to `list`, and returns where they are.
    pub(super) fn appending<T>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Self {
        let start = list.len() as u32;
        list.extend(items);
        Self { start, end: list.len() as u32 }
    }

    #[inline]
    pub(super) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl Entry {
    const FORK: u32 = 1 << 31;
    /// Stands behind a term that is never tight for this fact.
    pub(super) const NOTHING: Self = Self(Self::FORK - 1);
    /// The number of achievers, and of forks, that entries can tell apart.
    pub(super) const LIMIT: usize = Self::NOTHING.0 as usize;

    pub(super) fn leaf(achiever: Achiever) -> Self {
        Self(achiever.0)
    }

    pub(super) fn fork(index: usize) -> Self {
        Self(Self::FORK | index as u32)
    }

    /// The achiever, or else the fork's index.
    #[inline]
    pub(super) fn decode(self) -> Result<Achiever, usize> {
        match self.0.checked_sub(Self::FORK) {
            None => Ok(Achiever(self.0)),
            Some(index) => Err(index as usize),
        }
    }
}
