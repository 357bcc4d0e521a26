//! Tests that run the real binary, each in a temporary folder.

mod bench;
mod evolve;
mod export;
mod frame;
mod limits;
mod manual;
mod semantics;
mod solve;
mod stored;
mod support;
mod translate;
mod validate;
