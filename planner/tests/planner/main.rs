//! The searches and kernels against plain reference implementations, on seeded random tasks.

mod limits;
mod reference;
mod searches;
mod shortening;
mod support;
