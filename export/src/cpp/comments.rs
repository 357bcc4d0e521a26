//! Carries a source file's comments and blank lines over to the C++ code.

use rplan_base::Span;
use rplan_dsl::ir::Module;

use super::layout::Piece;

/// The comments of one item that have not been placed yet.
#[derive(Debug, Default)]
pub(super) struct Comments<'a> {
    text: &'a str,
    /// In reverse order.
    pending: Vec<Span>,
}

impl<'a> Comments<'a> {
    /// The module's comments that `keep` accepts.
    pub(super) fn new(module: &'a Module, keep: impl Fn(Span) -> bool) -> Self {
        let pending = module.comments.iter().rev().copied().filter(|&span| keep(span)).collect();
        Self { text: module.source.text(), pending }
    }

    /// Those of an item: directly above it, inside it, and at the end of its last line.
    pub(super) fn of_item(module: &'a Module, item: Span) -> Self {
        let extent = extent(module, item);
        Self::new(module, |comment| contains(extent, comment))
    }

    /// Takes those that start before an offset.
    pub(super) fn before(&mut self, offset: u32) -> Vec<Piece> {
        let mut pieces = Vec::new();
        while let Some(comment) = self.pending.pop_if(|comment| comment.start < offset) {
            pieces.extend(self.blank_before(comment.start));
            pieces.extend(comment_lines(&self.text[comment.range()]).map(Piece::Comment));
        }
        pieces
    }

    /// Takes the one-line comment that follows code on its line.
    pub(super) fn after(&mut self, code: Span) -> Option<String> {
        let text = self.text;
        let comment = self.pending.pop_if(|comment| {
            trails(text, code, *comment) && !text[comment.range()].contains('\n')
        })?;
        Some(comment_lines(&text[comment.range()]).collect::<Vec<_>>().join(" "))
    }

    /// A one-line declaration with its comments.
    pub(super) fn around(&mut self, span: Span, code: String) -> Vec<Piece> {
        let mut pieces = self.before(span.end);
        pieces.push(Piece::Line(code, self.after(span)));
        pieces
    }

    /// A blank line, if the source has one before an offset.
    pub(super) fn blank_before(&self, offset: u32) -> Option<Piece> {
        let before = self.text.get(..offset as usize)?;
        let gap = &before[before.trim_end().len()..];
        (gap.matches('\n').count() > 1).then_some(Piece::Blank)
    }
}

/// Which item of the program each comment goes with: the one that it is part of, or else the next.
#[derive(Debug)]
pub(super) struct Owners<'a> {
    module: &'a Module,
    /// The items' spans and extents, in order.
    items: Vec<(Span, Span)>,
}

impl<'a> Owners<'a> {
    pub(super) fn new(module: &'a Module, items: impl Iterator<Item = Span>) -> Self {
        let mut items: Vec<_> = items.map(|item| (item, extent(module, item))).collect();
        items.sort_by_key(|(item, _)| item.start);
        Self { module, items }
    }

    /// The comments at the head of the file, which belong to no item.
    pub(super) fn header(&self) -> Vec<Piece> {
        Comments::new(self.module, |comment| self.is_header(comment)).before(u32::MAX)
    }

    /// The comments whose item `is_wanted`. Those after the last item have none.
    pub(super) fn comments(&self, is_wanted: impl Fn(Option<Span>) -> bool) -> Comments<'a> {
        Comments::new(self.module, |comment| {
            let next = self.items.partition_point(|(_, extent)| extent.end < comment.end);
            !self.is_header(comment) && is_wanted(self.items.get(next).map(|&(item, _)| item))
        })
    }

    fn is_header(&self, comment: Span) -> bool {
        self.items.first().is_some_and(|(_, extent)| comment.start < extent.start)
    }
}

/// An item's span, widened to the comments that belong to it.
fn extent(module: &Module, item: Span) -> Span {
    let text = module.source.text();
    let mut extent = item;
    for &comment in module.comments.iter().rev().filter(|comment| comment.end <= item.start) {
        let gap = &text[comment.end as usize..extent.start as usize];
        let before = text[..comment.start as usize].trim_end_matches([' ', '\t']);
        let starts_line = before.is_empty() || before.ends_with('\n');
        if !starts_line || !gap.trim().is_empty() || gap.matches('\n').count() > 1 {
            break;
        }
        extent = comment.to(extent);
    }
    let trailing = module.comments.iter().find(|&&comment| trails(text, item, comment));
    trailing.map_or(extent, |&comment| extent.to(comment))
}

pub(super) fn contains(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

fn trails(text: &str, code: Span, comment: Span) -> bool {
    let gap = text.get(code.end as usize..comment.start as usize);
    gap.is_some_and(|gap| gap.chars().all(|c| " \t;,".contains(c)))
}

/// A comment of either kind as `//` lines.
fn comment_lines(comment: &str) -> impl Iterator<Item = String> {
    let block = comment.strip_prefix("/*").map(|rest| rest.strip_suffix("*/").unwrap_or(rest));
    let body = block.map_or_else(|| comment.trim_start_matches(['/', '!']), str::trim);
    body.split('\n').map(move |line| match block {
        Some(_) => line_comment(&format!(" {}", line.trim_start_matches([' ', '\t', '*']))),
        None => line_comment(line),
    })
}

/// `//` and a text, which cannot end the comment, continue it or reorder the code around it.
pub(super) fn line_comment(text: &str) -> String {
    let is_hazard =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let text = text.replace(is_hazard, " ");
    let text = text.trim_end();
    // A backslash, also as a trigraph, would join the next line to this one.
    let guard = if text.ends_with('\\') || text.ends_with("??/") { " //" } else { "" };
    format!("//{text}{guard}")
}
