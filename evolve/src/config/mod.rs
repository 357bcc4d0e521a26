//! Every setting of a run, as its TOML file has them.

mod layers;
mod source;
mod units;

use std::path::PathBuf;

pub use layers::Overrides;
use rplan_experiment::Slurm;
use serde::{Deserialize, Serialize};
pub(crate) use source::{Api, Kind, Move, SourceConfig};
pub(crate) use units::{Bytes, Seconds};

/// The checked settings of a run. Make them with [`Config::load`].
#[derive(Clone, Debug)]
pub struct Config(pub(crate) Settings);

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    #[serde(skip_serializing)]
    pub(crate) preset: Option<String>,
    pub(crate) iterations: u32,
    pub(crate) seed_heuristic: String,
    pub(crate) random_seed: Option<u32>,
    pub(crate) parallel: Option<usize>,
    pub(crate) jobs: Option<usize>,
    pub(crate) repair_attempts: u32,
    pub(crate) selection: Selection,
    pub(crate) max_cost: Option<f64>,
    pub(crate) training: Training,
    pub(crate) validation: Validation,
    pub(crate) archive: ArchiveConfig,
    pub(crate) prompt: PromptConfig,
    pub(crate) slurm: Option<Slurm>,
    pub(crate) generation: Vec<SourceConfig>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) repair: Vec<SourceConfig>,
}

/// How a source is drawn from its pool.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Selection {
    Random,
    Bandit,
}

/// What a score means. None of it may change once a run has scores.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Training {
    pub(crate) suite: String,
    pub(crate) benchmarks: Option<PathBuf>,
    pub(crate) alpha: f64,
    pub(crate) full_score_time: Seconds,
    pub(crate) min_time_limit: Seconds,
    pub(crate) ff_time_factor: f64,
    pub(crate) calibration_cap: Seconds,
    pub(crate) memory_limit: Bytes,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Validation {
    pub(crate) suite: Option<String>,
    pub(crate) benchmarks: Option<PathBuf>,
    pub(crate) candidates: usize,
    pub(crate) time_limit: Seconds,
    pub(crate) give_up_after: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ArchiveConfig {
    pub(crate) islands: usize,
    /// Cells along evaluations, and along speed.
    pub(crate) grid: [usize; 2],
    pub(crate) log_bins: bool,
    pub(crate) migration_interval: u32,
    pub(crate) best_parent_share: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PromptConfig {
    pub(crate) folder: Option<PathBuf>,
    pub(crate) top_programs: usize,
    pub(crate) recent_attempts: usize,
    pub(crate) rewrite_share: f64,
    pub(crate) crossover_share: f64,
}

impl Config {
    /// The settings as a TOML file that gives the same run.
    pub fn to_toml(&self) -> String {
        self.0.to_toml()
    }

    /// Gives an executor the settings `jobs` and `slurm`, and hides the API keys from it.
    pub fn configure(&self, executor: &mut rplan_experiment::Settings) {
        executor.jobs = self.0.jobs.unwrap_or(executor.jobs);
        executor.slurm.clone_from(&self.0.slurm);
        let sources = self.0.generation.iter().chain(&self.0.repair);
        executor.hidden_variables.extend(sources.filter_map(SourceConfig::key_variable));
    }
}

impl Settings {
    pub(crate) fn to_toml(&self) -> String {
        toml::to_string(self).expect("settings are built from TOML values")
    }

    /// Refuses values that parse but make no sense, naming the key.
    fn check(&self) -> Result<(), String> {
        let Self { training, validation, archive, prompt, .. } = self;
        let is_share = |value: f64| (0.0..=1.0).contains(&value);
        let is_count = |value: usize, most: usize| (1..=most).contains(&value);
        let shares = [prompt.rewrite_share, prompt.crossover_share];
        let rules = [
            (self.iterations <= 1_000_000, "`iterations` must be at most 1000000"),
            (self.parallel.is_none_or(|n| is_count(n, 256)), "`parallel` must be from 1 to 256"),
            (self.jobs.is_none_or(|n| is_count(n, 4096)), "`jobs` must be from 1 to 4096"),
            (self.repair_attempts <= 20, "`repair_attempts` must be at most 20"),
            (self.max_cost.is_none_or(|cost| cost >= 0.0), "`max_cost` must be 0 or more"),
            (is_share(training.alpha), "`training.alpha` must be from 0 to 1"),
            (
                (0.0..=1000.0).contains(&training.ff_time_factor),
                "`training.ff_time_factor` must be from 0 to 1000",
            ),
            (
                training.min_time_limit.0 > training.full_score_time.0,
                "`training.min_time_limit` must be above `training.full_score_time`",
            ),
            (
                validation.suite.is_none() || validation.time_limit.0 > training.full_score_time.0,
                "`validation.time_limit` must be above `training.full_score_time`",
            ),
            (validation.candidates > 0, "`validation.candidates` must be 1 or more"),
            (
                is_count(validation.give_up_after, 9999),
                "`validation.give_up_after` must be from 1 to 9999",
            ),
            (is_count(archive.islands, 64), "`archive.islands` must be from 1 to 64"),
            (
                archive.grid.iter().all(|&cells| is_count(cells, 32)),
                "each side of `archive.grid` must be from 1 to 32",
            ),
            (
                is_share(archive.best_parent_share),
                "`archive.best_parent_share` must be from 0 to 1",
            ),
            (
                shares.into_iter().all(is_share) && is_share(shares[0] + shares[1]),
                "`prompt.rewrite_share`, `prompt.crossover_share` and their sum must be from 0 to 1",
            ),
        ];
        if let Some((_, rule)) = rules.iter().find(|(holds, _)| !holds) {
            return Err(rule.to_string());
        }
        source::check_pool("generation", &self.generation)?;
        source::check_pool("repair", &self.repair)
    }

    /// The `[[repair]]` pool, or without one the generation pool's sources that read prompts.
    pub(crate) fn repair_pool(&self) -> Vec<SourceConfig> {
        let pool = if self.repair.is_empty() { &self.generation } else { &self.repair };
        pool.iter().filter(|source| source.builtin.is_none()).cloned().collect()
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            preset: None,
            iterations: 60,
            seed_heuristic: "blind".into(),
            random_seed: None,
            parallel: None,
            jobs: None,
            repair_attempts: 4,
            selection: Selection::Random,
            max_cost: None,
            training: Training::default(),
            validation: Validation::default(),
            archive: ArchiveConfig::default(),
            prompt: PromptConfig::default(),
            slurm: None,
            generation: Vec::new(),
            repair: Vec::new(),
        }
    }
}

impl Default for Training {
    fn default() -> Self {
        Self {
            suite: "default".into(),
            benchmarks: None,
            alpha: 0.25,
            full_score_time: Seconds(0.02),
            min_time_limit: Seconds(0.75),
            ff_time_factor: 1.3,
            calibration_cap: Seconds(10.0),
            memory_limit: Bytes(2 << 30),
        }
    }
}

impl Default for Validation {
    fn default() -> Self {
        let time_limit = Seconds(10.0);
        Self { suite: None, benchmarks: None, candidates: 5, time_limit, give_up_after: 2 }
    }
}

impl Default for ArchiveConfig {
    fn default() -> Self {
        Self {
            islands: 3,
            grid: [4, 4],
            log_bins: true,
            migration_interval: 10,
            best_parent_share: 0.5,
        }
    }
}

impl Default for PromptConfig {
    fn default() -> Self {
        Self {
            folder: None,
            top_programs: 3,
            recent_attempts: 8,
            rewrite_share: 0.0,
            crossover_share: 0.0,
        }
    }
}
