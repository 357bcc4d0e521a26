//! Finds PDDL tasks in folders, and the domain file of each.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use rplan_base::Set;

use super::Task;
use crate::error::{Context, Error};

/// How many folders above a problem its `domain.pddl` may lie, as in `ferry/testing/easy/p01.pddl`.
const MAX_ASCENT: usize = 3;

/// Every problem under `folder`, in natural order, named by its path from `root`.
pub(super) fn tasks_under(folder: &Path, root: &Path) -> Result<Vec<Task>, Error> {
    let mut files = Vec::new();
    collect_pddl_files(folder, &mut Set::default(), &mut files)?;
    files.sort_by_cached_key(|file| (natural_key(file), file.clone()));
    let mut tasks = Vec::new();
    for file in files {
        if !defines_domain(&file)? {
            tasks.push(task(None, &file, root)?);
        }
    }
    Ok(tasks)
}

/// The task of a problem file. Its domain is named after the folder of the domain file.
pub(super) fn task(
    domain_file: Option<PathBuf>,
    problem: &Path,
    root: &Path,
) -> Result<Task, Error> {
    let domain_file = domain_file.map_or_else(|| find_domain(problem), Ok)?;
    for file in [&domain_file, problem] {
        if !fs::metadata(file).cannot("read", file)?.is_file() {
            return Err(Error::Invalid(format!("{} is not a file", file.display())));
        }
    }
    let mut home = real_parent(&domain_file)?;
    if home.ends_with("domains") {
        home.pop();
    }
    let domain = home.file_name().unwrap_or(home.as_os_str()).to_string_lossy();
    let name = problem.strip_prefix(root).unwrap_or(problem).to_string_lossy();
    Ok(Task::new(&domain, &name, domain_file, problem.into()))
}

fn collect_pddl_files(
    folder: &Path,
    visited: &mut Set<PathBuf>,
    files: &mut Vec<PathBuf>,
) -> Result<(), Error> {
    // Symbolic links can form cycles.
    if !visited.insert(folder.canonicalize().cannot("open", folder)?) {
        return Ok(());
    }
    for entry in fs::read_dir(folder).cannot("list", folder)? {
        let entry = entry.cannot("list", folder)?;
        let (name, path) = (entry.file_name().to_string_lossy().to_lowercase(), entry.path());
        // An experiment's own folder may lie within the suite's.
        if name.starts_with('.') || ["rplan-tasks", "rplan-work"].contains(&name.as_str()) {
            continue;
        }
        if path.is_dir() {
            collect_pddl_files(&path, visited, files)?;
        } else if name.ends_with(".pddl") && path.is_file() {
            files.push(path);
        }
    }
    Ok(())
}

/// Tries the names that the IPC collections use, then the folder's only domain, then the folders above.
fn find_domain(problem: &Path) -> Result<PathBuf, Error> {
    let (folder, stem) = (real_parent(problem)?, problem.file_stem().unwrap_or_default());
    let stem = stem.to_string_lossy();
    let number = stem.split(['-', '_']).next().unwrap_or(&stem);
    let mut beside = Vec::new();
    for part in [&stem, number] {
        beside.extend([format!("{part}-domain"), format!("{part}_domain")]);
        beside.extend([format!("domain-{part}"), format!("domain_{part}")]);
    }
    beside.extend(["problem", "prob", "instance"].map(|word| stem.replacen(word, "domain", 1)));
    beside.retain(|name| *name != stem);
    beside.push("domain".into());
    let mut candidates: Vec<_> =
        beside.iter().map(|name| folder.join(format!("{name}.pddl"))).collect();
    candidates
        .push(folder.join(format!("../domains/{}.pddl", stem.replacen("instance", "domain", 1))));
    if let Some(found) = candidates.iter().find(|path| path.is_file()) {
        return Ok(found.clone());
    }
    let above = folder.ancestors().skip(1).take(MAX_ASCENT).map(|above| above.join("domain.pddl"));
    only_domain_in(&folder).or_else(|| above.into_iter().find(|path| path.is_file())).ok_or_else(
        || {
            Error::Invalid(format!(
                "found no domain file for {}; call it domain.pddl or {stem}-domain.pddl, \
             or name both files in a suite file",
                problem.display()
            ))
        },
    )
}

fn only_domain_in(folder: &Path) -> Option<PathBuf> {
    let files = fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path());
    let is_pddl =
        |path: &PathBuf| path.extension().is_some_and(|end| end.eq_ignore_ascii_case("pddl"));
    let mut domains = files.filter(is_pddl).filter(|path| defines_domain(path).unwrap_or(false));
    domains.next().filter(|_| domains.next().is_none())
}

fn real_parent(file: &Path) -> Result<PathBuf, Error> {
    let absolute = std::path::absolute(file).cannot("find", file)?;
    absolute.parent().unwrap_or(&absolute).canonicalize().cannot("read", file)
}

/// Whether the file starts with `(define (domain`. The planner judges everything else.
pub(super) fn defines_domain(file: &Path) -> Result<bool, Error> {
    let mut is_after_define = false;
    for line in BufReader::new(File::open(file).cannot("read", file)?).split(b'\n') {
        let line = line.cannot("read", file)?;
        let code = line.split(|&byte| byte == b';').next().unwrap_or_default();
        for word in code.split(|byte| !byte.is_ascii_alphabetic()).filter(|word| !word.is_empty()) {
            if is_after_define {
                return Ok(word.eq_ignore_ascii_case(b"domain"));
            }
            is_after_define = word.eq_ignore_ascii_case(b"define");
        }
    }
    Ok(false)
}

/// Sorts `p2` before `p10`, and `easy` before `medium` before `hard`.
fn natural_key(path: &Path) -> Vec<Vec<(String, u128)>> {
    let key = |name: &str| {
        if let Some(level) = ["easy", "medium", "hard"].iter().position(|level| *level == name) {
            return vec![(String::new(), level as u128)];
        }
        let chunks = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        let chunks = chunks.map(|chunk| String::from_utf8_lossy(chunk).into_owned());
        chunks
            .map(|chunk| chunk.parse().map_or((chunk, 0), |number| (String::new(), number)))
            .collect()
    };
    path.iter().map(|name| key(&name.to_string_lossy())).collect()
}
