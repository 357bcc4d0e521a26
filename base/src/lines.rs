//! A file read line by line, for formats too large to hold as text.

use std::fs::File;
use std::io::{Cursor, Read};
use std::ops::Range;
use std::path::Path;

use crate::text::{Encoding, SAMPLE_BYTES};
use crate::{FileError, Source, decode_bytes};

const BLOCK_BYTES: usize = 1 << 16;
const MAX_LINE_BYTES: usize = 16 << 20;

/// A cursor over the lines of a text, in any encoding that [`Source::decode`] knows.
pub struct Lines<'a> {
    name: String,
    input: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    /// The current line in `buffer`. Its line end, if it has one, comes next.
    line: Range<usize>,
    number: usize,
}

impl<'a> Lines<'a> {
    /// Opens a file, before its first line.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let name = path.display().to_string();
        Self::new(&name, File::open(path).map_err(|cause| FileError::unreadable(&name, cause))?)
    }

    /// Starts before the first line of `input`. Messages show `name` as its file name.
    pub fn new(name: &str, mut input: impl Read + 'a) -> Result<Self, FileError> {
        let mut head = Vec::new();
        let sampled = (&mut input).take(SAMPLE_BYTES as u64).read_to_end(&mut head);
        sampled.map_err(|cause| FileError::unreadable(name, cause))?;
        let input: Box<dyn Read> = if Encoding::detect(name, &head)? == Encoding::Bytes {
            let unmarked = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&head);
            Box::new(Cursor::new(unmarked.to_vec()).chain(input))
        } else {
            let whole = Source::from_reader(name, Cursor::new(head).chain(input))?;
            Box::new(Cursor::new(whole.text().to_owned()))
        };
        Ok(Self { name: name.to_owned(), input, buffer: vec![b'\n'], line: 0..0, number: 0 })
    }

    /// Moves to the next line. At the end it gives false, and the current line is empty.
    #[inline]
    pub fn advance(&mut self) -> Result<bool, FileError> {
        if self.buffer.len() - self.line.end < 3 {
            self.line.start = self.line.end;
            self.refill()?;
        }
        let is_crlf = self.buffer[self.line.end..].starts_with(b"\r\n");
        let start = (self.line.end + 1 + usize::from(is_crlf)).min(self.buffer.len());
        self.line = start..start;
        if start == self.buffer.len() {
            return Ok(false);
        }
        self.number += 1;
        loop {
            let rest = &self.buffer[self.line.end..];
            if let Some(length) = rest.iter().position(|&byte| byte == b'\n' || byte == b'\r') {
                self.line.end += length;
                return Ok(true);
            }
            self.line.end = self.buffer.len();
            if !self.refill()? {
                return Ok(true);
            }
        }
    }

    /// The current line, without its line end. [`decode_bytes`] makes text of it.
    #[inline]
    pub fn line(&self) -> &[u8] {
        &self.buffer[self.line.clone()]
    }

    /// The current line as a source that knows its line number, for a diagnostic.
    pub fn excerpt(&self) -> Source {
        Source::excerpt(&self.name, decode_bytes(self.line()), self.number.max(1))
    }

    /// Drops what precedes the current line and reads on. Gives false if nothing is left.
    #[cold]
    fn refill(&mut self) -> Result<bool, FileError> {
        if self.line.len() > MAX_LINE_BYTES {
            let (line, limit) = (self.number, MAX_LINE_BYTES >> 20);
            let reason = format!("is too long in line {line}: the limit is {limit} MiB a line");
            return Err(FileError::unusable(&self.name, reason));
        }
        self.buffer.drain(..self.line.start);
        self.line = 0..self.line.len();
        self.buffer.reserve(BLOCK_BYTES);
        let read = (&mut self.input).take(BLOCK_BYTES as u64).read_to_end(&mut self.buffer);
        Ok(read.map_err(|cause| FileError::unreadable(&self.name, cause))? > 0)
    }
}
