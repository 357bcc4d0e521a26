//! What is run: rplan with its options, or an installation of Fast Downward or Scorpion.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::error::{Context, Error};

const BASELINES: &str = include_str!("baselines.tsv");

/// A planner with its whole configuration. Clones share it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Planner(pub(crate) Arc<Configuration>);

#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "planner", rename_all = "snake_case")]
pub(crate) enum Configuration {
    Rplan { heuristics: Vec<Heuristic>, options: Vec<String> },
    Downward { installation: Downward, search: DownwardSearch },
}

/// A heuristic for rplan.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Heuristic {
    pub(crate) name: String,
    pub(crate) source: Option<String>,
}

/// A built checkout of Fast Downward or Scorpion.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Downward {
    pub(crate) driver: PathBuf,
    pub(crate) options: Vec<String>,
}

#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum DownwardSearch {
    Search(String),
    Alias(String),
}

impl Planner {
    /// rplan's eager greedy best-first search, as in the paper.
    pub fn greedy(heuristic: Heuristic) -> Self {
        Self::rplan(vec![heuristic], Vec::new())
    }

    /// `rplan solve` with these heuristics and further options. With neither, it is the default.
    pub fn rplan(heuristics: Vec<Heuristic>, options: Vec<String>) -> Self {
        Self(Arc::new(Configuration::Rplan { heuristics, options }))
    }

    pub(crate) fn is_rplan(&self) -> bool {
        matches!(*self.0, Configuration::Rplan { .. })
    }
}

impl Heuristic {
    /// One of those that `rplan show` lists.
    pub fn shipped(name: &str) -> Self {
        Self { name: name.into(), source: None }
    }

    /// An hdsl program. Diagnostics call it `NAME.hdsl`.
    pub fn source(name: &str, text: impl Into<String>) -> Self {
        Self { name: name.replace(['/', '\0'], "_"), source: Some(text.into()) }
    }

    /// The name that it was given.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its value of `--h`.
    pub(crate) fn argument(&self) -> String {
        if self.source.is_some() { format!("{}.hdsl", self.name) } else { self.name.clone() }
    }
}

impl Downward {
    /// The installation at a checkout or at its `fast-downward.py`, with options for that driver.
    pub fn new(path: &Path, options: Vec<String>) -> Result<Self, Error> {
        let driver = if path.is_dir() { path.join("fast-downward.py") } else { path.into() };
        Ok(Self { driver: driver.canonicalize().cannot("find the driver", &driver)?, options })
    }

    /// The planner that `--search` selects.
    pub fn search(&self, search: &str) -> Planner {
        self.planner(DownwardSearch::Search(search.into()))
    }

    /// The planner that `--alias` selects.
    pub fn alias(&self, alias: &str) -> Planner {
        self.planner(DownwardSearch::Alias(alias.into()))
    }

    /// The paper's 19 baseline heuristics by name, each in eager greedy search.
    pub fn baselines(&self) -> Vec<(&'static str, Planner)> {
        let rows = BASELINES.lines().filter(|line| !line.starts_with('#'));
        rows.filter_map(|row| row.split_once('\t'))
            .map(|(name, heuristic)| (name, self.search(&format!("eager_greedy([{heuristic}])"))))
            .collect()
    }

    fn planner(&self, search: DownwardSearch) -> Planner {
        Planner(Arc::new(Configuration::Downward { installation: self.clone(), search }))
    }
}

/// The command line, without task and limits.
impl fmt::Display for Planner {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut words: Vec<String> = Vec::new();
        match &*self.0 {
            Configuration::Rplan { heuristics, options } => {
                words.push("rplan solve".into());
                words.extend(heuristics.iter().map(|h| format!("--h {}", h.argument())));
                words.extend_from_slice(options);
            }
            Configuration::Downward { installation, search } => {
                words.push(installation.driver.display().to_string());
                words.extend_from_slice(&installation.options);
                words.push(match search {
                    DownwardSearch::Search(search) => format!("--search \"{search}\""),
                    DownwardSearch::Alias(alias) => format!("--alias {alias}"),
                });
            }
        }
        out.write_str(&words.join(" "))
    }
}

impl Serialize for Planner {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(out)
    }
}

impl<'de> Deserialize<'de> for Planner {
    fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Configuration::deserialize(input).map(|configuration| Self(Arc::new(configuration)))
    }
}
