//! Tests that run the real binary, each in a temporary folder.

mod frame;
mod support;
mod translate;
mod validate;
