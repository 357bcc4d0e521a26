//! What an export looks like.

use rplan_export::{Target, plugin};

fn export(name: &str, text: &str) -> String {
    plugin(&crate::compile(name, text), &"my_h".parse().unwrap(), Target::Scorpion)
}

fn program_section(source: &str) -> &str {
    let start = source.find("// ---- Program").unwrap();
    &source[start..source.find("// ---- Runner").unwrap()]
}

#[test]
fn the_manual_shows_a_real_export() {
    let manual = include_str!("../../../docs/exporting.md");
    let block = |language| {
        let (_, rest) = manual.split_once(&format!("```{language}\n")).unwrap();
        rest.split_once("```").unwrap().0
    };
    let source = export("conflicts", block("hdsl"));
    assert!(source.contains(block("cpp")), "{}", program_section(&source));
}

#[test]
fn temporaries_appear_only_where_order_shows() {
    let source = export("order", include_str!("programs/order.hdsl"));
    insta::assert_snapshot!("order", program_section(&source));
}

#[test]
fn reserved_names_change_and_comments_stay_comments() {
    let source = export("a\n#error \\", include_str!("programs/names.hdsl"));
    for line in source.lines() {
        assert!(!line.ends_with('\\') && !line.starts_with("#error"), "{line}");
    }
    insta::assert_snapshot!("names", program_section(&source));
}

#[test]
fn what_is_not_used_is_left_out() {
    let source = export("zero", "use relax; fn idle() {} fn eval(s: State) -> int { 0 }");
    for word in ["relax", "idle", "Option<", "Range", "operator/", "double", "pre;", "PerState"] {
        assert!(!source.contains(word), "{word}");
    }
}

#[test]
fn nested_choices_with_temporaries_are_translated_once() {
    let chain: String = (0..40).map(|i| format!("if n == {i} {{ {i} }} else ")).collect();
    let text = format!(
        "let mut n = 0; fn next() -> int {{ n += 1; n }}
         fn eval(s: State) -> int {{ {chain} {{ n + next() }} }}"
    );
    assert_eq!(export("chain", &text).matches("n == 39").count(), 1);
}
