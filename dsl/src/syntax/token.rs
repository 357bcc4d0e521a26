//! Tokens, with their brackets matched.

use pest::Parser;
use rplan_base::{Diagnostic, Source, Span};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "syntax/hdsl.pest"]
    pub(super) struct Grammar;
}

use grammar::{Grammar, Rule};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    Number,
    String,
    Label,
    Symbol,
    Stray,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    pub(super) span: Span,
    /// The position after this token, or for an opening bracket after its partner.
    pub(super) after: usize,
}

pub(super) struct Tokens<'a> {
    /// Ends with a token of kind `End`.
    pub(super) tokens: Vec<Token<'a>>,
    pub(super) comments: Vec<Span>,
}

pub(super) fn split(source: &Source) -> Result<Tokens<'_>, Box<Diagnostic>> {
    let error = |span: Span, message: &str| Box::new(Diagnostic::error(source, span, message));
    let pairs = Grammar::parse(Rule::file, source.text())
        .map_err(|cause| error(Span::default(), &cause.variant.message()))?;
    let (mut tokens, mut comments): (Vec<Token<'_>>, Vec<Span>) = (Vec::new(), Vec::new());
    for pair in pairs {
        let (text, mut span) =
            (pair.as_str(), Span::new(pair.as_span().start()..pair.as_span().end()));
        let kind = match pair.as_rule() {
            Rule::comment if text.starts_with("/*") && !text[2..].ends_with("*/") => {
                return Err(error(span, "this comment has no closing `*/`"));
            }
            Rule::comment => {
                comments.push(span);
                continue;
            }
            Rule::word => Kind::Word,
            Rule::number => Kind::Number,
            Rule::string => Kind::String,
            Rule::label => Kind::Label,
            Rule::symbol => Kind::Symbol,
            Rule::EOI => {
                span = tokens.last().map_or(span, |last| last.span);
                Kind::End
            }
            _ => Kind::Stray,
        };
        tokens.push(Token { kind, text, span, after: tokens.len() + 1 });
    }
    match_brackets(source, &mut tokens)?;
    Ok(Tokens { tokens, comments })
}

fn match_brackets(source: &Source, tokens: &mut [Token<'_>]) -> Result<(), Box<Diagnostic>> {
    let mut open: Vec<usize> = Vec::new();
    for position in 0..tokens.len() {
        let closer = tokens[position];
        let expected = match closer.text {
            "(" | "[" | "{" => {
                open.push(position);
                continue;
            }
            ")" => "(",
            "]" => "[",
            "}" => "{",
            _ => continue,
        };
        match open.pop() {
            Some(opener) if tokens[opener].text == expected => tokens[opener].after = position + 1,
            opener => {
                let message = format!("this `{}` has no `{expected}` to close", closer.text);
                let error = Diagnostic::error(source, closer.span, message);
                return Err(Box::new(match opener {
                    Some(opener) => error.with_related(tokens[opener].span, "this is still open"),
                    None => error.with_help("remove it, or a bracket that closes too early above"),
                }));
            }
        }
    }
    let Some(&unclosed) = open.last() else { return Ok(()) };
    let culprit = tokens[misaligned_brace(source, tokens, unclosed).unwrap_or(unclosed)];
    let message = format!("this `{}` is never closed", culprit.text);
    Err(Box::new(
        Diagnostic::error(source, culprit.span, message).with_help("add its closing bracket"),
    ))
}

/// The last brace after `from` that is closed further left than it was opened, which means that
/// it took the closing brace of the block around it.
fn misaligned_brace(source: &Source, tokens: &[Token<'_>], from: usize) -> Option<usize> {
    let text = source.text();
    let line_starts: Vec<usize> = text.match_indices('\n').map(|(at, _)| at + 1).collect();
    let indent = |token: &Token<'_>| {
        let line = line_starts.partition_point(|&start| start <= token.span.start as usize);
        let start = line.checked_sub(1).map_or(0, |line| line_starts[line]);
        text[start..].bytes().take(200).take_while(u8::is_ascii_whitespace).count()
    };
    (from + 1..tokens.len()).rev().find(|&position| {
        let opener = &tokens[position];
        opener.text == "{" && indent(&tokens[opener.after - 1]) < indent(opener)
    })
}
