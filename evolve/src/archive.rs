//! MAP-Elites islands with adaptive bins.
//!
//! An island stores no grid. It stores the set of all programs that were born on it or migrated to
//! it, and its grid is computed from that set: each cell goes to the best member that falls in it
//! under the present bins. So when a feature's range grows, no occupant is left in a stale cell, a
//! program that loses its cell gets one back if the bins part again, and nothing is ever trimmed.

use std::collections::{BTreeMap, BTreeSet};

use rplan_base::id;

use crate::config::ArchiveConfig;
use crate::fitness::Fitness;

id! {
    /// A program that compiled. Earlier ones have lower ids.
    pub(crate) ProgramId
}

/// A program with its fitness.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Individual {
    pub(crate) id: ProgramId,
    /// The iteration that made it, by which users know it. The seed's is 0.
    pub(crate) iteration: u32,
    pub(crate) fitness: Fitness,
}

/// A bin of evaluations, and a bin of speed.
pub(crate) type Cell = (usize, usize);

pub(crate) struct Archive {
    config: ArchiveConfig,
    individuals: BTreeMap<ProgramId, Individual>,
    islands: Vec<BTreeSet<ProgramId>>,
}

impl Archive {
    pub(crate) fn new(config: &ArchiveConfig) -> Self {
        let islands = vec![BTreeSet::new(); config.islands];
        Self { config: config.clone(), individuals: BTreeMap::new(), islands }
    }

    /// Islands take turns, from iteration 1.
    pub(crate) fn island_of(&self, iteration: u32) -> usize {
        iteration.saturating_sub(1) as usize % self.islands.len()
    }

    /// Makes a program a member of an island. False if it was one already.
    pub(crate) fn place(&mut self, island: usize, individual: Individual) -> bool {
        self.individuals.insert(individual.id, individual);
        self.islands.get_mut(island).is_some_and(|members| members.insert(individual.id))
    }

    /// After every `migration_interval` iterations of an island, its best goes to the next island
    /// in the ring, unless that one has it. Gives where to place whom.
    pub(crate) fn migration(&self, island: usize, finished: u32) -> Option<(usize, Individual)> {
        if finished.checked_rem(self.config.migration_interval) != Some(0) {
            return None;
        }
        let next = (island + 1) % self.islands.len();
        let best = *self.elites(island).first()?;
        (!self.islands[next].contains(&best.id)).then_some((next, best))
    }

    pub(crate) fn get(&self, id: ProgramId) -> Option<Individual> {
        self.individuals.get(&id).copied()
    }

    pub(crate) fn seed(&self) -> Option<Individual> {
        self.individuals.values().next().copied()
    }

    /// The highest score of all.
    pub(crate) fn best(&self) -> Option<Individual> {
        self.individuals.values().copied().min_by(Individual::rank)
    }

    /// The owner of each occupied cell of an island.
    pub(crate) fn grid(&self, island: usize) -> BTreeMap<Cell, Individual> {
        let [rows, columns] = self.config.grid;
        let evaluations = self.bins(rows, |fitness| fitness.evaluations);
        let speed = self.bins(columns, |fitness| fitness.speed);
        let mut members: Vec<Individual> =
            self.islands[island].iter().map(|id| self.individuals[id]).collect();
        members.sort_by(Individual::rank);
        let mut grid = BTreeMap::new();
        for member in members {
            let cell = (evaluations.of(member.fitness.evaluations), speed.of(member.fitness.speed));
            grid.entry(cell).or_insert(member);
        }
        grid
    }

    pub(crate) fn grids(&self) -> impl Iterator<Item = BTreeMap<Cell, Individual>> {
        (0..self.islands.len()).map(|island| self.grid(island))
    }

    /// The owners of an island's cells, best first.
    pub(crate) fn elites(&self, island: usize) -> Vec<Individual> {
        ranked(self.grid(island).into_values())
    }

    /// The owners of all islands' cells, best first and each once.
    pub(crate) fn all_elites(&self) -> Vec<Individual> {
        ranked(self.grids().flat_map(BTreeMap::into_values))
    }

    /// Bins between the least and the greatest value that any program on any island has had.
    pub(crate) fn bins(&self, cells: usize, feature: fn(&Fitness) -> f64) -> Bins {
        let values = self.individuals.values().map(|individual| feature(&individual.fitness));
        Bins::spanning(values, cells, self.config.log_bins)
    }
}

fn ranked(individuals: impl Iterator<Item = Individual>) -> Vec<Individual> {
    let mut ranked: Vec<Individual> = individuals.collect();
    ranked.sort_by(Individual::rank);
    ranked.dedup();
    ranked
}

impl Individual {
    /// Higher scores first, and among equals the older.
    fn rank(&self, other: &Self) -> std::cmp::Ordering {
        other.fitness.score.total_cmp(&self.fitness.score).then(self.id.cmp(&other.id))
    }
}

/// Equal parts of a feature's range, or of its logarithm's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bins {
    cells: usize,
    is_log: bool,
    low: f64,
    high: f64,
}

impl Bins {
    pub(crate) fn spanning(values: impl Iterator<Item = f64>, cells: usize, is_log: bool) -> Self {
        let mut bins = Self { cells, is_log, low: f64::INFINITY, high: f64::NEG_INFINITY };
        for value in values {
            // The logarithm of a speed of 0 does not stretch the range.
            let value = bins.scale(value);
            if value.is_finite() {
                (bins.low, bins.high) = (bins.low.min(value), bins.high.max(value));
            }
        }
        bins
    }

    /// floor(C (f - min) / (max - min)). The greatest value goes in the last cell, and while all
    /// values are equal they go in the first.
    pub(crate) fn of(&self, value: f64) -> usize {
        if self.high <= self.low {
            return 0;
        }
        let cell = self.cells as f64 * (self.scale(value) - self.low) / (self.high - self.low);
        (cell as usize).min(self.cells - 1)
    }

    /// The value at which a cell starts.
    pub(crate) fn start(&self, cell: usize) -> f64 {
        if self.high < self.low {
            return 0.0;
        }
        let start = self.low + (self.high - self.low) * cell as f64 / self.cells as f64;
        if self.is_log { start.exp() } else { start }
    }

    fn scale(&self, value: f64) -> f64 {
        if self.is_log { value.ln() } else { value }
    }
}
