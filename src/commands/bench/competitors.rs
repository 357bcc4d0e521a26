//! The flags that say who competes.

use std::path::Path;

use rplan_experiment::{Competitor, Downward, Heuristic, Planner};

use crate::exit::{Failure, Result};
use crate::heuristics;

#[derive(clap::Args)]
#[command(next_help_heading = "Competitors (each may be repeated, and NAME= renames one)")]
pub(super) struct CompetitorArgs {
    /// A shipped heuristic or an hdsl file, in eager greedy search
    #[arg(long = "h", visible_alias = "heuristic", value_name = "[NAME=]HEURISTIC")]
    heuristics: Vec<String>,
    /// What `rplan solve` does with no flags, which also runs if nothing else is named
    #[arg(long)]
    default: bool,
    /// `rplan solve` with these flags, as in 'lazy-ff=--search lazy --h ff'
    #[arg(long, value_name = "[NAME=]FLAGS", allow_hyphen_values = true)]
    solve: Vec<String>,
    /// A built checkout of Fast Downward or Scorpion; NAME starts its competitors' names [default: fd]
    #[arg(long, value_name = "[NAME=]DIR")]
    downward: Vec<String>,
    /// Each checkout with this search, as in 'ff=eager_greedy([ff()])'
    #[arg(long, value_name = "[NAME=]SEARCH", requires = "downward")]
    downward_search: Vec<String>,
    /// Each checkout with this alias, such as lama-first
    #[arg(long, value_name = "[NAME=]ALIAS", requires = "downward")]
    downward_alias: Vec<String>,
    /// Each checkout with the paper's 19 baseline heuristics, or with those named, as in ff,add
    #[arg(long, value_name = "NAMES", requires = "downward", num_args = 0..=1, value_delimiter = ',')]
    baselines: Option<Vec<String>>,
    /// An option for fast-downward.py itself, such as --preprocess
    #[arg(long, value_name = "OPTION", requires = "downward", allow_hyphen_values = true)]
    downward_option: Vec<String>,
}

impl CompetitorArgs {
    pub(super) fn resolve(&self) -> Result<Vec<Competitor>> {
        let mut named = Vec::new();
        for (name, argument) in self.heuristics.iter().map(|text| split_name(text)) {
            let heuristic = heuristic(argument)?;
            named.push((name.unwrap_or(heuristic.name()).to_owned(), Planner::greedy(heuristic)));
        }
        for (name, flags) in self.solve.iter().map(|text| split_name(text)) {
            let unnamed = if flags.trim().is_empty() { "default" } else { flags };
            named.push((name.unwrap_or(unnamed).into(), solve(flags)?));
        }
        if self.default || (named.is_empty() && self.downward.is_empty()) {
            named.push(("default".into(), solve("")?));
        }
        for (prefix, path) in self.downward.iter().map(|text| split_name(text)) {
            let planners =
                self.configure(&Downward::new(path.as_ref(), self.downward_option.clone())?)?;
            let prefix = prefix.unwrap_or("fd");
            named.extend(
                planners.into_iter().map(|(name, planner)| (format!("{prefix}:{name}"), planner)),
            );
        }
        let mut competitors = Vec::new();
        for competitor in named.into_iter().map(|(name, planner)| Competitor { name, planner }) {
            if !competitors.contains(&competitor) {
                competitors.push(competitor);
            }
        }
        Ok(competitors)
    }

    fn configure(&self, checkout: &Downward) -> Result<Vec<(&str, Planner)>> {
        let mut planners = Vec::new();
        for (name, search) in self.downward_search.iter().map(|text| split_name(text)) {
            planners.push((name.unwrap_or(search), checkout.search(search)));
        }
        for (name, alias) in self.downward_alias.iter().map(|text| split_name(text)) {
            planners.push((name.unwrap_or(alias), checkout.alias(alias)));
        }
        let baselines = checkout.baselines();
        if self.baselines.as_ref().is_some_and(Vec::is_empty) {
            planners.extend_from_slice(&baselines);
        }
        for wanted in self.baselines.iter().flatten() {
            let found = baselines.iter().find(|(name, _)| name == wanted).ok_or_else(|| {
                let names = Vec::from_iter(baselines.iter().map(|(name, _)| *name)).join(", ");
                Failure::usage(format_args!("there is no baseline `{wanted}`; there are {names}"))
            })?;
            planners.push(found.clone());
        }
        if planners.is_empty() {
            return Err(Failure::usage(
                "--downward needs --downward-search, --downward-alias or --baselines",
            ));
        }
        Ok(planners)
    }
}

/// Splits `NAME=` off, unless the `=` belongs to a flag, a search string or an existing path.
fn split_name(text: &str) -> (Option<&str>, &str) {
    let is_name =
        |name: &str| !name.is_empty() && !name.starts_with('-') && !name.contains(['(', '/']);
    match text.split_once('=') {
        Some((name, rest)) if is_name(name) && !Path::new(text).exists() => (Some(name), rest),
        _ => (None, text),
    }
}

/// The source is read once, so that editing the file cannot change an experiment halfway.
fn heuristic(argument: &str) -> Result<Heuristic> {
    let source = heuristics::resolve(argument)?;
    let name = Path::new(source.name()).file_stem().unwrap_or_default().to_string_lossy();
    Ok(Heuristic::source(&name, source.text()))
}

fn solve(flags: &str) -> Result<Planner> {
    let invalid = |why: &str| Failure::usage(format_args!("--solve '{flags}' {why}"));
    let mut words =
        shlex::split(flags).ok_or_else(|| invalid("has an unclosed quote"))?.into_iter();
    let (mut heuristics, mut options) = (Vec::new(), Vec::new());
    while let Some(word) = words.next() {
        let (flag, value) =
            word.split_once('=').map_or((&*word, None), |(flag, value)| (flag, Some(value)));
        match flag {
            "--h" | "--heuristic" => {
                let value = value.map(String::from).or_else(|| words.next());
                heuristics
                    .push(heuristic(&value.ok_or_else(|| invalid("ends without a heuristic"))?)?);
            }
            "--time-limit" | "--memory-limit" | "--plan-file" | "--json" | "--help" | "-h" => {
                return Err(invalid(&format!(
                    "cannot have {flag}, which is for `rplan bench` to give"
                )));
            }
            _ => options.push(word),
        }
    }
    Ok(Planner::rplan(heuristics, options))
}

#[cfg(test)]
mod tests {
    use super::split_name;

    #[test]
    fn only_a_leading_word_is_a_name() {
        assert_eq!(split_name("mine=--search=lazy"), (Some("mine"), "--search=lazy"));
        assert_eq!(split_name("h 2=astar(hm(m=2))"), (Some("h 2"), "astar(hm(m=2))"));
        for text in ["astar(hm(m=2))", "--search=lazy", "runs/a=1.hdsl", "=ff", "ff"] {
            assert_eq!(split_name(text), (None, text));
        }
    }
}
