use crate::reply::{apply, fenced, idea, split_thinking};

const BASE: &str = "\
fn eval(s: State) -> int {
    let mut h = 0;

    for goal in task.goals {
        h += 1;
    }
    h += 1;
    h
}
";

fn block(search: &str, replace: &str) -> String {
    format!("<<<<<<< SEARCH\n{search}\n=======\n{replace}\n>>>>>>> REPLACE\n")
}

#[test]
fn blocks_match_whatever_their_indentation_blank_lines_and_line_ends() {
    let expected = BASE.replace("= 0;\n\n", "= 5;\n");
    let loose = block(
        "let mut h = 0;\nfor goal in task.goals {",
        "let mut h = 5;\nfor goal in task.goals {",
    );
    for reply in [
        loose.clone(),
        loose.replace('\n', "\r\n"),
        loose
            .replace("<<<<<<<", "<<<<<<<<")
            .replace("\nlet", "\n\t\tlet")
            .replace("\nfor", "\n\t\tfor"),
        format!("My idea.\n```diff\n{loose}```\nThat is all."),
    ] {
        assert_eq!(apply(&reply, BASE).as_ref(), Ok(&expected), "{reply}");
    }
}

#[test]
fn blocks_apply_in_order_and_may_delete_or_quote_part_of_a_line() {
    let reply = block("h = 0", "h = 7") + &block("let mut h = 7;", "");
    assert_eq!(apply(&reply, BASE).unwrap(), BASE.replace("    let mut h = 0;\n", ""));
}

#[test]
fn a_bad_block_fails_the_whole_reply_and_shows_the_text_in_question() {
    let good = block("let mut h = 0;", "let mut h = 1;");
    for (bad, expected) in [
        (
            block("for g in task.goals {", "x"),
            "The nearest text is:\n   4 |     for goal in task.goals {",
        ),
        (block("h += 1;", "x"), "block 2 matches 2 places"),
        (block("h += 1;", "x"), "   7 |     h += 1;"),
        (block("", "x"), "block 2 is empty"),
        (block("oal in", "x"), "does not match"),
        ("<<<<<<< SEARCH\nh\n=======\nh + 1\n".into(), "block 2 has no line `>>>>>>> REPLACE`"),
        ("<<<<<<< SEARCH\nh\n>>>>>>> REPLACE\n".into(), "has no line `=======`"),
    ] {
        let problem = apply(&format!("{good}{bad}"), BASE).unwrap_err();
        assert!(problem.contains(expected), "{problem}");
    }
}

#[test]
fn a_whole_program_is_the_last_code_block_with_eval() {
    let new = "// ```\nfn eval(s: State) -> int { 1 }\n";
    let reply =
        format!("Before:\n```rust\n{BASE}```\nAfter:\n{}\n```\nlet x = 1;\n```", fenced(new));
    assert_eq!(apply(&reply, BASE).unwrap(), new);
    assert_eq!(apply(new, BASE).unwrap(), new);
    let awkward = "/*\n```\n*/\nfn eval(s: State) -> int { 1 }\n";
    assert_eq!(apply(&fenced(awkward), BASE).unwrap(), awkward);
}

#[test]
fn a_reply_without_a_complete_program_is_refused() {
    let huge = fenced(&format!("fn eval() {{}}\n{}", "// padding\n".repeat(10_000)));
    for (reply, expected) in [
        ("I would change `fn eval` a little.", "neither"),
        ("```hdsl\nfn eval(s: State) -> int {\n", "ends inside its code block"),
        (&huge, "longer than 100000 bytes"),
    ] {
        assert!(apply(reply, BASE).unwrap_err().contains(expected));
    }
}

#[test]
fn thinking_is_parted_from_the_reply() {
    assert_eq!(split_thinking("\n<think>a</think>\nb"), ("a", "b"));
    assert_eq!(split_thinking("a</think>b"), ("a", "b"));
    assert_eq!(split_thinking("<think>a"), ("a", ""));
    assert_eq!(split_thinking("b"), ("", "b"));
}

#[test]
fn the_idea_is_the_first_line_of_prose_without_control_characters() {
    assert_eq!(idea("# Plan\n\nCount\x1b[2J goals.\nMore."), "Count [2J goals.");
    assert_eq!(idea(&block("a", "b")), "");
}
