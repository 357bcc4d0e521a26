//! The log of an evolution, and on a terminal the live view below it.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use rplan_evolve::{Event, Status};

use crate::console;

const TEMPLATE: &str = "\n{prefix} [{bar:30}] {pos}/{len}  {elapsed}\n{msg}";
/// Grids are drawn only where they fit in a plain terminal.
const MAX_WIDTH: usize = 80;
const MAX_ROWS: usize = 8;

pub(super) struct View(ProgressBar);

impl View {
    pub(super) fn new() -> Self {
        let style = ProgressStyle::with_template(TEMPLATE).expect("the template is valid");
        let bar = ProgressBar::no_length()
            .with_style(style.progress_chars("=> "))
            .with_prefix("starting");
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(500));
        }
        Self(bar)
    }

    pub(super) fn show(&self, event: Event) {
        match event {
            Event::Note(line) => self.0.suspend(|| console::note(line)),
            Event::Warning(line) => {
                self.0.suspend(|| console::note(format_args!("warning: {line}")))
            }
            Event::Stage { name, done, total } => self.advance(name, done as u64, total as u64),
            Event::Status(status) => {
                self.0.set_message(picture(&status));
                self.advance("evolving", status.finished.into(), status.total.into());
            }
            _ => {}
        }
    }

    fn advance(&self, stage: &'static str, done: u64, total: u64) {
        self.0.set_prefix(stage);
        self.0.update(|state| {
            state.set_len(total);
            state.set_pos(done);
        });
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

pub(super) fn spent(status: &Status) -> String {
    let cost = (status.cost > 0.0).then(|| format!(", ${:.2}", status.cost));
    format!("{} tokens{}", status.tokens, cost.unwrap_or_default())
}

fn picture(status: &Status) -> String {
    let Status { best, seed, asking, evaluating, .. } = status;
    let mut lines = vec![
        format!("best {best} {}; seed {:.3}", super::origin(best), seed.score),
        format!("{asking} waiting for a reply, {evaluating} being evaluated"),
    ];
    if status.tokens > 0 {
        lines[1] += &format!("; {}", spent(status));
    }
    let grids = grid_lines(&status.grids);
    if grids.len() <= MAX_ROWS + 1 && grids.iter().all(|line| line.len() <= MAX_WIDTH) {
        lines.push("scores by cell: faster to the right, better informed at the top".into());
        lines.extend(grids);
    }
    lines.join("\n")
}

/// The islands side by side, under their names.
fn grid_lines(grids: &[Vec<Vec<Option<f64>>>]) -> Vec<String> {
    let cell = |score: &Option<f64>| score.map_or("  .  ".into(), |score| format!("{score:.2} "));
    let mut lines = vec![String::new(); 1 + grids.first().map_or(0, Vec::len)];
    for (grid, number) in grids.iter().zip(1..) {
        let rows = grid.iter().map(|row| row.iter().map(cell).collect());
        let texts: Vec<String> = [format!("island {number}")].into_iter().chain(rows).collect();
        let width = texts.iter().map(String::len).max().unwrap_or(0) + 3;
        for (line, text) in lines.iter_mut().zip(texts) {
            *line += &format!("{text:width$}");
        }
    }
    lines
}
