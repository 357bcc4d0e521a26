//! Input at and past the limits of nesting and size.

use rplan_pddl::{MAX_NESTING, MAX_VARIABLES};

use crate::{PLAN, cost, edited};

fn refusal(old: &str, new: &str) -> String {
    cost(edited(old, new), PLAN).unwrap_err()
}

fn numbered(pattern: &str, count: usize) -> String {
    (0..count).map(|number| pattern.replace('#', &number.to_string())).collect()
}

#[test]
fn the_deepest_formulas_fit_a_small_stack() {
    let depth = MAX_NESTING - 4;
    for level in ["(and ", "(imply (van ?t) ", "(forall (?v - port) ", "(exists (?v - port) "] {
        let nested = |core| format!("(van ?t) {}{core}{}", level.repeat(depth), ")".repeat(depth));
        assert_eq!(cost(edited("(van ?t) (away)", &nested("(away)")), PLAN), Ok(321));
        assert!(refusal("(van ?t) (away)", &nested("(van home)")).contains("step 3"));
    }
}

#[test]
fn deeper_nesting_is_refused() {
    assert!(refusal("(van ?b)", &"(".repeat(1_000_000)).contains("limit of 400 levels"));
}

#[test]
fn the_most_variables_fit_a_small_stack() {
    let quantified = |count| format!("(exists ({} - port) (van ?t))", numbered("?v# ", count));
    assert_eq!(cost(edited("(van ?t) (away)", &quantified(MAX_VARIABLES - 1)), PLAN), Ok(321));
    assert!(refusal("(van ?t) (away)", &quantified(MAX_VARIABLES)).contains("limit of 1000"));
}

#[test]
fn too_many_arguments_or_types_are_refused() {
    assert!(
        refusal("(away)", &format!("(away {})", numbered("?v# ", 1001))).contains("limit of 1000")
    );
    assert!(
        refusal("(:types", &format!("(:types {}", numbered("t# ", 10_001)))
            .contains("limit of 10000")
    );
}

#[test]
fn a_condition_is_not_copied_without_end() {
    let effect = format!("(when (and {}) (and {}))", "() ".repeat(5000), "(van ?b) ".repeat(5000));
    assert!(refusal("(van ?b)", &effect).contains("expands past the limit"));
}

#[test]
fn warnings_are_few() {
    let parsed = edited("box crate", &numbered("box# box# ", 100)).unwrap();
    assert_eq!(parsed.warnings.len(), 20);
}
