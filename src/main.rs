//! The rplan command line.

fn main() {}
