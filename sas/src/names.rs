//! Operator names as lists of shared words, spelt out only on demand.

use rplan_base::{IdVec, Jagged, id};

use crate::Op;

id! {
    /// An action's or an object's name.
    pub Word
}

/// The name of every operator.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Names {
    /// The text of each word.
    pub words: IdVec<Word, String>,
    /// Each operator's action, then its arguments.
    pub operators: Jagged<Op, Word>,
}

impl Names {
    /// An operator's words with spaces between them, such as `walk hall attic`.
    pub fn spell(&self, op: Op) -> String {
        let words: Vec<&str> = self.operators[op].iter().map(|&word| &*self.words[word]).collect();
        words.join(" ")
    }
}
