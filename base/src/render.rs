//! A diagnostic as text.
//!
//! The renderer sees only a short excerpt of the source, so its cost does not grow with the file or
//! with a line. A related place that lies outside the excerpt becomes a note with its line number.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::{Diagnostic, Severity, Span};

/// A longer line is cut to this many bytes around the place in question.
const MAX_LINE_BYTES: usize = 240;
const MAX_EXCERPT_BYTES: usize = 1 << 16;
const MAX_MESSAGE_BYTES: usize = 2000;

pub(crate) fn render(diagnostic: &Diagnostic) -> String {
    let Diagnostic { source, .. } = diagnostic;
    let (text, name) = (source.text(), printable(source.name()));
    let primary = underlined(text, diagnostic.span);
    let mut shown = visible_part(text, primary.start);
    let (mut labels, mut notes) = (Vec::new(), Vec::new());
    for (span, label) in &diagnostic.related {
        let place = underlined(text, *span);
        let line = line_around(text, place.start);
        let wider = shown.start.min(line.start)..shown.end.max(line.end);
        if is_easy_to_show(text, &wider) {
            shown = wider;
            labels.push((place, printable(label)));
        } else {
            notes.push(format!("line {}: {}", source.line(span.start), printable(label)));
        }
    }
    let local =
        |place: &Range<usize>| place.start - shown.start..place.end.min(shown.end) - shown.start;
    let snippet = Snippet::source(&text[shown.clone()])
        .path(name.as_str())
        .line_start(source.line(shown.start as u32))
        .annotation(AnnotationKind::Primary.span(local(&primary)))
        .annotations(labels.iter().map(|(place, label)| {
            AnnotationKind::Context.span(local(place)).label(label.as_str())
        }));
    let level =
        if diagnostic.severity == Severity::Warning { Level::WARNING } else { Level::ERROR };
    let group = level
        .primary_title(printable(&diagnostic.message))
        .element(snippet)
        .elements(notes.iter().map(|note| Level::NOTE.message(note.as_str())))
        .elements(diagnostic.help.iter().map(|help| Level::HELP.message(printable(help))));
    let rendered = Renderer::plain().term_width(MAX_LINE_BYTES * 16).render(&[group]);

    // The renderer counts columns from the start of the excerpt, which may be inside the line.
    let (line, line_start) =
        (source.line(primary.start as u32), line_around(text, primary.start).start);
    let location =
        |from: usize| format!(":{line}:{}\n", text[from..primary.start].chars().count() + 1);
    match line_start < shown.start {
        true => rendered.replacen(&location(shown.start), &location(line_start), 1),
        false => rendered,
    }
}

/// The part of a span to underline: its first line, within the text, on character boundaries.
fn underlined(text: &str, span: Span) -> Range<usize> {
    let start = text.floor_char_boundary(span.start as usize);
    let end = text.ceil_char_boundary((span.end as usize).min(text.len())).max(start);
    start..text[start..end].find('\n').map_or(end, |length| start + length)
}

fn line_around(text: &str, offset: usize) -> Range<usize> {
    let start = text[..offset].rfind('\n').map_or(0, |end| end + 1);
    start..text[offset..].find('\n').map_or(text.len(), |length| offset + length)
}

/// The line around `offset`, or the near part of a long one.
fn visible_part(text: &str, offset: usize) -> Range<usize> {
    let line = line_around(text, offset);
    if line.len() <= MAX_LINE_BYTES {
        return line;
    }
    let reach = MAX_LINE_BYTES / 4;
    let start = text.floor_char_boundary(offset.saturating_sub(reach)).max(line.start);
    start..text.floor_char_boundary(offset + reach).min(line.end)
}

/// Whether `range` is a few whole lines, none of them long.
fn is_easy_to_show(text: &str, range: &Range<usize>) -> bool {
    range.len() <= MAX_EXCERPT_BYTES
        && text[line_around(text, range.start).start..line_around(text, range.end).end]
            .split('\n')
            .all(|line| line.len() <= MAX_LINE_BYTES)
}

/// Text that may quote the input: of bounded length, and with nothing that steers a terminal.
fn printable(text: &str) -> String {
    let kept = &text[..text.floor_char_boundary(MAX_MESSAGE_BYTES)];
    let visible = kept.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}");
    if kept.len() < text.len() { visible + "..." } else { visible }
}
