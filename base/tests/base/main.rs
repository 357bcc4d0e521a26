//! Tests of the public interface.

mod budget;
mod diagnostic;
mod output;
mod text;
