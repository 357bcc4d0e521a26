//! Text to syntax tree.
//!
//! pest splits the text into tokens. pest stops at the first error, and a model should see all of
//! its slips at once, so recursive descent builds the tree: it skips a statement or an item that it
//! cannot read, and goes on.

pub(crate) mod ast;
mod cursor;
mod expr;
mod habits;
mod item;
mod stmt;
mod token;

use rplan_base::{Diagnostic, Source, Span};

use crate::MAX_SOURCE_BYTES;

/// Parses as much as it can. There is no tree if the text is too long or its brackets do not match.
pub(crate) fn parse(source: &Source) -> (Option<ast::File>, Vec<Diagnostic>) {
    if source.text().len() > MAX_SOURCE_BYTES {
        let message = format!("the program is longer than {} KiB", MAX_SOURCE_BYTES >> 10);
        return (None, vec![Diagnostic::error(source, Span::default(), message)]);
    }
    match token::split(source) {
        Ok(tokens) => {
            let (file, errors) = cursor::Parser::new(source, tokens).file();
            (Some(file), errors)
        }
        Err(error) => (None, vec![*error]),
    }
}
