//! Short forms of text and numbers, for terminals, prompts and pages.

use rplan_experiment::Task;

/// Foreign text as one line of at most `most` characters, with nothing that a terminal obeys.
pub(crate) fn one_line(text: &str, most: usize) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|w| !w.is_empty());
    let mut characters = words.flat_map(|word| " ".chars().chain(word.chars())).skip(1);
    let line: String = characters.by_ref().take(most).collect();
    if characters.next().is_some() { line + "..." } else { line }
}

/// The start of a long text.
pub(crate) fn clipped(text: &str, most_bytes: usize) -> String {
    match text.split_at(text.floor_char_boundary(most_bytes)) {
        (start, "") => start.into(),
        (start, _) => format!("{start}\n[the rest is left out]"),
    }
}

/// A number to about three digits: 0.042, 3.14, 271, 82.8k, 1.83M.
pub(crate) fn compact(value: f64) -> String {
    let units = [(1e6, "M"), (1e3, "k")];
    let (unit, suffix) =
        units.into_iter().find(|&(unit, _)| value >= 0.9995 * unit).unwrap_or((1.0, ""));
    let value = value / unit;
    let decimals = [100.0, 10.0, 1.0].into_iter().filter(|&bound| value < 0.9995 * bound).count();
    format!("{value:.*}{suffix}", if value == 0.0 { 0 } else { decimals })
}

/// How users know a program.
pub(crate) fn program_name(iteration: u32) -> String {
    if iteration == 0 { "the seed".into() } else { format!("program {iteration}") }
}

/// A task's name, with its domain unless it says that itself.
pub(crate) fn task_name(Task { domain, name, .. }: &Task) -> String {
    if name.split('/').any(|part| part == domain) {
        name.clone()
    } else {
        format!("{domain}/{name}")
    }
}
