//! Runs a built Scorpion or Fast Downward, and reads its statistics.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Key;

/// Where the usual build puts the search binary in a checkout.
const BINARY: &str = "builds/release/bin/downward";

/// A planner's search binary.
#[derive(Debug)]
pub struct Planner {
    binary: PathBuf,
}

/// What a search reports. A run that ended early lacks some.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// The initial state's value, or `Some(None)` for a dead end.
    pub initial_h: Option<Option<u64>>,
    /// The number of states evaluated.
    pub evaluated: Option<u64>,
    /// The number of states expanded.
    pub expanded: Option<u64>,
}

impl Planner {
    /// The binary at a path, or the release build of a checkout or of its `fast-downward.py`.
    pub fn find(path: &Path) -> io::Result<Self> {
        let binary = if path.is_dir() {
            path.join(BINARY)
        } else if path.ends_with("fast-downward.py") {
            path.with_file_name(BINARY)
        } else {
            path.into()
        };
        let located = |cause: io::Error| io::Error::other(format!("{}: {cause}", binary.display()));
        Ok(Self { binary: binary.canonicalize().map_err(located)? })
    }

    /// The command for eager greedy search on a SAS file. It writes its plan into its current folder.
    pub fn command(&self, key: &Key, task: &Path) -> io::Result<Command> {
        let mut command = Command::new(&self.binary);
        command.arg("--search").arg(key.search_string()).stdin(File::open(task)?);
        Ok(command)
    }
}

impl Counts {
    /// Reads a planner's standard output.
    pub fn from_log(log: &str) -> Self {
        let mut counts = Self::default();
        for line in log.lines() {
            let line = line.split_once("] ").map_or(line, |(_time_and_memory, rest)| rest);
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["Initial", "heuristic", "value", "for", _, "infinity"] => {
                    counts.initial_h = Some(None)
                }
                ["Initial", "heuristic", "value", "for", _, h] => {
                    counts.initial_h = h.parse().ok().map(Some)
                }
                ["Evaluated", count, "state(s)."] => counts.evaluated = count.parse().ok(),
                ["Expanded", count, "state(s)."] => counts.expanded = count.parse().ok(),
                _ => {}
            }
        }
        counts
    }
}
