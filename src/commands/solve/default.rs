//! What `solve` does with neither `--h` nor `--search`. docs/solving.md gives the reasons.

use rplan_base::Source;
use rplan_planner::{Algorithm, Options, Stage};

use crate::exit::Result;
use crate::heuristics;

struct Recipe {
    algorithm: Algorithm,
    heuristics: &'static [&'static str],
    patience: u64,
    resumes: bool,
}

const RELAY: [Recipe; 6] = [
    afresh(Algorithm::Probing, &["ff-unit"], 50),
    Recipe { resumes: true, ..afresh(Algorithm::Gbfs, &["width"], 4000) },
    afresh(Algorithm::Gbfs, &["evolved"], 2000),
    afresh(Algorithm::Gbfs, &["evolved-informed"], 2000),
    afresh(Algorithm::Lazy, &["ff-unit", "lmcount"], 3000),
    afresh(Algorithm::Gbfs, &["width"], 4000),
];

const fn afresh(
    algorithm: Algorithm,
    heuristics: &'static [&'static str],
    patience: u64,
) -> Recipe {
    Recipe { algorithm, heuristics, patience, resumes: false }
}

/// The stages of the relay, each with its heuristics.
pub(super) fn stages() -> Result<Vec<(Stage, Vec<Source>)>> {
    let prepare = |recipe: &Recipe| {
        let mut stage = Stage::new(Options::new(recipe.algorithm));
        (stage.patience, stage.resumes) = (recipe.patience, recipe.resumes);
        Ok((stage, recipe.heuristics.iter().map(heuristics::resolve).collect::<Result<_>>()?))
    };
    RELAY.iter().map(prepare).collect()
}
