//! The choice of variables: a greedy cover of the atoms by mutex groups.

use std::collections::BinaryHeap;

use rplan_base::{Id, IdVec, Jagged};
use rplan_sas::{Fact, Var};

use crate::ground::{Atom, Atoms};
use crate::invariants::Group;

/// Variables in the order of their atoms' names. Each has one value for each of its atoms, and a
/// last one for when none of them is true.
pub(crate) struct Variables {
    atoms: Jagged<Var, Atom>,
    facts: IdVec<Atom, Fact>,
    owners: IdVec<Fact, Var>,
    initial: IdVec<Var, Fact>,
}

impl Variables {
    /// Gives a variable to the group with the most uncovered atoms for as long as that is more
    /// than one, and a binary variable to each atom left. Atoms that must be alone join no group.
    pub(super) fn choose(
        atoms: &Atoms,
        groups: &Jagged<Group, Atom>,
        is_alone: &IdVec<Atom, bool>,
        is_read: &IdVec<Atom, bool>,
    ) -> Self {
        let mut covers: IdVec<Atom, Option<Group>> = vec![None; atoms.len()].into();
        let is_free = |atom: Atom, covers: &IdVec<Atom, Option<Group>>| {
            !is_alone[atom] && covers[atom].is_none()
        };
        let size = |group: Group, covers: &IdVec<Atom, Option<Group>>| {
            groups[group].iter().filter(|&&atom| is_free(atom, covers)).count()
        };
        // Sizes only fall, so they are corrected when they surface. The latest entry wins a tie.
        let entries = (0..groups.len()).map(|n| (size(Group::new(n), &covers), n, Group::new(n)));
        let mut queue: BinaryHeap<(usize, usize, Group)> = entries.collect();
        let mut clock = groups.len();
        while let Some((listed @ 2.., _, group)) = queue.pop() {
            let actual = size(group, &covers);
            if actual < listed {
                clock += 1;
                queue.push((actual, clock, group));
                continue;
            }
            for &atom in &groups[group] {
                if is_free(atom, &covers) {
                    covers[atom] = Some(group);
                }
            }
        }
        // Values that no condition tells apart can all be "none of those".
        for (group, members) in (0..).map(Group).zip(groups.rows()) {
            let unread =
                members.iter().filter(|&&atom| covers[atom] == Some(group) && !is_read[atom]);
            if let unread @ [_, _, ..] = &unread.copied().collect::<Vec<_>>()[..] {
                unread.iter().for_each(|&atom| covers[atom] = None);
            }
        }
        Self::from_cover(atoms, groups, &covers)
    }

    fn from_cover(
        atoms: &Atoms,
        groups: &Jagged<Group, Atom>,
        covers: &IdVec<Atom, Option<Group>>,
    ) -> Self {
        let mut variables = Self {
            atoms: Jagged::default(),
            facts: vec![Fact(u32::MAX); atoms.len()].into(),
            owners: IdVec::default(),
            initial: IdVec::default(),
        };
        for first in atoms.ids() {
            if variables.facts[first] != Fact(u32::MAX) {
                continue;
            }
            let peers = covers[first].map_or(std::slice::from_ref(&first), |group| &groups[group]);
            let members = peers.iter().copied().filter(|&atom| covers[atom] == covers[first]);
            let var = variables.atoms.push(members.clone());
            members.clone().for_each(|atom| variables.facts[atom] = variables.owners.push(var));
            let none = variables.owners.push(var);
            let mut initial = members.filter(|&atom| atoms.is_initial(atom));
            variables.initial.push(initial.next().map_or(none, |atom| variables.facts[atom]));
        }
        variables
    }

    pub(crate) fn len(&self) -> usize {
        self.atoms.len()
    }

    pub(crate) fn fact_count(&self) -> usize {
        self.owners.len()
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = Var> + use<> {
        self.initial.ids()
    }

    #[inline]
    pub(crate) fn atoms(&self, var: Var) -> &[Atom] {
        &self.atoms[var]
    }

    /// A variable's facts, by value.
    #[inline]
    pub(crate) fn facts(&self, var: Var) -> impl Iterator<Item = Fact> + Clone + use<> {
        (self.atoms.starts()[var.index()] + var.0..self.none(var).0 + 1).map(Fact)
    }

    /// The fact that none of a variable's atoms is true.
    #[inline]
    pub(crate) fn none(&self, var: Var) -> Fact {
        Fact(self.atoms.starts()[var.index() + 1] + var.0)
    }

    #[inline]
    pub(crate) fn fact(&self, atom: Atom) -> Fact {
        self.facts[atom]
    }

    /// The atom of any fact but a variable's last.
    pub(crate) fn atom(&self, fact: Fact) -> Atom {
        self.atoms.items()[fact.index() - self.var(fact).index()]
    }

    #[inline]
    pub(crate) fn var(&self, fact: Fact) -> Var {
        self.owners[fact]
    }

    /// The value in the initial state, which for a derived variable is false.
    pub(crate) fn initial(&self, var: Var) -> Fact {
        self.initial[var]
    }

    /// The value that a sorted conjunction gives a variable.
    #[inline]
    pub(crate) fn value_in(&self, facts: &[Fact], var: Var) -> Option<Fact> {
        let place = facts.partition_point(|&fact| self.var(fact) < var);
        facts.get(place).copied().filter(|&fact| self.var(fact) == var)
    }
}
