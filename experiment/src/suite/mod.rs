//! Lists of tasks: from a folder, from a suite file, or built in.

mod file;
mod folders;
mod generated;
mod published;

use std::fs;
use std::path::{Path, PathBuf};

use rplan_base::{Map, Set};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::Folder;
use crate::error::{Context, Error, suggestion};
pub(crate) use generated::smallest_task;

/// One PDDL task.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Task {
    /// The name of its domain, by which reports group it.
    pub domain: String,
    /// Its name, which no other task of the domain has.
    pub name: String,
    /// The domain's file, as an absolute path.
    pub domain_file: PathBuf,
    /// The problem's file, as an absolute path.
    pub problem_file: PathBuf,
}

/// Tasks in order. Within a domain, the easiest should come first.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Suite {
    /// The tasks.
    pub tasks: Vec<Task>,
    /// The problem files of a built-in list that the benchmark folder lacks.
    pub missing: Vec<PathBuf>,
}

impl Task {
    /// A task. Relative paths start at the current folder.
    pub fn new(domain: &str, name: &str, domain_file: PathBuf, problem_file: PathBuf) -> Self {
        let [domain_file, problem_file] =
            [domain_file, problem_file].map(|path| std::path::absolute(&path).unwrap_or(path));
        Self { domain: domain.into(), name: name.into(), domain_file, problem_file }
    }

    /// The tasks that PDDL files on a command line stand for.
    ///
    /// A domain file serves the problems after it. A problem with none before it gets the one that
    /// a folder suite would give it.
    pub fn from_files(files: &[PathBuf]) -> Result<Vec<Self>, Error> {
        let (mut tasks, mut domain_file) = (Vec::new(), None);
        for file in files {
            if folders::defines_domain(file)? {
                domain_file = Some(file.clone());
            } else {
                tasks.push(folders::task(domain_file.clone(), file, Path::new(""))?);
            }
        }
        Ok(tasks)
    }

    /// A SHA-256 hash of both files' content, in hexadecimal.
    pub fn digest(&self) -> Result<String, Error> {
        let read = |path: &PathBuf| fs::read(path).cannot("read", path);
        Ok(digest([read(&self.domain_file)?, read(&self.problem_file)?]))
    }
}

impl Suite {
    /// Loads a built-in suite by its name, or else a folder of PDDL files or a suite file.
    ///
    /// The paths in published suites and in suite files start at `benchmarks`; those in a suite
    /// file start beside that file by default. The suite `default` is written into `folder`.
    pub fn load(spec: &str, benchmarks: Option<&Path>, folder: &Folder) -> Result<Self, Error> {
        let path = Path::new(spec);
        let found = |tasks| Self { tasks, missing: Vec::new() };
        let loaded = if spec == "default" {
            found(generated::write_all(&folder.tasks())?)
        } else if let Some(published) = published::find(spec) {
            published.locate(benchmarks)?
        } else if path.is_dir() {
            found(folders::tasks_under(path, path)?)
        } else if path.exists() {
            found(file::read(path, benchmarks)?)
        } else {
            let names: Vec<&str> = ["default"].into_iter().chain(published::names()).collect();
            let (hint, names) = (suggestion(spec, names.iter().copied()), names.join(", "));
            let what = format!("no folder, file or built-in suite ({names})");
            return Err(Error::Invalid(format!("`{spec}` is {what}{hint}")));
        };
        if loaded.tasks.is_empty() {
            return Err(Error::Invalid(format!("the suite `{spec}` has no task")));
        }
        let mut suite = Self::default();
        suite.append(loaded)?;
        Ok(suite)
    }

    /// Adds the tasks of another suite, except those that this one has.
    pub fn append(&mut self, other: Self) -> Result<(), Error> {
        let files = |task: &Task| (task.domain_file.clone(), task.problem_file.clone());
        let name = |task: &Task| (task.domain.clone(), task.name.clone());
        let mut known: Set<_> = self.tasks.iter().map(files).collect();
        let mut names: Set<_> = self.tasks.iter().map(name).collect();
        for task in other.tasks.into_iter().filter(|task| known.insert(files(task))) {
            if !names.insert(name(&task)) {
                let Task { domain, name, problem_file, .. } = task;
                return Err(Error::Invalid(format!(
                    "two tasks of the domain `{domain}` are called `{name}`, one of them {}; \
                     name a folder that holds both, or list them in one suite file",
                    problem_file.display()
                )));
            }
            self.tasks.push(task);
        }
        self.missing.extend(other.missing);
        Ok(())
    }

    /// Each domain with its tasks, both in the suite's order.
    pub fn domains(&self) -> Vec<(&str, Vec<&Task>)> {
        grouped(self.tasks.iter().map(|task| (task.domain.as_str(), task)))
    }
}

/// Groups items by key, in the order in which the keys first appear.
pub(crate) fn grouped<'a, T>(items: impl Iterator<Item = (&'a str, T)>) -> Vec<(&'a str, Vec<T>)> {
    let (mut groups, mut positions) = (Vec::new(), Map::default());
    for (key, item) in items {
        let position = *positions.entry(key).or_insert(groups.len());
        if position == groups.len() {
            groups.push((key, Vec::new()));
        }
        groups[position].1.push(item);
    }
    groups
}

/// A SHA-256 hash of a list of byte strings, in hexadecimal.
pub(crate) fn digest<Part: AsRef<[u8]>>(parts: impl IntoIterator<Item = Part>) -> String {
    let mut hash = Sha256::new();
    for part in parts {
        hash.update((part.as_ref().len() as u64).to_le_bytes());
        hash.update(part);
    }
    format!("{:x}", hash.finalize())
}
