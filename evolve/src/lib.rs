//! Evolution of hdsl heuristics with language models.
