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

const RELAY: [Recipe; 5] = [
    Recipe {
        algorithm: Algorithm::Probing,
        heuristics: &["ff-unit"],
        patience: 50,
        resumes: false,
    },
    Recipe { algorithm: Algorithm::Gbfs, heuristics: &["width"], patience: 4000, resumes: true },
    Recipe { algorithm: Algorithm::Gbfs, heuristics: &["evolved"], patience: 2000, resumes: false },
    Recipe {
        algorithm: Algorithm::Lazy,
        heuristics: &["ff-unit", "lmcount"],
        patience: 3000,
        resumes: false,
    },
    Recipe { algorithm: Algorithm::Gbfs, heuristics: &["width"], patience: 4000, resumes: false },
];

/// The stages of the relay, each with its heuristics.
pub(super) fn stages() -> Result<Vec<(Stage, Vec<Source>)>> {
    let prepare = |recipe: &Recipe| {
        let mut stage = Stage::new(Options::new(recipe.algorithm));
        (stage.patience, stage.resumes) = (recipe.patience, recipe.resumes);
        Ok((stage, recipe.heuristics.iter().map(heuristics::resolve).collect::<Result<_>>()?))
    };
    RELAY.iter().map(prepare).collect()
}
