//! The parts of PDDL and its dialects that lie outside classical planning.

use rplan_base::Diagnostic;

use super::Warnings;
use crate::syntax::Expr;
use crate::{Result, suggest};

pub(super) const NUMERIC_CONDITIONS: &str = "numeric conditions (numeric fluents)";
pub(super) const NUMERIC_EFFECTS: &str =
    "numeric effects on anything but `total-cost` (numeric fluents)";
pub(super) const OBJECT_FLUENTS: &str =
    "functions as arguments or with objects as values (object fluents)";

/// Each feature, with the words that bring it in.
const FEATURES: &[(&str, &str)] = &[
    ("durative actions", ":durative-action :duration"),
    ("processes and events", ":process :event"),
    ("trajectory constraints", ":constraints always sometime at-most-once within always-within"),
    ("trajectory constraints", "sometime-after sometime-before hold-during hold-after :safety"),
    ("preferences", "preference is-violated"),
    (NUMERIC_CONDITIONS, "< <= > >="),
    (
        "numeric effects other than `(increase (total-cost) ...)`",
        "decrease assign scale-up scale-down",
    ),
    ("probabilistic effects and rewards", "probabilistic :goal-reward :horizon"),
    ("nondeterminism and partial observability", "oneof unknown :observe :sensor"),
    ("hierarchical tasks", ":task :method :htn :expansion :only-in-expansions"),
    ("multi-agent domains", ":agent :private"),
    ("PDDL 1.2 axioms (write them with `:derived`)", ":axiom"),
    ("PDDL 1.2 local variables (list them under `:parameters`)", ":vars"),
    ("PDDL 1.2 situations, extensions and timeless facts", ":extends :timeless :situation"),
    ("PDDL 1.2 domain variables", ":domain-variables"),
];

const REQUIREMENTS: &str = ":strips :typing :negative-preconditions :disjunctive-preconditions \
    :equality :existential-preconditions :universal-preconditions :quantified-preconditions \
    :conditional-effects :adl :derived-predicates :action-costs :domain-axioms :fluents \
    :numeric-fluents :object-fluents :durative-actions :duration-inequalities :continuous-effects \
    :timed-initial-literals :preferences :constraints :time :probabilistic-effects :rewards \
    :non-deterministic :hierarchy :multi-agent";

pub(super) fn unsupported(place: Expr<'_>, feature: &str) -> Diagnostic {
    place.unsupported(format!("rplan does not support {feature}"))
}

/// Fails if `word`, which means nothing else at `place`, belongs to an unsupported feature.
pub(super) fn refuse(place: Expr<'_>, word: &str) -> Result<()> {
    match FEATURES.iter().find(|(_, words)| words.split(' ').any(|known| known == word)) {
        Some((feature, _)) => Err(unsupported(place, feature)),
        None => Ok(()),
    }
}

pub(super) fn requirement(flag: Expr<'_>, warnings: &mut Warnings) -> Result<()> {
    let name = flag.expect_word("a requirement such as `:strips`")?;
    if REQUIREMENTS.split(' ').all(|known| known != name) {
        let warning = || flag.warning(format!("unknown requirement `{name}`"));
        warnings.add(|| suggest(warning(), name, REQUIREMENTS.split(' ')));
    }
    Ok(())
}
