//! Text as people save it: byte-order marks, UTF-16 and UTF-32, legacy code pages, any line end.
//!
//! Decoding never depends on the locale. Bytes that are not UTF-8 are read as Windows-1252, which
//! gives each byte a character of its own, so two files in any one code page agree on their names.

use std::io;

/// The characters of Windows-1252 from 0x80 to 0x9F. The other bytes equal their code points.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// How many of a file's first bytes decide its encoding.
pub(crate) const SAMPLE_BYTES: usize = 512;

/// Why a file gave no text.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FileError {
    /// The file could not be opened or read.
    #[error("cannot read {name}: {cause}")]
    Unreadable {
        /// The file's name.
        name: String,
        /// What the system said.
        cause: io::Error,
    },
    /// The file is not text, or is past a limit of size.
    #[error("{name} {reason}")]
    Unusable {
        /// The file's name.
        name: String,
        /// The rest of the sentence.
        reason: String,
    },
}

impl FileError {
    pub(crate) fn unreadable(name: &str, cause: io::Error) -> Self {
        Self::Unreadable { name: name.to_owned(), cause }
    }

    pub(crate) fn unusable(name: &str, reason: impl Into<String>) -> Self {
        Self::Unusable { name: name.to_owned(), reason: reason.into() }
    }
}

/// The code units of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// UTF-8 or a legacy code page.
    Bytes,
    /// UTF-16 or UTF-32.
    Wide { width: usize, is_big_endian: bool },
}

impl Encoding {
    /// Tells the encoding from the start of a file, and refuses what is not text.
    pub(crate) fn detect(name: &str, bytes: &[u8]) -> Result<Self, FileError> {
        let sample = without_padding(&bytes[..bytes.len().min(SAMPLE_BYTES)], bytes.len());
        let wide = |width, is_big_endian| Ok(Self::Wide { width, is_big_endian });
        match sample {
            [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] | [0xfd, b'7', b'z', ..] => {
                Err(FileError::unusable(name, "is compressed; unpack it first"))
            }
            [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, 1..=255, ..] => wide(4, false),
            [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, 0, 0, ..] => wide(4, true),
            [0xff, 0xfe, ..] | [1..=127, 0, _, ..] => wide(2, false),
            [0xfe, 0xff, ..] | [0, 1..=127, ..] => wide(2, true),
            _ if sample.contains(&0) => {
                Err(FileError::unusable(name, "is not a text file: it has zero bytes"))
            }
            _ => Ok(Self::Bytes),
        }
    }

    /// The text, with `\n` for every line end and without the marks that open and close a file.
    pub(crate) fn decode(self, bytes: Vec<u8>) -> String {
        let mut text = match self {
            Self::Bytes => String::from_utf8(bytes).unwrap_or_else(|e| decode_bytes(e.as_bytes())),
            Self::Wide { width, is_big_endian } => decode_wide(&bytes, width, is_big_endian),
        };
        text.truncate(text.trim_end_matches(['\0', '\x1a']).len());
        text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        text
    }
}

/// Reads UTF-8 where the bytes are that, and Windows-1252 elsewhere.
pub fn decode_bytes(bytes: &[u8]) -> String {
    let legacy = |&byte: &u8| {
        let special = usize::from(byte).checked_sub(0x80).and_then(|i| WINDOWS_1252.chars().nth(i));
        special.unwrap_or(char::from(byte))
    };
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(legacy));
    }
    text
}

fn decode_wide(bytes: &[u8], width: usize, is_big_endian: bool) -> String {
    let append = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
    let units = bytes.chunks_exact(width).map(|unit| match is_big_endian {
        true => unit.iter().fold(0, append),
        false => unit.iter().rev().fold(0, append),
    });
    let or_replacement = |decoded: Option<char>| decoded.unwrap_or(char::REPLACEMENT_CHARACTER);
    match width {
        2 => char::decode_utf16(units.map(|u| u as u16)).map(|c| or_replacement(c.ok())).collect(),
        _ => units.map(|unit| or_replacement(char::from_u32(unit))).collect(),
    }
}

/// Drops the zero bytes that some editors append, unless the sample has nothing else.
fn without_padding(sample: &[u8], file_length: usize) -> &[u8] {
    match sample.iter().rposition(|&byte| byte != 0) {
        Some(last) if file_length > 4 => &sample[..=last],
        _ => sample,
    }
}
