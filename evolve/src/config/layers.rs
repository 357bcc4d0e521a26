//! Builds the settings from defaults, the stored run, a preset, a file and flags, in that order.

use std::path::{Path, PathBuf};

use rplan_base::{Diagnostic, Source, Span, closest};
use toml::{Table, Value};

use super::{Config, Settings, SourceConfig};
use crate::Error;
use crate::store::Store;

/// What a resumed run remembers. Sources are not among them: a folder that came from someone else
/// must not choose which commands run or where a key goes.
const REMEMBERED: [&str; 6] =
    ["iterations", "seed_heuristic", "random_seed", "training", "validation", "archive"];

/// Suites and seeds whose names stand above a file or folder of the same name.
const BUILT_IN: [&str; 7] =
    ["default", "paper-training", "paper-test", "paper-test-sample", "validation", "blind", "ff"];

/// The command line's part of the settings. Each field stands above the file's key of its name.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Overrides {
    /// `default` or `paper`.
    pub preset: Option<String>,
    /// The total number of iterations.
    pub iterations: Option<u32>,
    /// `blind`, `ff`, another shipped heuristic or a file.
    pub seed_heuristic: Option<String>,
    /// The training suite.
    pub suite: Option<String>,
    /// The folder under which a built-in suite's paths start.
    pub benchmarks: Option<PathBuf>,
    /// Models that replace both pools. They take their other settings from the file's first model.
    pub models: Vec<String>,
    /// A mailbox that replaces both pools, beside any `models`.
    pub mailbox: Option<PathBuf>,
    /// The server of every model.
    pub base_url: Option<String>,
    /// The environment variable that holds the key of every model.
    pub api_key_env: Option<String>,
    /// The reasoning effort of every model.
    pub reasoning_effort: Option<String>,
    /// The spending cap, in dollars.
    pub max_cost: Option<f64>,
}

impl Config {
    /// Reads the settings for the run in the folder `out`, which need not exist.
    pub fn load(out: Option<&Path>, file: Option<&Path>, flags: &Overrides) -> Result<Self, Error> {
        let mut table = out.map(remembered).transpose()?.unwrap_or_default();
        let file = file.map(read_file).transpose()?.unwrap_or_default();
        let preset = flags.preset.as_deref().or(file.get("preset").and_then(Value::as_str));
        merge(&mut table, preset_table(preset.unwrap_or("default"))?);
        merge(&mut table, file);
        let mut settings: Settings = table.try_into().map_err(invalid)?;
        flags.apply(&mut settings).map_err(invalid)?;
        if settings.generation.is_empty() {
            settings.generation.push(SourceConfig::builtin());
        }
        settings.check().map_err(invalid)?;
        toml::to_string(&settings).map_err(invalid)?;
        Ok(Self(settings))
    }
}

fn invalid(problem: impl ToString) -> Error {
    Error::Invalid(problem.to_string())
}

fn remembered(out: &Path) -> Result<Table, Error> {
    let stored = Store::read(out)?.map(|store| store.fact("settings")).transpose()?.flatten();
    let mut table: Table = stored.unwrap_or_default().parse().map_err(invalid)?;
    table.retain(|key, _| REMEMBERED.contains(&key));
    Ok(table)
}

fn preset_table(name: &str) -> Result<Table, Error> {
    match name {
        "default" => Ok(Table::new()),
        "paper" => include_str!("paper.toml").parse().map_err(invalid),
        _ => Err(invalid(format!("there is no preset `{name}`: use `default` or `paper`"))),
    }
}

fn merge(base: &mut Table, layer: Table) {
    for (key, value) in layer {
        match (base.get_mut(&key), value) {
            (Some(Value::Table(inner)), Value::Table(layer)) => merge(inner, layer),
            (_, value) => drop(base.insert(key, value)),
        }
    }
}

fn read_file(path: &Path) -> Result<Table, Error> {
    let source = Source::read(path).map_err(invalid)?;
    // Reading the file by itself first gives each mistake its line.
    toml::from_str::<Settings>(source.text()).map_err(|error| locate(&source, &error))?;
    let mut table: Table = source.text().parse().map_err(invalid)?;
    let path = std::path::absolute(path).map_err(Error::at(path))?;
    anchor_paths(&mut table, path.parent().unwrap_or(&path));
    Ok(table)
}

fn locate(source: &Source, error: &toml::de::Error) -> Error {
    let span = Span::new(error.span().unwrap_or_default());
    let message = error.message();
    let mut quoted = message.split('`').skip(1).step_by(2);
    let diagnostic = match quoted.next().filter(|_| message.starts_with("unknown field")) {
        Some(key) => {
            let known: Vec<&str> = quoted.collect();
            let help = match closest(key, known.iter().copied()) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("the keys here are {}", known.join(", ")),
            };
            Diagnostic::error(source, span, format!("unknown setting `{key}`")).with_help(help)
        }
        None => Diagnostic::error(source, span, message),
    };
    invalid(diagnostic.to_string().trim_start_matches("error: "))
}

/// Makes the paths in a settings file start at its folder.
fn anchor_paths(table: &mut Table, folder: &Path) {
    for (key, value) in table {
        match (key.as_str(), value) {
            ("slurm", _) => {}
            ("benchmarks" | "folder" | "mailbox", Value::String(path)) => {
                *path = folder.join(&*path).display().to_string();
            }
            ("suite" | "seed_heuristic", Value::String(name)) => *name = anchored(name, folder),
            (_, Value::Table(inner)) => anchor_paths(inner, folder),
            (_, Value::Array(items)) => {
                let tables = items.iter_mut().filter_map(Value::as_table_mut);
                tables.for_each(|inner| anchor_paths(inner, folder));
            }
            _ => {}
        }
    }
}

/// A full path for what names a file or a folder, and any built-in name as it is.
fn anchored(name: &str, folder: &Path) -> String {
    let path = folder.join(name);
    let is_path = !BUILT_IN.contains(&name) && (path.exists() || name.contains('/'));
    if is_path { path.display().to_string() } else { name.into() }
}

impl Overrides {
    fn apply(&self, settings: &mut Settings) -> Result<(), String> {
        let here = std::env::current_dir().unwrap_or_default();
        settings.iterations = self.iterations.unwrap_or(settings.iterations);
        settings.max_cost = self.max_cost.or(settings.max_cost);
        if let Some(seed) = &self.seed_heuristic {
            settings.seed_heuristic = anchored(seed, &here);
        }
        if let Some(suite) = &self.suite {
            settings.training.suite = anchored(suite, &here);
        }
        if let Some(benchmarks) = &self.benchmarks {
            settings.training.benchmarks = Some(here.join(benchmarks));
        }
        if !self.models.is_empty() || self.mailbox.is_some() {
            settings.generation = self.pool(settings, &here);
            settings.repair.clear();
        }
        self.apply_to_models(settings)
    }

    fn pool(&self, settings: &Settings, here: &Path) -> Vec<SourceConfig> {
        let configured = || settings.generation.iter().chain(&settings.repair);
        let first = configured().find(|source| source.model.is_some()).cloned().unwrap_or_default();
        let like_first = SourceConfig {
            name: None,
            weight: None,
            input_price: None,
            output_price: None,
            ..first
        };
        let mut pool: Vec<SourceConfig> = Vec::new();
        for model in self.models.iter().cloned().map(Some) {
            if pool.iter().all(|source| source.model != model) {
                let same = configured().find(|source| source.model == model).cloned();
                pool.push(same.unwrap_or(SourceConfig { model, ..like_first.clone() }));
            }
        }
        let mailbox = self.mailbox.as_ref().map(|folder| here.join(folder));
        pool.extend(mailbox.is_some().then(|| SourceConfig { mailbox, ..SourceConfig::default() }));
        pool
    }

    fn apply_to_models(&self, settings: &mut Settings) -> Result<(), String> {
        let sources = settings.generation.iter_mut().chain(&mut settings.repair);
        let models: Vec<_> = sources.filter(|source| source.model.is_some()).collect();
        let given = [&self.base_url, &self.api_key_env, &self.reasoning_effort];
        if models.is_empty() && given.iter().any(|flag| flag.is_some()) {
            return Err("--base-url, --api-key-env and --reasoning-effort need a model: name one \
                        with --model"
                .into());
        }
        for source in models {
            if self.base_url.is_some() {
                let server = |source: &SourceConfig| source.endpoint().map(|url| url.origin()).ok();
                let before = server(source);
                source.base_url.clone_from(&self.base_url);
                if server(source) != before {
                    // The file's key was meant for the file's server.
                    source.api_key_env = None;
                }
            }
            source.api_key_env = self.api_key_env.clone().or(source.api_key_env.take());
            source.reasoning_effort =
                self.reasoning_effort.clone().or(source.reasoning_effort.take());
        }
        Ok(())
    }
}
