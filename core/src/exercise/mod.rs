//! Marks the answers to an exercise.

mod answers;
mod inputs;
mod marker;
mod table;

pub use answers::Answer;
pub use marker::{Criterion, Exercise, Mark};
pub use table::marks_as_csv;
