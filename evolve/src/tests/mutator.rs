use std::collections::BTreeSet;

use fastrand::Rng;

use super::world::{BLIND, program};
use crate::candidate::check;
use crate::config::Move;
use crate::mutator::{Child, change_terms, mutate, with_each_term};

const SEED_FF: &str = include_str!("../../../heuristics/seed-ff.hdsl");
const ALL_MOVES: [Move; 4] = [Move::Tune, Move::Term, Move::Edit, Move::Crossover];

fn children(
    parent: &str,
    partner: Option<&str>,
    kind: Move,
    count: u64,
) -> impl Iterator<Item = Child> {
    let child =
        move |seed| mutate(parent, partner, &[kind], &mut Rng::with_seed(seed), &|_| true).unwrap();
    (0..count).map(child)
}

fn with_term(parent: &str, name: &str) -> String {
    with_each_term(parent).into_iter().find(|term| term.0 == name).unwrap().1.unwrap()
}

#[test]
fn every_term_fits_both_seeds() {
    for parent in [BLIND, SEED_FF] {
        let terms = with_each_term(parent);
        assert!(terms.len() >= 10);
        for (name, text) in terms {
            let text = text.unwrap_or_else(|| panic!("{name} does not fit"));
            check(&text).unwrap_or_else(|errors| panic!("{text}\n{errors}"));
        }
    }
}

#[test]
fn a_child_reads_like_a_written_program() {
    let parent = "fn eval(t: State) -> int { return if t.is_goal() { 0 } else { 1 }; }";
    let expected = "\
use relax;

param UNMET_GOALS_WEIGHT: int = 4 in 0..=256;
param ADDITIVE_LENGTH_WEIGHT: int = 1 in 0..=256;

fn eval(t: State) -> int {
    let mut h = if t.is_goal() { 0 } else { 1 };
    h += UNMET_GOALS_WEIGHT * unmet_goals(t);
    let h_additive_length = additive_length(t);
    if h_additive_length == DEAD_END { return DEAD_END; }
    h += ADDITIVE_LENGTH_WEIGHT * h_additive_length;
    h
}

// The goals that do not hold.
";
    let child = with_term(&with_term(parent, "unmet_goals"), "additive_length");
    assert!(child.starts_with(expected), "{child}");
}

#[test]
fn dropping_a_term_leaves_nothing_of_it() {
    let first = with_term(BLIND, "unmet_goals");
    let both = with_term(&first, "needed_landmarks");
    let is_drop = |child: &Child| child.idea.ends_with("h_needed_landmarks;`.");
    let mut rng = Rng::with_seed(0);
    let dropped = (0..200).filter_map(|_| change_terms(&both, &mut rng)).find(is_drop).unwrap();
    assert_eq!(dropped.text, first);
}

#[test]
fn tuning_changes_only_values_and_stays_in_range() {
    let parent = "param A: int = 3 in -2..=40; // kept\nparam B: float = 0.5 in 0.0..=1.0;\n\
                  fn eval(s: State) -> int { abs(A) + (B * 9.0) as int }\n";
    let blanked = |text: &str| text.replace(|c: char| c.is_ascii_digit() || c == '-', "");
    let children: Vec<Child> = children(parent, None, Move::Tune, 30).collect();
    assert!(
        children
            .iter()
            .all(|child| blanked(&child.text) == blanked(parent) && child.text != parent)
    );
    assert!(children.iter().map(|child| &child.text).collect::<BTreeSet<_>>().len() > 15);
    assert!(mutate(BLIND, None, &[Move::Tune], &mut Rng::with_seed(0), &|_| true).is_none());
    assert!(mutate(parent, None, &[Move::Tune], &mut Rng::with_seed(0), &|_| false).is_none());
}

#[test]
fn edits_cover_each_rule() {
    let parent = "use relax;\nfn eval(s: State) -> int {\n    let mut h = 0;\n    \
                  for op in relax::plan(s).ops { h += 3 * op.cost; }\n    min(h, task.max_cost)\n}\n";
    let texts: String = children(parent, None, Move::Edit, 25).map(|it| it.text).collect();
    for expected in [
        "unit_plan(s)",
        "h = max(h, 3 * op.cost);",
        "(op.cost + 1)",
        "FACTOR * op",
        "max(h, task.max_cost)",
    ] {
        assert!(texts.contains(expected), "no {expected} in {texts}");
    }
}

#[test]
fn crossover_brings_a_partners_term_or_estimate_and_renames_what_clashes() {
    let partner = with_term(BLIND, "stale_facts").replace("= 16 in", "= 7 in");
    let child = children(&program(1), Some(&partner), Move::Crossover, 1).next().unwrap().text;
    assert!(
        child.contains("STALE_FACTS_WEIGHT: int = 7") && child.contains("fn unmet_goals"),
        "{child}"
    );
    let parent = "let cost = 2;\nfn eval(s: State) -> int { cost }\n";
    let child = children(parent, Some(SEED_FF), Move::Crossover, 1).next().unwrap().text;
    assert!(
        child.contains("fn other_estimate(s: State)") && child.contains("cost_2[goal]"),
        "{child}"
    );
}

#[test]
fn long_lines_of_descent_stay_tidy_and_use_several_moves() {
    let (mut rng, mut verbs) = (Rng::with_seed(3), BTreeSet::new());
    let mut line = vec![SEED_FF.to_owned(), BLIND.to_owned()];
    for step in 0..24 {
        let child =
            mutate(&line[step], Some(&line[step + 1]), &ALL_MOVES, &mut rng, &|_| true).unwrap();
        assert!(
            !child.text.contains("\n\n\n") && child.text.matches("built-in mutator").count() <= 1
        );
        verbs.insert(child.idea.split(' ').next().unwrap().to_owned());
        line.push(child.text);
    }
    assert!(verbs.len() >= 3, "{verbs:?}");
}
