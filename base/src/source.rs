//! Input text, and positions in it.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use crate::FileError;
use crate::text::{Encoding, SAMPLE_BYTES};

/// A named text. Clones share it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source(Arc<Content>);

#[derive(Debug, PartialEq, Eq)]
struct Content {
    name: String,
    text: String,
    first_line: usize,
}

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

impl Source {
    /// The size of the largest file that is read whole. Its text fits a [`Span`] in any encoding.
    pub const MAX_BYTES: u64 = 1 << 30;

    /// Wraps text that is already decoded. Messages show `name` as its file name.
    pub fn new(name: &str, text: impl Into<String>) -> Self {
        Self::excerpt(name, text.into(), 1)
    }

    /// Reads and [decodes](Self::decode) a file or a pipe.
    pub fn read(path: &Path) -> Result<Self, FileError> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|cause| FileError::unreadable(&name, cause))?;
        check_size(&name, file.metadata().map_or(0, |metadata| metadata.len()))?;
        Self::from_reader(&name, file)
    }

    /// Decodes UTF-8, UTF-16, UTF-32 or a legacy code page, and turns every line end into `\n`.
    pub fn decode(name: &str, bytes: Vec<u8>) -> Result<Self, FileError> {
        check_size(name, bytes.len() as u64)?;
        Ok(Self::new(name, Encoding::detect(name, &bytes)?.decode(bytes)))
    }

    /// The file name that messages show.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The whole text.
    #[inline]
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// The line of a byte offset, from 1. It scans the text, so keep it out of loops.
    pub fn line(&self, offset: u32) -> usize {
        let before = self.text().bytes().take(offset as usize);
        self.0.first_line + before.filter(|&byte| byte == b'\n').count()
    }

    pub(crate) fn excerpt(name: &str, text: String, first_line: usize) -> Self {
        Self(Arc::new(Content { name: name.to_owned(), text, first_line }))
    }

    pub(crate) fn from_reader(name: &str, mut input: impl Read) -> Result<Self, FileError> {
        let mut bytes = Vec::new();
        // The sample comes first, so that an endless device is refused at once.
        for limit in [SAMPLE_BYTES as u64, Self::MAX_BYTES] {
            let read = (&mut input).take(limit).read_to_end(&mut bytes);
            let is_complete = read.map_err(|e| FileError::unreadable(name, e))? < limit as usize;
            if is_complete {
                break;
            }
            Encoding::detect(name, &bytes)?;
        }
        Self::decode(name, bytes)
    }
}

fn check_size(name: &str, bytes: u64) -> Result<(), FileError> {
    match bytes > Source::MAX_BYTES {
        true => Err(FileError::unusable(name, "is larger than the limit of 1 GiB")),
        false => Ok(()),
    }
}

impl Span {
    /// The span of a byte range, in a text under 4 GiB.
    pub fn new(range: Range<usize>) -> Self {
        Self { start: range.start as u32, end: range.end as u32 }
    }

    /// The span as a range, to slice text with.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The least span that covers both.
    pub fn to(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}
