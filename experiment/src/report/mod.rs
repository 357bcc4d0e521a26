//! The parts of a report: tables, pictures and the page that holds them.

mod axis;
mod canvas;
mod chart;
mod grids;
mod page;
mod table;

pub use crate::folder::write;
pub use axis::Axis;
pub use chart::{Chart, Series, pareto_front};
pub(crate) use grids::colored_bars;
pub use grids::{heatmap, stacked_bars};
pub use page::Page;
pub use table::Table;

/// Text as HTML, for an element or a quoted attribute.
pub fn escape(text: &str) -> String {
    minijinja::HtmlEscape(text).to_string()
}

/// One line without the characters that a terminal would obey or XML forbids.
fn printable(text: &str) -> String {
    let replace = |c: char| match c {
        '\n' | '\t' | '\r' => ' ',
        '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    text.chars().map(replace).collect()
}
