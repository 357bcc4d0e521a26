//! A PDDL parser, checker and plan validator.

pub mod task;
