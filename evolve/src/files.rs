//! The plain files of a run's folder: `best.hdsl` and `elites/`.

use std::fs;
use std::path::{Path, PathBuf};

use rplan_base::write_whole;

use crate::Error;
use crate::archive::{Archive, Individual};
use crate::store::{Finalist, Store};
use crate::text::{compact, program_name};

const HEADER: &str = "// rplan evolve: ";

pub(crate) fn best_file(folder: &Path) -> PathBuf {
    folder.join("best.hdsl")
}

/// The validation suite's choice if there is one, and otherwise the best in training.
pub(crate) fn winner(
    store: &Store,
    archive: &Archive,
) -> Result<(Individual, Option<Finalist>), Error> {
    let finalist = store.finalists()?.first().copied();
    let winner = finalist.map_or(archive.best(), |finalist| archive.get(finalist.id));
    Ok((
        winner.ok_or_else(|| Error::Invalid("the run has no scored program yet".into()))?,
        finalist,
    ))
}

/// Brings the files up to date. New ones appear before old ones go.
pub(crate) fn publish(folder: &Path, store: &Store, archive: &Archive) -> Result<(), Error> {
    let (best, finalist) = winner(store, archive)?;
    write_changed(&best_file(folder), &listing(store, &best, finalist)?)?;
    let elites = folder.join("elites");
    fs::create_dir_all(&elites).map_err(Error::at(&elites))?;
    let mut names = Vec::new();
    for (island, grid) in archive.grids().enumerate() {
        for ((evaluations, speed), elite) in grid {
            let name =
                format!("island{}-evals{}-speed{}.hdsl", island + 1, evaluations + 1, speed + 1);
            write_changed(&elites.join(&name), &listing(store, &elite, None)?)?;
            names.push(name);
        }
    }
    for entry in fs::read_dir(&elites).map_err(Error::at(&elites))?.flatten() {
        let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
        if is_elite_name(&name) && !names.contains(&name) {
            fs::remove_file(&path).map_err(Error::at(&path))?;
        }
    }
    Ok(())
}

/// Tells rplan's own files from any that a user put beside them.
fn is_elite_name(name: &str) -> bool {
    name.replace(|c: char| c.is_ascii_digit(), "") == "island-evals-speed.hdsl"
}

/// A program without the header that an earlier run gave it.
pub(crate) fn without_header(mut text: &str) -> &str {
    while let Some((_, rest)) = text.strip_prefix(HEADER).and_then(|rest| rest.split_once('\n')) {
        text = rest.trim_start_matches('\n');
    }
    text
}

fn listing(
    store: &Store,
    individual: &Individual,
    finalist: Option<Finalist>,
) -> Result<String, Error> {
    let (name, fitness) = (program_name(individual.iteration), individual.fitness);
    let mut header = format!(
        "{HEADER}{name}, score {:.3}, {} solved, {} x FF's evaluations, {} a second\n",
        fitness.score,
        fitness.solved,
        compact(fitness.evaluations),
        compact(fitness.speed)
    );
    if let Some(Finalist { score, solved, tasks, .. }) = finalist {
        header += &format!(
            "{HEADER}chosen by validation, score {score:.3}, {solved} of {tasks} solved\n"
        );
    }
    Ok(format!("{header}\n{}", store.program(individual.id)?.source))
}

pub(crate) fn write_changed(path: &Path, text: &str) -> Result<(), Error> {
    if fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    write_whole(path, |out| out.write_all(text.as_bytes())).map_err(Error::at(path))
}
