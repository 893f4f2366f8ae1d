//! Runs programs as CPython would.

mod compute;
pub mod hints;
mod literal;
mod machine;
mod outcome;
mod repetition;
pub mod witness;
mod writes;

pub use compute::compute;
pub use literal::parse_literal;
pub use machine::execute;
pub use outcome::{End, Inputs, Outcome, Write};
