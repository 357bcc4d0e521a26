//! Lists heuristics/*.hdsl, so that adding a file there is all it takes to ship a heuristic.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=heuristics");
    let mut names = Vec::new();
    for entry in fs::read_dir("heuristics").into_iter().flatten() {
        let file = entry?.file_name().to_string_lossy().into_owned();
        names.extend(
            file.strip_suffix(".hdsl").filter(|name| !name.starts_with('.')).map(str::to_owned),
        );
    }
    names.sort();
    let entry = |name: &String| {
        let path = Path::new("/heuristics").join(format!("{name}.hdsl"));
        format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))),")
    };
    let folder = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    fs::write(
        folder.join("heuristics.rs"),
        format!("&[{}]", names.iter().map(entry).collect::<String>()),
    )
}
