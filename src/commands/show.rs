//! `rplan show`.

use crate::console;
use crate::exit::{Exit, Result};
use crate::heuristics::{self, SHIPPED};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The heuristic, or the library module such as `relax`, whose source to print
    name: Option<String>,
}

pub(crate) fn run(args: Args) -> Result {
    match args.name {
        Some(name) => {
            let wanted = name.strip_suffix(".hdsl").unwrap_or(&name);
            let mut sources = SHIPPED.iter().copied().chain(rplan_dsl::library_modules());
            let found = sources.find(|&(name, _)| name == wanted);
            let (_, text) = found.ok_or_else(|| heuristics::unknown(&name, "shipped heuristic"))?;
            console::print(text)?;
        }
        None => {
            let width = SHIPPED.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
            for (name, text) in SHIPPED {
                console::print_line(format_args!("{name:width$}  {}", summary(text)))?;
            }
        }
    }
    Ok(Exit::Success)
}

/// The first sentence of the comment at the head of a program.
fn summary(text: &str) -> String {
    let comment = text.lines().map_while(|line| line.strip_prefix("//"));
    let lines = comment.map(|line| line.trim_start_matches(['/', '!']).trim());
    let paragraph = lines.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join(" ");
    let is_sentence_end =
        |&(at, _): &(usize, &str)| paragraph[at + 2..].starts_with(char::is_uppercase);
    let end = paragraph.match_indices(". ").find(is_sentence_end);
    end.map_or(paragraph.as_str(), |(at, _)| &paragraph[..=at]).to_owned()
}
