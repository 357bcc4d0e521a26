//! The reachable atoms.

use rplan_base::{Budget, Id, IdVec, Stop, id};
use rplan_pddl::task::PredicateId;

use crate::normalise::{Kind, Literal, Task};
use crate::tuples::TupleSet;

id! {
    /// A reachable fluent or derived atom. Atoms are numbered in the order of their names.
    pub(crate) Atom
}

pub(crate) struct Atoms {
    /// Each predicate's arguments. A static one keeps the order of the initial state.
    relations: IdVec<PredicateId, TupleSet>,
    /// The first atom of each predicate that is not static.
    firsts: IdVec<PredicateId, u32>,
    predicates: IdVec<Atom, PredicateId>,
    is_initial: IdVec<Atom, bool>,
}

impl Atoms {
    pub(super) fn new(
        task: &Task,
        mut relations: IdVec<PredicateId, TupleSet>,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let mut by_name: Vec<PredicateId> = task.predicates.ids().collect();
        by_name.retain(|&predicate| task.predicates[predicate].kind != Kind::Static);
        by_name.sort_by_key(|&predicate| &task.predicates[predicate].name);
        let mut firsts: IdVec<PredicateId, u32> = vec![0; task.predicates.len()].into();
        let (mut predicates, mut is_initial) = (Vec::new(), Vec::new());
        for predicate in by_name {
            let (first, relation) = (predicates.len(), &mut relations[predicate]);
            relation.sort(budget)?;
            firsts[predicate] = first as u32;
            predicates.resize(first + relation.len(), predicate);
            is_initial.resize(predicates.len(), false);
            let initial = task.predicates[predicate].initial.rows();
            let rows = initial.filter_map(|row| relation.find(row.iter().copied()));
            rows.for_each(|row| is_initial[first + row] = true);
        }
        let (predicates, is_initial) = (predicates.into(), is_initial.into());
        Ok(Self { relations, firsts, predicates, is_initial })
    }

    pub(crate) fn len(&self) -> usize {
        self.predicates.len()
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = Atom> + use<> {
        self.predicates.ids()
    }

    /// The atom of a literal that is not static, if it is reachable.
    #[inline]
    pub(crate) fn find(&self, literal: &Literal, binding: &[u32]) -> Option<Atom> {
        self.row(literal, binding).map(|row| Atom(self.firsts[literal.predicate] + row as u32))
    }

    /// The place of a literal's atom among those of its predicate.
    #[inline]
    pub(crate) fn row(&self, literal: &Literal, binding: &[u32]) -> Option<usize> {
        self.relations[literal.predicate].find(literal.ground(binding))
    }

    /// The atoms of a predicate that is not static, with their arguments.
    pub(crate) fn of(&self, predicate: PredicateId) -> impl Iterator<Item = (Atom, &[u32])> {
        (self.firsts[predicate]..).map(Atom).zip(self.relations[predicate].table().rows())
    }

    pub(crate) fn predicate(&self, atom: Atom) -> PredicateId {
        self.predicates[atom]
    }

    pub(crate) fn is_initial(&self, atom: Atom) -> bool {
        self.is_initial[atom]
    }

    /// The goal's literals that can change, or `None` if another is false.
    pub(crate) fn goal(&self, task: &Task) -> Option<Vec<Literal>> {
        let mut open = Vec::new();
        for literal in &task.goal {
            let is_known = self.row(literal, &[]).is_some();
            if is_known && !task.is_static(literal) {
                open.push(literal.clone());
            } else if is_known != literal.positive {
                return None;
            }
        }
        Some(open)
    }

    /// Such as `Atom at(truck, depot)`, if `prefix` is `Atom`.
    pub(crate) fn spell(&self, prefix: &str, atom: Atom, task: &Task) -> String {
        let predicate = self.predicates[atom];
        let row = atom.index() - self.firsts[predicate] as usize;
        let mut text = [prefix, " ", &task.predicates[predicate].name, "("].concat();
        for (position, &object) in self.relations[predicate].table().row(row).iter().enumerate() {
            text.extend([if position > 0 { ", " } else { "" }, task.objects[object as usize]]);
        }
        text + ")"
    }
}
