//! Tests of the public interface that need no planner. The root package has those that do.

mod executor;
mod pictures;
mod suites;
