//! Translation of PDDL tasks to finite-domain tasks.
