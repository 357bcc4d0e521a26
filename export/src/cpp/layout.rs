//! C++ statements as a tree, and their layout as indented, wrapped lines.

use std::collections::BTreeSet;

use super::code::{BREAK, SITE, sites};

const WIDTH: usize = 100;
const INDENT: usize = 4;

/// A statement or a declaration.
#[derive(Clone, Debug)]
pub(super) enum Piece {
    /// Code with its semicolon, and a comment after it.
    Line(String, Option<String>),
    /// One line of comment, with its slashes.
    Comment(String),
    Blank,
    /// `head { body } else { otherwise }`, with no `else` if that is empty.
    Nest {
        head: String,
        body: Vec<Piece>,
        otherwise: Vec<Piece>,
    },
    /// `head { body };`
    Class {
        head: String,
        body: Vec<Piece>,
    },
}

impl Piece {
    pub(super) fn line(text: String) -> Self {
        Self::Line(text, None)
    }

    pub(super) fn nest(head: String, body: Vec<Self>) -> Self {
        Self::Nest { head, body, otherwise: Vec::new() }
    }
}

/// Laid-out text.
#[derive(Debug, Default)]
pub(super) struct Page {
    pub(super) lines: Vec<String>,
    /// Indexes of `lines` that can fault, each with its hdsl line.
    pub(super) source_lines: Vec<(usize, usize)>,
    /// The identifiers and operators outside comments, which tell what the runtime must offer.
    pub(super) words: BTreeSet<String>,
}

impl Page {
    pub(super) fn add(&mut self, pieces: &[Piece], indent: usize) {
        let is_blank = |piece: &Piece| matches!(piece, Piece::Blank);
        let start = pieces.iter().position(|piece| !is_blank(piece)).unwrap_or(0);
        let end = pieces.iter().rposition(|piece| !is_blank(piece)).map_or(0, |last| last + 1);
        for piece in &pieces[start..end] {
            match piece {
                Piece::Line(text, comment) => {
                    self.code(text, indent);
                    if let (Some(comment), Some(last)) = (comment, self.lines.last_mut()) {
                        *last += &format!("  {comment}");
                    }
                }
                Piece::Comment(text) => self.lines.push(format!("{:indent$}{text}", "")),
                Piece::Blank if self.lines.last().is_some_and(String::is_empty) => {}
                Piece::Blank => self.lines.push(String::new()),
                Piece::Nest { head, body, otherwise } => self.nest(head, body, otherwise, indent),
                Piece::Class { head, body } => {
                    self.code(&format!("{head} {{"), indent);
                    self.add(body, indent + INDENT);
                    self.code("};", indent);
                }
            }
        }
    }

    fn nest(&mut self, head: &str, body: &[Piece], otherwise: &[Piece], indent: usize) {
        if let ([Piece::Line(text, None)], []) = (body, otherwise)
            && is_guard(head, text, indent)
        {
            return self.code(&format!("{head} {text}"), indent);
        }
        self.code(format!("{head} {{").trim_start(), indent);
        self.add(body, indent + INDENT);
        match otherwise {
            [] => self.code("}", indent),
            [Piece::Nest { head, body, otherwise }] if head.starts_with("if ") => {
                self.nest(&format!("}} else {head}"), body, otherwise, indent);
            }
            _ => self.nest("} else", otherwise, &[], indent),
        }
    }

    fn code(&mut self, text: &str, indent: usize) {
        let mut margin = indent;
        let continuation = indent + if text.ends_with('{') { 2 * INDENT } else { INDENT };
        for segment in text.split(BREAK) {
            let source_line = sites(segment).next();
            let plain = without_sites(segment);
            self.note_words(&plain);
            let mut rest = plain.as_str();
            while !rest.is_empty() {
                let end = wrap_point(rest, WIDTH.saturating_sub(margin).max(WIDTH / 2));
                self.source_lines.extend(source_line.map(|line| (self.lines.len(), line)));
                self.lines.push(format!("{:margin$}{}", "", &rest[..end]));
                (rest, margin) = (rest[end..].trim_start(), continuation);
            }
        }
    }

    fn note_words(&mut self, text: &str) {
        let names = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let complement = text.contains('~').then_some("~");
        for word in names.chain(text.split(' ')).chain(complement) {
            if !self.words.contains(word) {
                self.words.insert(word.into());
            }
        }
    }
}

/// Whether `head { body }` is a short test that leaves, and so reads best on one line.
fn is_guard(head: &str, body: &str, indent: usize) -> bool {
    let leaves = ["return", "break", "continue", "goto"].contains(&first_word(body));
    head.starts_with("if ")
        && leaves
        && sites(body).next().is_none()
        && !head.contains(BREAK)
        && indent + without_sites(head).len() + body.len() < WIDTH
}

fn first_word(text: &str) -> &str {
    text.split([' ', ';']).next().unwrap_or(text)
}

fn without_sites(text: &str) -> String {
    text.split(SITE).step_by(2).collect()
}

/// Where to end a line of ASCII code: at the least nested, loosest gap that leaves it well filled.
fn wrap_point(text: &str, room: usize) -> usize {
    if text.len() <= room {
        return text.len();
    }
    let (mut depth, mut templates, mut in_string, mut is_escaped) = (0, 0, false, false);
    let mut best: Option<((bool, i32, usize), usize)> = None;
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = true,
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth -= 1,
            b'<' if text[..at].ends_with(|c: char| c.is_ascii_alphanumeric()) => templates += 1,
            b'>' if templates > 0 => templates -= 1,
            _ if templates > 0 => {}
            b' ' if at > room && best.is_some() => break,
            b' ' => {
                let gaps = [",", " ?", " :", " ||", " &&", " +", " -", " ==", " <", " *", " ="];
                if let Some(rank) = gaps.iter().position(|gap| text[..at].ends_with(gap)) {
                    let cost = (at < room / 4, depth, rank);
                    best = best.filter(|&(least, _)| least < cost).or(Some((cost, at)));
                }
            }
            _ => {}
        }
    }
    best.map_or(text.len(), |(_, at)| at)
}
