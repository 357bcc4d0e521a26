//! Plan files, as planners write them and people type them.
//!
//! A step is `(action object...)`, or a line of just those words. A number or time may precede it
//! (`3:`, `step 3:`, `0.001:`) and a duration may follow (`[1]`).

use crate::Result;
use crate::syntax::{Expr, Tree};

/// An action's name, then its arguments.
pub(crate) struct Step<'a> {
    pub(crate) words: Vec<Expr<'a>>,
}

pub(crate) fn steps(tree: &Tree) -> Result<Vec<Step<'_>>> {
    let text = tree.source().text();
    let on_one_line = |a: &Expr<'_>, b: &Expr<'_>| {
        !text[a.span().end as usize..b.span().start as usize].contains(['\n', '\r'])
    };
    let items: Vec<Expr<'_>> = tree.items().collect();
    let (mut steps, mut time) = (Vec::new(), 0.0);
    for mut line in items.chunk_by(on_one_line) {
        while !line.is_empty() {
            line = skip_label(line, &mut time)?;
            let length = match line.first() {
                None => break,
                Some(item) if item.is_list() => 1,
                Some(_) => line.iter().take_while(|item| !is_duration(item)).count(),
            };
            let (step, rest) = line.split_at(length.max(1));
            steps.push(Step::of(step)?);
            line = skip_duration(rest);
        }
    }
    Ok(steps)
}

impl<'a> Step<'a> {
    fn of(items: &[Expr<'a>]) -> Result<Self> {
        let words = match items {
            [list] if list.is_list() => list.items().collect(),
            words => words.to_vec(),
        };
        if words.is_empty() || words.iter().any(|word| word.is_list()) {
            let error = items[0].expected("a step such as `(walk hall attic)`");
            return Err(
                error.with_help("a plan file has one step a line, and a comment starts with `;`")
            );
        }
        Ok(Self { words })
    }

    /// The step as a plan file should have it.
    pub(crate) fn spell(&self) -> String {
        format!("({})", self.words.iter().map(|word| word.text()).collect::<Vec<_>>().join(" "))
    }
}

/// Steps run in the order of the file, so their labels must not claim another.
fn skip_label<'a, 'b>(line: &'b [Expr<'a>], time: &mut f64) -> Result<&'b [Expr<'a>]> {
    let numbered = if line[0].word() == Some("step") { &line[1..] } else { line };
    let Some((label, rest)) = numbered.split_first() else { return Ok(line) };
    let (is_closed, rest) = match rest.split_first() {
        Some((colon, rest)) if colon.text() == ":" => (true, rest),
        _ => (label.text().ends_with([':', '.']), rest),
    };
    let digits = label.text().trim_end_matches([':', '.']);
    match digits.parse::<f64>() {
        Ok(number) if is_closed && digits.starts_with(|c: char| c.is_ascii_digit()) => {
            if std::mem::replace(time, number) > number {
                return Err(label.error("this step is numbered before the one above it"));
            }
            Ok(rest)
        }
        _ => Ok(line),
    }
}

fn is_duration(item: &Expr<'_>) -> bool {
    item.text().starts_with('[')
}

fn skip_duration<'a, 'b>(rest: &'b [Expr<'a>]) -> &'b [Expr<'a>] {
    let end = || rest.iter().position(|item| item.text().ends_with(']'));
    rest.first()
        .filter(|item| is_duration(item))
        .and_then(|_| end())
        .map_or(rest, |end| &rest[end + 1..])
}
