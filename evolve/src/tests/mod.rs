//! The loop against a scripted evaluator, and the client against a scripted server on loopback.

mod archive;
mod chat;
mod config;
mod fitness;
mod mutator;
mod reply;
mod report;
mod resume;
mod server;
mod sources;
mod steps;
mod world;
