//! The searches and kernels against plain reference implementations, on seeded random tasks.

mod definition;
mod kernels;
mod limits;
mod reference;
mod relays;
mod searches;
mod shortening;
mod support;
