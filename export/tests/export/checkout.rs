//! Keys, and installation in imitations of a checkout.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use rplan_export::{Checkout, InstallError, Key, Target};
use tempfile::TempDir;

const LIST: &str = "src/search/CMakeLists.txt";

fn checkout(evaluator: &str) -> TempDir {
    let root = tempfile::tempdir().unwrap();
    for (name, text) in [
        (LIST, "create_fast_downward_library(NAME core)\n# hdsl/mine"),
        ("src/search/heuristic.h", "get_heuristic_arguments_from_options"),
        ("src/search/evaluator.h", evaluator),
        ("src/search/a/one.cc", "One() : TypedFeature(\n    \"FF\") { title(\"mine\"); }"),
        ("src/search/a/b/two.h", "Two() : plugins::TypedFeature<A, B>(\"add\") {}"),
        ("src/search/hdsl/by_hand.cc", "int x;"),
    ] {
        let path = root.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    root
}

fn install(root: &TempDir, key: &str, value: u32) -> Result<PathBuf, InstallError> {
    let program = crate::compile("h", &format!("fn eval(s: State) -> int {{ {value} }}"));
    Checkout::open(root.path())?.install(&program, &key.parse().unwrap())
}

fn files(folder: &Path) -> BTreeMap<PathBuf, String> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let read = |path: PathBuf| match fs::read_to_string(&path) {
        Ok(text) => BTreeMap::from([(path, text)]),
        Err(_) => files(&path),
    };
    paths.flat_map(read).collect()
}

#[test]
fn installing_adds_one_file_and_one_entry() {
    let root = checkout("class Evaluator");
    let mut before = files(root.path());
    let path = install(&root, "mine", 1).unwrap();
    let mut after = files(root.path());

    assert!(after.remove(&path).unwrap().contains("TypedFeature(\"mine\")"));
    let [old, new] =
        [&mut before, &mut after].map(|it| it.remove(&root.path().join(LIST)).unwrap());
    let entry = new.strip_prefix(&old).unwrap();
    assert!(entry.starts_with("\ncreate_fast_downward_library(") && entry.contains(" hdsl/mine\n"));
    assert_eq!(before, after);
}

#[test]
fn installing_again_replaces_only_the_plugin() {
    let root = checkout("class Evaluator");
    install(&root, "mine_too", 1).unwrap();
    let path = install(&root, "mine", 1).unwrap();
    let (before, written) = (files(root.path()), path.metadata().unwrap().modified().unwrap());
    assert!(before[&root.path().join(LIST)].contains(" hdsl/mine\n"));

    install(&root, "mine", 1).unwrap();
    assert_eq!(path.metadata().unwrap().modified().unwrap(), written);
    install(&root, "mine", 777).unwrap();
    let after = files(root.path());
    assert!(after[&path].contains("777"));
    assert!(after.iter().all(|(file, text)| *file == path || before[file] == *text));
}

#[test]
fn a_taken_key_is_refused() {
    let root = checkout("class Evaluator");
    let before = files(root.path());
    for (key, owner) in [("ff", "one.cc"), ("add", "two.h"), ("by_hand", "by_hand.cc")] {
        let error = install(&root, key, 1).unwrap_err();
        assert!(
            matches!(&error, InstallError::Taken { file, .. } if file.ends_with(owner)),
            "{error}"
        );
    }
    assert_eq!(files(root.path()), before);
}

#[test]
fn the_interface_is_detected() {
    for (evaluator, target) in
        [("class Evaluator", Target::Scorpion), ("TaskIndependentEvaluator", Target::FastDownward)]
    {
        let root = checkout(evaluator);
        assert_eq!(Checkout::open(root.path()).unwrap().target(), target);
        let text = fs::read_to_string(install(&root, "mine", 1).unwrap()).unwrap();
        assert_eq!(text.contains("TaskIndependentEvaluator"), target == Target::FastDownward);
    }
}

#[test]
fn other_folders_are_refused() {
    let root = checkout("class Evaluator");
    fs::write(root.path().join("src/search/heuristic.h"), "an older interface").unwrap();
    for folder in ["", "src", "absent", LIST] {
        let error = Checkout::open(&root.path().join(folder)).unwrap_err();
        assert!(matches!(error, InstallError::NotCheckout { .. }), "{error}");
    }
}

#[test]
fn keys_are_safe_everywhere() {
    for (file, key) in [
        ("runs/blind-none-3.hdsl", "hdsl_blind_none_3"),
        ("My \"best\" (v1.2).HDSL", "hdsl_my_best_v1_2"),
        ("ö.hdsl", "hdsl_heuristic"),
    ] {
        assert_eq!(Key::for_file(Path::new(file)), key.parse().unwrap());
    }
    for text in ["", "3d", "My_h", "../x", "a b", "a\")", "letter", "true_h", &"a".repeat(101)] {
        assert!(text.parse::<Key>().is_err(), "{text}");
    }
}
