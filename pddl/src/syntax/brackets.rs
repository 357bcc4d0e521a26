//! Matches brackets, and finds the one at fault.
//!
//! A missing bracket shows only at the end of the file, and an extra one long after its place. But
//! PDDL's keywords all stand two brackets deep, so the first one at another depth is next to the slip.

use rplan_base::{Diagnostic, Source, Span};

use super::Node;
use crate::check::{FIELDS, is_section};
use crate::{MAX_NESTING, Result};

const KEYWORD_DEPTH: usize = 2;

pub(super) struct Brackets<'a> {
    source: &'a Source,
    nodes: Vec<Node>,
    /// The lists that are not closed yet, outermost first.
    open: Vec<usize>,
    /// The last bracket that closed a definition or one of its sections.
    last_outer_close: Span,
}

impl<'a> Brackets<'a> {
    pub(super) fn new(source: &'a Source) -> Self {
        Self { source, nodes: Vec::new(), open: Vec::new(), last_outer_close: Span::default() }
    }

    pub(super) fn open(&mut self, span: Span) -> Result<()> {
        if self.open.len() == MAX_NESTING {
            let message = format!("brackets nest deeper than the limit of {MAX_NESTING} levels");
            return Err(self.error(span, message));
        }
        self.open.push(self.nodes.len());
        self.nodes.push(Node { span, next: 0 });
        Ok(())
    }

    pub(super) fn close(&mut self, span: Span) -> Result<()> {
        let Some(list) = self.open.pop() else {
            let error = self.error(span, "this `)` closes nothing");
            return Err(error.with_help("remove it, or an extra `)` before it"));
        };
        self.nodes[list].span.end = span.end;
        self.nodes[list].next = self.nodes.len() as u32;
        if self.open.len() < KEYWORD_DEPTH {
            self.last_outer_close = span;
        }
        Ok(())
    }

    pub(super) fn word(&mut self, span: Span, text: &str) -> Result<()> {
        if text.starts_with(':') {
            self.check_depth(span, text)?;
        }
        self.nodes.push(Node { span, next: self.nodes.len() as u32 + 1 });
        Ok(())
    }

    pub(super) fn finish(self) -> Result<Vec<Node>> {
        match self.open.last() {
            Some(&list) => Err(self.unclosed(list).with_help("the file ends before its `)`")),
            None => Ok(self.nodes),
        }
    }

    fn check_depth(&self, span: Span, keyword: &str) -> Result<()> {
        let is_section = is_section(keyword);
        let opens_list = self.open.last().is_some_and(|&list| list + 1 == self.nodes.len());
        let depth = self.open.len();
        if !is_section && !FIELDS.contains(&keyword) {
            Ok(())
        } else if is_section && !opens_list {
            Err(self.error(span, format!("`{keyword}` must follow a `(`")))
        } else if !is_section && opens_list {
            Err(self.error(span, format!("`{keyword}` takes no `(` before it")))
        } else if depth > KEYWORD_DEPTH {
            let error = self.unclosed(self.open[depth - 1 - usize::from(is_section)]);
            Err(error.with_related(span, "it must be closed before this"))
        } else if depth < KEYWORD_DEPTH && self.last_outer_close != Span::default() {
            let owner = if is_section { "definition" } else { "action" };
            let error =
                self.error(self.last_outer_close, format!("this `)` ends the {owner} too early"));
            Err(error.with_related(span, "this belongs inside it"))
        } else {
            Ok(())
        }
    }

    fn unclosed(&self, list: usize) -> Diagnostic {
        self.error(self.nodes[list].span, "this `(` is not closed")
    }

    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.source, span, message)
    }
}
