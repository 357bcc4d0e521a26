//! S-expressions, as a flat tree of spans over the text.
//!
//! pest keeps dozens of bytes for each token that it has matched, so it gets the text a slice at a
//! time, and only a node of 12 bytes stays.

mod brackets;

use pest::Parser;
use rplan_base::{Diagnostic, Severity, Source, Span};

use crate::Result;
use brackets::Brackets;
use grammar::{Grammar, Rule};

const SLICE_BYTES: usize = 1 << 13;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "syntax/tokens.pest"]
    pub(super) struct Grammar;
}

/// The S-expressions of one file.
pub(crate) struct Tree {
    source: Source,
    /// The text in lower case and with plain spaces, byte for byte, if that differs from the source.
    folded: Option<String>,
    /// In reading order, each list before its items.
    nodes: Vec<Node>,
}

struct Node {
    span: Span,
    /// The first node that is not inside this one.
    next: u32,
}

/// A word or a list.
#[derive(Clone, Copy)]
pub(crate) struct Expr<'a> {
    tree: &'a Tree,
    index: u32,
}

/// The remaining items of a list or a file.
#[derive(Clone)]
pub(crate) struct Items<'a> {
    tree: &'a Tree,
    next: u32,
    end: u32,
}

impl Tree {
    pub(crate) fn parse(source: &Source) -> Result<Self> {
        let folded = fold(source.text());
        let text = folded.as_deref().unwrap_or(source.text());
        let mut brackets = Brackets::new(source);
        let mut start = 0;
        while start < text.len() {
            let end = slice_end(text, start);
            let tokens = Grammar::parse(Rule::tokens, &text[start..end])
                .map_err(|_| Diagnostic::error(source, Span::new(start..end), "unreadable text"))?;
            for token in tokens {
                let local = token.as_span();
                let span = Span::new(start + local.start()..start + local.end());
                match token.as_rule() {
                    Rule::open => brackets.open(span)?,
                    Rule::close => brackets.close(span)?,
                    Rule::word => brackets.word(span, local.as_str())?,
                    Rule::control => return Err(stray_control(source, span)),
                    _ => {}
                }
            }
            start = end;
        }
        Ok(Self { nodes: brackets.finish()?, source: source.clone(), folded })
    }

    pub(crate) fn items(&self) -> Items<'_> {
        Items { tree: self, next: 0, end: self.nodes.len() as u32 }
    }

    pub(crate) fn source(&self) -> &Source {
        &self.source
    }
}

impl<'a> Expr<'a> {
    pub(crate) fn span(self) -> Span {
        self.tree.nodes[self.index as usize].span
    }

    /// The text of a word or a whole list, in lower case.
    pub(crate) fn text(self) -> &'a str {
        &self.tree.folded.as_deref().unwrap_or(self.tree.source.text())[self.span().range()]
    }

    pub(crate) fn word(self) -> Option<&'a str> {
        Some(self.text()).filter(|text| !text.starts_with('('))
    }

    pub(crate) fn is_list(self) -> bool {
        self.word().is_none()
    }

    /// The items of a list. A word has none.
    pub(crate) fn items(self) -> Items<'a> {
        let end = self.tree.nodes[self.index as usize].next;
        Items { tree: self.tree, next: self.index + 1, end }
    }

    /// The number of words and lists in this one, at any depth.
    pub(crate) fn size(self) -> usize {
        (self.items().end - self.index) as usize
    }

    /// The word that a list starts with.
    pub(crate) fn head(self) -> Option<&'a str> {
        self.items().next()?.word()
    }

    /// The items of a list after the first.
    pub(crate) fn tail(self) -> Items<'a> {
        let mut items = self.items();
        items.next();
        items
    }

    /// The items after the head, if there are just `N`. An error shows the `form` that they should have.
    pub(crate) fn operands<const N: usize>(self, form: &str) -> Result<[Self; N]> {
        <[Self; N]>::try_from(self.tail().take(N + 1).collect::<Vec<_>>()).map_err(|_| {
            let (head, found) = (self.head().unwrap_or_default(), self.tail().count());
            let message =
                format!("`{head}` takes {}, but has {found}", crate::counted(N, "argument"));
            self.error(message).with_help(format!("the form is `{form}`"))
        })
    }

    pub(crate) fn expect_word(self, what: &str) -> Result<&'a str> {
        self.word().ok_or_else(|| self.expected(what))
    }

    pub(crate) fn expected(self, what: &str) -> Diagnostic {
        let found = match (self.word(), self.head()) {
            (Some(word), _) => format!("`{word}`"),
            (None, Some(head)) => format!("`({head} ...)`"),
            (None, None) => "a list".to_owned(),
        };
        self.error(format!("expected {what}, found {found}"))
    }

    pub(crate) fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error, &self.tree.source, self.span(), message)
    }

    pub(crate) fn warning(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Warning, &self.tree.source, self.span(), message)
    }

    pub(crate) fn unsupported(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Unsupported, &self.tree.source, self.span(), message)
    }
}

impl<'a> Iterator for Items<'a> {
    type Item = Expr<'a>;

    fn next(&mut self) -> Option<Expr<'a>> {
        let item = (self.next < self.end).then_some(Expr { tree: self.tree, index: self.next })?;
        self.next = self.tree.nodes[self.next as usize].next;
        Some(item)
    }
}

fn stray_control(source: &Source, span: Span) -> Diagnostic {
    let code = source.text().as_bytes()[span.start as usize];
    let help = match code {
        0x1b => "this looks like a terminal's colour codes; save the text without them",
        _ => "the file may be damaged, or mix encodings",
    };
    Diagnostic::error(source, span, format!("stray control character U+{code:04X}")).with_help(help)
}

/// Lowers the case, and blanks the spaces that come with text pasted from documents.
fn fold(text: &str) -> Option<String> {
    if text.is_ascii() {
        return text
            .bytes()
            .any(|byte| byte.is_ascii_uppercase())
            .then(|| text.to_ascii_lowercase());
    }
    let mut folded = String::with_capacity(text.len());
    for c in text.chars() {
        if !c.is_ascii() && (c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{feff}'))
        {
            folded.extend(std::iter::repeat_n(' ', c.len_utf8()));
        } else {
            let lower = c.to_lowercase().next().filter(|lower| lower.len_utf8() == c.len_utf8());
            folded.push(lower.unwrap_or(c));
        }
    }
    Some(folded)
}

/// Where the slice from `start` can end without cutting a word or a comment.
fn slice_end(text: &str, start: usize) -> usize {
    let (before, after) = text.as_bytes()[start..].split_at(SLICE_BYTES.min(text.len() - start));
    let is_line_end = |byte: u8| byte == b'\n' || byte == b'\r';
    let in_comment = before.iter().rev().take_while(|&&b| !is_line_end(b)).any(|&b| b == b';');
    let is_boundary = |&byte: &u8| is_line_end(byte) || !in_comment && b" \t();".contains(&byte);
    start + before.len() + after.iter().position(is_boundary).unwrap_or(after.len())
}
