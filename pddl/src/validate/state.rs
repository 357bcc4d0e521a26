//! A state as one relation for each predicate.

use std::cell::OnceCell;
use std::rc::Rc;

use rplan_base::{IdVec, Map, Set};
use smallvec::SmallVec;

use crate::task::{ObjectId, PredicateId, Task};

pub(super) type Tuple = SmallVec<[ObjectId; 4]>;

/// Copies share each relation until one of them changes it.
#[derive(Clone)]
pub(super) struct State {
    relations: IdVec<PredicateId, Rc<Relation>>,
    /// The predicates that changed since the derived ones were last brought up to date.
    pub(super) changed: Set<PredicateId>,
}

#[derive(Clone, Default)]
pub(super) struct Relation {
    tuples: Set<Tuple>,
    /// The tuples with an object at a position. It is built on first use, and kept from then on.
    index: OnceCell<Map<(usize, ObjectId), Set<Tuple>>>,
}

impl State {
    pub(super) fn initial(task: &Task) -> Self {
        let relations = task.predicates.iter().map(|predicate| {
            let tuples = predicate.initial.rows().map(Tuple::from_slice).collect();
            Rc::new(Relation { tuples, index: OnceCell::new() })
        });
        Self { relations: relations.collect(), changed: task.predicates.ids().collect() }
    }

    pub(super) fn relation(&self, predicate: PredicateId) -> &Relation {
        &self.relations[predicate]
    }

    /// Makes an atom true or false, and tells whether that is news.
    pub(super) fn set(&mut self, predicate: PredicateId, tuple: Tuple, is_true: bool) -> bool {
        if self.relations[predicate].contains(&tuple) == is_true {
            return false;
        }
        let update = |tuples: &mut Set<Tuple>| match is_true {
            true => tuples.insert(tuple.clone()),
            false => tuples.remove(&tuple),
        };
        let relation = Rc::make_mut(&mut self.relations[predicate]);
        if let Some(index) = relation.index.get_mut() {
            for key in tuple.iter().copied().enumerate() {
                update(index.entry(key).or_default());
            }
        }
        self.changed.insert(predicate);
        update(&mut relation.tuples)
    }

    pub(super) fn clear(&mut self, predicate: PredicateId) {
        self.relations[predicate] = Rc::default();
    }
}

impl PartialEq for State {
    fn eq(&self, other: &Self) -> bool {
        let mut pairs = self.relations.iter().zip(other.relations.iter());
        pairs.all(|(a, b)| Rc::ptr_eq(a, b) || a.tuples == b.tuples)
    }
}

impl Relation {
    pub(super) fn contains(&self, tuple: &[ObjectId]) -> bool {
        self.tuples.contains(tuple)
    }

    /// A small set that has every tuple with the `known` objects at their positions, if there is any.
    pub(super) fn candidates(
        &self,
        known: impl Iterator<Item = (usize, ObjectId)>,
    ) -> Option<&Set<Tuple>> {
        let mut best = &self.tuples;
        for key in known {
            let tuples = self.index.get_or_init(|| self.build_index()).get(&key)?;
            best = if tuples.len() < best.len() { tuples } else { best };
        }
        Some(best)
    }

    fn build_index(&self) -> Map<(usize, ObjectId), Set<Tuple>> {
        let mut index: Map<_, Set<Tuple>> = Map::default();
        for tuple in &self.tuples {
            for key in tuple.iter().copied().enumerate() {
                index.entry(key).or_default().insert(tuple.clone());
            }
        }
        index
    }
}
