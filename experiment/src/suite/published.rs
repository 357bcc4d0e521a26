//! The suites of Gestrin and Seipp 2026, as lists of paths in two public repositories.

use std::path::Path;

use super::{Suite, folders};
use crate::Error;

/// Each domain's problems by FF's time in the paper. `o` is the optimal set and `a` the agile one.
const TRAINING: [(&str, &str); 10] = [
    ("tpp", "o05 a04 o06 a05 o08 o07 o11 a07 o09 a08"),
    ("barman", "a01 o11 o18 o25 o26 o19 o27 o17 o28 a05"),
    ("freecell", "o13 a14 a16 a17 a18 o28 a19 a20 o29 a24"),
    ("gripper", "a09 a10 a11 a13 a16 a19 a21 a23 a26 a30"),
    ("hiking", "o12 o13 o14 o17 o08 o19 o20 a05 o21 o23"),
    ("snake", "o06 o08 o19 o21 o07 o23 o10 o13 o11 o15"),
    ("sokoban", "o02 o06 o26 o13 o03 o27 o29 o07 o12 o21"),
    ("termes", "a02 a01 o27 a18 a21 a03 a20 a08 a23 a25"),
    ("tidybot", "o11 a03 o26 a04 o09 a07 a11 a14 o15 o12"),
    ("transport", "o27 o10 o25 a01 o29 o22 a02 o17 o19 a03"),
];
const TEST: &str = "blocksworld childsnack ferry floortile miconic rovers satellite spanner";
/// Autoscale domains that are in neither of the paper's sets.
const VALIDATION: &str = "depots driverlog elevators logistics nomystery parking pegsol \
                          scanalyzer storage woodworking zenotravel";

const AUTOSCALE: Collection =
    Collection { repository: "AI-Planning/autoscale-benchmarks", folder: "autoscale" };
const LEARNING_TRACK: Collection =
    Collection { repository: "ipc2023-learning/benchmarks", folder: "ipc2023-learning" };

const SUITES: &[Published] = &[
    Published { name: "paper-training", collection: AUTOSCALE, problems: training },
    Published { name: "paper-test", collection: LEARNING_TRACK, problems: || test(1) },
    Published { name: "paper-test-sample", collection: LEARNING_TRACK, problems: || test(5) },
    Published { name: "validation", collection: AUTOSCALE, problems: validation },
];

pub(super) struct Published {
    name: &'static str,
    collection: Collection,
    problems: fn() -> Vec<String>,
}

struct Collection {
    repository: &'static str,
    /// Its name in a folder that holds both collections.
    folder: &'static str,
}

pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
    SUITES.iter().map(|suite| suite.name)
}

pub(super) fn find(name: &str) -> Option<&'static Published> {
    SUITES.iter().find(|suite| suite.name == name)
}

impl Published {
    /// `benchmarks` is a clone of the collection, or a folder that holds one.
    pub(super) fn locate(&self, benchmarks: Option<&Path>) -> Result<Suite, Error> {
        let (problems, Collection { repository, folder }) = ((self.problems)(), &self.collection);
        let clone = repository.rsplit('/').next().unwrap_or(repository);
        let roots =
            benchmarks.into_iter().flat_map(|at| [at.join(folder), at.join(clone), at.into()]);
        let has_some = |root: &Path| problems.iter().any(|problem| root.join(problem).is_file());
        let Some(root) = roots.into_iter().find(|root| has_some(root)) else {
            let at = benchmarks.map(|at| format!(", and {} has none of its tasks", at.display()));
            return Err(Error::Invalid(format!(
                "the suite `{}` needs --benchmarks with a clone of github.com/{repository}{}",
                self.name,
                at.unwrap_or_default()
            )));
        };
        let (present, missing): (Vec<_>, _) =
            problems.iter().map(|problem| root.join(problem)).partition(|path| path.is_file());
        let tasks = present.iter().map(|problem| folders::task(None, problem, &root));
        Ok(Suite { tasks: tasks.collect::<Result<_, _>>()?, missing })
    }
}

fn training() -> Vec<String> {
    let path = |domain: &str, problem: &str| {
        let set = if problem.starts_with('o') { "optimal" } else { "agile" };
        format!("21.11-{set}-strips/{domain}/p{}.pddl", &problem[1..])
    };
    let paths =
        |(domain, problems): (_, &'static str)| problems.split(' ').map(move |p| path(domain, p));
    TRAINING.into_iter().flat_map(paths).collect()
}

/// Every `step`th problem of each level.
fn test(step: usize) -> Vec<String> {
    let levels =
        |domain| ["easy", "medium", "hard"].map(|level| format!("{domain}/testing/{level}"));
    TEST.split(' ').flat_map(levels).flat_map(|folder| numbered(folder, step)).collect()
}

fn validation() -> Vec<String> {
    VALIDATION
        .split(' ')
        .flat_map(|domain| numbered(format!("21.11-agile-strips/{domain}"), 1))
        .collect()
}

fn numbered(folder: String, step: usize) -> impl Iterator<Item = String> {
    (step..=30).step_by(step).map(move |number| format!("{folder}/p{number:02}.pddl"))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    #[test]
    fn the_suites_have_their_published_sizes() {
        let size = |suite: &super::Published| BTreeSet::from_iter((suite.problems)()).len();
        assert_eq!(super::SUITES.iter().map(size).collect::<Vec<_>>(), [100, 720, 144, 330]);
    }
}
