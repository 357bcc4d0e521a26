//! Seeded random tasks and hdsl programs for rplan's tests.

pub mod programs;
pub mod tasks;
