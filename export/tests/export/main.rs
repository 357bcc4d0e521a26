//! Tests of the C++ export. Those that compile C++ are skipped without g++.

mod checkout;
mod harness;
mod text;
mod values;

use rplan_base::Source;
use rplan_dsl::ir::Program;

fn compile(name: &str, text: &str) -> Program {
    let source = Source::new(&format!("{name}.hdsl"), text);
    rplan_dsl::compile(&source).unwrap_or_else(|errors| panic!("{errors}"))
}
