//! Runs programs as CPython would.

pub mod cases;
pub mod knowledge;
mod literal;
mod machine;
mod monitor;
pub mod multi_execution;
mod outcome;
mod probe;
pub mod releases;
mod repetition;
pub mod sampler;
pub mod sight;
mod state;
pub mod stepping;
pub mod witness;
mod writes;

pub use literal::parse_literal;
#[cfg(all(test, not(target_arch = "wasm32")))]
pub use machine::Machine;
pub use machine::execute;
pub use monitor::{Monitor, NO_THREADS, execute_labelled};
pub use outcome::{Departure, End, Inputs, Outcome, Write};
