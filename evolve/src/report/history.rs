//! A stored run, read for a report.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::archive::{Archive, Individual};
use crate::config::Settings;
use crate::fitness::Fitness;
use crate::store::{CallSummary, Finalist, Iteration, Store, Verdict};
use crate::text::one_line;
use crate::{Error, files};

pub(super) struct History {
    /// The folder, as the user named it.
    pub(super) name: String,
    pub(super) store: Store,
    pub(super) settings: Settings,
    pub(super) archive: Archive,
    /// The seed and its scored descendants, in the order of the iterations.
    pub(super) individuals: Vec<Individual>,
    pub(super) iterations: BTreeMap<u32, Iteration>,
    /// In the order of iterations and attempts.
    pub(super) calls: Vec<CallSummary>,
    pub(super) finalists: Vec<Finalist>,
    pub(super) winner: Individual,
    pub(super) ff: Fitness,
    /// What identifies the training tasks.
    pub(super) tasks: Vec<[String; 3]>,
}

impl History {
    pub(super) fn read(folder: &Path) -> Result<Self, Error> {
        let name = one_line(&folder.display().to_string(), 200);
        let is_empty = || Error::Invalid(format!("{name} holds no evolution with a scored seed"));
        let store = Store::read(folder)?.ok_or_else(is_empty)?;
        let settings = store.settings()?.ok_or_else(is_empty)?;
        let archive = store.archive(&settings.archive)?;
        archive.seed().ok_or_else(is_empty)?;
        Ok(Self {
            individuals: store.individuals()?,
            iterations: store.iterations()?.into_iter().map(|it| (it.number, it)).collect(),
            calls: store.calls()?,
            finalists: store.finalists()?,
            winner: files::winner(&store, &archive)?.0,
            ff: store.ff_fitness()?.unwrap_or_default(),
            tasks: store.training_tasks()?,
            name,
            store,
            settings,
            archive,
        })
    }

    pub(super) fn ended(&self) -> impl Iterator<Item = &Iteration> {
        self.iterations.values().filter(|iteration| iteration.verdict.is_some())
    }

    pub(super) fn parent(&self, iteration: u32) -> Option<Individual> {
        self.archive.get(self.iterations.get(&iteration)?.parent)
    }

    /// The program that an iteration was the first to score.
    pub(super) fn child(&self, iteration: u32) -> Option<Individual> {
        let scored =
            self.iterations.get(&iteration).filter(|it| it.verdict == Some(Verdict::Scored));
        self.archive.get(scored?.child?)
    }

    pub(super) fn calls_of(&self, iteration: u32) -> &[CallSummary] {
        let after = |bound: u32| self.calls.partition_point(|call| call.id.iteration < bound);
        &self.calls[after(iteration)..after(iteration + 1)]
    }

    /// The idea that an iteration's first reply states.
    pub(super) fn idea(&self, iteration: u32) -> String {
        let answer = self.calls_of(iteration).first().and_then(|call| call.answer.as_ref());
        answer.map(|answer| crate::reply::idea(&answer.reply)).unwrap_or_default()
    }

    /// From the seed to the winner.
    pub(super) fn lineage(&self) -> Vec<Individual> {
        let ancestors =
            std::iter::successors(Some(self.winner), |child| self.parent(child.iteration));
        let mut lineage: Vec<Individual> = ancestors.take(self.individuals.len()).collect();
        lineage.reverse();
        lineage
    }

    /// Each program that beat all before it, from the seed on.
    pub(super) fn leaders(&self) -> Vec<Individual> {
        let mut best = f64::NEG_INFINITY;
        let leads = |individual: &&Individual| {
            let before = best;
            best = best.max(individual.fitness.score);
            best > before
        };
        self.individuals.iter().filter(leads).copied().collect()
    }

    /// The best score so far, as steps up to the last iteration.
    pub(super) fn trajectory(&self) -> Vec<(f64, f64)> {
        let mut steps: Vec<_> = self.leaders().iter().map(point).collect();
        let last = self.ended().last().map_or(0.0, |iteration| f64::from(iteration.number));
        steps.push((last, self.best_score()));
        steps
    }

    pub(super) fn best_score(&self) -> f64 {
        self.archive.best().map_or(0.0, |best| best.fitness.score)
    }

    /// `None` if no call had a known cost.
    pub(super) fn cost(&self) -> Option<f64> {
        let costs = self.calls.iter().filter_map(|call| call.answer.as_ref()?.usage.cost);
        costs.reduce(|sum, cost| sum + cost)
    }

    /// The seed's name, without the folders of a file.
    pub(super) fn seed_name(&self) -> String {
        one_line(self.settings.seed_heuristic.rsplit('/').next().unwrap_or_default(), 60)
    }

    /// The reasoning efforts that its models were asked for.
    pub(super) fn effort(&self) -> String {
        let asked = self.calls.iter().filter(|call| !call.is_builtin && call.id.attempt == 0);
        let efforts: BTreeSet<_> =
            asked.map(|call| call.effort.as_deref().unwrap_or("not set")).collect();
        if efforts.is_empty() { "no model".into() } else { Vec::from_iter(efforts).join(" and ") }
    }
}

/// A program's iteration and score.
pub(super) fn point(individual: &Individual) -> (f64, f64) {
    (f64::from(individual.iteration), individual.fitness.score)
}
