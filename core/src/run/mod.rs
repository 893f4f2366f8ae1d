//! Runs programs as CPython would, except that lists are values and integers have 64 bits.

mod arithmetic;
mod builtins;
mod compare;
mod datum;
mod format;
pub mod hints;
mod literal;
mod machine;
mod sequences;
mod show;
pub mod witness;

pub use datum::{Datum, Stop};
pub use literal::parse_literal;
pub use machine::{End, Outcome, Write, execute};
