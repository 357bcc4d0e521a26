//! Suites from folders, from files and built in.

use std::fs;
use std::path::Path;

use rplan_experiment::{Error, Folder, Suite};
use tempfile::TempDir;

/// A tree of files. Those with `dom` in their name hold a domain.
fn tree(files: &str) -> TempDir {
    let root = tempfile::tempdir().unwrap();
    for file in files.split_whitespace().map(|file| root.path().join(file)) {
        let is_domain = file.file_name().unwrap().to_str().unwrap().contains("dom");
        let text = if is_domain {
            "; (define (problem\n(DEFINE\n (Domain d))"
        } else {
            "(define(problem p) (:domain d))"
        };
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(file, text).unwrap();
    }
    root
}

fn load(spec: impl AsRef<Path>, benchmarks: Option<&Path>) -> Result<Suite, Error> {
    let out = tempfile::tempdir().unwrap();
    Suite::load(spec.as_ref().to_str().unwrap(), benchmarks, &Folder::lock(out.path()).unwrap())
}

fn listing(suite: &Suite) -> Vec<String> {
    let line = |task: &rplan_experiment::Task| {
        format!(
            "{}: {} {}",
            task.domain,
            task.name,
            task.domain_file.file_name().unwrap().display()
        )
    };
    suite.tasks.iter().map(line).collect()
}

#[test]
fn folders_pair_problems_with_domains_in_natural_order() {
    let root = tree(
        "a/domain.pddl a/p10.pddl a/p9.PDDL a/notes.txt a/.hidden.pddl
         b/p01-domain.pddl b/p01-airport1.pddl b/domain_p02.pddl b/p02.pddl b/domain-p03.pddl b/p03.pddl
         c/domain.pddl c/testing/hard/p1.pddl c/testing/medium/p1.pddl c/testing/easy/p1.pddl
         d/mydom.pddl d/task.pddl e/domains/domain-1.pddl e/instances/instance-1.pddl",
    );
    std::os::unix::fs::symlink(root.path(), root.path().join("a/cycle")).unwrap();
    let expected = [
        "a: a/p9.PDDL domain.pddl",
        "a: a/p10.pddl domain.pddl",
        "b: b/p01-airport1.pddl p01-domain.pddl",
        "b: b/p02.pddl domain_p02.pddl",
        "b: b/p03.pddl domain-p03.pddl",
        "c: c/testing/easy/p1.pddl domain.pddl",
        "c: c/testing/medium/p1.pddl domain.pddl",
        "c: c/testing/hard/p1.pddl domain.pddl",
        "d: d/task.pddl mydom.pddl",
        "e: e/instances/instance-1.pddl domain-1.pddl",
    ];
    assert_eq!(listing(&load(root.path(), None).unwrap()), expected);
}

#[test]
fn suite_files_are_lists_or_tables() {
    let root = tree("a/domain.pddl a/p1.pddl a/p2.pddl b/dom.pddl b/dom2.pddl b/q.pddl");
    let read = |text: &str| {
        fs::write(root.path().join("suite"), text).unwrap();
        load(root.path().join("suite"), None)
            .map(|suite| listing(&suite).join(", "))
            .map_err(|error| error.to_string())
    };
    let list = "a: a/p2.pddl domain.pddl, b: b/q.pddl dom2.pddl, a: a/p1.pddl domain.pddl";
    assert_eq!(read("# mine\na/p2.pddl\n\nb/dom2.pddl  b/q.pddl\na\n").unwrap(), list);
    let table =
        "\u{feff}cost\tProblem\tdomain\tgroup\r\n\ta/p1.pddl\t\tx y\r\n7\tb/q.pddl\tb/dom.pddl\r\n";
    assert_eq!(read(table).unwrap(), "x y: a/p1.pddl domain.pddl, b: b/q.pddl dom.pddl");
    assert_eq!(read("domain,problem\nb/dom.pddl,b/q.pddl").unwrap(), "b: b/q.pddl dom.pddl");
    for (text, message) in [
        ("a/p1.pddl\na/p3.pddl", "suite:2: cannot read"),
        ("b/q.pddl", "suite:1: found no domain file"),
        ("x y z", "suite:1: expected"),
        ("# nothing", "has no task"),
    ] {
        assert!(read(text).unwrap_err().contains(message), "{text}: {:?}", read(text));
    }
}

#[test]
fn published_suites_lie_in_a_clone_or_under_its_parent() {
    let root =
        tree("ipc2023-learning/ferry/domain.pddl ipc2023-learning/ferry/testing/easy/p05.pddl");
    for benchmarks in [root.path(), &root.path().join("ipc2023-learning")] {
        let suite = load("paper-test", Some(benchmarks)).unwrap();
        assert_eq!(listing(&suite), ["ferry: ferry/testing/easy/p05.pddl domain.pddl"]);
        assert_eq!(suite.missing.len(), 719);
    }
    let error = |spec| load(spec, Some(root.path())).unwrap_err().to_string();
    assert!(error("paper-training").contains("autoscale-benchmarks"));
    assert!(error("paper-tests").contains("did you mean `paper-test`?"));
}

#[test]
fn the_default_suite_is_the_same_everywhere() {
    let out = tempfile::tempdir().unwrap();
    let suite = Suite::load("default", None, &Folder::lock(out.path()).unwrap()).unwrap();
    assert!(suite.domains().iter().map(|(_, tasks)| tasks.len()).eq([6; 8]));
    // Stored experiments refuse a task whose content has changed, so this must never move.
    let digests = suite
        .tasks
        .iter()
        .map(|task| u32::from_str_radix(&task.digest().unwrap()[..8], 16).unwrap());
    assert_eq!(digests.fold(0, u32::wrapping_add), 4_096_373_934);
}
