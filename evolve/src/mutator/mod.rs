//! The mutator that needs no model.
//!
//! It edits text, so that a child keeps its parent's names, comments and layout, and it checks each
//! child with the compiler. A child that does not compile, or that the run has seen, is drawn again.

mod edit;
mod graft;
mod outline;
mod sum;
mod tune;

use fastrand::Rng;
use outline::Outline;
use rplan_dsl::ir::Program;

use crate::candidate;
use crate::config::Move;

const TRIES: usize = 60;
const TERMS: &str = include_str!("terms.hdsl");
/// Past this length a program may change, but not grow.
const MAX_GROWN_BYTES: usize = 16_000;

pub(crate) struct Child {
    /// What changed, in a sentence.
    pub(crate) idea: String,
    pub(crate) text: String,
}

/// A child that compiles and whose fingerprint `is_new`, if the moves find one.
pub(crate) fn mutate(
    parent: &str,
    partner: Option<&str>,
    moves: &[Move],
    rng: &mut Rng,
    is_new: &dyn Fn(&str) -> bool,
) -> Option<Child> {
    let program = candidate::check(parent).ok()?;
    let draws: Vec<Move> =
        moves.iter().flat_map(|&it| std::iter::repeat_n(it, share(it))).collect();
    let is_fit = |child: &Child| {
        child.text.len() <= MAX_GROWN_BYTES.max(parent.len() + 200)
            && candidate::check(&child.text).is_ok_and(|it| is_new(&it.fingerprint()))
    };
    let mut draw = || match *rng.choice(&draws)? {
        Move::Tune => tune::tune(parent, &program, rng),
        Move::Term => change_terms(parent, rng),
        Move::Edit => edit::edit(parent, &program, rng),
        Move::Crossover => cross(parent, &program, partner?, rng),
    };
    (0..TRIES).filter_map(|_| draw()).find(is_fit)
}

/// Whether these moves can do nothing with a program that has no `param`.
pub(crate) fn needs_params(moves: &[Move]) -> bool {
    moves.iter().all(|&it| it == Move::Tune)
}

pub(crate) fn has_params(text: &str) -> bool {
    Outline::of_program(text).pieces.iter().any(|piece| piece.keyword() == "param")
}

/// How often a move is drawn, beside the others.
fn share(kind: Move) -> usize {
    match kind {
        Move::Term => 5,
        Move::Tune | Move::Crossover => 2,
        Move::Edit => 1,
    }
}

/// Adds a term from the library, drops a part of the estimate, or does both.
pub(crate) fn change_terms(parent: &str, rng: &mut Rng) -> Option<Child> {
    let mut host = Outline::of_program(parent);
    let (drops, adds) = match rng.u8(..8) {
        0 => (true, false),
        1 | 2 => (true, true),
        _ => (false, true),
    };
    let mut ideas = Vec::new();
    if drops {
        ideas.push(format!("Drop `{}`", sum::drop_term(&mut host, rng)?));
    }
    if adds {
        let library = Outline::of_program(TERMS);
        let name = rng.choice(graft::terms(&library, &host))?;
        graft::graft(&mut host, &library, &name)?;
        ideas.push(format!("Add the term `{name}`"));
    }
    Some(Child { idea: ideas.join(". ") + ".", text: host.derived() })
}

/// Takes the partner's values of shared `param`s, or one of its terms, or its whole estimate.
fn cross(parent: &str, program: &Program, partner: &str, rng: &mut Rng) -> Option<Child> {
    if rng.u8(..4) == 0 {
        return tune::blend(parent, program, &candidate::check(partner).ok()?, rng);
    }
    let (mut host, mut donor) = (Outline::of_program(parent), Outline::of_program(partner));
    let name = match rng.choice(graft::terms(&donor, &host)) {
        Some(name) => name,
        None => graft::eval_as_term(&mut donor, &host)?,
    };
    graft::graft(&mut host, &donor, &name)?;
    Some(Child { idea: format!("Add `{name}` from the second parent."), text: host.derived() })
}

#[cfg(test)]
pub(crate) fn with_each_term(parent: &str) -> Vec<(String, Option<String>)> {
    let library = Outline::of_program(TERMS);
    let with = |name: String| {
        let mut host = Outline::of_program(parent);
        let text = graft::graft(&mut host, &library, &name).map(|()| host.derived());
        (name, text)
    };
    graft::terms(&library, &Outline::of_program(parent)).into_iter().map(with).collect()
}
