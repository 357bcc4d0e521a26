//! hdsl, a small typed language for planning heuristics.
