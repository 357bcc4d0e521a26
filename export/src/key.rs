//! The name of an exported heuristic in a planner's search strings.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

/// The planners read these as words of their own, also at the start of a longer name.
const KEYWORDS: [&str; 4] = ["let", "true", "false", "infinity"];
const MAX_LENGTH: usize = 100;

/// A name that is safe in a search string, in C++, in CMake and as a file name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Key(String);

/// Why a text is no [`Key`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum KeyError {
    /// It has a wrong character or length.
    #[error("a key has up to {MAX_LENGTH} small letters, digits and `_`, and starts with a letter")]
    Malformed,
    /// The planner could not read it.
    #[error("a key cannot start with `{0}`, which is a keyword in search strings")]
    Keyword(&'static str),
}

impl Key {
    /// `hdsl_` and a file's name with underscores: `hdsl_blind_none_3` for `blind-none-3.hdsl`.
    pub fn for_file(file: &Path) -> Self {
        let name = file.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let stem = name.strip_suffix(".hdsl").unwrap_or(&name);
        let words =
            stem.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        let stem = words.collect::<Vec<_>>().join("_");
        let mut key = format!("hdsl_{}", if stem.is_empty() { "heuristic" } else { &stem });
        key.truncate(MAX_LENGTH);
        Self(key)
    }

    /// The key as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The planners' `--search` argument for eager greedy search, which rplan's own equals.
    pub fn search_string(&self) -> String {
        format!("eager_greedy([{self}()])")
    }

    /// The name of the plugin's source file.
    pub fn file_name(&self) -> String {
        format!("{self}.cc")
    }
}

impl FromStr for Key {
    type Err = KeyError;

    fn from_str(text: &str) -> Result<Self, KeyError> {
        let is_valid = text.len() <= MAX_LENGTH
            && text.starts_with(|c: char| c.is_ascii_lowercase())
            && text.chars().all(|c| matches!(c, 'a'..='z' | '0'..='9' | '_'));
        match KEYWORDS.into_iter().find(|keyword| text.starts_with(keyword)) {
            _ if !is_valid => Err(KeyError::Malformed),
            Some(keyword) => Err(KeyError::Keyword(keyword)),
            None => Ok(Self(text.into())),
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}
