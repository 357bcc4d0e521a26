//! Copies a function from one program into another, with all that it needs, as a term of `eval`.

use super::outline::{Outline, Piece};
use super::sum::{self, Term};

const WEIGHT_SUFFIX: &str = "_WEIGHT";
const PATH_FUNCTIONS: [&str; 2] = ["path_start", "path_step"];

/// The donor's terms that the host's `eval` does not have.
pub(super) fn terms(donor: &Outline, host: &Outline) -> Vec<String> {
    let functions = donor.pieces.iter().filter(|piece| piece.keyword() == "fn");
    let is_term = |name: &&str| donor.get(&weight_of(name)).is_some();
    let is_missing = |name: &&str| host.get("eval").is_some_and(|eval| !eval.mentions(name));
    functions.filter_map(Piece::name).filter(is_term).filter(is_missing).map(String::from).collect()
}

/// Turns the donor's `eval` into a term, unless it is trivial or a sum of terms already.
pub(super) fn eval_as_term(donor: &mut Outline, host: &Outline) -> Option<String> {
    let at = donor.position("eval")?;
    let eval = &mut donor.pieces[at];
    if !eval.tokens().contains(&";") || eval.words().any(|word| word.ends_with(WEIGHT_SUFFIX)) {
        return None;
    }
    let name = host.fresh("other_estimate");
    eval.rename("eval", &name);
    donor.insert(Piece::new(format!("param {}: int = 1 in 0..=64;", weight_of(&name))));
    Some(name)
}

pub(super) fn graft(host: &mut Outline, donor: &Outline, name: &str) -> Option<()> {
    let (mut name, mut weight) = (name.to_owned(), weight_of(name));
    let extra = sum::second_parameter(donor.get(&name)?);
    let mut roots = vec![name.as_str(), &weight];
    if extra.as_ref().is_some_and(|extra| !extra.starts_with("h:")) {
        roots.extend(PATH_FUNCTIONS);
    }
    let needed = donor.pieces.iter().zip(donor.needed(&roots)).filter(|(_, needed)| *needed);
    let mut items: Vec<Piece> = needed.map(|(item, _)| item.clone()).collect();
    let may_prune = items.iter().any(|item| item.mentions("DEAD_END"));
    items.retain(|item| !item.keyword().is_empty() && !has_alike(host, item));
    let clashes = items.iter().filter_map(Piece::name).filter(|name| host.get(name).is_some());
    for old in clashes.map(String::from).collect::<Vec<_>>() {
        // A program has one kind of path data.
        if PATH_FUNCTIONS.contains(&old.as_str()) {
            return None;
        }
        let new = host.fresh(&old);
        items.iter_mut().for_each(|item| item.rename(&old, &new));
        for renamed in [&mut name, &mut weight].into_iter().filter(|it| **it == old) {
            renamed.clone_from(&new);
        }
    }
    items.into_iter().for_each(|item| host.insert(item));
    sum::add_term(host, &Term { name, weight, extra, may_prune })
}

fn weight_of(term: &str) -> String {
    term.to_uppercase() + WEIGHT_SUFFIX
}

/// Whether the host has this item already. A `param` may have another value there.
fn has_alike(host: &Outline, item: &Piece) -> bool {
    let is_same_param = |own: &Piece| {
        own.keyword() == "param" && item.keyword() == "param" && own.name() == item.name()
    };
    host.pieces.iter().any(|own| own.tokens() == item.tokens() || is_same_param(own))
}
