//! The open lists of the greedy searches, which take turns (Röger and Helmert 2010).
//!
//! Each guide has a list of all successors, ordered by its estimates, and perhaps one of preferred
//! successors. The list with the fewest turns so far goes next. A boost takes turns off the count of
//! the preferred lists (Richter and Helmert 2009).

use rplan_base::Stop;
use smallvec::SmallVec;

use super::Options;
use super::buckets::Buckets;
use crate::Estimate;

pub(super) struct OpenLists<T> {
    pub(super) lists: Vec<OpenList<T>>,
    boost: u32,
}

pub(super) struct OpenList<T> {
    pub(super) entries: Buckets<T>,
    pub(super) kind: Kind,
    guide: usize,
    turns: i64,
}

/// Which successors a list holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    All,
    Preferred,
}

/// What waits in an open list.
pub(super) trait Mergeable: Copy {
    /// Makes this entry stand for the following one too, if it can.
    fn merge(&mut self, _following: Self) -> bool {
        false
    }
}

impl<T: Mergeable> OpenLists<T> {
    pub(super) fn new(guides: usize, options: &Options) -> Self {
        let kinds = &[Kind::All, Kind::Preferred][..1 + usize::from(options.preferred)];
        let lists = (0..guides).flat_map(|guide| {
            kinds.iter().map(move |&kind| OpenList {
                entries: Buckets::new(),
                kind,
                guide,
                turns: 0,
            })
        });
        Self { lists: lists.collect(), boost: options.boost }
    }

    /// Adds an entry to the lists of one kind, except for guides that see a dead end.
    #[inline]
    pub(super) fn push(
        &mut self,
        kind: Kind,
        estimates: &[Estimate],
        entry: T,
    ) -> Result<(), Stop> {
        for list in self.lists.iter_mut().filter(|list| list.kind == kind) {
            if let Estimate::Finite(h) = estimates[list.guide] {
                list.entries.push_or_merge(h.into(), entry, |last| last.merge(entry))?;
            }
        }
        Ok(())
    }

    /// The position of the list whose turn it is, unless all are empty.
    #[inline]
    pub(super) fn take_turn(&mut self) -> Option<usize> {
        let filled = self.lists.iter_mut().enumerate().filter(|(_, list)| !list.entries.is_empty());
        let (position, list) = filled.min_by_key(|(_, list)| list.turns)?;
        list.turns += 1;
        Some(position)
    }

    /// The entries in the order of their turns, if nothing were added and each took one turn.
    pub(super) fn upcoming(&self) -> impl Iterator<Item = (Kind, T)> {
        let lists = self.lists.iter().map(|list| (list.turns, list.kind, list.entries.iter()));
        let mut lists: SmallVec<[_; 4]> = lists.collect();
        std::iter::from_fn(move || {
            loop {
                let position = (0..lists.len()).min_by_key(|&position| lists[position].0)?;
                let (turns, kind, entries) = &mut lists[position];
                *turns += 1;
                match entries.next() {
                    Some(entry) => return Some((*kind, entry)),
                    None => drop(lists.remove(position)),
                }
            }
        })
    }

    pub(super) fn boost(&mut self) {
        for list in self.lists.iter_mut().filter(|list| list.kind == Kind::Preferred) {
            list.turns = list.turns.saturating_sub(self.boost.into());
        }
    }
}
