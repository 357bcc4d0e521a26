//! The manual's examples work as written.

use crate::support::Folder;

#[test]
fn every_program_in_the_hdsl_reference_solves_a_task() {
    let reference = include_str!("../../docs/hdsl.md");
    let programs: Vec<&str> =
        reference.split("```hdsl\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(programs.len() >= 4);
    let folder = Folder::with_example("hanoi");
    for program in programs {
        folder.write("example.hdsl", program);
        folder.rplan("solve domain.pddl problem.pddl --h example.hdsl").exits(0);
    }
}

#[test]
fn the_hdsl_reference_names_every_public_item_of_the_library() {
    let reference = include_str!("../../docs/hdsl.md");
    let words: Vec<&str> = reference.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
    for (module, text) in rplan_dsl::library_modules() {
        for line in text.lines().filter_map(|line| line.trim().strip_prefix("pub ")) {
            let mut names = line.split(|c: char| !c.is_alphanumeric() && c != '_');
            let name = names.find(|word| !["fn", "let", "const", "struct"].contains(word)).unwrap();
            assert!(words.contains(&name), "docs/hdsl.md lacks `{module}::{name}`");
        }
    }
}

#[test]
fn the_readmes_rust_is_part_of_the_library_example() {
    let readme = include_str!("../../README.md");
    let (snippet, _) = readme.split_once("```rust\n").unwrap().1.split_once("```").unwrap();
    let example = include_str!("../../examples/library.rs").replace("\n    ", "\n");
    assert!(example.contains(snippet), "examples/library.rs lacks:\n{snippet}");
}

#[test]
fn the_readmes_first_command_solves_its_example() {
    let readme = include_str!("../../README.md");
    let command =
        readme.lines().find_map(|line| line.strip_prefix("cargo run --release -- ")).unwrap();
    let script = format!("cd '{}' && \"$RPLAN\" {command}", env!("CARGO_MANIFEST_DIR"));
    assert!(Folder::new().shell(&script).exits(0).out.contains("; cost = "));
}
