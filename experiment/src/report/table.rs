//! Tables of text, for the terminal and for pages.

use std::fmt;

use serde::Serialize;

use super::printable;

/// A table. Columns of numbers align to the right. `Display` lays it out for a terminal.
#[derive(Clone, Debug, Default)]
pub struct Table {
    header: Vec<String>,
    rows: Vec<Vec<Cell>>,
    footer: Option<Vec<Cell>>,
}

#[derive(Clone, Debug, Serialize)]
struct Cell {
    text: String,
    is_best: bool,
}

impl Table {
    /// A table with these column names and no row.
    pub fn new<Text: ToString>(header: impl IntoIterator<Item = Text>) -> Self {
        Self {
            header: cells(header).into_iter().map(|cell| cell.text).collect(),
            ..Self::default()
        }
    }

    /// Adds a row.
    pub fn row<Text: ToString>(&mut self, row: impl IntoIterator<Item = Text>) -> &mut Self {
        self.rows.push(cells(row));
        self
    }

    /// Sets the last row, which stands apart.
    pub fn footer<Text: ToString>(&mut self, row: impl IntoIterator<Item = Text>) -> &mut Self {
        self.footer = Some(cells(row));
        self
    }

    /// Whether it has no row.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Stresses the highest numbers of each row, from a column on, unless all are equal.
    pub(crate) fn mark_highest(&mut self, first_column: usize) {
        for row in self.rows.iter_mut().chain(&mut self.footer) {
            let value = |cell: &Cell| cell.text.parse::<u64>().ok();
            let values = || row.iter().skip(first_column).map(value);
            let best = values().max().filter(|&best| Some(best) != values().min());
            row.iter_mut()
                .skip(first_column)
                .for_each(|cell| cell.is_best = Some(value(cell)) == best);
        }
    }

    pub(super) fn template_values(&self) -> minijinja::Value {
        let Self { header, rows, footer } = self;
        minijinja::context! { header, rows, footer, is_numeric => self.numeric_columns() }
    }

    fn numeric_columns(&self) -> Vec<bool> {
        let is_number = |text: &str| {
            let first_word = text.split(' ').next().unwrap_or(text);
            let digits = first_word.trim_matches(['$', '%', '×', '+']).replace(',', "");
            matches!(text, "" | "-" | "–") || digits.parse::<f64>().is_ok_and(f64::is_finite)
        };
        let cells = |column: usize| self.rows.iter().filter_map(move |row| row.get(column));
        (0..self.header.len())
            .map(|column| cells(column).all(|cell| is_number(&cell.text)))
            .collect()
    }
}

fn cells<Text: ToString>(texts: impl IntoIterator<Item = Text>) -> Vec<Cell> {
    let cell = |text: Text| Cell { text: printable(&text.to_string()), is_best: false };
    texts.into_iter().map(cell).collect()
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header = cells(&self.header);
        let lines: Vec<&Vec<Cell>> =
            [&header].into_iter().chain(&self.rows).chain(&self.footer).collect();
        let width = |column: usize| {
            let cells = lines.iter().filter_map(|line| line.get(column));
            cells.map(|cell| cell.text.chars().count()).max().unwrap_or(0)
        };
        let widths: Vec<usize> = (0..header.len()).map(width).collect();
        let is_numeric = self.numeric_columns();
        for line in &lines {
            let mut text = String::new();
            for ((cell, &width), &is_numeric) in line.iter().zip(&widths).zip(&is_numeric) {
                let padding = " ".repeat(width - cell.text.chars().count());
                let (left, right) =
                    if is_numeric { (&padding, &cell.text) } else { (&cell.text, &padding) };
                text.extend([left, right, "  "]);
            }
            writeln!(out, "{}", text.trim_end())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::Table;

    #[test]
    fn numbers_align_right_and_control_characters_do_not_reach_the_terminal() {
        let mut table = Table::new(["Domain", "ff"]);
        table.row(["a\u{1b}[2J", "7"]).row(["größe", "112"]).footer(["Total", "119"]);
        assert_eq!(
            table.to_string(),
            "Domain   ff\na\u{fffd}[2J     7\ngröße   112\nTotal   119\n"
        );
    }
}
