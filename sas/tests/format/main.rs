//! Reading and writing SAS files.

use rplan_sas::{Op, Task, read, write};

const LAMP: &str = include_str!("lamp.sas");

fn parse(text: &str) -> Task {
    read("lamp.sas", text.as_bytes()).unwrap_or_else(|error| panic!("{error}"))
}

fn spell(task: &Task) -> String {
    let mut bytes = Vec::new();
    write(task, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn edited(old: &str, new: &str) -> String {
    assert!(LAMP.contains(old), "{old}");
    LAMP.replacen(old, new, 1)
}

#[test]
fn a_file_means_what_it_says_and_is_written_back_unchanged() {
    let task = parse(LAMP);
    let (walk, flip, start) = (Op(0), Op(1), task.initial_state());
    assert_eq!(task.names.spell(walk), "walk hall café");
    assert_eq!(task.operators.costs().to_vec(), [12, 0]);
    assert!(!task.is_applicable(walk, &start));
    let lit = task.successor(&start, flip);
    assert!(task.is_applicable(walk, &lit) && task.is_goal(&task.successor(&lit, walk)));
    assert_eq!(spell(&task), LAMP);
}

#[test]
fn saved_forms_and_harmless_redundancy_give_the_same_task() {
    let forms = [
        format!("\u{feff}{}", LAMP.replace('\n', "\r\n")),
        LAMP.replace('\n', "\r"),
        LAMP.replace('\n', " \t\n\n  ") + "\x1a",
        LAMP.trim_end().to_owned(),
        edited("0 0 0 1", "0  0\t0 1"),
        edited("begin_goal\n2\n", "BEGIN_GOAL\n3\n0 1\n"),
        edited("2\nbegin_rule", "3\nbegin_rule\n1\n3 0\n2 0 1\nend_rule\nbegin_rule"),
    ];
    for form in forms {
        assert_eq!(parse(&form), parse(LAMP), "{form:?}");
    }
    let utf16: Vec<u8> = LAMP.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1: Vec<u8> = LAMP.chars().map(|c| c as u8).collect();
    for bytes in [utf16, latin1] {
        assert_eq!(read("lamp.sas", &bytes[..]).unwrap(), parse(LAMP));
    }
}

#[test]
fn without_a_metric_every_operator_costs_one() {
    assert_eq!(
        parse(&edited("begin_metric\n1", "begin_metric\n0")).operators.costs().to_vec(),
        [1, 1]
    );
}

#[test]
fn mistakes_are_located() {
    let cases = [
        ("begin_version", "(define (domain d)", 1, "looks like PDDL"),
        ("3\nend_version", "4\nend_version", 2, "version 4"),
        ("1\nend_metric", "2\nend_metric", 5, "from 0 to 1"),
        ("end_metric\n4", "end_metric\n2000000000", 37, "expected `begin_variable`"),
        ("end_metric\n4", "end_metric\n99999999999999999999999", 7, "from 1 to 2147483647"),
        ("end_metric\n4", "end_metric\n0", 7, "variables from 1"),
        ("-1\n3\n", "-1\n2000000000\n", 15, "lists 3 of its"),
        ("-1\n3\n", "-1\n0\n", 11, "from 1 to"),
        ("-1\n3\n", "0\n3\n", 11, "must have two values"),
        ("var2\n0", "var2\n2000000000", 25, "axiom layer"),
        ("begin_state\n0", "begin_state\n3", 44, "a value from 0 to 2"),
        ("begin_state\n0\n", "begin_state\n", 47, "a count further up"),
        ("0 1\n3 1", "0 1\n4 1", 52, "a variable from 0 to 3"),
        ("0 1\n3 1", "0 1\n0 0", 52, "the goal requires two values of `var0`"),
        ("2 0\n1\n", "0 2\n1\n", 60, "the operator requires two values"),
        ("0 0 0 1", "0 2 1 0", 60, "changes derived variable `var2`"),
        ("0 0 0 1", "0 0 0", 60, "found the end of the line"),
        ("0 0 0 1", "0 0 0 1 1", 60, "expected the end of the line"),
        ("\n12\n", "\n-12\n", 61, "cost from 0"),
        ("\n12\n", "\n1.5\n", 61, "found `1.5`"),
        ("2 1 0\n", "1 1 0\n", 75, "`var1`, which is not derived"),
        ("1 0\n2 1 0", "3 0\n2 1 0", 75, "whose layer is higher"),
        ("var3\n1", "var3\n0", 80, "`var3` negates `var2`"),
        ("2\nbegin_rule", "1\nbegin_rule", 77, "expected the end of the file"),
    ];
    for (old, new, line, words) in cases {
        let message = read("lamp.sas", edited(old, new).as_bytes()).unwrap_err().to_string();
        assert!(
            message.contains(&format!("lamp.sas:{line}:")) && message.contains(words),
            "{message}"
        );
    }
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    for length in 0..LAMP.len() - 1 {
        let error = read("lamp.sas", &LAMP.as_bytes()[..length]).unwrap_err();
        assert!(error.to_string().contains("lamp.sas"), "{length}: {error}");
    }
}
