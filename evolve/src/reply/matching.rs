//! Finds the one place in a program that a SEARCH block means.

use std::collections::BTreeSet;

/// How many of a block's lines are compared, and shown, in looking for the nearest text.
const COMPARED_LINES: usize = 30;

/// Replaces the only run of lines that equals `search`, whatever its indentation and blank lines.
/// An error continues the sentence "SEARCH block 1 ...".
pub(super) fn replace(program: &str, search: &[&str], with: &[&str]) -> Result<String, String> {
    let lines: Vec<&str> = program.lines().collect();
    let (numbers, filled): (Vec<usize>, Vec<&str>) =
        lines.iter().copied().enumerate().filter(|(_, line)| !line.trim().is_empty()).unzip();
    let wanted: Vec<&str> = search.iter().copied().filter(|line| !line.trim().is_empty()).collect();
    if wanted.is_empty() {
        return Err(
            "is empty. To insert text, search for the line beside it and repeat that line \
                    in the replacement."
                .into(),
        );
    }
    let starts: Vec<usize> = (filled.windows(wanted.len()).enumerate())
        .filter(|(_, window)| window.iter().zip(&wanted).all(|(a, b)| a.trim() == b.trim()))
        .map(|(start, _)| start)
        .collect();
    match starts[..] {
        [start] => {
            let (first, last) = (numbers[start], numbers[start + wanted.len() - 1]);
            let with = reindented(with, indentation(wanted[0]), indentation(lines[first]));
            let parts = [&lines[..first], &[with.as_str()][..usize::from(!with.is_empty())]];
            Ok([&parts.concat(), &lines[last + 1..]].concat().join("\n") + "\n")
        }
        [] => replace_within_lines(program, search, with)
            .ok_or_else(|| not_found(&lines, &numbers, &wanted)),
        _ => Err(ambiguous(&lines, starts.iter().map(|&start| numbers[start]), wanted.len())),
    }
}

/// A block may also quote part of a line, if that text occurs once and splits no word.
fn replace_within_lines(program: &str, search: &[&str], with: &[&str]) -> Option<String> {
    let (search, with) = (search.join("\n"), with.join("\n"));
    let search = search.trim();
    let start = program.find(search).filter(|&start| program.rfind(search) == Some(start))?;
    let (before, after) = (&program[..start], &program[start + search.len()..]);
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let splits = |left: &str, right: &str| left.ends_with(is_word) && right.starts_with(is_word);
    (!splits(before, search) && !splits(search, after))
        .then(|| [before, with.trim(), after].concat())
}

fn indentation(line: &str) -> &str {
    &line[..line.len() - line.trim_start().len()]
}

fn reindented(lines: &[&str], from: &str, to: &str) -> String {
    let shift = |line: &&str| match line.strip_prefix(from) {
        Some(rest) if !rest.trim().is_empty() => format!("{to}{rest}"),
        _ => line.trim_end().to_owned(),
    };
    lines.iter().map(shift).collect::<Vec<_>>().join("\n")
}

fn ambiguous(
    lines: &[&str],
    starts: impl ExactSizeIterator<Item = usize>,
    length: usize,
) -> String {
    let count = starts.len();
    let around = |start: usize| {
        excerpt(lines, start.saturating_sub(2), start + length.min(COMPARED_LINES) + 1)
    };
    let places: Vec<String> = starts.take(3).map(around).collect();
    format!(
        "matches {count} places. Include a neighbouring line that tells them apart:\n{}",
        places.join("\n  ...\n")
    )
}

fn not_found(lines: &[&str], numbers: &[usize], wanted: &[&str]) -> String {
    let wanted = &wanted[..wanted.len().min(COMPARED_LINES)];
    let wanted_words: Vec<_> = wanted.iter().map(|line| words(line)).collect();
    let program_words: Vec<_> = numbers.iter().map(|&number| words(lines[number])).collect();
    let likeness = |start: usize| -> f64 {
        let pairs = program_words[start..].iter().zip(&wanted_words);
        pairs.map(|(a, b)| a.intersection(b).count() as f64 / (a.len() + b.len()) as f64).sum()
    };
    let scored = (0..numbers.len()).rev().map(|start| (likeness(start), start));
    let nearest = scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, start)| {
        let last = (start + wanted.len()).min(numbers.len()) - 1;
        excerpt(lines, numbers[start], numbers[last])
    });
    format!(
        "does not match the program. It looks for:\n{}\nThe nearest text is:\n{}",
        wanted.join("\n"),
        nearest.unwrap_or_default()
    )
}

/// A line's words, and the line itself, so that equal lines count most.
fn words(line: &str) -> BTreeSet<&str> {
    let words = line.split(|c: char| !c.is_alphanumeric() && c != '_');
    words.filter(|word| !word.is_empty()).chain([line.trim()]).collect()
}

fn excerpt(lines: &[&str], first: usize, last: usize) -> String {
    let shown = lines.iter().enumerate().take(last + 1).skip(first);
    shown.map(|(index, line)| format!("{:4} | {line}", index + 1)).collect::<Vec<_>>().join("\n")
}
