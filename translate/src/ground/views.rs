//! The atoms that match each body atom's constants, types and repeated variables.
//!
//! Filtering an atom once, when it is reached, leaves joins nothing to test but their keys, and
//! gives the planner true sizes. Body atoms of one shape share a view and its indexes.

use rplan_base::{Id, IdVec, Map, id};
use rplan_pddl::task::{PredicateId, Term, TypeId, VariableId};
use smallvec::SmallVec;

use super::program::ClauseId;
use crate::normalise::{Literal, Task, Types};
use crate::tuples::{BitSet, Table, TupleSet};

id!(pub(super) ViewId);

/// A few column numbers.
pub(super) type Columns = SmallVec<[u32; 4]>;

/// An argument position and its object.
type Constant = (usize, u32);

/// A body atom, as a view and the variable of each of its columns.
pub(super) struct Pattern {
    pub(super) view: ViewId,
    pub(super) variables: Vec<VariableId>,
}

#[derive(Default)]
pub(super) struct Views {
    views: IdVec<ViewId, View>,
    by_shape: Map<(PredicateId, Vec<Slot>), ViewId>,
    /// The views of each predicate, by their first constant.
    by_constant: Map<(PredicateId, Option<Constant>), Vec<ViewId>>,
    /// The positions at which each predicate's views have their first constants.
    constant_positions: Map<PredicateId, Vec<usize>>,
    /// The views that grew since the last drain.
    grown: Vec<ViewId>,
    object_count: usize,
}

pub(super) struct View {
    shape: Vec<Slot>,
    table: Table,
    /// The distinct objects of each column, if there are several columns.
    values: Vec<BitSet>,
    indexes: Vec<Index>,
    /// The clauses that have the view as a positive atom.
    readers: Vec<ClauseId>,
    /// The number of rows at the last drain.
    announced: usize,
}

/// What an argument must be.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Slot {
    Object(u32),
    /// Any object of a type. It makes a column.
    Typed(TypeId),
    /// The same object as at an earlier position.
    Repeat(usize),
}

/// The rows with each key, chained from the newest to the oldest.
pub(super) struct Index {
    columns: Columns,
    keys: TupleSet,
    newest: Vec<u32>,
    older: Vec<Option<u32>>,
}

impl Views {
    /// The pattern for an atom. `reader` hears of the rows that it gains.
    pub(super) fn pattern(
        &mut self,
        atom: &Literal,
        types: &Types,
        reader: Option<ClauseId>,
    ) -> Pattern {
        let mut variables = Vec::new();
        let slots = atom.terms.iter().enumerate().map(|(position, &term)| {
            match (term, atom.terms[..position].iter().position(|&earlier| earlier == term)) {
                (Term::Object(object), _) => Slot::Object(object.0),
                (Term::Variable(_), Some(earlier)) => Slot::Repeat(earlier),
                (Term::Variable(variable), None) => {
                    variables.push(variable);
                    Slot::Typed(types[variable])
                }
            }
        });
        let key = (atom.predicate, slots.collect());
        let view = match self.by_shape.get(&key) {
            Some(&view) => view,
            None => self.add(key.0, key.1, variables.len()),
        };
        self.views[view].readers.extend(reader);
        Pattern { view, variables }
    }

    fn add(&mut self, predicate: PredicateId, shape: Vec<Slot>, width: usize) -> ViewId {
        let view = ViewId::new(self.views.len());
        let constant = shape.iter().enumerate().find_map(|(position, slot)| match *slot {
            Slot::Object(object) => Some((position, object)),
            _ => None,
        });
        self.by_constant.entry((predicate, constant)).or_default().push(view);
        if let Some((position, _)) = constant {
            let positions = self.constant_positions.entry(predicate).or_default();
            if !positions.contains(&position) {
                positions.push(position);
            }
        }
        self.by_shape.insert((predicate, shape.clone()), view);
        let values = vec![BitSet::default(); if width > 1 { width } else { 0 }];
        let table = Table::new(width);
        self.views.push(View {
            shape,
            table,
            values,
            indexes: vec![],
            readers: vec![],
            announced: 0,
        })
    }

    /// Adds a new atom to the views that it matches.
    pub(super) fn offer(&mut self, predicate: PredicateId, arguments: &[u32], task: &Task) {
        self.object_count = task.objects.len();
        let positions = self.constant_positions.get(&predicate).into_iter().flatten();
        let constants = positions.map(|&position| Some((position, arguments[position])));
        for constant in constants.chain([None]) {
            for &id in self.by_constant.get(&(predicate, constant)).into_iter().flatten() {
                let view = &mut self.views[id];
                if view.matches(arguments, task) {
                    self.grown.extend((view.table.len() == view.announced).then_some(id));
                    view.push(arguments);
                }
            }
        }
    }

    /// Calls `notify` for each reader of each view that grew, and says if the view was empty.
    pub(super) fn drain_grown(&mut self, mut notify: impl FnMut(ClauseId, bool)) {
        for view in self.grown.drain(..) {
            let view = &mut self.views[view];
            view.readers.iter().for_each(|&reader| notify(reader, view.announced == 0));
            view.announced = view.table.len();
        }
    }

    /// Brings a view's index on `columns` up to date, and returns its number.
    pub(super) fn prepare_index(&mut self, view: ViewId, columns: Columns) -> usize {
        let View { table, indexes, .. } = &mut self.views[view];
        let known = indexes.iter().position(|index| index.columns == columns);
        let number = known.unwrap_or_else(|| {
            let keys = TupleSet::new(columns.len(), self.object_count);
            indexes.push(Index { columns, keys, newest: Vec::new(), older: Vec::new() });
            indexes.len() - 1
        });
        indexes[number].catch_up(table);
        number
    }
}

impl std::ops::Index<ViewId> for Views {
    type Output = View;

    #[inline]
    fn index(&self, view: ViewId) -> &View {
        &self.views[view]
    }
}

impl View {
    pub(super) fn len(&self) -> u32 {
        self.table.len() as u32
    }

    #[inline]
    pub(super) fn row(&self, row: u32) -> &[u32] {
        self.table.row(row as usize)
    }

    #[inline]
    pub(super) fn index(&self, number: usize) -> &Index {
        &self.indexes[number]
    }

    /// The number of distinct objects in a column.
    pub(super) fn distinct(&self, column: usize) -> usize {
        self.values.get(column).map_or(self.table.len(), BitSet::len)
    }

    fn matches(&self, arguments: &[u32], task: &Task) -> bool {
        self.shape.iter().zip(arguments).all(|(slot, &argument)| match *slot {
            Slot::Object(object) => argument == object,
            Slot::Typed(type_id) => task.types[type_id].members.contains(argument),
            Slot::Repeat(earlier) => argument == arguments[earlier],
        })
    }

    fn push(&mut self, arguments: &[u32]) {
        let slots = self.shape.iter().zip(arguments);
        let cells = slots.filter(|(slot, _)| matches!(slot, Slot::Typed(_))).map(|(_, &cell)| cell);
        self.values.iter_mut().zip(cells.clone()).for_each(|(values, cell)| values.insert(cell));
        self.table.push(cells);
    }
}

impl Index {
    /// The newest row with a key.
    #[inline]
    pub(super) fn newest(&self, key: impl Iterator<Item = u32> + Clone) -> Option<u32> {
        self.keys.find(key).map(|key| self.newest[key])
    }

    /// The next older row with the same key.
    #[inline]
    pub(super) fn older(&self, row: u32) -> Option<u32> {
        self.older[row as usize]
    }

    fn catch_up(&mut self, table: &Table) {
        for row in self.older.len()..table.len() {
            let cells = table.row(row);
            let key = self.keys.insert(self.columns.iter().map(|&column| cells[column as usize]));
            self.older.push(self.newest.get(key).copied());
            match self.newest.get_mut(key) {
                Some(newest) => *newest = row as u32,
                None => self.newest.push(row as u32),
            }
        }
    }
}
