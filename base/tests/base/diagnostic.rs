use rplan_base::{Diagnostic, Source, Span};

fn at(text: &str, word: &str) -> Diagnostic {
    let start = text.find(word).unwrap();
    Diagnostic::error(&Source::new("f.txt", text), Span::new(start..start + word.len()), "wrong")
}

#[test]
fn shows_the_place_its_line_and_the_help() {
    let error = at("one\ntwö three\nfour\n", "three").with_related(Span::new(0..3), "because");
    let expected = "\
error: wrong
 --> f.txt:2:5
  |
1 | one
  | --- because
2 | twö three
  |     ^^^^^
  |
  = help: fix it";
    assert_eq!(error.with_help("fix it").to_string(), expected);
}

#[test]
fn a_long_line_is_cut_and_keeps_its_column() {
    let text = format!("first\n{}culprit{}", "é ".repeat(500_000), " x".repeat(500_000));
    let rendered = at(&text, "culprit").with_related(Span::new(0..5), "see").to_string();
    assert!(
        rendered.contains("f.txt:2:1000001\n") && rendered.contains("é culprit x"),
        "{rendered}"
    );
    assert!(rendered.contains("line 1: see") && rendered.len() < 600, "{rendered}");
}

#[test]
fn quoted_input_is_bounded_and_cannot_steer_a_terminal() {
    let mut error = at("a \x1b[2J b", "b").with_help("\x1b[31m");
    error.message = "\x1b]0;".repeat(100_000);
    let rendered = error.to_string();
    assert!(!rendered.contains('\x1b') && rendered.len() < 5000);
}

#[test]
fn any_text_and_span_renders() {
    let pieces = ["a", " ", "\t", "\n", "\r", "\r\n", "é", "語", "🦀", "\u{301}", "\u{202e}", "\0"];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let mut text = String::new();
        for _ in 0..random.usize(..12) {
            let repeats = if random.u8(..8) == 0 { random.usize(..300) } else { 1 };
            text += &random.choice(pieces).unwrap().repeat(repeats);
        }
        let mut span = || Span::new(random.usize(..text.len() + 3)..random.usize(..text.len() + 3));
        let error = Diagnostic::error(&Source::new("f", text.as_str()), span(), "wrong");
        let rendered = error.with_related(span(), "one").with_related(span(), "two").to_string();
        assert!(rendered.starts_with("error: wrong"), "{text:?}");
    }
}
